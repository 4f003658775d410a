//! Simulates the HDL of a core on disk against its model.

use std::path::PathBuf;

use fdgen_verify::sim::{self};

use super::open::StoredCore;
use crate::error::{Error, Result};
use crate::options::Simulator;

/// What a simulation that passed has covered.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Verified {
    /// Output transfers, each equal to the model's.
    pub outputs: u64,
    /// Clocks simulated.
    pub clocks: u64,
    /// Resets among them.
    pub resets: u64,
}

impl StoredCore {
    /// The simulators that read a language in which this core was written.
    pub fn simulators(&self) -> Vec<Simulator> {
        let all = [Simulator::Icarus, Simulator::Verilator, Simulator::Ghdl];
        all.into_iter().filter(|&simulator| self.source(simulator).is_ok()).collect()
    }

    /// The samples that make a thorough run of [`Self::verify`] in a sensible time: fewer if each takes many clocks.
    pub fn default_samples(&self) -> u64 {
        let dut = self.contents.dut();
        let lanes = dut.interface.input.lanes.max(dut.interface.output.lanes);
        (10_000 / (dut.clocks_per_transfer() * u64::from(lanes)).div_ceil(8)).max(100)
    }

    /// Simulates the HDL on disk against the bit-true model, for about `samples` samples with gaps, stalls and resets.
    pub fn verify(&self, simulator: Simulator, samples: u64, seed: u64) -> Result<Verified> {
        let (tool, source) = self.source(simulator)?;
        let report = sim::verify(&self.contents.dut(), tool, &source, samples, seed).map_err(Error::from_simulation)?;
        Ok(Verified { outputs: report.outputs, clocks: report.clocks, resets: report.resets })
    }

    /// The driver of a simulator, and the file that it reads.
    pub(crate) fn source(&self, simulator: Simulator) -> Result<(sim::Simulator, PathBuf)> {
        let tool = match simulator {
            Simulator::Icarus => sim::Simulator::Icarus,
            Simulator::Verilator => sim::Simulator::Verilator,
            Simulator::Ghdl => sim::Simulator::Ghdl,
        };
        Ok((tool, self.source_for(simulator, tool.hdl())?))
    }
}
