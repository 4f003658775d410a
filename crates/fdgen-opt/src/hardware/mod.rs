//! From a fixed-point graph to a clocked netlist.

mod builder;
mod circuit;
mod handshake;
mod lower;
mod phase;
mod pipeline;
mod potentials;
mod registers;
mod schedule;
mod timing;

use fdgen_ir::netlist::Netlist;

use self::schedule::Scheduler;
use crate::wordlength::Quantized;
use crate::{CompileError, Spec};

/// Pipelines a graph: in the latency that was asked for, or else for the target's clock.
pub fn implement(quantized: &Quantized, spec: &Spec) -> Result<Netlist, CompileError> {
    let circuit = lower::lower(&quantized.fixed, &quantized.labels);
    let scheduler = Scheduler::new(&circuit, &spec.interface, &spec.target);
    let least = scheduler.least_latency();
    let schedule = match spec.latency {
        Some(asked) if asked < least => return Err(CompileError::LatencyTooShort { asked, least }),
        Some(latency) => scheduler.fastest(latency),
        None => scheduler.at(scheduler.shortest_period(), scheduler.latency_at(scheduler.shortest_period())),
    };
    if !scheduler.check(&schedule) {
        return Err(CompileError::internal("scheduling", "a cell runs before its operands"));
    }
    let netlist = pipeline::pipeline(&circuit, &schedule, spec.interface);
    netlist.verify().map_err(|fault| CompileError::internal("pipelining", fault))?;
    Ok(netlist)
}
