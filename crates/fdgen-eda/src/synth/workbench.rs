//! Runs the tools of one job in its folder.

use std::path::Path;

use super::error::SynthError;
use super::job::{Job, Measured};
use super::report;
use crate::process::Tool;

/// A job in its folder. Tools see only plain relative names there, so no path ever needs quoting.
pub struct Workbench<'a> {
    pub job: &'a Job<'a>,
    pub folder: &'a Path,
}

impl Workbench<'_> {
    /// All that is printed by a tool that has to succeed.
    pub fn run(&self, tool: Tool, args: &[&str]) -> Result<String, SynthError> {
        // Yosys hands its temporary folder to ABC unquoted.
        let finished = tool.run(tool.command(self.folder).args(args).env("TMPDIR", "."), self.job.limit)?;
        if finished.status.success() {
            return Ok(finished.output);
        }
        let output = report::complaint(&finished.output).unwrap_or_else(|| finished.status.to_string());
        Err(SynthError::Failed { program: tool.program, output })
    }

    pub fn read(&self, file: &str) -> Result<String, SynthError> {
        Ok(String::from_utf8_lossy(&std::fs::read(self.folder.join(file))?).into_owned())
    }

    pub fn record_version(&self, tool: Tool, measured: &mut Measured) -> Result<(), SynthError> {
        let banner = self.run(tool, &["-V"])?;
        measured.tools.insert(tool.program.into(), report::version(&banner).into());
        Ok(())
    }
}
