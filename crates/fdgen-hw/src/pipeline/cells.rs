//! Builds the nets of each cell: its own logic or its turn on a unit, and then the registers behind it.

use std::collections::{BTreeMap, BTreeSet};

use fdgen_ir::netlist::{Bit, Bits, NetId, Op};

use super::plans::Plans;
use super::registers::Register;
use super::units::Shared;
use crate::builder::{Builder, Decl};
use crate::control::{Sample, Slots, Streams};
use crate::datapath::{Cell, CellId, Circuit, Feed, Side, Source};
use crate::remark::Remark;
use crate::schedule::Schedule;
use crate::setup::Setup;

/// What the cells draw on, and leave their own needs in.
pub struct Surroundings {
    pub slots: Slots,
    pub streams: Streams,
    pub units: Vec<Shared>,
    pub feeds: BTreeMap<Feed, Bits>,
}

/// What the cells give.
#[derive(Default)]
pub struct Built {
    /// The words for the output register.
    pub results: Vec<Sample>,
    /// The remarks of the cells that have a net of their own.
    pub remarks: BTreeSet<(NetId, Remark)>,
}

pub fn build(
    builder: &mut Builder,
    circuit: &Circuit,
    schedule: &Schedule,
    setup: &Setup,
    around: &mut Surroundings,
) -> Built {
    let mut cells = Cells {
        circuit,
        schedule,
        setup,
        around,
        plans: &Plans::new(circuit, schedule, setup),
        words: vec![Vec::new(); circuit.cells.len()],
        sum_is_open: BTreeMap::new(),
        built: Built::default(),
    };
    // A tap has no nets of its own: its readers find it among the registers of its cell.
    for (id, _) in circuit.iter().filter(|(_, cell)| !cell.is_tap()) {
        let section = cells.around.slots.frames.section(schedule.times[id.0]);
        cells.add(&mut builder.in_section(section), id);
    }
    cells.built
}

struct Cells<'a> {
    circuit: &'a Circuit,
    schedule: &'a Schedule,
    setup: &'a Setup,
    around: &'a mut Surroundings,
    plans: &'a Plans<'a>,
    /// For each cell so far, its own word and then that in each of its registers, with zeros for low bits that one lacks.
    words: Vec<Vec<Bits>>,
    /// For the integrators of each time: whether they hold part of a sum.
    sum_is_open: BTreeMap<u32, Bit>,
    built: Built,
}

impl Cells<'_> {
    fn add(&mut self, builder: &mut Builder, id: CellId) {
        let (cell, reads_at) = (&self.circuit[id], self.schedule.reads_at(id));
        let source = cell.source.map(&mut |bit| self.placed(bit, reads_at));
        self.words[id.0] = match (source, self.schedule.unit_of(id)) {
            (Source::Result(at, bits), _) => return self.built.results.push(Sample { at, decl: declare(cell), bits }),
            (source, Some(unit)) => {
                let unit = &mut self.around.units[unit];
                unit.add_turn(self.around.slots.frames.is_at(builder, reads_at), source);
                vec![unit.result.resized(cell.width)]
            }
            (Source::Integrator(addend), None) => self.integrator(builder, cell, addend, reads_at),
            (source, None) => vec![self.own_logic(builder, cell, source, reads_at)],
        };
        for register in &self.plans.of(id).all[self.words[id.0].len()..] {
            let word = self.register(builder, id, register);
            self.words[id.0].push(word);
        }
    }

    /// The module's bit for a bit of the circuit, as a reader at `time` sees it.
    fn placed(&self, bit: Bit<CellId>, time: u32) -> Bit {
        match bit {
            Bit::Const(value) => Bit::Const(value),
            Bit::Net { net, index, inverted } => {
                let (cell, register) = self.plans.find(net, time);
                let placed = self.words[cell.0][register][index as usize];
                if inverted { !placed } else { placed }
            }
        }
    }

    /// The wire that bears the cell's name and note.
    fn wire(&mut self, builder: &mut Builder, cell: &Cell, op: Op) -> Bits {
        let word = builder.wire(declare(cell), op);
        let net = word[0].net().expect("a wire is a net");
        self.built.remarks.extend(cell.label.remarks.iter().map(|&remark| (net, remark)));
        word
    }

    fn remember(&mut self, builder: &mut Builder, register: &Bits, word: Bits, side: Side, time: u32) {
        self.around.streams.remember(builder, &mut self.around.slots, register, word, (side, time));
    }

    fn own_logic(&mut self, builder: &mut Builder, cell: &Cell, source: Source<NetId>, time: u32) -> Bits {
        match source {
            Source::Feed(feed) => self.around.feeds[&feed].resized(cell.width),
            Source::Route(word) => word,
            Source::Logic(op) => self.wire(builder, cell, op),
            Source::Total(addend) => {
                let so_far = builder.register(declare(cell).named("acc"), Some(0));
                let sum = self.wire(builder, cell, Op::sum(so_far.clone(), addend));
                self.remember(builder, &so_far, sum.clone(), Side::Input, time);
                sum
            }
            Source::Hold(word) => {
                let fresh = self.around.slots.has_sample(builder, Side::Input, time);
                let kept = builder.register(declare(cell).named("kept"), None);
                let value = self.wire(builder, cell, Op::choice(fresh, word, kept.clone()));
                self.remember(builder, &kept, value.clone(), Side::Either, time);
                value
            }
            Source::Capture { word, fresh, store } => {
                let kept = builder.register(declare(cell).named("kept"), None);
                let enable = self.around.slots.enable(builder, Side::Either, time) & store;
                builder.drive(&kept, word.clone(), enable);
                self.wire(builder, cell, Op::choice(fresh, word, kept))
            }
            Source::Tap(_) | Source::Integrator(_) | Source::Rows { .. } | Source::Result(..) => {
                unreachable!("it is built elsewhere")
            }
        }
    }

    /// Returns the sum and, with one stream, its register, which then serves the next frame too.
    fn integrator(&mut self, builder: &mut Builder, cell: &Cell, addend: Bits, time: u32) -> Vec<Bits> {
        let is_open = self.sum_is_open(builder, time);
        let so_far = builder.register(declare(cell).named("acc"), None);
        let more = builder.wire(declare(cell).named("more"), Op::sum(so_far.clone(), addend.clone()));
        let sum = self.wire(builder, cell, Op::choice(is_open, more, addend));
        self.remember(builder, &so_far, sum.clone(), Side::Input, time);
        if self.setup.pace.interleave == 1 { vec![sum, so_far] } else { vec![sum] }
    }

    /// Whether the integrators at `time` add to their sums, rather than start new ones.
    fn sum_is_open(&mut self, builder: &mut Builder, time: u32) -> Bit {
        if !self.sum_is_open.contains_key(&time) {
            let name = format!("open_s{}", self.around.slots.frames.section(time));
            let open = builder.register(Decl::flag(&name, "a sum is under way"), Some(0));
            let ends = self.around.slots.has_sample(builder, Side::Output, time);
            let continues = builder.flag("continues", "", !ends);
            self.remember(builder, &open, continues.into(), Side::Input, time);
            self.sum_is_open.insert(time, open[0]);
        }
        self.sum_is_open[&time]
    }

    /// One of the registers behind a cell.
    fn register(&mut self, builder: &mut Builder, id: CellId, register: &Register) -> Bits {
        let (Some(source), Some((low, high))) = (register.source, register.bits) else {
            unreachable!("a planned register is read")
        };
        let (cell, clocks) = (&self.circuit[id], self.setup.pace.clocks_per_sample);
        let time = register.from.frame * clocks + self.schedule.times[id.0] % clocks;
        let section = self.around.slots.frames.section(time);
        // One that reads as the previous sample may load after the last reader, and so after the output.
        let builder = &mut builder.in_section(section.min(self.schedule.latency as usize));
        let (name, note) = register_label(&cell.label.name, register, section + 1, self.setup.lanes());
        let next = self.words[id.0][source].slice(low, high - low + 1);
        let lsb = cell.lsb.map(|lsb| lsb + low as i32);
        let decl = Decl { name, kind: cell.kind, width: next.width(), lsb, per_channel: cell.per_channel, note };
        let bits = builder.register(decl, register.is_history.then_some(0));
        if register.counts_samples {
            self.remember(builder, &bits, next, cell.side, time);
        } else {
            let tick = self.around.slots.frames.tick(builder, time);
            builder.drive(&bits, next, tick);
        }
        bits.scaled(low as i32)
    }
}

fn declare(cell: &Cell) -> Decl {
    let &Cell { kind, width, lsb, per_channel, ref label, .. } = cell;
    Decl { name: label.name.clone(), kind, width, lsb, per_channel, note: label.note.clone() }
}

/// `x_z2` is x two transfers ago, and `x_s3` is x as pipeline stage 3 reads it. The register is loaded for `next`.
fn register_label(cell: &str, register: &Register, next: usize, lanes: u32) -> (String, String) {
    let delay = register.from.delay;
    let delayed = |delay: usize| if delay == 0 { cell.to_owned() } else { format!("{cell}_z{delay}") };
    if !register.is_history {
        let note = if register.counts_samples { "held until the next input" } else { "" };
        return (format!("{}_s{next}", delayed(delay)), note.into());
    }
    let mut note = format!("z^-{} {cell}", (delay + 1) * lanes as usize);
    if register.is_pipeline {
        note += &format!("; in stage {next} it is {}", delayed(delay));
    }
    (delayed(delay + 1), note)
}
