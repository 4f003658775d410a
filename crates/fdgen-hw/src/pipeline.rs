//! From a scheduled circuit to a netlist: the cells, the registers between them and the controller around them.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::shape::Window;
use crate::shape::{Mode, Shape};
use fdgen_ir::interface::Role;
use fdgen_ir::netlist::{Bit, Bits, Module, NetId, Op};
use itertools::Itertools;

use super::builder::{Builder, Decl, Draft};
use super::circuit::{Cell, Circuit, Feed, Side, Source};
use super::outlet::Outlet;
use super::registers::{Point, Register, Registers};
use super::schedule::Schedule;
use super::slots::Slots;
use super::units::Shared;
use super::{history, phase};
use crate::remark::add_remark;
use crate::target::Target;

pub fn pipeline(circuit: &Circuit, schedule: &Schedule, interface: Shape, target: &Target) -> Module {
    let sections = headings(circuit, schedule, &interface);
    let shared_section = sections.len() - 1;
    let mut draft = Draft::new(interface.ports, interface.channels, sections);
    draft.stage = Some((interface, schedule.latency));
    let mut builder = draft.in_section(0);
    let outlet = Outlet::new(&mut builder);
    let mut slots = Slots::new(&mut builder, outlet.advance.clone(), target);
    let tick = slots.tick(&mut builder, slots.start());
    let head = phase::head(&mut builder, &tick, &slots);
    slots.enter(head.taken, head.due);
    let mut pipeline =
        Pipeline { circuit, schedule, builder, slots, feeds: head.feeds, plans: Vec::new(), words: Vec::new() };
    pipeline.plan_registers(target);
    pipeline.read_ports();
    pipeline.builder.section = shared_section;
    let new_unit = |(number, unit): (usize, &super::fold::Unit)| {
        Shared::new(
            &mut pipeline.builder,
            unit.work,
            number,
            &unit.cells.iter().map(|id| &circuit.cells[id.0]).collect_vec(),
        )
    };
    let mut units = schedule.units.iter().enumerate().map(new_unit).collect_vec();
    let unit_of: BTreeMap<_, _> = schedule
        .units
        .iter()
        .enumerate()
        .flat_map(|(number, unit)| unit.cells.iter().map(move |id| (id.0, number)))
        .collect();

    let mut results = Vec::new();
    for (index, (cell, &time)) in circuit.cells.iter().zip(&schedule.stages).enumerate() {
        let reads_at = pipeline.reads_at(index);
        let source = cell.source.map(&mut |bit| pipeline.place(bit, reads_at));
        pipeline.builder.section = pipeline.slots.section(time);
        let words = match (source, unit_of.get(&index)) {
            (source, Some(&unit)) => {
                units[unit].add_turn(pipeline.slots.is_at(&mut pipeline.builder, reads_at), &source);
                vec![units[unit].result.window(0, cell.width)]
            }
            (Source::Result(lane, word), _) => {
                results.push((declare(cell), word, field(&interface, Role::OutData, lane)));
                vec![Bits(Vec::new())]
            }
            (source, None) => pipeline.cell(cell, source, time),
        };
        pipeline.add_registers(index, words);
    }
    let Pipeline { mut builder, mut slots, .. } = pipeline;
    let end = slots.start() + schedule.latency - 1;
    builder.section = slots.section(end);
    let due = slots.is_at(&mut builder, end) & slots.flag(&mut builder, Side::Output, end);
    outlet.finish(&mut builder, results, due);
    builder.section = shared_section;
    units.into_iter().for_each(|unit| unit.finish(&mut builder, &slots.advance()));
    slots.finish(&mut builder);
    draft.finish()
}

fn headings(circuit: &Circuit, schedule: &Schedule, interface: &Shape) -> Vec<String> {
    let start = interface.clocks_per_sample - 1;
    let mut parts = vec![Vec::new(); schedule.latency as usize];
    if interface.max_delay > 0 {
        parts
            .iter_mut()
            .zip(["write the history", "read the history", "order the taps"])
            .for_each(|(parts, part)| parts.push(part));
    }
    for (cell, &time) in circuit.cells.iter().zip(&schedule.stages) {
        if !matches!(cell.source, Source::Tap(_)) && !cell.part.is_empty() {
            parts[(time - start) as usize].push(cell.part);
        }
    }
    let stage = |(index, parts): (usize, &Vec<&str>)| {
        let parts = if parts.is_empty() { "registers".into() } else { parts.iter().unique().join(", ") };
        format!("Stage {}: {parts}", index + 1)
    };
    let control = if interface.mode == Mode::Delay { "Handshake" } else { "Handshake and phase" };
    let shared = (start > 0).then(|| "Shared units".to_owned());
    [control.to_owned()].into_iter().chain(parts.iter().enumerate().map(stage)).chain(shared).collect()
}

fn declare(cell: &Cell) -> Decl {
    let &Cell { kind, width, lsb, per_channel, .. } = cell;
    Decl { name: cell.name.clone(), kind, width, lsb, per_channel, note: cell.note.clone() }
}

/// A lane's place in a data port.
fn field(interface: &Shape, port: Role, lane: u32) -> (u32, u32) {
    let stride = if port == Role::InData { interface.ports.in_stride() } else { interface.ports.out_stride() };
    match interface.clocks_per_sample {
        1 => (lane * interface.channels * stride, stride),
        _ => (lane * stride, 0),
    }
}

struct Pipeline<'a> {
    circuit: &'a Circuit,
    schedule: &'a Schedule,
    builder: Builder<'a>,
    slots: Slots,
    feeds: BTreeMap<Feed, Bits>,
    plans: Vec<Registers>,
    /// For each cell so far, its word in each of its registers, with zeros for the low bits that one lacks.
    words: Vec<Vec<Bits>>,
}

impl Pipeline<'_> {
    /// When a cell reads its operands.
    fn reads_at(&self, index: usize) -> u32 {
        let unit = self.schedule.units.iter().find(|unit| unit.cells.binary_search(&NetId(index)).is_ok());
        self.schedule.stages[index] - unit.map_or(0, |unit| unit.work.lead())
    }

    /// Where a reader at `time` finds a net. A cell's registers all load on its own clock of the frame.
    fn point(&self, net: NetId, time: u32) -> (NetId, Point) {
        let tap = self.circuit.tap(net);
        let made = self.schedule.stages[tap.of.0];
        let frames = (time - made).div_ceil(self.builder.shape().clocks_per_sample);
        (tap.of, Point { stage: self.slots.frame(made) + frames, delay: tap.delay, held: tap.held })
    }

    /// For each cell, the points at which it is read, with the lowest and the highest bit.
    fn wanted(&self) -> Vec<BTreeMap<Point, (u32, u32)>> {
        let mut wanted = vec![BTreeMap::new(); self.circuit.cells.len()];
        for (reader, cell) in self.circuit.cells.iter().enumerate() {
            let reads_at = self.reads_at(reader);
            for bit in cell.reads() {
                let Bit::Net { net, index, .. } = bit else { continue };
                let (operand, at) = self.point(net, reads_at);
                let (low, high) = wanted[operand.0].entry(at).or_insert((index, index));
                (*low, *high) = (index.min(*low), index.max(*high));
            }
        }
        wanted
    }

    fn plan_registers(&mut self, target: &Target) {
        let interleaves = self.builder.shape().interleave > 1;
        for (index, wanted) in self.wanted().into_iter().enumerate() {
            let (cell, reads_at) = (&self.circuit.cells[index], self.reads_at(index));
            let is_held = |net: NetId| {
                let (operand, at) = self.point(net, reads_at);
                self.plans[operand.0].holds(at)
            };
            let held =
                matches!(cell.source, Source::Logic(_)) && cell.reads().into_iter().filter_map(Bit::net).all(is_held);
            let mut plan = Registers::new(self.slots.frame(self.schedule.stages[index]), held, interleaves);
            if matches!(cell.source, Source::Integrator(_)) && !interleaves {
                plan.add_accumulator(cell.width);
            }
            let nearest_first = |&(at, _): &(Point, _)| (at.stage as usize + at.delay, Reverse(at.delay), !at.held);
            wanted.into_iter().sorted_by_key(nearest_first).for_each(|(at, bits)| plan.reach(at, bits));
            self.plans.push(plan);
        }
        // A block takes in the register behind it only if that holds its low bits too.
        let packs = target.has_post_adder() && self.schedule.units.is_empty();
        for (_, plan) in
            self.plans.iter_mut().enumerate().filter(|&(index, _)| packs && self.circuit.is_in_block(NetId(index)))
        {
            let first = plan.all.iter_mut().filter(|register| register.source == Some(0));
            first.filter_map(|register| register.bits.as_mut()).for_each(|bits| bits.0 = 0);
        }
    }

    /// Adds the feeds that come from the data ports.
    fn read_ports(&mut self) {
        self.builder.section = 1;
        let (wholes, samples) = (self.read_delays(), self.read_samples());
        if self.builder.shape().max_delay == 0 {
            self.feeds.extend((0..).zip(samples).map(|(lane, (_, word))| (Feed::Sample { lane, tap: 0 }, word)));
            return;
        }
        let taps = self.circuit.cells.iter().filter_map(|cell| {
            if let Source::Feed(Feed::Sample { tap, .. }) = cell.source { Some(tap + 1) } else { None }
        });
        let taps = taps.max().unwrap_or(1);
        self.feeds.extend(history::taps(&mut self.builder, &mut self.slots, &samples, &wholes, taps));
    }

    /// In delay mode: feeds each lane's mu, and returns the whole-sample delay above it.
    fn read_delays(&mut self) -> Vec<Bits> {
        let interface = self.builder.shape();
        let lanes = if interface.mode == Mode::Delay { interface.samples_per_clock } else { 0 };
        let (fraction, width) = (interface.law.mu_width(), interface.law.mu_width() + interface.law.delay_bits());
        let read = |lane: u32| {
            let decl = Decl::unsigned(&format!("delay_t{lane}"), width, -(fraction as i32), "");
            let word = match lanes {
                1 => self.builder.port(Role::InMu),
                _ => self.builder.input(decl, Role::InMu, lane * width, 0),
            };
            self.feeds.insert(Feed::Mu(lane), word.window(0, fraction));
            word.window(fraction as i32, interface.law.delay_bits())
        };
        (0..lanes).map(read).collect()
    }

    /// The input of each lane: a sample in time, or a channel of a folded core.
    fn read_samples(&mut self) -> Vec<(Decl, Bits)> {
        let interface = self.builder.shape();
        let folds = interface.clocks_per_sample > 1;
        let (lanes, prefix) = if folds { (interface.channels, "x_ch") } else { (interface.samples_per_clock, "x_t") };
        let read = |lane: u32| {
            let name = if lanes > 1 { format!("{prefix}{lane}") } else { "x".into() };
            let decl = Decl { per_channel: !folds, ..Decl::signed(&name, interface.ports.input.sample.bits, 0, "") };
            let (low, stride) = field(&interface, Role::InData, lane);
            (decl.clone(), self.builder.input(decl, Role::InData, low, stride))
        };
        (0..lanes).map(read).collect()
    }

    /// The netlist's bit for a bit of the circuit, as a reader at `time` sees it.
    fn place(&self, bit: Bit, time: u32) -> Bit {
        let Bit::Net { net, index, inverted } = bit else { return bit };
        let (cell, at) = self.point(net, time);
        let placed = self.words[cell.0][self.plans[cell.0].at(at)][index as usize];
        if inverted { !placed } else { placed }
    }

    /// Builds a cell that has its own logic. Returns its word, and any register of its own that serves the next stage.
    fn cell(&mut self, cell: &Cell, source: Source, time: u32) -> Vec<Bits> {
        let (builder, slots, decl) = (&mut self.builder, &mut self.slots, declare(cell));
        let word = match source {
            Source::Tap(_) => Bits(Vec::new()),
            Source::Feed(feed) => self.feeds[&feed].window(0, cell.width),
            Source::Route(word) => word,
            Source::Logic(op) => builder.wire(decl, op),
            Source::Integrator(addend) => {
                let (open, so_far) = (slots.open(builder, time), builder.register(decl.named("acc"), None));
                let more = builder.wire(decl.named("more"), Op::sum(so_far.clone(), addend.clone()));
                let sum = builder.wire(decl, Op::choice(open, more, addend));
                slots.remember(builder, &so_far, sum.clone(), Side::Input, time);
                return [sum].into_iter().chain((builder.shape().interleave == 1).then_some(so_far)).collect();
            }
            Source::Total(addend) => {
                let so_far = builder.register(decl.named("acc"), Some(0));
                let sum = builder.wire(decl, Op::sum(so_far.clone(), addend));
                slots.remember(builder, &so_far, sum.clone(), Side::Input, time);
                sum
            }
            Source::Hold(word) => {
                let (fresh, kept) =
                    (slots.flag(builder, Side::Input, time), builder.register(decl.named("kept"), None));
                let value = builder.wire(decl, Op::choice(fresh, word, kept.clone()));
                slots.remember(builder, &kept, value.clone(), Side::Either, time);
                value
            }
            Source::Capture { word, fresh, store } => {
                let (kept, enable) =
                    (builder.register(decl.named("kept"), None), slots.enable(builder, Side::Either, time) & store);
                builder.drive(&kept, word.clone(), enable);
                builder.wire(decl, Op::choice(fresh, word, kept))
            }
            Source::Rows { .. } | Source::Result(..) => unreachable!("a unit or the outlet builds it"),
        };
        vec![word]
    }

    /// Builds the registers of a cell, after those that `words` already has.
    fn add_registers(&mut self, index: usize, mut words: Vec<Bits>) {
        let cell = &self.circuit.cells[index];
        let Shape { clocks_per_sample: clocks, samples_per_clock: lanes, .. } = self.builder.shape();
        for register in &self.plans[index].all[words.len()..] {
            let (Some(source), Some((low, high))) = (register.source, register.bits) else {
                unreachable!("a planned register is read")
            };
            let (time, width) = (register.from.stage * clocks + self.schedule.stages[index] % clocks, high - low + 1);
            // One that reads as the previous sample may load after the last reader, and so after the output.
            self.builder.section = self.slots.section(time).min(self.schedule.latency as usize);
            let (name, note) = register_label(&cell.name, register, self.slots.section(time) + 1, lanes);
            let decl = Decl { name, note, width, lsb: cell.lsb.map(|lsb| lsb + low as i32), ..declare(cell) };
            let (bits, next) = (
                self.builder.register(decl, register.is_history.then_some(0)),
                words[source].window(low as i32, width),
            );
            if register.counts_samples {
                self.slots.remember(&mut self.builder, &bits, next, cell.side, time);
            } else {
                let tick = self.slots.tick(&mut self.builder, time);
                self.builder.drive(&bits, next, tick);
            }
            words.push(Bits::constant(0, low).below(&bits));
        }
        self.words.push(words);
    }
}

/// `x_z2` is x two transfers ago, and `x_s3` is x as stage 3 reads it. The register is loaded for stage `next`.
fn register_label(cell: &str, register: &Register, next: usize, lanes: u32) -> (String, String) {
    let delay = register.from.delay;
    let delayed = |delay: usize| if delay == 0 { cell.to_owned() } else { format!("{cell}_z{delay}") };
    if !register.is_history {
        let note = if register.counts_samples { "held until the next input" } else { "" };
        return (format!("{}_s{next}", delayed(delay)), note.into());
    }
    let mut note = format!("z^-{} {cell}", (delay + 1) * lanes as usize);
    if register.is_pipeline {
        add_remark(&mut note, &format!("in stage {next} it is {}", delayed(delay)));
    }
    (delayed(delay + 1), note)
}
