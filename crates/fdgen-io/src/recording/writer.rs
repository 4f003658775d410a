//! Writes a core's output codes as a recording.

use std::fs::File;
use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};

use super::error::{Fault, Result};
use super::format::Format;
use super::pcm::{self, Encoding, Word};
use super::wav;
use crate::atomic::{self, Staged};
use crate::folder::hash;

/// Bytes gathered before a write to the file.
const BUFFER_BYTES: usize = 1 << 16;
/// Samples converted at a time.
const BATCH: usize = 1 << 12;
/// The widest word that a 32-bit float holds exactly: its significand and a sign.
const FLOAT_BITS: u32 = f32::MANTISSA_DIGITS + 1;

/// What a core puts out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Spec {
    /// Samples in one frame, at least 1.
    pub channels: usize,
    /// Frames per second, which a WAV needs.
    pub rate: Option<u32>,
    /// Bits up to the input's full scale, 4 to 40.
    pub out_width: u32,
    /// Integer bits above those, 0 to 4.
    pub headroom: u32,
}

/// What a finished file holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Written {
    /// Frames in the file.
    pub frames: u64,
    /// Samples that were clamped to the file's range.
    pub clipped: u64,
    /// Low bits of the core's word that the format rounds away; in a float, only near the top of the range.
    pub bits_dropped: u32,
}

/// Writes a recording in the format that its extension names.
///
/// The file appears at [`finish`](Self::finish), in one step. After an error or a drop the old file is intact.
/// A device or a FIFO is written through instead.
#[derive(Debug)]
pub struct Writer {
    path: PathBuf,
    spec: Spec,
    format: Format,
    wav: Option<wav::Layout>,
    /// `None` after an error, so that a file with a gap cannot be finished.
    output: Option<Output>,
    /// The core's output word.
    word: Word,
    cs16: Word,
    samples: u64,
    buffer: Vec<u8>,
}

#[derive(Debug)]
struct Output {
    file: File,
    /// `None` for a stream.
    staged: Option<Staged>,
}

impl Writer {
    /// Starts a `.wav`, `.cs16` or `.cf32` file, or else text with one row for each frame.
    pub fn create(path: impl AsRef<Path>, spec: Spec) -> Result<Self> {
        let path = path.as_ref();
        Self::start(path, spec).map_err(|error| error.in_file(path))
    }

    /// Appends interleaved output codes. A frame may be split between calls.
    pub fn write(&mut self, interleaved: &[i64]) -> Result<()> {
        self.append(interleaved).map_err(|error| {
            self.output = None;
            error.in_file(&self.path)
        })
    }

    /// Completes the file and puts it in place.
    pub fn finish(mut self) -> Result<Written> {
        self.close().map_err(|error| error.in_file(&self.path))
    }

    fn start(path: &Path, spec: Spec) -> Result<Self> {
        let word = Word::new(spec.out_width + spec.headroom);
        let format = Format::of_output(path)?;
        let wav = match format {
            Format::Wav => Some(wav::Layout {
                encoding: Encoding::Integer(word.bits.div_ceil(8) as usize),
                channels: spec.channels,
                rate: spec.rate.filter(|&rate| rate > 0).ok_or(Fault::NoRate)?,
            }),
            Format::Cs16 | Format::Cf32 if spec.channels != 2 => return Err(Fault::IqChannels(spec.channels).into()),
            _ => None,
        };
        let buffer = wav.map_or(Ok(Vec::new()), |layout| layout.header(None))?;
        let output = Some(Output::open(path).map_err(Fault::Write)?);
        Ok(Self { path: path.to_owned(), spec, format, wav, output, word, cs16: Word::new(16), samples: 0, buffer })
    }

    fn append(&mut self, codes: &[i64]) -> Result<()> {
        self.wav_length(self.samples + codes.len() as u64)?;
        for batch in codes.chunks(BATCH) {
            self.encode(batch).map_err(Fault::Write)?;
            self.samples += batch.len() as u64;
            let output = self.output.as_mut().ok_or(Fault::Abandoned)?;
            if self.buffer.len() >= BUFFER_BYTES {
                output.file.write_all(&self.buffer).map_err(Fault::Write)?;
                self.buffer.clear();
            }
        }
        Ok(())
    }

    fn encode(&mut self, batch: &[i64]) -> io::Result<()> {
        let (bits, buffer) = (self.word.bits, &mut self.buffer);
        let codes = batch.iter().map(|&code| self.word.clamp(code));
        match self.format {
            Format::Wav => pcm::encode_integers(codes, bits, bits.div_ceil(8) as usize, buffer),
            Format::Cs16 => pcm::encode_integers(codes.map(|code| self.cs16.round(code << (64 - bits))), 16, 2, buffer),
            Format::Cf32 => {
                let full_scale = (1u64 << (self.spec.out_width - 1)) as f32;
                buffer.extend(codes.flat_map(|code| (code as f32 / full_scale).to_le_bytes()));
            }
            Format::Text => {
                for (code, count) in codes.zip(self.samples + 1..) {
                    write!(buffer, "{code}")?;
                    buffer.push(if count.is_multiple_of(self.spec.channels as u64) { b'\n' } else { b' ' });
                }
            }
        }
        Ok(())
    }

    /// The bytes that `samples` take in a WAV; 0 in the formats that record no length.
    fn wav_length(&self, samples: u64) -> Result<u32> {
        let length = self.wav.map_or(0, |layout| samples * layout.encoding.bytes() as u64);
        if length > wav::MAX_DATA_BYTES { Err(Fault::WavTooLong.into()) } else { Ok(length as u32) }
    }

    fn close(&mut self) -> Result<Written> {
        let output = self.output.take().ok_or(Fault::Abandoned)?;
        let (samples, channels) = (self.samples, self.spec.channels);
        if !samples.is_multiple_of(channels as u64) {
            return Err(Fault::UnevenFrames { samples, channels }.into());
        }
        let length = self.wav_length(samples)?;
        // In a stream, a pad byte would pass for a sample.
        if length % 2 == 1 && output.staged.is_some() {
            self.buffer.push(0);
        }
        let header = self.wav.map_or(Ok(Vec::new()), |layout| layout.header(Some(length)))?;
        output.close(&self.buffer, &header).map_err(Fault::Write)?;
        let bits_dropped = match self.format {
            Format::Cs16 => self.word.bits.saturating_sub(self.cs16.bits),
            Format::Cf32 => self.word.bits.saturating_sub(FLOAT_BITS),
            Format::Wav | Format::Text => 0,
        };
        Ok(Written { frames: samples / channels as u64, clipped: self.word.clipped + self.cs16.clipped, bits_dropped })
    }
}

impl Output {
    fn open(path: &Path) -> io::Result<Self> {
        if path.to_string_lossy().ends_with(std::path::is_separator) {
            return Err(io::ErrorKind::IsADirectory.into());
        }
        if let Some(file) = atomic::open_stream(path)? {
            return Ok(Self { file, staged: None });
        }
        // A killed run may have left gigabytes. The hash keeps outputs apart, where the name itself may be too long.
        let owner = &hash(path.file_name().unwrap_or_default().as_encoded_bytes())[..12];
        atomic::clear_leftovers(&atomic::staging_folder(path), owner);
        Staged::create(path, owner).map(|(staged, file)| Self { file, staged: Some(staged) })
    }

    /// Writes the last bytes and, unless this is a stream, the final header over the first.
    fn close(self, tail: &[u8], header: &[u8]) -> io::Result<()> {
        let Self { staged, mut file } = self;
        file.write_all(tail)?;
        let Some(staged) = staged else { return Ok(()) };
        file.rewind()?;
        file.write_all(header)?;
        file.sync_all()?;
        drop(file);
        staged.commit()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wav_stops_at_4_gib_and_leaves_nothing() {
        let dir = tempfile::tempdir().unwrap();
        let spec = Spec { channels: 1, rate: Some(8000), out_width: 16, headroom: 0 };
        let mut writer = Writer::create(dir.path().join("long.wav"), spec).unwrap();
        writer.samples = wav::MAX_DATA_BYTES / 2 - 1;
        writer.write(&[1]).unwrap();
        assert!(writer.write(&[1]).unwrap_err().to_string().contains("4 GiB"));
        assert!(writer.finish().is_err());
        assert_eq!(dir.path().read_dir().unwrap().count(), 0);
    }
}
