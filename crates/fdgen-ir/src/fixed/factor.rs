//! What a product multiplies by.

use serde::{Deserialize, Serialize};

use crate::rate::RateLaw;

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
    pub fn fraction_bits(self, law: RateLaw) -> u32 {
        match self {
            Self::Step => law.step_port().filter(|_| law.decimates()).map_or(0, |port| port.fraction_bits),
            Self::Mu { .. } => law.mu_bits(),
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
