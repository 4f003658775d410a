//! How a stage's samples are laid out in clocks. It changes the hardware, and never the exact filter.

use crate::stream::{Format, StreamFormat};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pace {
    /// Streams that take turns on one datapath.
    pub interleave: u32,
    /// Lanes: consecutive samples in one transfer.
    pub samples_per_clock: u32,
    /// The least clocks between transfers on the faster side.
    pub clocks_per_sample: u32,
}

impl Pace {
    /// One sample of one stream on every clock.
    pub const EVERY_CLOCK: Self = Self { interleave: 1, samples_per_clock: 1, clocks_per_sample: 1 };

    /// Whether operations take turns on shared units.
    pub fn is_folded(self) -> bool {
        self.clocks_per_sample > 1
    }

    /// Whether the datapath has a copy for each lane.
    pub fn is_unfolded(self) -> bool {
        self.samples_per_clock > 1
    }

    /// The clocks for one transfer of every stream.
    pub fn round(self) -> u64 {
        u64::from(self.clocks_per_sample) * u64::from(self.interleave)
    }

    /// The stream that carries `channels` signals of `sample` at this pace.
    pub fn stream(self, sample: Format, channels: u32) -> StreamFormat {
        StreamFormat { sample, channels, lanes: self.samples_per_clock, interleave: self.interleave }
    }
}
