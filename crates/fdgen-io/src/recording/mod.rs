//! Streams recordings in and out in constant memory: WAV, raw I/Q and text.
//!
//! Samples cross this interface interleaved, as the core's own codes. WAV and I/Q files are scaled between their full
//! scale and the core's; text holds the codes as they stand. Matrices of coefficients share the decoding of text.

mod error;
mod format;
mod mu;
mod pcm;
mod reader;
mod source;
mod text;
mod wav;
mod writer;

pub use error::RecordingError;
pub use format::holds_rate;
pub use mu::{MuReader, parse_mu};
pub use reader::Reader;
pub use text::{MatrixError, MatrixFile};
pub use writer::{Spec, Writer, Written};
