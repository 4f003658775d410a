//! A compiler from fractional-delay filters to Verilog and VHDL.
//!
//! ```
//! let mut options = fdgen::Options::default();
//! options.structure = Some(fdgen::Structure::Newton);
//! options.width = Some(12);
//! let core = fdgen::Core::generate(&options)?;
//! assert!(core.error_bound() < 1.0);
//! assert!(core.files().any(|(path, _)| path == "newton_o3_w12.v"));
//! # Ok::<(), fdgen::Error>(())
//! ```

#![warn(missing_docs)]

mod error;
mod generate;
mod header;
pub mod inspect;
mod manifest;
mod notes;
mod options;
mod run;
mod settings;
mod stored;
mod synth;

pub use error::{Error, ErrorKind, Result};
pub use generate::{Changes, Core};
pub use options::{Interface, Kernel, Lang, Mode, MuSense, Multipliers, Opt, Options, Simulator, Structure, Target};
pub use run::{RunOptions, RunReport};
pub use stored::{StoredCore, Verified};
pub use synth::{SynthOptions, Synthesis};
