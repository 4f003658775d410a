//! The words of an FIR stage. This is what a folder stores, so its meaning never changes.
//!
//! The invariants, under which it is safe to model wherever it came from:
//!
//! - One of its factors is 1, and the other at most 65536. A tap is not zero.
//! - The taps of a CIC filter are those of its factor and order.
//! - Its words are of sane size, and no sum of products passes [`FixedFir::MOST_SUM_BITS`].

use std::fmt;

use fdgen_kernel::fir::{Fir, Shape};
use itertools::Itertools;

use crate::fixed::Signature;
use crate::rate::{RateLaw, Ratio, Step};
use crate::stream::Format;

/// When an FIR's outputs are due: as those of a resampler at its ratio, though it may be steeper than any.
pub fn law(filter: &Fir) -> RateLaw {
    RateLaw::resample(Step::Fixed(Ratio { outputs: filter.up.into(), inputs: filter.down.into() }), 1)
}

/// Each output is the exact sum of products, rounded to the nearest code of `output` with ties to even.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FixedFir {
    pub filter: Fir,
    pub input_bits: u32,
    /// In the LSB of the stage's own input.
    pub output: Format,
    /// Whether the result is clamped to `output`. If not, the chain's proof has shown that it fits.
    pub saturates: bool,
}

impl FixedFir {
    /// The widest sum, which leaves an `i128` room for rounding.
    pub const MOST_SUM_BITS: u32 = 126;

    /// The low bits of the sum that rounding drops. Negative if the output has more than the sum.
    pub fn dropped_bits(&self) -> i32 {
        self.output.lsb - self.filter.lsb
    }

    /// The bits that hold every sum, whatever the inputs, with half an output LSB added.
    pub fn sum_bits(&self) -> u32 {
        let up = self.filter.up as usize;
        let norm = |phase: usize| {
            let codes = self.filter.codes.iter().skip(phase).step_by(up);
            codes.fold(0_u128, |norm, code| norm.saturating_add(code.unsigned_abs()))
        };
        let peak = (0..up).map(norm).max().unwrap_or(0);
        let products = u128::BITS - peak.leading_zeros() + self.input_bits;
        let half_outweighs_input = self.dropped_bits() >= self.input_bits as i32;
        if half_outweighs_input { products.max(self.dropped_bits() as u32 + 1) + 1 } else { products }
    }

    /// Checks the invariants.
    pub fn verify(&self) -> Result<(), &'static str> {
        let require = |holds: bool, fault| holds.then_some(()).ok_or(fault);
        let Fir { up, down, codes, lsb, shape } = &self.filter;
        require(*up.min(down) == 1 && u64::from(*up.max(down)) <= RateLaw::MOST_BURST, "its factors are out of range")?;
        require(codes.iter().any(|&code| code != 0), "it has no taps")?;
        let widths_fit = [self.input_bits, self.output.bits].iter().all(|bits| Signature::SAMPLE_BITS.contains(bits));
        let weights_fit = [*lsb, self.output.lsb].iter().all(|lsb| lsb.unsigned_abs() <= Self::MOST_SUM_BITS);
        require(widths_fit && weights_fit, "its formats are out of range")?;
        let padding = (-self.dropped_bits()).max(0) as u32;
        require(self.sum_bits() + padding <= Self::MOST_SUM_BITS, "its sums are too wide")?;
        if let Shape::Cic { order } = *shape {
            let factor = self.filter.factor();
            let length = u64::from(order) * u64::from(factor - 1) + 1;
            let is_sane = order > 0 && factor > 1 && length == codes.len() as u64 && Fir::cic_fits(factor, order);
            require(is_sane && Fir::cic(*up, *down, order).codes == *codes, "its taps are not a CIC filter's")?;
        }
        Ok(())
    }
}

impl fmt::Display for FixedFir {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Fir { up, down, codes, lsb, shape } = &self.filter;
        match shape {
            Shape::Cic { order } => writeln!(f, "taps = {order} boxes of {} ones, * 2^{lsb}", self.filter.factor())?,
            Shape::Plain | Shape::HalfBand => writeln!(f, "taps = [{}] * 2^{lsb}", codes.iter().format(", "))?,
        }
        let rounded = format!("round(down({down}, taps * up({up}, x)))");
        writeln!(f, "y : {} = {}", self.output, if self.saturates { format!("saturate({rounded})") } else { rounded })
    }
}
