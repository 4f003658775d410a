//! Why a proof could not be tried.

use std::io;
use std::path::PathBuf;

use fdgen_eda::process::ToolError;

/// Each bit of a memory becomes a register.
pub const MOST_MEMORY_BITS: u64 = 1 << 16;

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
}
