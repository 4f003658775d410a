//! What a fixed-point graph takes and gives.

use std::ops::RangeInclusive;

use crate::rate::RateLaw;
use crate::stream::Format;

/// The number formats and the rate law of one polynomial stage. Weights count in the LSB of the stage's own input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Signature {
    pub input_bits: u32,
    /// The output is clamped to this.
    pub output: Format,
    pub law: RateLaw,
}

impl Signature {
    /// The bits of a sample at either end. The model passes samples as `i64`.
    pub const SAMPLE_BITS: RangeInclusive<u32> = 2..=56;

    /// An output of `out_width` bits at the input's full scale, with `headroom` integer bits on top.
    pub fn new(width: u32, out_width: u32, headroom: u32, law: RateLaw) -> Self {
        Self {
            input_bits: width,
            output: Format { bits: out_width + headroom, lsb: width as i32 - out_width as i32 },
            law,
        }
    }

    /// The output's bits from the input's sign bit down.
    pub fn out_width(&self) -> u32 {
        (self.input_bits as i32 - self.output.lsb) as u32
    }

    pub fn is_within_limits(&self) -> bool {
        let out_width = u32::try_from(i64::from(self.input_bits) - i64::from(self.output.lsb)).unwrap_or(0);
        let widths = [self.input_bits, self.output.bits, out_width];
        self.law.is_within_limits() && widths.iter().all(|bits| Self::SAMPLE_BITS.contains(bits))
    }
}
