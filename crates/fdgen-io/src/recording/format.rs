//! Tells formats apart by their first bytes and their extensions.

use std::path::Path;

use super::error::{Fault, Result};

/// Extensions that promise a binary format which fdgen does not have.
const FOREIGN_EXTENSIONS: [&str; 16] = [
    "aac", "aif", "aiff", "au", "caf", "cf64", "cs8", "cu8", "flac", "m4a", "mat", "mp3", "npy", "ogg", "opus", "xlsx",
];

/// The format of a recording.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Format {
    /// RIFF WAVE, with integer or float samples.
    Wav,
    /// Raw I/Q pairs of little-endian 16-bit integers.
    Cs16,
    /// Raw I/Q pairs of little-endian 32-bit floats.
    Cf32,
    /// One row of integers for each frame.
    Text,
}

impl Format {
    pub(super) fn of_input(path: &Path, head: &[u8]) -> Result<Self> {
        if let [b'R', b'I', b'F', b'F', ..] | [b'R', b'F', b'6', b'4', ..] | [b'B', b'W', b'6', b'4', ..] = head {
            return Ok(Self::Wav);
        }
        match (Self::named(path), foreign_signature(head)) {
            // Raw samples may start with any bytes, and the short signatures would turn up by chance.
            (raw @ (Self::Cs16 | Self::Cf32), _) => Ok(raw),
            (_, Some(name)) => Err(Fault::Unsupported(name.to_owned()).into()),
            (Self::Wav, None) => Err(Fault::NotWav.into()),
            (Self::Text, None) => Ok(Self::Text),
        }
    }

    pub(super) fn of_output(path: &Path) -> Result<Self> {
        match extension(path) {
            foreign if FOREIGN_EXTENSIONS.contains(&foreign.as_str()) => Err(Fault::Unwritable(foreign).into()),
            _ => Ok(Self::named(path)),
        }
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Wav => "WAV",
            Self::Cs16 => "16-bit I/Q",
            Self::Cf32 => "float I/Q",
            Self::Text => "text",
        }
    }

    fn named(path: &Path) -> Self {
        match extension(path).as_str() {
            "wav" => Self::Wav,
            "cs16" => Self::Cs16,
            "cf32" => Self::Cf32,
            _ => Self::Text,
        }
    }
}

/// Whether a recording that is written to `path` records its sample rate.
pub fn holds_rate(path: &Path) -> bool {
    Format::named(path) == Format::Wav
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

fn foreign_signature(head: &[u8]) -> Option<&'static str> {
    const SIGNATURES: [(usize, &[u8], &str); 15] = [
        (0, b"fLaC", "FLAC"),
        (0, b"OggS", "Ogg"),
        (0, b"ID3\x02", "MP3"),
        (0, b"ID3\x03", "MP3"),
        (0, b"ID3\x04", "MP3"),
        (0, b"RIFX", "a big-endian WAV"),
        (0, b"riff.\x91", "Wave64"),
        (0, b".snd", "Sun audio"),
        (0, b"caff\0", "Core Audio"),
        (4, b"ftyp", "MP4"),
        (8, b"AIFF", "AIFF"),
        (8, b"AIFC", "AIFF"),
        (0, b"\x93NUMPY", "a NumPy array"),
        (0, b"PK\x03\x04", "a spreadsheet or ZIP archive"),
        (0, b"\x1f\x8b", "a gzip archive"),
    ];
    match head {
        // MPEG layer 3's frame sync, which must not take in UTF-16's FF FE.
        [0xff, 0xe2 | 0xe3 | 0xf2 | 0xf3 | 0xfa | 0xfb, ..] => Some("MP3"),
        _ => SIGNATURES
            .into_iter()
            .find(|&(at, signature, _)| head.get(at..).is_some_and(|rest| rest.starts_with(signature)))
            .map(|(_, _, name)| name),
    }
}
