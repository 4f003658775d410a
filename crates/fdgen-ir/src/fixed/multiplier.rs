//! What a product multiplies by, and exactly how.

use serde::{Deserialize, Serialize};

use crate::analysis::Interval;
use crate::interface::{Interface, Mode, Ratio};
use crate::transfer::Scalar;

/// The variable operand of a product.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub enum Factor {
    /// `mu - halves / 2`. Such an offset touches only the top bits.
    Mu { halves: i32 },
    /// The decimator's ratio, from 0 to 1, when it is set at run time.
    Step,
}

impl Factor {
    /// What is taken from mu or the step, in halves.
    pub fn halves(self) -> i32 {
        if let Self::Mu { halves } = self { halves } else { 0 }
    }

    /// The fraction bits that the factor has.
    pub fn fraction_bits(self, interface: &Interface) -> u32 {
        match (self, interface.mode) {
            (Self::Step, Mode::Decimate(Ratio::Port { step_width, .. })) => step_width,
            (Self::Step, _) => 0,
            (Self::Mu { .. }, _) => interface.mu_bits(),
        }
    }

    /// The least and greatest code of the factor, cut to `bits` fraction bits.
    pub fn codes(self, bits: u32) -> (i128, i128) {
        let least = -i128::from(self.halves()) << (bits - 1);
        (least, least + (1 << bits) - i128::from(self != Self::Step))
    }

    /// The bits of the factor as a signed word with `bits` fraction bits.
    pub fn width(self, bits: u32) -> u32 {
        let (least, greatest) = self.codes(bits);
        crate::signed_bits(least, greatest)
    }
}

impl std::fmt::Display for Factor {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let Self::Mu { halves } = *self else { return f.write_str("step") };
        let sign = if halves > 0 { '-' } else { '+' };
        match halves.unsigned_abs() {
            0 => f.write_str("mu"),
            size if size % 2 == 0 => write!(f, "(mu {sign} {})", size / 2),
            size => write!(f, "(mu {sign} {size}/2)"),
        }
    }
}

/// How a product is formed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub enum Multiplier {
    /// The exact product with the factor cut to `bits` fraction bits.
    Whole { bits: u32 },
}

impl Multiplier {
    /// The fraction bits of the factor that take part.
    pub fn bits(self) -> u32 {
        let Self::Whole { bits } = self;
        bits
    }

    /// The weight of the product's last bit.
    pub fn lsb(self, operand_lsb: i32) -> i32 {
        operand_lsb - self.bits() as i32
    }

    /// The product less the exact one, for a factor of `fraction_bits` and an operand of this range and LSB.
    pub fn error(self, fraction_bits: u32, operand: Interval, _operand_lsb: i32) -> Interval {
        operand * Interval::truncation(-(fraction_bits as i32), -(self.bits() as i32))
    }

    /// The mean and variance of that error on noise, for an operand with this mean square. An estimate.
    pub fn noise(self, fraction_bits: u32, operand_power: f64, _operand_lsb: i32) -> (f64, f64) {
        let (fine, coarse) = (f64::power_of_two(-(fraction_bits as i32)), f64::power_of_two(-(self.bits() as i32)));
        (0.0, operand_power * (coarse - fine) * (2.0 * coarse - fine) / 6.0)
    }
}

impl std::fmt::Display for Multiplier {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "cut to {} bits", self.bits())
    }
}
