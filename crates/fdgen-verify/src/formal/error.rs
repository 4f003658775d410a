//! Why a proof could not be tried.

use std::io;
use std::path::PathBuf;

use fdgen_eda::process::ToolError;
use fdgen_emit::Hdl;

/// Each bit of a memory becomes a register.
pub const MOST_MEMORY_BITS: u64 = 1 << 16;
/// For one module of a converter, with both languages counted where they differ.
pub const MOST_GATES: usize = 1 << 22;

/// A proof that could not be tried.
#[derive(Debug, thiserror::Error)]
pub enum FormalError {
    #[error(transparent)]
    Tool(#[from] ToolError),
    #[error("cannot read `{}`: {error}", .path.display())]
    Source { path: PathBuf, error: io::Error },
    #[error("cannot use the proof's temporary files: {0}; free some space, or point TMPDIR at another folder")]
    Scratch(#[from] io::Error),
    #[error("`{program}` failed; if the HDL was edited, undo that or generate it again with `--force`:\n{output}")]
    Failed { program: &'static str, output: String },
    #[error("the proofs cannot model logic that fdgen does not write ({0}); simulate the core instead")]
    Unsupported(String),
    #[error(
        "the proofs take a delay memory of up to {MOST_MEMORY_BITS} bits, and this one has {bits}; \
         prove a core with a smaller `--max-delay`, and simulate this one"
    )]
    TooLarge { bits: u64 },
    #[error(
        "the proofs take modules of up to {MOST_GATES} gates, and `{module}` has more; \
         prove a converter with fewer channels, lanes or bits, and simulate this one"
    )]
    TooManyGates { module: String },
    #[error(
        "the converter is too large for the proofs: Yosys did not read its {hdl} in {seconds} s; \
         prove one with fewer channels, lanes or taps, and simulate this one"
    )]
    TooSlow { hdl: Hdl, seconds: u64 },
    #[error(
        "the top module in the {hdl} is not the row of modules that was generated: {cause}; \
         if the HDL was edited, undo that or generate it again with `--force`"
    )]
    Miswired { hdl: Hdl, cause: String },
    #[error("a converter is proven module by module, and its row of modules is not known")]
    NoRow,
}
