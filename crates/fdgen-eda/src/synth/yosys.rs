//! Runs Yosys, and counts what it made.

use std::fs;
use std::path::Path;

use fdgen_hw::target::{Finish, Kinds, Placer};

use super::error::SynthError;
use super::job::Measured;
use super::workbench::Workbench;
use super::{report, wrapper};
use crate::process::YOSYS;

const DEFAULT_LIBERTY: &str = "/usr/share/qflow/tech/osu018/osu018_stdcells.lib";
/// Yosys makes a relative path absolute and gives it to ABC unquoted, which fails on a space in the folder's name.
const LIBRARY_FOR_ABC: &str = if cfg!(target_os = "linux") { "/proc/self/cwd/cells.lib" } else { "cells.lib" };
const MAP_TO_LIBERTY: &str = "dfflibmap -liberty cells.lib; \
    tee -o abc.txt abc -liberty {library} -script +strash;dch;map;topo;buffer;upsize;dnsize;stime,-p; \
    opt_clean -purge; tee -o area.txt stat -liberty cells.lib; tee -o mapped.txt stat";

/// Copies the user's files into the folder.
pub fn prepare(bench: &Workbench) -> Result<(), SynthError> {
    let job = bench.job;
    let source = fs::read(job.source).map_err(|error| SynthError::Source { path: job.source.into(), error })?;
    fs::write(bench.folder.join(format!("{}.v", job.top)), source)?;
    if matches!(job.flow.finish, Finish::Liberty(_)) {
        let cells = fs::read(job.liberty.unwrap_or(Path::new(DEFAULT_LIBERTY))).map_err(|error| {
            job.liberty.map_or(SynthError::NoLiberty, |path| SynthError::Liberty { path: path.into(), error })
        })?;
        fs::write(bench.folder.join("cells.lib"), cells)?;
    }
    Ok(())
}

pub fn run(bench: &Workbench, measured: &mut Measured) -> Result<(), SynthError> {
    let (flow, top) = (bench.job.flow, bench.job.top);
    let more = match flow.finish {
        Finish::Liberty(_) => MAP_TO_LIBERTY.replace("{library}", LIBRARY_FOR_ABC),
        Finish::Place(Placer { pins: None, .. }) => wrapper::write(bench)?,
        Finish::Place(_) | Finish::Unplaced(_) => String::new(),
    };
    let script = format!("{}; tee -o stat.txt stat; {more}", flow.script.replace("{top}", top));
    bench.run(YOSYS, &["-q", "-p", &script, &format!("{top}.v")])?;

    let unreported = |what| SynthError::Unreported { program: YOSYS.program, what };
    let stat = bench.read("stat.txt")?;
    let cells = report::cell_counts(&stat);
    if cells.is_empty() {
        return Err(unreported("any cells"));
    }
    let count = |kinds: Kinds| -> u64 {
        let weight = |name: &str| kinds.iter().find(|(start, _)| name.starts_with(start)).map_or(0, |kind| kind.1);
        cells.iter().map(|(name, count)| weight(name) * count).sum()
    };
    (measured.luts, measured.dsps, measured.rams) = (flow.luts.map(count), flow.dsps.map(count), flow.rams.map(count));
    measured.flip_flops = count(flow.flip_flops);
    match flow.finish {
        Finish::Unplaced(reason) => measured.no_mhz_reason = Some(reason.into()),
        Finish::Place(_) => {}
        Finish::Liberty(_) => {
            let area = report::number_after(&bench.read("area.txt")?, "Chip area for", ':');
            let delay = report::number_after(&bench.read("abc.txt")?, "Delay ", '=');
            measured.cells = Some(report::cell_counts(&bench.read("mapped.txt")?).values().sum());
            measured.area = Some(area.ok_or(unreported("an area"))?);
            measured.delay_ns = Some(delay.ok_or(unreported("a delay"))?.round() / 1000.0);
            measured.no_mhz_reason = Some("standard cells are not placed".into());
        }
    }
    Ok(())
}
