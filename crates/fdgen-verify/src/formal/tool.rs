//! Runs the programs behind the proofs.

use std::path::Path;
use std::time::Duration;

use fdgen_eda::process::{Finished, Tool};

use super::error::FormalError;

/// All that is printed by a tool that has to succeed.
pub fn run(tool: Tool, folder: &Path, args: &[&str], limit: Duration) -> Result<String, FormalError> {
    let Finished { status, output } = tool.run(tool.command(folder).args(args), limit)?;
    if status.success() { Ok(output) } else { Err(FormalError::Failed { program: tool.program, output }) }
}
