//! Simulation: checks a core against its bit-true model, plays recordings through it, and records its benches.
//!
//! A seeded stimulus gives orders to a driver, which exists in Verilog, in VHDL and in Rust. The driver reports the
//! ports on every clock, and one scoreboard judges them. Orders and logs stream through files, so memory is constant.

mod bench;
mod cycle;
mod error;
mod interpret;
mod order;
mod playback;
mod probe;
mod reference;
mod scoreboard;
mod shipped;
mod signal;
mod simulator;
mod stimulus;
#[cfg(test)]
mod tests;

use std::path::Path;

use fdgen_ir::fixed::Fixed;
use fdgen_ir::netlist::Netlist;

pub use error::{Fault, Mismatch, SimError};
pub use playback::{Outputs, Playback};
pub use shipped::shipped_bench;
pub use simulator::Simulator;

use bench::Bench;
use cycle::Cycle;
use order::Order;
use scoreboard::Scoreboard;
use stimulus::Stimulus;

/// The core under test.
#[derive(Clone, Copy, Debug)]
pub struct Dut<'a> {
    /// The name of its module.
    pub name: &'a str,
    /// What it must compute.
    pub fixed: &'a Fixed,
    /// The latency that it must have.
    pub latency: u32,
    /// The inputs that one output depends on.
    pub taps: usize,
}

/// What a run that passed has covered. A transfer holds one sample of every channel.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Report {
    /// Output transfers, each equal to the model's.
    pub outputs: u64,
    /// Input transfers.
    pub inputs: u64,
    pub clocks: u64,
    pub resets: u64,
}

/// Simulates the HDL in `source` against the bit-true model, and stops at the first fault.
///
/// `samples` is about the number of transfers on the faster side. It is raised where that would test too little.
pub fn verify(dut: &Dut, simulator: Simulator, source: &Path, samples: u64, seed: u64) -> Result<Report, SimError> {
    check_hdl(dut, Bench::new(dut, simulator, source)?, samples, seed)
}

/// Does what [`verify`] does in the cycle-accurate model. `netlist` must pass [`Netlist::verify`].
pub fn verify_netlist(dut: &Dut, netlist: &Netlist, samples: u64, seed: u64) -> Result<Report, SimError> {
    check_netlist(dut, netlist, samples, seed, u64::MAX, |_| {})
}

/// The traffic and then the probes, and the clocks after which a driver may give up on one order.
fn orders(dut: &Dut, samples: u64, seed: u64) -> (impl Iterator<Item = Order>, u32) {
    let stimulus = Stimulus::new(dut, samples, seed);
    let watchdog = stimulus.watchdog();
    (stimulus.chain(probe::orders(dut, samples, seed)), watchdog)
}

fn check_hdl(dut: &Dut, mut bench: Bench, samples: u64, seed: u64) -> Result<Report, SimError> {
    let ((mut orders, watchdog), mut scoreboard) = (orders(dut, samples, seed), Scoreboard::new(dut));
    orders.try_for_each(|order| bench.push(&order))?;
    // Gaps and stalls about double the length of a run.
    let clocks = samples.saturating_mul(2 * u64::from(dut.fixed.interface.clocks_per_sample));
    bench.run(clocks, watchdog, |cycle| scoreboard.observe(cycle))?;
    Ok(scoreboard.report())
}

fn check_netlist(
    dut: &Dut,
    netlist: &Netlist,
    samples: u64,
    seed: u64,
    most_clocks: u64,
    mut record: impl FnMut(&Cycle),
) -> Result<Report, SimError> {
    if netlist.interface != dut.fixed.interface {
        return Err(SimError::Input(format!("the netlist and the model of `{}` differ in their ports", dut.name)));
    }
    let ((orders, watchdog), mut scoreboard) = (orders(dut, samples, seed), Scoreboard::new(dut));
    interpret::drive(netlist, orders, watchdog, most_clocks, |cycle| {
        scoreboard.observe(cycle).inspect(|()| record(cycle))
    })?;
    Ok(scoreboard.report())
}
