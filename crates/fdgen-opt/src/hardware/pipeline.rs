//! From a scheduled circuit to a netlist: the cells, the registers between them and the controller around them.

use std::collections::BTreeMap;

use fdgen_ir::interface::{Interface, Mode, Role};
use fdgen_ir::netlist::{Bit, Bits, Cond, Driver, Field, NetId, Netlist, Op};
use itertools::Itertools;

use super::builder::{Builder, Decl};
use super::circuit::{Cell, Circuit, Feed, Side, Source};
use super::handshake::{Outlet, Slots};
use super::phase;
use super::registers::{Point, Register, Registers};
use super::schedule::Schedule;
use crate::target::Target;

pub fn pipeline(circuit: &Circuit, schedule: &Schedule, interface: Interface, target: &Target) -> Netlist {
    let mut builder = Builder::new(interface, schedule.latency, headings(circuit, schedule, interface.mode));
    let outlet = Outlet::new(&mut builder);
    let head = phase::head(&mut builder, &outlet.advance);
    let slots = Slots::new(outlet.advance.clone(), head.taken, head.due);
    let plans = plan_registers(circuit, schedule, target);
    let mut pipeline = Pipeline { circuit, builder, slots, advance: outlet.advance.clone(), plans, words: Vec::new() };
    for (index, cell) in circuit.cells.iter().enumerate() {
        let stage = schedule.stages[index];
        pipeline.builder.section = stage as usize + 1;
        let mut place = |bit| pipeline.place(bit, stage);
        let word = match &cell.source {
            Source::Tap(_) => Bits::default(),
            Source::Feed(Feed::Mu) => head.mu.clone(),
            Source::Feed(Feed::Step) => head.ratio.clone(),
            Source::Feed(Feed::Sample) => pipeline
                .builder
                .net(declare(cell), Driver::Input(Field { port: Role::InData, low: 0, stride: interface.in_stride() })),
            Source::Route(word) => word.iter().map(|&bit| place(bit)).collect(),
            Source::Logic(op) => {
                let op = op.map(&mut place);
                pipeline.builder.wire(declare(cell), op)
            }
            Source::Integrator(addend) => {
                let addend = addend.iter().map(|&bit| place(bit)).collect();
                pipeline.integrator(index, addend, stage);
                continue;
            }
            Source::Result(word) => {
                let result = word.iter().map(|&bit| place(bit)).collect();
                let due = pipeline.slots.flag(&mut pipeline.builder, Side::Output, stage);
                outlet.finish(&mut pipeline.builder, declare(cell), result, due);
                break;
            }
        };
        pipeline.add_registers(index, vec![word]);
    }
    pipeline.builder.netlist
}

fn headings(circuit: &Circuit, schedule: &Schedule, mode: Mode) -> Vec<String> {
    let stage = |stage: u32| {
        let cells = circuit
            .cells
            .iter()
            .zip(&schedule.stages)
            .filter(|&(cell, &at)| at == stage && !matches!(cell.source, Source::Tap(_)));
        let parts = cells.map(|(cell, _)| cell.part).filter(|part| !part.is_empty()).unique().join(", ");
        format!("Stage {}: {}", stage + 1, if parts.is_empty() { "registers" } else { &parts })
    };
    let control = if mode == Mode::Delay { "Handshake" } else { "Handshake and phase" };
    [control.to_owned()].into_iter().chain((0..schedule.latency).map(stage)).collect()
}

fn declare(cell: &Cell) -> Decl {
    let &Cell { kind, width, lsb, per_lane, .. } = cell;
    Decl { name: cell.name.clone(), kind, width, lsb, per_lane, note: cell.note.clone() }
}

fn point(circuit: &Circuit, net: NetId, stage: u32) -> (NetId, Point) {
    let tap = circuit.tap(net);
    (tap.of, Point { stage, delay: tap.delay, held: tap.held })
}

fn plan_registers(circuit: &Circuit, schedule: &Schedule, target: &Target) -> Vec<Registers> {
    let mut plans = schedule.stages.iter().map(|&stage| Registers::new(stage)).collect_vec();
    let mut wanted = BTreeMap::new();
    for ((cell, &stage), plan) in circuit.cells.iter().zip(&schedule.stages).zip(&mut plans) {
        if matches!(cell.source, Source::Integrator(_)) {
            plan.add_accumulator(cell.width);
        }
        for bit in cell.reads() {
            let Bit::Net { net, index, .. } = bit else { continue };
            let (low, high) = wanted.entry(point(circuit, net, stage)).or_insert((index, index));
            (*low, *high) = (index.min(*low), index.max(*high));
        }
    }
    let nearest_first =
        |&((_, at), _): &((NetId, Point), _)| (at.stage as usize + at.delay, std::cmp::Reverse(at.delay), !at.held);
    for ((cell, at), bits) in wanted.into_iter().sorted_by_key(nearest_first) {
        plans[cell.0].reach(at, bits);
    }
    // A block takes in the register behind it only if that holds its low bits too.
    let in_block = |index: usize| target.dsp().is_some_and(|dsp| dsp.post_adder) && circuit.is_in_block(NetId(index));
    for (_, plan) in plans.iter_mut().enumerate().filter(|&(index, _)| in_block(index)) {
        plan.all
            .iter_mut()
            .filter(|register| register.source == Some(0))
            .filter_map(|register| register.bits.as_mut())
            .for_each(|bits| bits.0 = 0);
    }
    plans
}

struct Pipeline<'a> {
    circuit: &'a Circuit,
    builder: Builder,
    slots: Slots,
    advance: Cond,
    plans: Vec<Registers>,
    /// For each cell so far, its word in each of its registers, with zeros for the low bits that one lacks.
    words: Vec<Vec<Bits>>,
}

impl Pipeline<'_> {
    /// The netlist's bit for a bit of the circuit, as a cell in `stage` sees it.
    fn place(&self, bit: Bit, stage: u32) -> Bit {
        let Bit::Net { net, index, inverted } = bit else { return bit };
        let (cell, at) = point(self.circuit, net, stage);
        let placed = self.words[cell.0][self.plans[cell.0].at(at)][index as usize];
        if inverted { !placed } else { placed }
    }

    fn integrator(&mut self, index: usize, addend: Bits, stage: u32) {
        let decl = declare(&self.circuit.cells[index]);
        let named =
            |suffix: &str| Decl { name: format!("{}_{suffix}", decl.name), note: String::new(), ..decl.clone() };
        let open = self.slots.open(&mut self.builder, stage);
        let so_far = self.builder.register(named("acc"), None);
        let more = self.builder.wire(named("more"), Op::Add { a: so_far.clone(), b: addend.clone(), carry: Bit::ZERO });
        let sum = self.builder.wire(decl.clone(), Op::Mux { arms: vec![(open.into(), more)], otherwise: addend });
        let enable = self.slots.enable(&mut self.builder, Side::Input, stage);
        self.builder.drive(&so_far, sum.clone(), enable);
        self.add_registers(index, vec![sum, so_far]);
    }

    /// Builds the registers of a cell, after those that `words` already has.
    fn add_registers(&mut self, index: usize, mut words: Vec<Bits>) {
        let cell = &self.circuit.cells[index];
        for register in &self.plans[index].all[words.len()..] {
            let (Some(source), Some((low, high))) = (register.source, register.bits) else {
                unreachable!("a planned register is read")
            };
            let (stage, width) = (register.from.stage, high - low + 1);
            self.builder.section = stage as usize + 1;
            let (name, note) = register_label(&cell.name, register);
            let decl = Decl {
                name,
                note,
                kind: cell.kind,
                width,
                lsb: cell.lsb.map(|lsb| lsb + low as i32),
                per_lane: cell.per_lane,
            };
            let bits = self.builder.register(decl, register.is_history.then_some(0));
            let enable = if register.counts_samples {
                self.slots.enable(&mut self.builder, cell.side, stage)
            } else {
                self.advance.clone()
            };
            self.builder.drive(&bits, words[source].window(low as i32, width), enable);
            words.push(Bits::constant(0, low).below(&bits));
        }
        self.words.push(words);
    }
}

/// `x_z2` is x two samples ago, and `x_s3` is x as stage 3 reads it.
fn register_label(cell: &str, register: &Register) -> (String, String) {
    let Point { stage, delay, .. } = register.from;
    let delayed = |delay: usize| if delay == 0 { cell.to_owned() } else { format!("{cell}_z{delay}") };
    match (register.is_history, register.is_pipeline) {
        (true, true) => {
            (delayed(delay + 1), format!("z^-{} {cell}; in stage {} it is {}", delay + 1, stage + 2, delayed(delay)))
        }
        (true, false) => (delayed(delay + 1), format!("z^-{} {cell}", delay + 1)),
        (false, _) => (
            format!("{}_s{}", delayed(delay), stage + 2),
            if register.counts_samples { "held until the next input" } else { "" }.into(),
        ),
    }
}
