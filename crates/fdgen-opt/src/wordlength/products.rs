//! Picks the multiplier for a product on a target, and prices it.

use fdgen_ir::fixed::{Factor, Multiplier, Part};
use fdgen_ir::stream::Format;
use itertools::Itertools;

use super::plan::Choice;
use super::problem::Problem;
use fdgen_hw::{Multipliers, Target};

/// More low bits than this in logic always cost more than another block.
const MOST_ROWS: u32 = 8;
/// The stages that the factor's bits cross, on average, to reach their product.
const FACTOR_STAGES: f64 = 2.0;

/// The most that [`Choice::precision`] can be: bits of the factor, or its digits.
pub fn full_precision(factor: Factor, problem: &Problem) -> u32 {
    match problem.target.multipliers {
        Multipliers::Logic => Multiplier::all_digits(problem.recoded_bits(factor)),
        Multipliers::Inferred | Multipliers::Dsp(_) => factor.fraction_bits(problem.signature.law),
    }
}

/// The cheapest multiplier of this precision.
pub fn multiplier(choice: Choice, operand: Format, factor: Factor, problem: &Problem) -> Multiplier {
    let target = problem.target;
    let (bits, lsb) = (choice.precision, choice.row_lsb);
    match target.multipliers {
        Multipliers::Inferred => Multiplier::Whole { bits },
        Multipliers::Logic => Multiplier::Recoded { bits: problem.recoded_bits(factor), digits: bits, lsb },
        Multipliers::Dsp(dsp) => {
            // The low bits to leave out so that the rest fills whole blocks.
            let excess = |width: u32| {
                let over = dsp
                    .operands
                    .into_iter()
                    .filter_map(move |port| width.checked_sub(port).map(|over| over % dsp.slice));
                [0].into_iter().chain(over.filter(|over| (1..=MOST_ROWS).contains(over)))
            };
            let splits = excess(operand.bits).cartesian_product(excess(factor.width(bits))).map(|low| match low {
                (0, 0) => Multiplier::Whole { bits },
                (low_operand, low_factor) => {
                    Multiplier::Split { bits, low_operand, low_factor, lsb: lsb.max(operand.lsb - bits as i32) }
                }
            });
            let priced = splits.map(|split| (area(split, operand, factor, target), split));
            priced.min_by(|a, b| a.0.total_cmp(&b.0)).expect("the whole product is a choice").1
        }
    }
}

/// The area of a multiplier, with the registers that bring its factor to it.
pub fn area(multiplier: Multiplier, operand: Format, factor: Factor, target: &Target) -> f64 {
    let (area, factor_bits) = (target.area, factor.width(multiplier.bits()));
    let block = multiplier
        .block()
        .map(|(low_operand, low_factor)| target.product_area(operand.bits - low_operand, factor_bits - low_factor));
    let rows = multiplier.rows(factor, operand.lsb);
    let of_rows = rows.iter().enumerate().map(|(index, row)| {
        let bits = if let Part::Operand(low) = row.multiplicand { operand.bits - low } else { factor_bits };
        let widest = row.digits.iter().map(|&digit| row.shift_for(digit)).max().unwrap_or(0);
        let gate = if row.select_bits == 0 { 0.0 } else { area.lut };
        let adder = if index == 0 && block.is_none() { 0.0 } else { area.adder };
        f64::from((bits as i32 + widest).max(1)) * (gate + adder + area.packed_register)
    });
    let carried = if block.is_some() { factor_bits } else { rows.iter().map(|row| row.select_bits).sum() };
    block.unwrap_or(0.0) + of_rows.sum::<f64>() + f64::from(carried) * area.register * FACTOR_STAGES
}
