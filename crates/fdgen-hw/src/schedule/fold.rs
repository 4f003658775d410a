//! Folding: with several clocks for each sample, operations take turns on as few units as those clocks allow.
//!
//! This is modulo scheduling. Each operation gets the first time after its operands at which a unit is free, counted
//! modulo the clocks of a frame, so the work on successive samples overlaps.

use std::collections::BTreeSet;

use fdgen_ir::netlist::Op;
use itertools::Itertools;

use super::times::{Schedule, Unit, Work};
use crate::control::feed_delay;
use crate::datapath::{Cell, CellId, Circuit, Source};
use crate::setup::Setup;
use crate::target::Target;

/// The earliest schedule. An adder costs about as much as the muxes that would share it, so `shares_adders` is a choice.
pub fn fold(circuit: &Circuit, setup: &Setup, shares_adders: bool) -> Schedule {
    let (clocks, start) = (setup.pace.clocks_per_sample, Schedule::start(setup.pace));
    let rows = rows_work(circuit, clocks);
    let works = circuit.cells.iter().map(|cell| match cell.source {
        Source::Logic(Op::Add { .. } | Op::Sub(..)) if shares_adders => Some(Work::Add),
        Source::Logic(Op::Mul(..)) => Some(Work::Multiply),
        Source::Rows { .. } => rows,
        _ => None,
    });
    let works = works.collect_vec();
    let mut units = fewest_units(&works, clocks);
    let mut times = Vec::new();
    for (id, cell) in circuit.iter() {
        let earliest = operands_ready(circuit, cell, &works, &times).max(start);
        times.push(match (&cell.source, works[id.0]) {
            (Source::Feed(feed), _) => earliest + feed_delay(*feed, setup),
            (_, None) => earliest,
            (_, Some(work)) => take_turn(&mut units, id, work, earliest, clocks) + work.lead(),
        });
    }
    let results = circuit.iter().filter(|(_, cell)| cell.is_result());
    let latency = results.map(|(id, _)| times[id.0]).fold(start, u32::max) - start + 1;
    let units = units.into_iter().map(|turns| turns.unit).filter(|unit| !unit.cells.is_empty()).collect_vec();
    let period = period(circuit, &units, &setup.target);
    Schedule { times, latency, period, units }.ending_at(latency, circuit, setup.pace)
}

/// The first time at which `cell` can read all its operands. No logic follows other logic within a clock.
fn operands_ready(circuit: &Circuit, cell: &Cell, works: &[Option<Work>], times: &[u32]) -> u32 {
    let ready = cell.operands().map(|operand| {
        let tap = circuit.tap(operand);
        let is_ready_at_once = match works[tap.of.0] {
            Some(work) => work != Work::Add,
            None => cell.is_result() || matches!(circuit[tap.of].source, Source::Feed(_)),
        };
        times[tap.of.0] + u32::from(tap.held || !is_ready_at_once)
    });
    ready.max().unwrap_or(0)
}

/// Empty units, just enough for all the work.
fn fewest_units(works: &[Option<Work>], clocks: u32) -> Vec<Turns> {
    let mut units = Vec::new();
    for (count, &work) in works.iter().flatten().sorted().dedup_with_count() {
        let needed = count.div_ceil((clocks / work.span()) as usize);
        let unit = Unit { work, cells: BTreeSet::new() };
        units.extend(vec![Turns { unit, starts: BTreeSet::new(), due: count.div_ceil(needed) as u32 }; needed]);
    }
    units
}

/// Gives a cell the first free turn from `earliest` on, and returns when that starts.
fn take_turn(units: &mut [Turns], cell: CellId, work: Work, earliest: u32, clocks: u32) -> u32 {
    let mut time = earliest;
    loop {
        if let Some(turns) = units.iter_mut().find(|turns| turns.unit.work == work && turns.can_start(time, clocks)) {
            turns.unit.cells.insert(cell);
            turns.starts.insert(time % clocks);
            return time;
        }
        time += 1;
    }
}

/// A unit while it is being filled.
#[derive(Clone)]
struct Turns {
    unit: Unit,
    /// The clocks of the frame on which it takes operands.
    starts: BTreeSet<u32>,
    /// The turns that it must have room for in the end.
    due: u32,
}

impl Turns {
    /// Whether a turn fits at `time`, and leaves gaps wide enough for those still due.
    fn can_start(&self, time: u32, clocks: u32) -> bool {
        let span = self.unit.work.span();
        if span == 1 {
            return !self.starts.contains(&(time % clocks));
        }
        let starts = self.starts.iter().copied().chain([time % clocks]).sorted().collect_vec();
        let gaps = starts
            .iter()
            .chain([&(starts[0] + clocks)])
            .tuple_windows()
            .map(|(from, to)| (to - from) / span)
            .collect_vec();
        !gaps.contains(&0) && gaps.iter().sum::<u32>() >= self.due
    }
}

/// The narrowest multiplier in logic that keeps the number of them least.
fn rows_work(circuit: &Circuit, clocks: u32) -> Option<Work> {
    let digits = circuit
        .cells
        .iter()
        .filter_map(|cell| if let Source::Rows { codes, .. } = &cell.source { Some(codes.width() / 2) } else { None });
    let (count, digits) = (digits.clone().count() as u32, digits.max()?);
    let each = count.div_ceil(count.div_ceil(clocks));
    let rows = digits.div_ceil(clocks / each);
    Some(Work::Rows { rows, steps: digits.div_ceil(rows) })
}

/// An estimate: the slowest unit with its muxes, or the widest adder.
fn period(circuit: &Circuit, units: &[Unit], target: &Target) -> u32 {
    let delay = target.delay;
    let sums = circuit.cells.iter().filter(|cell| matches!(cell.source, Source::Logic(Op::Add { .. } | Op::Sub(..))));
    let adder = delay.adder + delay.carry * sums.map(|cell| cell.width).max().unwrap_or(1);
    let of_unit = |unit: &Unit| {
        let muxes = delay.lut * (unit.cells.len().next_power_of_two().ilog2() + 1);
        match unit.work {
            Work::Add => muxes + adder,
            Work::Multiply => muxes.max(delay.product),
            Work::Rows { rows, .. } => muxes.max(adder + delay.adder * rows.next_power_of_two().ilog2()),
        }
    };
    delay.register + units.iter().map(of_unit).fold(adder + delay.lut, u32::max)
}
