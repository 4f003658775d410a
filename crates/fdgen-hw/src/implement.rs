//! The passes from a fixed-point graph to a module, in order.

use crate::shape::Shape;
use fdgen_ir::netlist::Module;

use crate::circuit::Circuit;
use crate::cost::{self, Cost};
use crate::fit::Fit;
use crate::quantized::Quantized;
use crate::remark::Remark;
use crate::schedule::{Schedule, Scheduler};
use crate::target::Target;
use crate::{fold, lower, pipeline, replicate, tune, unfold};
use fdgen_ir::fixed::Signature;
use fdgen_ir::interface::Interface;
use fdgen_ir::netlist::Netlist;
use fdgen_ir::pace::Pace;
use std::collections::BTreeSet;

/// One stage as a module.
#[derive(Clone, Debug)]
pub struct Hardware {
    pub module: Module,
    pub interface: Interface,
    pub latency: u32,
    pub cost: Cost,
    /// The remarks that stand in the module's notes.
    pub remarks: BTreeSet<Remark>,
}

/// Why a graph cannot be built as hardware.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum HardwareError {
    #[error("this core needs a latency of at least {least}, not {asked}")]
    LatencyTooShort { asked: u32, least: u32 },
    #[error("a check failed after {pass}: {fault}")]
    Internal { pass: &'static str, fault: String },
}

impl HardwareError {
    fn internal(pass: &'static str, fault: impl ToString) -> Self {
        Self::Internal { pass, fault: fault.to_string() }
    }
}

/// The most latencies that are tried for the best clock rate per area.
const TRIES: u32 = 5;
/// The shortest of them has a period longer than the least by one part in this.
const SLACK: u32 = 5;
/// Merits this close are alike to the estimate, so the shorter latency wins.
const CLOSE: f64 = 1.02;
/// The nets that refining a schedule may build, over all its tries.
const EFFORT: usize = 20_000;
/// Schedules are compared on no more lanes than this, since further lanes are all alike.
const SAMPLE_LANES: u32 = 4;

/// Pipelines a graph: in the latency that was asked for, or else for the best clock rate per area.
/// To `refine` the schedule is worth a few percent, and takes as long as all the rest.
pub fn implement(quantized: &Quantized, spec: &Fit, refine: bool) -> Result<Hardware, HardwareError> {
    let signature = &quantized.fixed.signature;
    let (interface, target) = (&Shape::new(signature, spec), &spec.target);
    let mut circuit = lower::lower(quantized, spec);
    if interface.max_delay > 0 {
        circuit = replicate::without_history(&circuit);
    }
    let schedule = if interface.clocks_per_sample > 1 {
        circuit = replicate::for_each_channel(&circuit, interface.channels);
        folded(&circuit, signature, spec)?
    } else {
        pipelined(&circuit, signature, spec, refine)?
    };
    let (mut netlist, cost) = build(&circuit, &schedule, *interface, target);
    if target.carry_chains {
        tune::keep_adders_apart(&mut netlist);
    }
    let mut netlist = Netlist::from(netlist);
    netlist.verify().map_err(|fault| HardwareError::internal("pipelining", fault))?;
    let module = netlist.modules.remove(0);
    let occurs = |remark: &Remark| module.nets.iter().any(|net| net.note.contains(remark.term()));
    let remarks = Remark::ALL.into_iter().filter(occurs).collect();
    Ok(Hardware { module, interface: interface.ports, latency: schedule.latency, cost, remarks })
}

fn build(circuit: &Circuit, schedule: &Schedule, interface: Shape, target: &Target) -> (Module, Cost) {
    let unfolded = (interface.samples_per_clock > 1).then(|| unfold::unfold(circuit, schedule, &interface));
    let (circuit, schedule) = unfolded.as_ref().map_or((circuit, schedule), |(circuit, schedule)| (circuit, schedule));
    let mut netlist = pipeline::pipeline(circuit, schedule, interface, target);
    tune::prune(&mut netlist);
    if target.needs_inverters() {
        tune::invert_subtrahends(&mut netlist);
    }
    if target.shift_registers {
        tune::break_short_runs(&mut netlist, target);
    }
    let cost = cost::cost(&netlist, target, schedule.period);
    (netlist, cost)
}

fn pipelined(circuit: &Circuit, signature: &Signature, spec: &Fit, refine: bool) -> Result<Schedule, HardwareError> {
    let (interface, target) = (&Shape::new(signature, spec), &spec.target);
    let scheduler = Scheduler::new(circuit, interface, target);
    let pace = Pace { samples_per_clock: interface.samples_per_clock.min(SAMPLE_LANES), ..spec.pace };
    let sample = Shape::new(signature, &Fit { pace, ..*spec });
    let cost = |schedule: &Schedule| build(circuit, schedule, sample, target).1;
    let (least, floor) = (scheduler.least_latency(), scheduler.shortest_period());
    let mut schedule = match spec.latency {
        Some(asked) if asked < least => return Err(HardwareError::LatencyTooShort { asked, least }),
        Some(latency) => scheduler.at(scheduler.period_for(latency), latency),
        None => {
            let (most, fewest) = (scheduler.latency_at(floor), scheduler.latency_at(floor + floor / SLACK));
            let latencies = (fewest..=most).rev().step_by(((most - fewest) / TRIES + 1) as usize);
            let tries = latencies.map(|latency| scheduler.at(scheduler.period_for(latency).max(floor), latency));
            let rated: Vec<_> = tries.map(|schedule| (cost(&schedule).merit(target), schedule)).collect();
            let best = rated.iter().map(|tried| tried.0).fold(f64::INFINITY, f64::min);
            rated.into_iter().rfind(|tried| tried.0 <= best * CLOSE).expect("one is tried").1
        }
    };
    if refine {
        let tries = EFFORT / (circuit.cells.len() + 2 * schedule.latency as usize);
        schedule = scheduler.refine(schedule, tries, |trial| cost(trial).area);
    }
    if scheduler.check(&schedule) {
        Ok(schedule)
    } else {
        Err(HardwareError::internal("scheduling", "a cell runs before its operands"))
    }
}

/// The smaller of the schedules with shared adders and without.
fn folded(circuit: &Circuit, signature: &Signature, spec: &Fit) -> Result<Schedule, HardwareError> {
    let (interface, target) = (&Shape::new(signature, spec), &spec.target);
    let earliest = [true, false].map(|shares_adders| fold::fold(circuit, interface, target, shares_adders));
    let least = earliest[0].latency.min(earliest[1].latency);
    let in_time = earliest.into_iter().filter_map(|schedule| match spec.latency {
        Some(latency) => (latency >= schedule.latency)
            .then(|| fold::ending_at(schedule, circuit, interface.clocks_per_sample, latency)),
        None => Some(schedule),
    });
    let rated = in_time.map(|schedule| (build(circuit, &schedule, *interface, target).1.area, schedule));
    let too_short = HardwareError::LatencyTooShort { asked: spec.latency.unwrap_or(0), least };
    rated.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, schedule)| schedule).ok_or(too_short)
}
