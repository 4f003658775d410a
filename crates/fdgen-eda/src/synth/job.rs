//! What synthesis is asked for, and what it gives.

use std::collections::BTreeMap;
use std::path::Path;
use std::time::Duration;

use fdgen_hw::target::Flow;
use fdgen_ir::interface::Interface;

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
