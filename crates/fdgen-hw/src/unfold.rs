//! Unfolding: one lane for each sample of a transfer.
//!
//! The sample before lane j's is lane j - 1's, so the lanes share the difference chain and only lane 0 reads a register.
//! Every copy keeps its cell's stage, so the time to schedule does not grow with the lanes.

use std::collections::{BTreeMap, BTreeSet};

use crate::shape::Shape;
use crate::shape::Window;
use fdgen_ir::netlist::{Bit, Bits, Cond, Kind, Op};
use itertools::Itertools;

use super::circuit::{Cell, Circuit, Feed, Side, Source};
use super::crossing;
use super::replicate::rewired;
use super::schedule::Schedule;

/// The stages that a cell will need before its own once it is unfolded.
pub fn lead(source: &Source, lanes: u32) -> u32 {
    match source {
        Source::Hold(_) if lanes > 1 => 1,
        Source::Total(_) => lanes.next_power_of_two().ilog2() + 1,
        _ => 0,
    }
}

pub fn unfold(circuit: &Circuit, schedule: &Schedule, interface: &Shape) -> (Circuit, Schedule) {
    let lanes = interface.samples_per_clock as usize;
    let mut unfolder =
        Unfolder { circuit: Circuit::default(), stages: Vec::new(), interface, picks: crossing::picks(interface) };
    let mut words = vec![Vec::<Bits>::new(); lanes];
    for (cell, &stage) in circuit.cells.iter().zip(&schedule.stages) {
        let copy = |lane: usize| {
            let mut copy = Cell { name: format!("{}_t{lane}", cell.name), ..rewired(cell, |net| &words[lane][net.0]) };
            if let Source::Feed(Feed::Sample { lane: own, .. } | Feed::Mu(own)) | Source::Result(own, _) =
                &mut copy.source
            {
                *own = lane as u32;
            }
            copy
        };
        let copies = (0..lanes).map(copy).collect_vec();
        let unfolded = match cell.source {
            Source::Tap(tap) => {
                let earlier = |lane: usize| {
                    let transfers = tap.delay.saturating_sub(lane).div_ceil(lanes);
                    unfolder.circuit.retapped(&words[lane + transfers * lanes - tap.delay][tap.of.0], transfers, false)
                };
                (0..lanes).map(earlier).collect_vec()
            }
            Source::Hold(_) => unfolder.hold(&copies, stage),
            Source::Total(_) => unfolder.total(&copies, stage),
            _ => copies.into_iter().map(|copy| unfolder.push(copy, stage)).collect(),
        };
        words.iter_mut().zip(unfolded).for_each(|(words, word)| words.push(word));
    }
    (unfolder.circuit, Schedule { stages: unfolder.stages, ..schedule.clone() })
}

struct Unfolder<'a> {
    circuit: Circuit,
    stages: Vec<u32>,
    interface: &'a Shape,
    picks: Vec<crossing::Picks>,
}

impl Unfolder<'_> {
    fn push(&mut self, cell: Cell, stage: u32) -> Bits {
        // Another lane may compute the same, but too late for this one.
        self.circuit.forget_if(&cell.source, |id| self.stages[id.0] > stage);
        let word = self.circuit.push(cell);
        // Any taps made since the last cell get a stage too, which nothing reads.
        self.stages.resize(self.circuit.cells.len(), stage);
        word
    }

    fn part(&mut self, of: &Cell, suffix: &str, source: Source, stage: u32) -> Bits {
        self.push(Cell { source, name: format!("{}_{suffix}", of.name), note: String::new(), ..of.clone() }, stage)
    }

    fn flag(&mut self, feed: Feed, name: String) -> Bit {
        self.push(Cell { kind: Kind::Flag, ..Cell::control(Source::Feed(feed), name, 1) }, 0)[0]
    }

    /// The resampler: each output lane picks its sample from the last two input transfers.
    fn hold(&mut self, copies: &[Cell], stage: u32) -> Vec<Bits> {
        let window = [1, 0].into_iter().cartesian_product(copies);
        let window = window.map(|(age, copy)| self.circuit.retapped(&Bits(copy.reads()), age, true)).collect_vec();
        let lane = |(lane, copy): (usize, &Cell)| {
            let picked = self.pick(copy, lane, &window, stage);
            if self.picks[lane].waits { self.capture(copy, lane, picked, stage) } else { picked }
        };
        copies.iter().enumerate().map(lane).collect()
    }

    /// The decimator: sums run along the lanes, and each output lane picks the one at which its period ends.
    fn total(&mut self, copies: &[Cell], stage: u32) -> Vec<Bits> {
        let add = |a: &Bits, b: &Bits| Source::Logic(Op::sum(a.clone(), b.clone()));
        let inputs = copies.iter().map(|copy| Cell { side: Side::Input, ..copy.clone() }).collect_vec();
        let mut sums = copies.iter().map(|copy| Bits(copy.reads())).collect_vec();
        let lead = lead(&copies[0].source, self.interface.samples_per_clock);
        // Sklansky's prefix tree, one level a stage.
        for (level, lane) in
            (0..lead - 1).cartesian_product(0..sums.len()).filter(|(level, lane)| lane >> level & 1 == 1)
        {
            let sum = add(&sums[(lane >> level << level) - 1], &sums[lane]);
            sums[lane] = self.part(&inputs[lane], &format!("sum{}", level + 1), sum, stage - lead + level);
        }
        let total = self.part(&inputs[sums.len() - 1], "total", Source::Total(sums[sums.len() - 1].clone()), stage - 1);
        let before = self.circuit.retapped(&total, 1, false);
        let lane = |(lane, copy): (usize, &Cell)| {
            let picked = self.pick(&inputs[lane], lane, &sums, stage - 1);
            let sum = self.part(&inputs[lane], "end", add(&before, &picked), stage);
            self.capture(copy, lane, sum, stage)
        };
        copies.iter().enumerate().map(lane).collect()
    }

    /// The one of `words` that the controller picks for an output lane.
    fn pick(&mut self, cell: &Cell, lane: usize, words: &[Bits], stage: u32) -> Bits {
        let (cell, width) =
            (&Cell { part: "choice of lanes", ..cell.clone() }, words.len().next_power_of_two().ilog2());
        let index = self.push(Cell::control(Source::Feed(Feed::Pick(lane as u32)), format!("pick_t{lane}"), width), 0);
        let mut options: BTreeMap<u32, Bits> =
            self.picks[lane].from.iter().map(|&at| (at, words[at as usize].clone())).collect();
        // A tree of four-way muxes, which leaves out what is never picked.
        for (level, low) in (0..width).step_by(2).enumerate() {
            let select = index.window(low as i32, 2.min(width - low));
            let groups: BTreeSet<u32> = options.keys().map(|at| at >> 2).collect();
            let mux = |group: u32| {
                let arms = options
                    .range(4 * group..4 * group + 4)
                    .map(|(&at, word)| (Cond::is(&select, (at & 3).into()), word.clone()));
                let mut arms = arms.collect_vec();
                let (_, otherwise) = arms.pop().expect("a group has a member");
                let suffix = format!("mux{}", level + 1);
                (
                    group,
                    if arms.is_empty() {
                        otherwise
                    } else {
                        self.part(cell, &suffix, Source::Logic(Op::Mux { arms, otherwise }), stage)
                    },
                )
            };
            options = groups.into_iter().map(mux).collect();
        }
        options.pop_first().expect("every lane picks something").1
    }

    fn capture(&mut self, cell: &Cell, lane: usize, word: Bits, stage: u32) -> Bits {
        let fresh = self.flag(Feed::Fresh(lane as u32), format!("fresh_t{lane}"));
        let store = if matches!(cell.source, Source::Hold(_)) {
            fresh
        } else {
            self.flag(Feed::Store(lane as u32), format!("store_t{lane}"))
        };
        self.push(Cell { source: Source::Capture { word, fresh, store }, ..cell.clone() }, stage)
    }
}
