//! How a product is formed, to the last bit. The model, the proof and the hardware all read this one description.

use serde::{Deserialize, Serialize};

use super::factor::Factor;
use crate::interval::Interval;
use crate::transfer::Scalar;

/// A multiplier. Each first cuts the factor to `bits` fraction bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub enum Multiplier {
    /// The exact product, written as `*`.
    Whole { bits: u32 },
    /// A `*` that fits a DSP block, without the low bits of the operand and of the factor. Each of those adds a row
    /// in logic, cut at 2^`lsb`.
    Split { bits: u32, low_operand: u32, low_factor: u32, lsb: i32 },
    /// All in logic: a row for each of the factor's first `digits` radix-4 digits, cut at 2^`lsb`.
    ///
    /// The digits are -1, 0, 1 and 2, so each bit of a row depends on four others and takes one LUT.
    Recoded { bits: u32, digits: u32, lsb: i32 },
}

/// A word that a row reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    /// The operand's code, without this many low bits.
    Operand(u32),
    /// The factor's code, offset included.
    Factor,
    /// The code of mu or the step plus [`Multiplier::recoding`]. Each pair of its bits is a digit plus one.
    Digits,
}

/// One partial product: a digit times a word, shifted and cut to the rows' LSB.
///
/// A negative digit inverts the bits, and leaves out the one that would complete the negation. That errs no more than
/// the cut does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Row {
    /// The `select_bits` bits from `select_low` up of `select` pick the digit.
    pub select: Part,
    pub select_low: u32,
    pub select_bits: u32,
    /// The digit for each value that those bits can take, from -2 to 2.
    pub digits: &'static [i8],
    pub multiplicand: Part,
    /// How far the multiplicand moves left for a digit of 1 or -1.
    pub shift: i32,
}

impl Row {
    /// How far the multiplicand moves left for a digit other than zero.
    pub fn shift_for(&self, digit: i8) -> i32 {
        self.shift + i32::from(digit.abs() == 2)
    }

    /// For each digit, the least and the greatest error in units of the rows' LSB.
    fn errors(&self) -> impl Iterator<Item = (f64, f64)> {
        self.digits.iter().map(|&digit| {
            let lost = 1.0 - f64::power_of_two(self.shift_for(digit).min(0));
            match digit.signum() {
                1 => (-lost, 0.0),
                0 => (0.0, 0.0),
                _ => (-1.0, lost - 1.0),
            }
        })
    }
}

impl Multiplier {
    /// The fraction bits of the factor that take part.
    pub fn bits(self) -> u32 {
        let (Self::Whole { bits } | Self::Split { bits, .. } | Self::Recoded { bits, .. }) = self;
        bits
    }

    /// The digits of a factor with `bits` fraction bits: its top bit alone, and then pairs.
    pub fn all_digits(bits: u32) -> u32 {
        1 + bits / 2
    }

    /// What is added to the factor's code to turn its pairs of bits into digits. A lone last bit needs nothing.
    pub fn recoding(self) -> u64 {
        (3..=self.bits()).step_by(2).map(|place| 1 << (self.bits() - place)).sum()
    }

    /// The low bits of the operand and of the factor that its `*` leaves out, if it has one.
    pub fn block(self) -> Option<(u32, u32)> {
        match self {
            Self::Whole { .. } => Some((0, 0)),
            Self::Split { low_operand, low_factor, .. } => Some((low_operand, low_factor)),
            Self::Recoded { .. } => None,
        }
    }

    /// The weight of the last bit of its `*`, if it has one.
    pub fn block_lsb(self, operand_lsb: i32) -> Option<i32> {
        self.block().map(|(operand, factor)| operand_lsb + (operand + factor) as i32 - self.bits() as i32)
    }

    /// The weight of the last bit of its rows, if it has any.
    pub fn row_lsb(self) -> Option<i32> {
        if let Self::Split { lsb, .. } | Self::Recoded { lsb, .. } = self { Some(lsb) } else { None }
    }

    /// The weight of the product's last bit.
    pub fn lsb(self, operand_lsb: i32) -> i32 {
        self.block_lsb(operand_lsb).into_iter().chain(self.row_lsb()).min().expect("a multiplier has a block or rows")
    }

    /// The rows, most significant first.
    pub fn rows(self, factor: Factor, operand_lsb: i32) -> Vec<Row> {
        let (bits, unit) = (self.bits(), operand_lsb - self.row_lsb().unwrap_or(0));
        let gated = |select, select_low, multiplicand, shift| Row {
            select,
            select_low,
            select_bits: 1,
            digits: &[0, 1],
            multiplicand,
            shift,
        };
        match self {
            Self::Whole { .. } => Vec::new(),
            Self::Split { low_operand, low_factor, .. } => {
                let shift = |place: u32| unit - bits as i32 + place as i32;
                let of_operand = (0..low_operand).rev().map(|i| gated(Part::Operand(0), i, Part::Factor, shift(i)));
                let of_factor = (0..low_factor)
                    .rev()
                    .map(|i| gated(Part::Factor, i, Part::Operand(low_operand), shift(i + low_operand)));
                of_operand.chain(of_factor).collect()
            }
            Self::Recoded { digits, .. } => {
                let row = |select_low, select_bits, digits, weight: i32| Row {
                    select_bits,
                    digits,
                    ..gated(Part::Digits, select_low, Part::Operand(0), unit + weight)
                };
                // The top digit is the top bit plus a carry. It takes what it can of the offset, and plain rows the rest.
                let tops: [&[i8]; 3] = [&[0, 1, 2], &[-1, 0, 1], &[-2, -1, 0]];
                let rest = |top: &[i8]| signed_digits(-factor.halves() - i32::from(top[0]));
                let top = tops.into_iter().min_by_key(|top| rest(top).count()).expect("there are three");
                let plain =
                    rest(top).map(|(place, is_negative)| row(0, 0, if is_negative { &[-1] } else { &[1] }, place - 1));
                let lower = (1..digits).map(|digit| match bits.checked_sub(2 * digit + 1) {
                    Some(low) => row(low, 2, &[-1, 0, 1, 2], -1 - 2 * digit as i32),
                    None => row(0, 1, &[0, 1], -(bits as i32)),
                });
                plain.chain([row(bits - 1, 2, top, -1)]).chain(lower).collect()
            }
        }
    }

    /// The factor that it uses, less the true one of `fraction_bits`.
    fn factor_error(self, fraction_bits: u32) -> Interval {
        let bits = self.bits();
        let cut = Interval::truncation(-(fraction_bits as i32), -(bits as i32));
        let Self::Recoded { digits, .. } = self else { return cut };
        // The digits that are left out are their bits less their share of the recoding.
        let below = (1_i128 << (bits + 1).saturating_sub(2 * digits)) - 1;
        let share = i128::from(self.recoding()) & below;
        cut + Interval::of_codes((share - below, share), -(bits as i32))
    }

    /// The product less the exact one, for a factor of `fraction_bits` and an operand of this range and LSB.
    pub fn error(self, factor: Factor, fraction_bits: u32, operand: Interval, operand_lsb: i32) -> Interval {
        let worst = |row: &Row| row.errors().fold(Interval::ZERO, |all, (lo, hi)| all.hull(Interval::around(lo, hi)));
        let rows = self.rows(factor, operand_lsb).iter().fold(Interval::ZERO, |sum, row| sum + worst(row));
        operand * self.factor_error(fraction_bits) + rows.shifted(self.row_lsb().unwrap_or(0))
    }

    /// The mean and variance of that error on noise, for an operand with this mean square. An estimate.
    pub fn noise(self, factor: Factor, fraction_bits: u32, operand_power: f64, operand_lsb: i32) -> (f64, f64) {
        let square = |lo: f64, hi: f64| (lo * lo + lo * hi + hi * hi) / 3.0;
        let Interval { lo, hi } = self.factor_error(fraction_bits);
        let unit = f64::power_of_two(self.row_lsb().unwrap_or(0));
        self.rows(factor, operand_lsb).iter().fold((0.0, operand_power * square(lo, hi)), |(mean, variance), row| {
            let share = 1.0 / row.digits.len() as f64;
            let (first, second) = row
                .errors()
                .fold((0.0, 0.0), |sums, (lo, hi)| (sums.0 + share * (lo + hi) / 2.0, sums.1 + share * square(lo, hi)));
            (mean + first * unit, variance + (second - first * first) * unit * unit)
        })
    }
}

/// The place of each canonical signed digit of `value`, and whether it is negative.
fn signed_digits(value: i32) -> impl Iterator<Item = (i32, bool)> {
    // The digits sit one place below where 3 `value` and `value` differ.
    let (triple, places) = (3 * value, (3 * value) ^ value);
    (0..i32::BITS as i32 - 1)
        .rev()
        .filter(move |place| places >> (place + 1) & 1 == 1)
        .map(move |place| (place, triple >> (place + 1) & 1 == 0))
}

impl std::fmt::Display for Multiplier {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "cut to {} bits", self.bits())?;
        match self {
            Self::Whole { .. } => Ok(()),
            Self::Split { low_operand, low_factor, lsb, .. } => {
                write!(f, ", {low_operand} + {low_factor} low bits as rows to 2^{lsb}")
            }
            Self::Recoded { digits, lsb, .. } => write!(f, ", {digits} digits as rows to 2^{lsb}"),
        }
    }
}
