//! From a fixed-point graph to a clocked netlist.

mod builder;
mod circuit;
mod cost;
mod handshake;
mod lower;
mod phase;
mod pipeline;
mod potentials;
mod product;
mod registers;
mod schedule;
mod timing;
mod tune;

use fdgen_ir::netlist::Netlist;

pub use self::cost::Cost;
use self::schedule::{Schedule, Scheduler};
use crate::wordlength::Quantized;
use crate::{CompileError, Spec};

/// The most latencies that are tried for the best clock rate per area.
const TRIES: u32 = 3;
/// The nets that refining a schedule may build, over all its tries.
const EFFORT: usize = 20_000;

/// Pipelines a graph: in the latency that was asked for, or else for the best clock rate per area.
/// To `refine` the schedule is worth a few percent, and takes as long as all the rest.
pub fn implement(quantized: &Quantized, spec: &Spec, refine: bool) -> Result<(Netlist, Cost), CompileError> {
    let target = &spec.target;
    let circuit = lower::lower(quantized, target);
    let scheduler = Scheduler::new(&circuit, &spec.interface, target);
    let build = |schedule: &Schedule| {
        let mut netlist = pipeline::pipeline(&circuit, schedule, spec.interface, target);
        if target.area.inverter >= target.area.lut {
            tune::invert_subtrahends(&mut netlist);
        }
        let cost = cost::cost(&netlist, target, schedule.period);
        (netlist, cost)
    };
    let (least, floor) = (scheduler.least_latency(), scheduler.shortest_period());
    let mut schedule = match spec.latency {
        Some(asked) if asked < least => return Err(CompileError::LatencyTooShort { asked, least }),
        Some(latency) => scheduler.at(scheduler.period_for(latency), latency),
        None => {
            let (most, fewest) = (scheduler.latency_at(floor), scheduler.latency_at(floor + floor / 5));
            let latencies = (fewest..=most).rev().step_by(((most - fewest) / TRIES + 1) as usize);
            let tries = latencies.map(|latency| scheduler.at(scheduler.period_for(latency).max(floor), latency));
            let rated = tries.map(|schedule| (build(&schedule).1.merit(target), schedule));
            rated.min_by(|a, b| a.0.total_cmp(&b.0)).expect("one is tried").1
        }
    };
    if refine {
        let tries = EFFORT / (circuit.cells.len() + 2 * schedule.latency as usize);
        schedule = scheduler.refine(schedule, tries, |trial| build(trial).1.area);
    }
    if !scheduler.check(&schedule) {
        return Err(CompileError::internal("scheduling", "a cell runs before its operands"));
    }
    let (mut netlist, cost) = build(&schedule);
    if target.carry_chains {
        tune::keep_adders_apart(&mut netlist);
    }
    netlist.verify().map_err(|fault| CompileError::internal("pipelining", fault))?;
    Ok((netlist, cost))
}
