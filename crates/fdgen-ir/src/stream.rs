//! What travels between stages: the format of a sample, and how samples share a transfer.

use serde::{Deserialize, Serialize};

/// A two's complement word whose last bit weighs 2^`lsb` input LSBs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Format {
    pub bits: u32,
    pub lsb: i32,
}

impl Format {
    /// Whole numbers of this many bits.
    pub fn whole(bits: u32) -> Self {
        Self { bits, lsb: 0 }
    }

    /// The exponent just above the sign bit.
    pub fn top(self) -> i32 {
        self.lsb + self.bits as i32
    }

    /// The least and the greatest code.
    pub fn codes(self) -> (i128, i128) {
        (-1 << (self.bits - 1), (1 << (self.bits - 1)) - 1)
    }
}

impl std::fmt::Display for Format {
    /// `s17.2` has 17 bits above the input's LSB, the sign included, and 2 below.
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.pad(&format!("s{}.{}", self.top(), -self.lsb))
    }
}

/// The samples in one transfer. From the low bits up: each channel of the first lane, then of the next lane.
///
/// ```text
/// channels 2, lanes 2:  | ch1 x[n+1] | ch0 x[n+1] | ch1 x[n] | ch0 x[n] |
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StreamFormat {
    pub sample: Format,
    /// Signals side by side.
    pub channels: u32,
    /// Consecutive samples of each channel.
    pub lanes: u32,
    /// Streams that take turns, one transfer each, from stream 0 after reset.
    pub interleave: u32,
}

impl StreamFormat {
    /// The samples in a transfer.
    pub fn words(&self) -> u32 {
        self.channels * self.lanes
    }
}

impl std::fmt::Display for StreamFormat {
    /// Such as `2 samples x 4 channels x 18 bits, 2 streams in turn`.
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        for (count, noun) in [(self.lanes, "samples"), (self.channels, "channels")] {
            if count > 1 {
                write!(f, "{count} {noun} x ")?;
            }
        }
        write!(f, "{} bits", self.sample.bits)?;
        if self.interleave > 1 { write!(f, ", {} streams in turn", self.interleave) } else { Ok(()) }
    }
}
