//! Area and clock rate from Yosys and nextpnr.

mod error;
mod flow;
mod place;
mod report;
mod wrapper;
mod yosys;

use std::collections::BTreeMap;
use std::path::Path;
use std::time::Duration;

use fdgen_ir::interface::Interface;

pub use self::error::SynthError;
use self::flow::Finish;
pub use self::flow::Flow;
use crate::process::{Tool, YOSYS};

/// A core to measure, and how hard to try.
#[derive(Clone, Copy, Debug)]
pub struct Job<'a> {
    pub flow: &'a Flow,
    /// The Verilog file, and the module in it.
    pub source: &'a Path,
    pub top: &'a str,
    pub interface: &'a Interface,
    /// For standard cells; `None` for the OSU 180 nm library.
    pub liberty: Option<&'a Path>,
    /// Placements, with seeds from 1. With none, the core is only packed.
    pub seeds: u32,
    /// For each run of a tool.
    pub limit: Duration,
}

/// What the tools reported. `None` where a flow has no such figure.
#[derive(Clone, Debug, Default)]
pub struct Measured {
    pub cells: Option<u64>,
    pub luts: Option<u64>,
    pub flip_flops: u64,
    pub dsps: Option<u64>,
    pub rams: Option<u64>,
    /// The median over the seeds.
    pub mhz: Option<f64>,
    pub no_mhz_reason: Option<String>,
    /// In the Liberty file's unit.
    pub area: Option<f64>,
    /// ABC's longest path through logic.
    pub delay_ns: Option<f64>,
    /// The version of each program that ran.
    pub tools: BTreeMap<String, String>,
}

/// Runs a flow in a temporary folder.
pub fn synthesize(job: &Job) -> Result<Measured, SynthError> {
    let scratch = tempfile::Builder::new().prefix("fdgen-synth").tempdir()?;
    let bench = Workbench { job, folder: scratch.path() };
    let mut measured = Measured::default();
    yosys::prepare(&bench)?;
    // Both tools are looked for first, so that a missing one costs no wait.
    bench.record_version(YOSYS, &mut measured)?;
    let nextpnr = match &job.flow.finish {
        Finish::Place(placer) => place::find(&bench, placer, &mut measured)?.map(|tool| (tool, placer)),
        Finish::Unplaced(_) | Finish::Liberty => None,
    };
    yosys::run(&bench, &mut measured)?;
    if let Some((tool, placer)) = nextpnr {
        place::run(&bench, tool, placer, &mut measured)?;
    }
    Ok(measured)
}

/// A job in its folder. Tools see only plain relative names there, so no path ever needs quoting.
struct Workbench<'a> {
    job: &'a Job<'a>,
    folder: &'a Path,
}

impl Workbench<'_> {
    /// All that is printed by a tool that has to succeed.
    fn run(&self, tool: Tool, args: &[&str]) -> Result<String, SynthError> {
        // Yosys hands its temporary folder to ABC unquoted.
        let finished = tool.run(tool.command(self.folder).args(args).env("TMPDIR", "."), self.job.limit)?;
        if finished.status.success() {
            return Ok(finished.output);
        }
        let output = report::complaint(&finished.output).unwrap_or_else(|| finished.status.to_string());
        Err(SynthError::Failed { program: tool.program, output })
    }

    fn read(&self, file: &str) -> Result<String, SynthError> {
        Ok(String::from_utf8_lossy(&std::fs::read(self.folder.join(file))?).into_owned())
    }

    fn record_version(&self, tool: Tool, measured: &mut Measured) -> Result<(), SynthError> {
        let banner = self.run(tool, &["-V"])?;
        measured.tools.insert(tool.program.into(), report::version(&banner).into());
        Ok(())
    }
}
