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
//!
//! | To do this | Use |
//! |---|---|
//! | Describe a core | [`Options`], or [`Config::read`] for a TOML file |
//! | Generate it, write it, or check a folder | [`Core::generate`], [`Core::write`], [`Core::diff`] |
//! | Hear how far a converter has come | [`Core::generate_with_progress`] |
//! | Find the cheapest cores for a specification | [`explore()`] |
//! | Filter samples as it would | [`Core::model`] |
//! | Verify, run or synthesize a core on disk | [`StoredCore`] |
//! | Look at matrices and graphs | [`inspect`] |
//!
//! What is documented here stays from release to release, and options, fields and choices are only ever added. Texts
//! meant for people may change, and so may the `clap` traits through which the command line reads these types.

#![warn(missing_docs)]

mod build;
mod config;
mod error;
mod explore;
mod generate;
pub mod inspect;
mod model;
mod options;
mod progress;
mod report;
mod run;
mod stored;
mod text;

pub use config::Config;
pub use error::{Error, ErrorKind, Result};
pub use explore::{Candidate, ExploreOptions, explore};
pub use generate::{Changes, Core};
pub use model::Model;
pub use options::{
    CoeffsLayout, Interface, Kernel, Lang, Mode, MuSense, Multipliers, Opt, Options, Simulator, Structure, Target,
};
pub use run::{RunOptions, RunReport};
pub use stored::{Proof, ProofOutcome, StoredCore, SynthOptions, Synthesis, Verified};
