//! Folding: with several clocks for each sample, operations take turns on as few units as those clocks allow.
//!
//! This is modulo scheduling. Each operation gets the first time after its operands at which a unit is free, counted
//! modulo the clocks of a frame, so the work on successive samples overlaps.

use std::collections::BTreeSet;

use crate::shape::Shape;
use fdgen_ir::netlist::{NetId, Op};
use itertools::Itertools;

use super::circuit::{Circuit, Source};
use super::schedule::Schedule;
use crate::target::Target;

/// What a shared unit does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Work {
    Add,
    /// A `*`, with a register before it and one behind.
    Multiply,
    /// Adds `rows` recoded rows on each of `steps` clocks, after one clock to load and one to form them.
    Rows {
        rows: u32,
        steps: u32,
    },
}

impl Work {
    /// The clocks from reading the operands to the result.
    pub fn lead(self) -> u32 {
        match self {
            Self::Add => 0,
            Self::Multiply => 2,
            Self::Rows { steps, .. } => steps + 2,
        }
    }

    /// The clocks for which it takes no other operands.
    fn span(self) -> u32 {
        if let Self::Rows { steps, .. } = self { steps } else { 1 }
    }
}

/// A unit, and the cells that it computes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Unit {
    pub work: Work,
    pub cells: Vec<NetId>,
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

/// The earliest schedule. An adder costs about as much as the muxes that would share it, so `shares_adders` is a choice.
pub fn fold(circuit: &Circuit, interface: &Shape, target: &Target, shares_adders: bool) -> Schedule {
    let clocks = interface.clocks_per_sample;
    let rows = rows_work(circuit, clocks);
    let work_of = |source: &Source| match source {
        Source::Logic(Op::Add { .. } | Op::Sub(..)) if shares_adders => Some(Work::Add),
        Source::Logic(Op::Mul(..)) => Some(Work::Multiply),
        Source::Rows { .. } => rows,
        _ => None,
    };
    let mut units = Vec::new();
    for (count, work) in circuit.cells.iter().filter_map(|cell| work_of(&cell.source)).sorted().dedup_with_count() {
        let needed = count.div_ceil((clocks / work.span()) as usize);
        units.extend(vec![
            Turns {
                unit: Unit { work, cells: Vec::new() },
                starts: BTreeSet::new(),
                due: count.div_ceil(needed) as u32
            };
            needed
        ]);
    }
    // For each cell: when it is computed, and when others can read it.
    let (mut times, mut ready): (Vec<u32>, Vec<u32>) = Default::default();
    for (index, cell) in circuit.cells.iter().enumerate() {
        let is_result = matches!(cell.source, Source::Result(..));
        let operands = cell.reads().into_iter().filter_map(|bit| Some(circuit.tap(bit.net()?)));
        let earliest = operands.map(|tap| match work_of(&circuit.cells[tap.of.0].source) {
            _ if tap.held => times[tap.of.0] + 1,
            None if is_result => times[tap.of.0],
            _ => ready[tap.of.0],
        });
        let earliest = earliest.fold(clocks - 1, u32::max);
        let (time, is_register) = match (&cell.source, work_of(&cell.source)) {
            (Source::Feed(feed), _) => (earliest + feed.delay(interface), true),
            (_, None) => (earliest, false),
            (_, Some(work)) => {
                let free =
                    |time: u32| units.iter().position(|turns| turns.unit.work == work && turns.can_start(time, clocks));
                let (time, unit) =
                    (earliest..).find_map(|time| Some((time, free(time)?))).expect("there are units enough");
                units[unit].unit.cells.push(NetId(index));
                units[unit].starts.insert(time % clocks);
                (time + work.lead(), work != Work::Add)
            }
        };
        times.push(time);
        ready.push(time + u32::from(!is_register));
    }
    let results = circuit.cells.iter().positions(|cell| matches!(cell.source, Source::Result(..)));
    let latency = results.map(|result| times[result]).fold(clocks - 1, u32::max) + 2 - clocks;
    let units = units.into_iter().map(|turns| turns.unit).filter(|unit| !unit.cells.is_empty()).collect_vec();
    let period = period(circuit, &units, target);
    ending_at(Schedule { stages: times, latency, period, units }, circuit, clocks, latency)
}

/// The schedule with all results put off to `latency`.
pub fn ending_at(mut schedule: Schedule, circuit: &Circuit, clocks: u32, latency: u32) -> Schedule {
    for result in circuit.cells.iter().positions(|cell| matches!(cell.source, Source::Result(..))) {
        schedule.stages[result] = clocks + latency - 2;
    }
    Schedule { latency, ..schedule }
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
