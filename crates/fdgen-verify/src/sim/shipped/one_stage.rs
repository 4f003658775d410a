//! The vectors of a core of one stage.

use fdgen_ir::netlist::Netlist;

use super::vectors::{Compare, Vectors};
use crate::dut::{Dut, OneStage};
use crate::sim::check::check_netlist;
use crate::sim::cycle::Cycle;
use crate::sim::error::SimError;

/// The handshakes of a long silence would fill the file, so the rest of it is one row. What follows shows any drift.
const MOST_SILENT_ROWS: usize = 64;

pub fn record(dut: &Dut, core: OneStage, netlist: &Netlist, seed: u64, most_clocks: u64) -> Result<Vectors, SimError> {
    let clocks_per_sample = core.pace.clocks_per_sample;
    // With gaps and stalls, one channel gets about 2000 clocks.
    let samples = (4000 / (u64::from(core.interface.input.words()) + 3) / u64::from(clocks_per_sample.isqrt())).max(8);
    let vectors = Vectors::new(core.interface);
    let mut recorder = Recorder { core, samples, vectors, since_reset: None, is_kept: false, silent_rows: 0 };
    let most_clocks = most_clocks.max(10 * u64::from(core.latency + clocks_per_sample));
    check_netlist(dut, netlist, samples, seed, most_clocks, |cycle| recorder.record(cycle))?;
    Ok(recorder.vectors)
}

struct Recorder<'a> {
    core: OneStage<'a>,
    samples: u64,
    vectors: Vectors,
    /// Clocks since the last reset.
    since_reset: Option<u64>,
    /// Whether the last output's data has to be on show.
    is_kept: bool,
    /// The rows since the input fell silent.
    silent_rows: usize,
}

impl Recorder<'_> {
    fn record(&mut self, cycle: &Cycle) {
        if cycle.reset || cycle.in_data.iter().any(|&x| x != 0) {
            self.silent_rows = 0;
        }
        let has_data = cycle.out_valid == Some(true) || self.is_kept;
        let compare = match self.since_reset {
            None => Compare::Nothing,
            Some(_) if self.silent_rows > MOST_SILENT_ROWS => Compare::Nothing,
            Some(clocks) if has_data && !self.skips(cycle, clocks) => Compare::Data,
            Some(_) => Compare::Handshakes,
        };
        self.is_kept =
            self.core.interface.keeps_output(self.core.pace) && self.since_reset.is_some() && has_data && !cycle.reset;
        self.since_reset = if cycle.reset { Some(0) } else { self.since_reset.map(|clocks| clocks + 1) };
        self.silent_rows += usize::from(self.vectors.push(cycle, compare));
    }

    /// Filling the taps of a steep interpolator takes more outputs than a file should hold, so only some are compared.
    fn skips(&self, cycle: &Cycle, since_reset: u64) -> bool {
        let spacing =
            self.core.law.ratio(cycle.control[0]).burst() * (self.core.taps as u64 + 2) * 2 / self.samples.max(1);
        spacing > 2 && since_reset > self.samples / 4 && !since_reset.is_multiple_of(spacing | 1)
    }
}
