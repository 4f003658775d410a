//! The search for the cheapest plan within the limits.
//!
//! It starts where every cut buys area at the same price in error, which is the optimum for continuous word lengths.
//! Then it spends what rounding to whole bits has left over, and trades single bits between nodes.

use fdgen_ir::fixed::{Multiplier, Op};
use fdgen_ir::transfer::Scalar;
use itertools::Itertools;

use super::estimate::{Estimate, Estimator};
use super::plan::{Choice, Plan, Rounding, UNCUT, takes_cut};
use super::problem::{Facts, Problem};
use super::products::full_precision;
use crate::float::exponent;
use fdgen_hw::Multipliers;

/// The most that a plan may err, in output LSBs.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub bound: f64,
    pub mean: f64,
    pub rms: f64,
}

impl Limits {
    fn admit(&self, estimate: &Estimate) -> bool {
        estimate.bound <= self.bound && estimate.mean <= self.mean && estimate.rms <= self.rms
    }

    /// How much of the budget an estimate uses.
    fn load(&self, estimate: &Estimate) -> f64 {
        estimate.bound / self.bound + estimate.rms / self.rms
    }
}

/// One number of a plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Knob {
    Cut(usize),
    Precision(usize),
    RowLsb(usize),
}

/// A plan within the limits.
#[derive(Clone, Debug)]
pub struct Found {
    pub plan: Plan,
    pub estimate: Estimate,
    lsbs: Vec<i32>,
}

pub struct Search<'a> {
    estimator: Estimator<'a>,
    limits: Limits,
}

impl<'a> Search<'a> {
    pub fn new(problem: &'a Problem<'a>, limits: Limits) -> Self {
        Self { estimator: Estimator::new(problem), limits }
    }

    /// The coarsest plan with one price for all cuts or, if `uniform`, with one LSB for all.
    pub fn start(&mut self, rounding: Rounding, uniform: bool) -> Option<Found> {
        /// Prices run in quarters of a bit, from far below the output's LSB to the whole range.
        const FINEST: i32 = -4 * 40;
        /// 2^(n/4).
        const QUARTER_BITS: [f64; 4] = [1.0, 1.19, 1.41, 1.68];
        let mut coarse = 4 * (exponent(self.limits.bound) + 1);
        let mut price_of = |quarters: i32| {
            let price = QUARTER_BITS[quarters.rem_euclid(4) as usize] * f64::power_of_two(quarters.div_euclid(4));
            self.admit(priced(self.estimator.problem, price, rounding, uniform))
        };
        let mut fine = FINEST;
        let mut best = price_of(fine)?;
        while coarse - fine > 1 {
            let middle = (fine + coarse) / 2;
            match price_of(middle) {
                Some(found) => (fine, best) = (middle, found),
                None => coarse = middle,
            }
        }
        Some(best)
    }

    /// Improves a plan, visiting about `effort` nodes at most.
    pub fn polish(&mut self, mut best: Found, effort: usize) -> Found {
        let knobs = self.knobs();
        let end = self.estimator.work + effort;
        best = self.spend(best, &knobs, end);
        let mut unchanged = 0;
        for &knob in knobs.iter().cycle() {
            if unchanged == knobs.len() || self.estimator.work > end {
                break;
            }
            unchanged += 1;
            for bits in [-1, -2] {
                let Some(finer) = self.turn(&best, knob, bits) else { continue };
                let others = knobs.iter().copied().filter(|&other| other != knob).collect_vec();
                let traded = self.spend(finer, &others, end);
                if traded.estimate.cost < best.estimate.cost {
                    (best, unchanged) = (self.spend(traded, &knobs, end), 0);
                }
            }
        }
        best
    }

    /// Coarsens while the limits allow, the best bargains first.
    fn spend(&mut self, mut best: Found, knobs: &[Knob], end: usize) -> Found {
        let mut open = knobs.to_vec();
        while !open.is_empty() && self.estimator.work <= end {
            let (cost, load) = (best.estimate.cost, self.limits.load(&best.estimate));
            let bargains = open.iter().filter_map(|&knob| {
                let trial = self.turn(&best, knob, 1).filter(|trial| trial.estimate.cost < cost)?.estimate;
                Some((knob, (self.limits.load(&trial) - load) / (cost - trial.cost)))
            });
            let mut bargains = bargains.collect_vec();
            bargains.sort_by(|a, b| a.1.total_cmp(&b.1));
            open = bargains.iter().map(|&(knob, _)| knob).collect();
            // A knob's next bit costs twice the error of its last, so take only those within that of the best.
            let dearest = bargains.iter().map(|bargain| 2.0 * bargain.1).find(|&price| price > 0.0).unwrap_or(0.0);
            for (knob, _) in bargains.into_iter().take_while(|bargain| bargain.1 <= dearest) {
                if let Some(trial) = self.turn(&best, knob, 1).filter(|trial| trial.estimate.cost < best.estimate.cost)
                {
                    best = trial;
                }
            }
        }
        best
    }

    /// The plan with one knob coarser by `bits`, if that is a change and within the limits.
    fn turn(&mut self, from: &Found, knob: Knob, bits: i32) -> Option<Found> {
        let problem = self.estimator.problem;
        let mut plan = from.plan.clone();
        match knob {
            Knob::Cut(node) => {
                let natural = problem.program.ops[node].operands().map(|a| from.lsbs[a.0]).min()?;
                let cut = &mut plan.choices[node].cut;
                if bits < 0 && *cut <= natural {
                    return None;
                }
                *cut = Some(natural.max(*cut) + bits).filter(|&cut| cut < problem.facts[node].top)?;
            }
            Knob::Precision(node) => {
                let Op::Product(_, factor, _) = problem.program.ops[node] else { return None };
                let (kept, full) = (&mut plan.choices[node].precision, full_precision(factor, problem));
                *kept = kept.checked_add_signed(-bits).filter(|kept| (1..=full).contains(kept))?;
            }
            Knob::RowLsb(node) => {
                let lsb = &mut plan.choices[node].row_lsb;
                *lsb = Some(*lsb + bits).filter(|&lsb| lsb < problem.facts[node].top)?;
            }
        }
        self.admit(plan)
    }

    fn admit(&mut self, plan: Plan) -> Option<Found> {
        let estimate = self.estimator.estimate(&plan);
        self.limits.admit(&estimate).then(|| Found { plan, estimate, lsbs: self.estimator.lsbs.clone() })
    }

    fn knobs(&self) -> Vec<Knob> {
        let Problem { program, target, .. } = self.estimator.problem;
        let has_rows = !matches!(target.multipliers, Multipliers::Inferred);
        let of_node = |(node, &op): (usize, &Op)| {
            let is_product = matches!(op, Op::Product(..));
            [
                (Knob::Cut(node), takes_cut(op)),
                (Knob::Precision(node), is_product),
                (Knob::RowLsb(node), is_product && has_rows),
            ]
        };
        program.ops.iter().enumerate().flat_map(of_node).filter_map(|(knob, exists)| exists.then_some(knob)).collect()
    }
}

/// The plan in which one bit of an adder is given up for `price` output LSBs of error.
fn priced(problem: &Problem, price: f64, rounding: Rounding, uniform: bool) -> Plan {
    let Problem { signature, target, .. } = problem;
    let price = price * f64::power_of_two(signature.output.lsb);
    // What a bit of a product's operand or factor, and a column of its rows, are worth in bits of an adder.
    let (operand_worth, factor_worth, row_worth) = match target.multipliers {
        Multipliers::Inferred => {
            let worth = 1.0
                + target.area.product * f64::from(signature.input_bits) / (target.area.adder + target.area.register);
            (worth, worth, 1.0)
        }
        Multipliers::Dsp(_) => (4.0, 4.0, 1.0),
        Multipliers::Logic => (1.0, 8.0, 1.4),
    };
    let choose = |(&op, facts): (&Op, &Facts)| {
        // A node whose paths to the output cancel still has a bias on each of them, so none is taken as free.
        let floor = f64::power_of_two(signature.input_bits as i32 - facts.top - 16);
        let cut = |worth: f64, gain: f64| {
            exponent(if uniform { price } else { price * worth / gain.max(floor) }).min(facts.top - 1)
        };
        let Op::Product(a, factor, _) = op else {
            return Choice {
                cut: if takes_cut(op) { cut(1.0, facts.inlet.peak) } else { UNCUT },
                precision: 0,
                row_lsb: 0,
            };
        };
        let (operand, full) = (&problem.facts[a.0], full_precision(factor, problem));
        let bits = (operand.top - cut(factor_worth, facts.outlet.peak)).max(1) as u32;
        let precision =
            if matches!(target.multipliers, Multipliers::Logic) { Multiplier::all_digits(bits) } else { bits };
        Choice {
            cut: cut(operand_worth, facts.inlet.peak).min(operand.top - 1),
            precision: if uniform { full } else { precision.min(full) },
            row_lsb: cut(row_worth, facts.outlet.peak),
        }
    };
    Plan { choices: problem.program.ops.iter().zip(&problem.facts).map(choose).collect(), rounding }
}
