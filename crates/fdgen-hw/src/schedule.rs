//! Cuts a circuit into stages: the fastest that a latency allows, and of those the one with the fewest register bits.

use std::collections::{BTreeMap, BTreeSet};

use crate::shape::Shape;
use fdgen_ir::netlist::{Bit, NetId};
use itertools::Itertools;

use super::circuit::{Circuit, Source, Tap};
use super::fold::Unit;
use super::potentials::Potentials;
use super::timing::Timing;
use crate::target::Target;

/// The stage of each cell, from zero. A register ends every stage.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Schedule {
    pub stages: Vec<u32>,
    pub latency: u32,
    /// The estimated clock period in picoseconds.
    pub period: u32,
    /// The units that cells share. With any, a stage is one clock, and a register lasts a frame.
    pub units: Vec<Unit>,
}

/// The linear program takes whole prices, so they are in these parts of the unit of area.
const PRICE_STEPS: f64 = 100.0;

/// The cells that read a bit, each with its delay.
type Readers = BTreeSet<(NetId, usize)>;

pub struct Scheduler<'a> {
    circuit: &'a Circuit,
    target: &'a Target,
    interface: Shape,
    timing: Timing,
    /// Each tap, and a cell that reads it.
    reads: BTreeSet<(Tap, NetId)>,
    /// For each cell, how many of its bits have the same readers.
    groups: BTreeMap<(NetId, Readers), u32>,
    /// The periods at which a schedule changes, in order.
    periods: Vec<u32>,
}

impl<'a> Scheduler<'a> {
    pub fn new(circuit: &'a Circuit, interface: &Shape, target: &'a Target) -> Self {
        let timing = Timing::new(circuit, target, interface);
        let (mut reads, mut readers) = (BTreeSet::new(), BTreeMap::<_, Readers>::new());
        for (reader, cell) in circuit.cells.iter().enumerate() {
            for bit in cell.reads() {
                let Bit::Net { net, index, .. } = bit else { continue };
                let tap = circuit.tap(net);
                reads.insert((tap, NetId(reader)));
                readers.entry((tap.of, index)).or_default().insert((NetId(reader), tap.delay));
            }
        }
        let mut groups = BTreeMap::new();
        readers.into_iter().for_each(|((cell, _), readers)| *groups.entry((cell, readers)).or_default() += 1);
        let periods = timing.paths.iter().map(|path| path.period.max(timing.least_period)).chain([timing.least_period]);
        let periods = periods.sorted_unstable().dedup().collect();
        Self { circuit, target, interface: *interface, timing, reads, groups, periods }
    }

    /// The fewest clocks that meet `period`.
    pub fn latency_at(&self, period: u32) -> u32 {
        self.rules(period, u32::MAX).least(&self.feeds())[self.circuit.cells.len() - 1] as u32 + 1
    }

    /// The fewest clocks at any period.
    pub fn least_latency(&self) -> u32 {
        self.latency_at(u32::MAX)
    }

    /// The shortest period worth having.
    pub fn shortest_period(&self) -> u32 {
        self.timing.least_period.max(self.target.delay.shortest_period)
    }

    /// The shortest period at `latency` clocks, which is at least [`Self::least_latency`].
    pub fn period_for(&self, latency: u32) -> u32 {
        self.periods[self.periods.partition_point(|&period| self.latency_at(period) > latency)]
    }

    /// The schedule with the least register area that meets `period` in `latency` clocks.
    pub fn at(&self, period: u32, latency: u32) -> Schedule {
        let mut program = self.rules(period, latency - 1);
        let area = self.target.area;
        for ((NetId(cell), readers), &bits) in &self.groups {
            let source = &self.circuit.cells[*cell];
            let copies = bits * if source.per_channel { self.interface.channels } else { 1 };
            let packs = readers.len() == 1 && !matches!(source.source, Source::Feed(_));
            let first = if packs { area.packed_register } else { area.register };
            // The registers behind a bit reach to its last reader, and all but the first cost in full.
            for (skipped, price) in
                [(0, first), (1, area.register - first)].into_iter().filter(|&(_, price)| price > 0.0)
            {
                let end = program.variable(i64::MAX);
                program.require(*cell, end, 0);
                readers.iter().for_each(|&(reader, delay)| program.require(reader.0, end, delay as i64 - skipped));
                program.charge(*cell, end, (f64::from(copies) * price * PRICE_STEPS) as i64);
            }
        }
        self.schedule(
            &program.cheapest(&[self.feeds(), vec![(self.circuit.cells.len() - 1, i64::from(latency) - 1)]].concat()),
            latency,
        )
    }

    /// Moves single cells for as long as `area` falls, asking it at most `tries` times.
    ///
    /// The linear program cannot see what is not linear: shift registers, and flip-flops that pack behind a LUT.
    pub fn refine(&self, start: Schedule, tries: usize, area: impl Fn(&Schedule) -> f64) -> Schedule {
        let rules = self.rules(start.period.max(self.target.delay.shortest_period), start.latency - 1);
        let steps: &[i64] = if self.target.shift_registers { &[1, -1, 2, -2, 3, -3] } else { &[1, -1] };
        let cells = self.circuit.cells.iter().positions(|cell| !matches!(cell.source, Source::Tap(_)));
        let moves = cells.cartesian_product(steps).collect_vec();
        let (mut least, mut best, mut tried, mut unchanged) = (area(&start), start, 0, 0);
        for &(cell, &step) in moves.iter().cycle() {
            if unchanged == moves.len() || tried == tries {
                break;
            }
            unchanged += 1;
            let Some(values) = rules.pushed(&best.stages.iter().map(|&stage| stage.into()).collect_vec(), cell, step)
            else {
                continue;
            };
            let trial = self.schedule(&values, best.latency);
            if self.check(&trial) {
                tried += 1;
                if let Some(lower) = Some(area(&trial)).filter(|&area| area < least) {
                    (least, best, unchanged) = (lower, trial, 0);
                }
            }
        }
        best
    }

    fn schedule(&self, values: &[i64], latency: u32) -> Schedule {
        let stages = values[..self.circuit.cells.len()].iter().map(|&stage| stage as u32).collect_vec();
        Schedule { period: self.timing.period(&stages), stages, latency, units: Vec::new() }
    }

    /// One variable for each cell, and the order that data and timing force on them.
    fn rules(&self, period: u32, last_stage: u32) -> Potentials {
        let mut program = Potentials::default();
        for cell in &self.circuit.cells {
            program.variable(
                if let Source::Feed(feed) = cell.source { feed.delay(&self.interface) } else { last_stage }.into(),
            );
        }
        self.reads.iter().for_each(|&(tap, reader)| program.require(tap.of.0, reader.0, self.gap(tap, reader).into()));
        self.timing.splits(period).for_each(|path| program.require(path.from.0, path.to.0, 1));
        program
    }

    /// The least stages from a cell to its reader. A held value comes out of a register.
    fn gap(&self, tap: Tap, reader: NetId) -> u32 {
        u32::from(tap.held)
            + super::unfold::lead(&self.circuit.cells[reader.0].source, self.interface.samples_per_clock)
    }

    /// Each feed, and the stage that it comes in.
    fn feeds(&self) -> Vec<(usize, i64)> {
        let stage = |source: &Source| {
            if let Source::Feed(feed) = source { Some(feed.delay(&self.interface).into()) } else { None }
        };
        self.circuit.cells.iter().enumerate().filter_map(|(index, cell)| Some((index, stage(&cell.source)?))).collect()
    }

    /// Whether no cell runs before its operands, and the feeds and the result lie at the two ends.
    pub fn check(&self, schedule: &Schedule) -> bool {
        let Schedule { stages, latency, .. } = schedule;
        self.reads.iter().all(|&(tap, reader)| stages[reader.0] >= stages[tap.of.0] + self.gap(tap, reader))
            && self.feeds().into_iter().all(|(feed, stage)| i64::from(stages[feed]) == stage)
            && stages.last() == Some(&(latency - 1))
    }
}
