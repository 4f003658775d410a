//! Runs the programs behind the proofs.

use std::path::Path;
use std::time::Duration;

use fdgen_eda::process::{Finished, Tool};

use super::error::FormalError;

/// The characters of a failed tool's output that an error keeps.
const MOST_QUOTED: usize = 1 << 20;

/// All that is printed by a tool that has to succeed.
pub fn run(tool: Tool, folder: &Path, args: &[&str], limit: Duration) -> Result<String, FormalError> {
    let Finished { status, output } = tool.run_unabridged(tool.command(folder).args(args), limit)?;
    if status.success() {
        return Ok(output);
    }
    Err(FormalError::Failed { program: tool.program, output: output.chars().take(MOST_QUOTED).collect() })
}
