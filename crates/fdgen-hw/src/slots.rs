//! When each register moves: the flags that travel along the pipeline, the clocks of a folded core, and the turns of
//! interleaved streams.
//!
//! The pipeline moves or stalls as a whole. Each slot in it may carry an input, be due an output, or both. A slot stays
//! in a stage for one frame: one clock, or `clocks_per_sample` of them. It enters on the last clock of frame zero.

use std::collections::BTreeMap;

use fdgen_ir::netlist::{Bit, Bits, Cond, Driver, Op};

use super::builder::{Builder, Decl};
use super::circuit::Side;
use super::phase::outputs_ride_on_inputs;
use crate::target::Target;

pub struct Slots {
    advance: Cond,
    clocks: u32,
    /// In a folded core: the clock of the frame that comes next, and a flag for each clock that matters.
    next_clock: Bits,
    at_clock: BTreeMap<u32, Bit>,
    /// For each frame, whether its slot carries an input and whether it is due an output.
    taken: Vec<Bit>,
    due: Vec<Bit>,
    /// The stream whose slot enters, and whether it ends a round.
    turn: Bits,
    pub is_last_turn: Cond,
    /// From this many streams, their state lies in a memory.
    memory_from: u32,
    /// For the memories that move at one time: where they write and read, and whether a round has passed.
    cursors: BTreeMap<(Side, u32), (Bits, Bits, Bit)>,
    /// For the integrators at one time: whether they hold part of a sum.
    open: BTreeMap<u32, Bit>,
}

impl Slots {
    pub fn new(builder: &mut Builder, advance: Cond, target: &Target) -> Self {
        let interface = builder.shape();
        let (clocks, streams) = (interface.clocks_per_sample, interface.interleave);
        let counter = |builder: &mut Builder, name: &str, count: u32, note: &str| {
            let width = count.next_power_of_two().ilog2();
            if width == 0 { Bits(Vec::new()) } else { builder.register(Decl::unsigned(name, width, 0, note), Some(0)) }
        };
        let next_clock = counter(builder, "next_clock", clocks, "of the frame");
        let turn = counter(builder, "turn", streams, "the stream that is next");
        let is_last_turn = builder.flag("last_turn", "", Cond::is(&turn, i128::from(streams) - 1)).into();
        // Where a LUT can be a memory, a short one already beats flip-flops.
        let memory_from = if target.shift_registers { 4 } else { 8 };
        let (at_clock, cursors, open) = Default::default();
        Self {
            advance,
            clocks,
            next_clock,
            at_clock,
            taken: Vec::new(),
            due: Vec::new(),
            turn,
            is_last_turn,
            memory_from,
            cursors,
            open,
        }
    }

    /// The time at which a slot enters.
    pub fn start(&self) -> u32 {
        self.clocks - 1
    }

    pub fn frame(&self, time: u32) -> u32 {
        time / self.clocks
    }

    pub fn section(&self, time: u32) -> usize {
        (time - self.start()) as usize + 1
    }

    pub fn turn(&self) -> Bits {
        self.turn.clone()
    }

    pub fn advance(&self) -> Cond {
        self.advance.clone()
    }

    /// Starts the chains of flags.
    pub fn enter(&mut self, taken: Bit, due: Bit) {
        (self.taken, self.due) = (vec![taken], vec![due]);
    }

    /// Whether this is the clock of the frame on which `time` falls.
    pub fn is_at(&mut self, builder: &mut Builder, time: u32) -> Cond {
        let clock = time % self.clocks;
        if self.clocks == 1 {
            return Cond::TRUE;
        }
        let is_last = clock == self.start();
        let here = std::mem::replace(&mut builder.section, 0);
        let new = || {
            builder.register(Decl::flag(&format!("clock{}", (clock + 1) % self.clocks + 1), ""), Some(is_last.into()))
                [0]
        };
        let flag = *self.at_clock.entry(clock).or_insert_with(new);
        builder.section = here;
        flag.into()
    }

    /// When a register at `time` moves, whether or not its slot is full.
    pub fn tick(&mut self, builder: &mut Builder, time: u32) -> Cond {
        self.advance() & self.is_at(builder, time)
    }

    /// Whether the slot at `time` counts on `side`. The flag's registers are made as far as they are asked for.
    pub fn flag(&mut self, builder: &mut Builder, side: Side, time: u32) -> Cond {
        let (frame, tick) = (self.frame(time) as usize, self.tick(builder, self.start()));
        let interface = builder.shape();
        let (chain, name) = match side {
            // With no change of rate, one chain serves both sides.
            _ if self.taken[0] == self.due[0] => (&mut self.taken, "valid"),
            Side::Input => (&mut self.taken, "taken"),
            Side::Either if outputs_ride_on_inputs(&interface) => (&mut self.taken, "taken"),
            Side::Output => (&mut self.due, "due"),
            Side::Either => return self.flag(builder, Side::Input, time) | self.flag(builder, Side::Output, time),
        };
        let here = std::mem::replace(&mut builder.section, 0);
        for next in chain.len()..=frame {
            let flag = builder.register(Decl::flag(&format!("{name}_s{}", next + 1), ""), Some(0));
            builder.drive(&flag, chain[next - 1].into(), tick.clone());
            chain.push(flag[0]);
        }
        builder.section = here;
        chain[frame].into()
    }

    /// When a register at `time` that counts the slots of `side` moves.
    pub fn enable(&mut self, builder: &mut Builder, side: Side, time: u32) -> Cond {
        self.tick(builder, time) & self.flag(builder, side, time)
    }

    /// A plain register that takes `word` at `time`.
    pub fn carry(&mut self, builder: &mut Builder, decl: Decl, word: Bits, time: u32) -> Bits {
        if word.is_empty() {
            return word;
        }
        builder.section = self.section(time);
        let (register, tick) = (builder.register(decl, None), self.tick(builder, time));
        builder.drive(&register, word, tick);
        register
    }

    /// Makes `register` give what `word` was for the same stream, at its last slot on `side`. It is zero at first if
    /// the register has a reset. This is the C-slowing of one register.
    pub fn remember(&mut self, builder: &mut Builder, register: &Bits, mut word: Bits, side: Side, time: u32) {
        let (streams, enable) = (builder.shape().interleave, self.enable(builder, side, time));
        let (decl, reset) = builder.declaration(register);
        if streams >= self.memory_from {
            let (write, read, has_round) = self.cursor(builder, side, time);
            let memory = builder
                .net(decl.named("streams"), Driver::Memory { address: write, data: word, enable: enable.clone() });
            word = builder.wire(decl.named("read"), Op::Read { memory, address: read });
            if reset.is_some() {
                let choice = Op::choice(has_round, word, Bits::constant(0, decl.width));
                word = builder.wire(decl.named("next"), choice);
            }
        } else {
            for wait in 1..streams {
                let waiting = builder.register(decl.named(&format!("wait{wait}")), reset);
                builder.drive(&waiting, std::mem::replace(&mut word, waiting.clone()), enable.clone());
            }
        }
        builder.drive(register, word, enable);
    }

    /// The next stream's word was written one round less one slot ago, so reads and writes never meet.
    fn cursor(&mut self, builder: &mut Builder, side: Side, time: u32) -> (Bits, Bits, Bit) {
        if !self.cursors.contains_key(&(side, time)) {
            let (streams, width) = (i128::from(builder.shape().interleave), self.turn.width());
            let (name, enable) = (format!("cursor_s{}", self.section(time)), self.enable(builder, side, time));
            let decl = Decl::unsigned(&name, width, 0, "where the streams' state is written");
            let write = builder.register(decl.clone(), Some(0));
            let mut plus = |suffix: &str, offset: i128| {
                builder.wire(decl.named(suffix), Op::sum(write.clone(), Bits::constant(offset, width)))
            };
            let next = plus("next", 1);
            let read = if streams == 1 << width { next.clone() } else { plus("read", 1 - streams) };
            let has_round =
                builder.register(Decl::flag(&format!("{name}_primed"), "what is read has been written"), Some(0));
            builder.drive(&write, next, enable.clone());
            builder.drive(&has_round, Bit::ONE.into(), enable & Cond::is(&write, streams - 2));
            self.cursors.insert((side, time), (write, read, has_round[0]));
        }
        self.cursors[&(side, time)].clone()
    }

    /// Whether the integrators at `time` add to their sums, rather than start new ones.
    pub fn open(&mut self, builder: &mut Builder, time: u32) -> Bit {
        if !self.open.contains_key(&time) {
            let open =
                builder.register(Decl::flag(&format!("open_s{}", self.section(time)), "a sum is under way"), Some(0));
            let ends = self.flag(builder, Side::Output, time);
            let continues = builder.flag("continues", "", !ends);
            self.remember(builder, &open, continues.into(), Side::Input, time);
            self.open.insert(time, open[0]);
        }
        self.open[&time]
    }

    /// Drives the counters, once every flag is known.
    pub fn finish(mut self, builder: &mut Builder) {
        builder.section = 0;
        if !self.turn.is_empty() {
            let (next, enable) = (
                builder.counted("turn_next", &self.turn, builder.shape().interleave),
                self.enable(builder, Side::Either, self.start()),
            );
            builder.drive(&self.turn, next, enable);
        }
        if self.clocks > 1 {
            // An idle core rests on the clock that takes an input.
            let is_last = self.is_at(builder, self.start());
            let moving = [&self.taken, &self.due].into_iter().flat_map(|chain| &chain[..(chain.len() - 1).max(1)]);
            let busy =
                moving.collect::<std::collections::BTreeSet<_>>().into_iter().fold(!is_last, |busy, &flag| busy | flag);
            let enable = self.advance() & builder.flag("busy", "the frame goes on, or another starts", busy);
            let next = builder.counted("clock_after", &self.next_clock, self.clocks);
            builder.drive(&self.next_clock, next, enable.clone());
            for (&clock, &flag) in &self.at_clock {
                let before = self.at_clock.get(&((clock + self.clocks - 1) % self.clocks));
                let comes = before.map_or(Cond::is(&self.next_clock, clock.into()), |&before| before.into());
                let comes = builder.flag(&format!("clock{}_next", (clock + 1) % self.clocks + 1), "", comes);
                builder.drive(&flag.into(), comes.into(), enable.clone());
            }
        }
    }
}
