//! The output file of a run, cut to its length.

use std::path::Path;

use fdgen_io::recording::{Spec, Writer, Written};

use crate::error::{Error, Result};
use crate::text::counted;

pub struct Sink {
    writer: Writer,
    pub channels: usize,
    /// Frames still to leave out at the start.
    skip: u64,
    written: u64,
    /// The frames that the file is to hold, which is known only once the input has ended.
    length: u64,
}

impl Sink {
    pub fn create(path: &Path, spec: Spec, skip: u64) -> Result<Self> {
        let writer = Writer::create(path, spec).map_err(Error::from_recording)?;
        Ok(Self { writer, channels: spec.channels, skip, written: 0, length: u64::MAX })
    }

    /// From now on, frames past `length` are left out.
    pub fn end_at(&mut self, length: u64) {
        self.length = length;
    }

    /// The frames that the file still lacks.
    pub fn missing(&self) -> u64 {
        self.length - self.written
    }

    /// Takes whole frames.
    pub fn write(&mut self, samples: &[i64]) -> Result<()> {
        let frames = (samples.len() / self.channels) as u64;
        let skipped = self.skip.min(frames);
        let kept = self.missing().min(frames - skipped);
        self.skip -= skipped;
        self.written += kept;
        let samples = &samples[skipped as usize * self.channels..][..kept as usize * self.channels];
        self.writer.write(samples).map_err(Error::from_recording)
    }

    /// Puts the file in place, warns of what its format lost, and returns its frames.
    pub fn finish(self, warnings: &mut Vec<String>) -> Result<u64> {
        let Written { frames, clipped, bits_dropped } = self.writer.finish().map_err(Error::from_recording)?;
        if clipped > 0 {
            warnings.push(format!("{} clipped to the output file's range", counted(clipped, "sample")));
        }
        if bits_dropped > 0 {
            warnings.push(format!("the output file holds {} fewer than the core gives", counted(bits_dropped, "bit")));
        }
        Ok(frames)
    }
}
