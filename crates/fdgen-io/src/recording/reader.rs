//! Reads a recording of any format as a core's input codes.

use std::path::{Path, PathBuf};

use super::error::{Fault, Result};
use super::format::Format;
use super::pcm::{Encoding, Word};
use super::source::{Progress, Source};
use super::text::Codes;
use super::wav;

/// Bytes converted at a time. It exceeds the largest frame that a WAV can declare.
const BATCH_BYTES: usize = 1 << 16;

/// Reads a recording from a file or a pipe, at a core's scale.
pub struct Reader {
    path: PathBuf,
    channels: usize,
    rate: Option<u32>,
    progress: Progress,
    body: Body,
}

enum Body {
    Binary(Samples),
    Text(Box<Codes>),
}

impl Reader {
    /// Opens a recording for a core whose input has `width` bits, 4 to 32.
    pub fn open(path: impl AsRef<Path>, width: u32) -> Result<Self> {
        let path = path.as_ref();
        Self::start(path, width).map_err(|error| error.in_file(path))
    }

    fn start(path: &Path, width: u32) -> Result<Self> {
        let (mut source, format) = Source::open(path)?;
        let progress = source.progress.clone();
        let reader = |channels, rate, body| Self { path: path.to_owned(), channels, rate, progress, body };
        let (encoding, channels, rate, length) = match format {
            Format::Wav => {
                let (layout, length) = wav::read_header(&mut source)?;
                (layout.encoding, layout.channels, Some(layout.rate), length)
            }
            Format::Cs16 => (Encoding::Integer(2), 2, None, None),
            Format::Cf32 => (Encoding::Float32, 2, None, None),
            Format::Text => {
                let codes = Codes::open(source, width)?;
                return Ok(reader(codes.channels(), None, Body::Text(Box::new(codes))));
            }
        };
        let word = Word::new(width);
        let samples = Samples { source, encoding, channels, length, word, done: 0, ended: false, batch: Vec::new() };
        Ok(reader(channels, rate, Body::Binary(samples)))
    }

    /// Samples in one frame, at least 1.
    pub fn channels(&self) -> usize {
        self.channels
    }

    /// Frames per second, which only a WAV records.
    pub fn rate(&self) -> Option<u32> {
        self.rate
    }

    /// Bytes read so far, and the size of the file unless it is a pipe.
    pub fn progress(&self) -> (u64, Option<u64>) {
        (self.progress.position(), self.progress.total)
    }

    /// Samples so far that were clamped to the core's range.
    pub fn clipped(&self) -> u64 {
        match &self.body {
            Body::Binary(samples) => samples.word.clipped,
            Body::Text(_) => 0,
        }
    }

    /// Replaces `block` with the next `max_frames` interleaved frames, or all that are left, and returns their number.
    ///
    /// Read until this returns 0: some faults show only at the end of the file.
    pub fn read(&mut self, block: &mut Vec<i64>, max_frames: usize) -> Result<usize> {
        block.clear();
        match &mut self.body {
            Body::Binary(samples) => samples.read(block, max_frames),
            Body::Text(codes) => codes.read(block, max_frames),
        }
        .map_err(|error| error.in_file(&self.path))
    }
}

/// The samples of a WAV or a raw file.
struct Samples {
    source: Source,
    encoding: Encoding,
    channels: usize,
    /// In bytes; `None` reads to the end of the file.
    length: Option<u64>,
    word: Word,
    /// Bytes converted so far.
    done: u64,
    ended: bool,
    batch: Vec<u8>,
}

impl Samples {
    fn read(&mut self, block: &mut Vec<i64>, max_frames: usize) -> Result<usize> {
        let frame = self.channels * self.encoding.bytes();
        let mut frames = 0;
        while frames < max_frames && !self.ended {
            let wanted = ((max_frames - frames).min(BATCH_BYTES / frame) * frame) as u64;
            let left = self.length.map_or(u64::MAX, |length| length - self.done);
            self.source.fill(&mut self.batch, wanted.min(left))?;
            if (self.batch.len() as u64) < wanted {
                self.end(frame)?;
            }
            self.encoding.decode(&self.batch, &mut self.word, block).map_err(|index| {
                let sample = self.done / self.encoding.bytes() as u64 + index as u64;
                Fault::NotANumber { frame: sample / self.channels as u64, channel: sample % self.channels as u64 }
            })?;
            self.done += self.batch.len() as u64;
            frames += self.batch.len() / frame;
        }
        Ok(frames)
    }

    /// Checks that the last batch ends where it should.
    fn end(&mut self, frame: usize) -> Result<()> {
        let found = self.done + self.batch.len() as u64;
        match (self.length, self.batch.len() % frame) {
            (Some(promised), _) if found < promised => return Err(Fault::Truncated { promised, found }.into()),
            (Some(length), _) => wav::read_trailer(&mut self.source, length)?,
            (None, 0) => {}
            // RIFF pads an odd length with a zero, even in a pipe.
            (None, 1) if found.is_multiple_of(2) && self.batch.pop() == Some(0) => {}
            (None, found) => return Err(Fault::PartialFrame { found, frame }.into()),
        }
        self.ended = true;
        Ok(())
    }
}
