//! The controller at the head of the pipeline: it takes the inputs, and one accumulator gives both mu and the strobe.

use std::collections::BTreeMap;

use crate::shape::Window;
use crate::shape::{Mode, Ratio, Shape};
use fdgen_ir::interface::Role;
use fdgen_ir::netlist::{Bit, Bits, Cond, Op};
use fdgen_ir::rate::STEP_INTEGER_BITS;
use num_integer::Integer;

use super::builder::{Builder, Decl};
use super::circuit::Feed;
use super::slots::Slots;

/// What enters the first stage, besides the ports' own data.
pub struct Head {
    /// Whether the slot carries an input, and whether it is due an output.
    pub taken: Bit,
    pub due: Bit,
    pub feeds: BTreeMap<Feed, Bits>,
}

/// Builds the controller and drives `in_ready`. A slot enters on each `tick`, and the phase moves when a round of
/// the streams ends.
pub fn head(builder: &mut Builder, tick: &Cond, slots: &Slots) -> Head {
    let interface = builder.shape();
    let (offered, advance) = (builder.port(Role::InValid)[0], tick.clone() & slots.is_last_turn.clone());
    let (head, wants) = match interface.mode {
        Mode::Delay => (Head { taken: offered, due: offered, feeds: BTreeMap::new() }, Cond::TRUE),
        Mode::Resample(ratio) | Mode::Decimate(ratio) if interface.samples_per_clock > 1 => {
            super::lanes::head(builder, &advance, offered, ratio)
        }
        Mode::Resample(Ratio::Fixed { outputs, inputs }) if outputs_ride_on_inputs(&interface) => {
            (skip_inputs(builder, &advance, offered, outputs, inputs), Cond::TRUE)
        }
        Mode::Resample(ratio) => resample(builder, &advance, offered, ratio),
        Mode::Decimate(ratio) => {
            let (accumulator, ratio) =
                Accumulator::new(builder, ratio, 1, &slots.turn(), "the time of this input since the last output");
            let due = builder.flag("due", "this input completes an output", Cond::from(offered) & accumulator.whole[0]);
            let mu = accumulator.finish(builder, advance & offered);
            (Head { taken: offered, due, feeds: [(Feed::Mu(0), mu), (Feed::Step, ratio)].into() }, Cond::TRUE)
        }
    };
    if interface.ports.port(Role::InReady).is_some() {
        let ready = builder.flag("accepts", "", tick.clone() & wants);
        builder.output_flag(Role::InReady, ready);
    }
    head
}

/// Whether each output starts in the slot of its last input, so that nothing has to be held for it.
pub fn outputs_ride_on_inputs(interface: &Shape) -> bool {
    match interface.mode {
        Mode::Resample(Ratio::Fixed { outputs, inputs }) => outputs <= inputs && interface.samples_per_clock == 1,
        Mode::Resample(Ratio::Port { .. }) => false,
        Mode::Delay | Mode::Decimate(_) => true,
    }
}

/// The step on the port, which for a decimator is at most 1.
pub fn step(builder: &mut Builder) -> Bits {
    let step = builder.port(Role::Step);
    if matches!(builder.shape().mode, Mode::Resample(_)) {
        return step;
    }
    let fraction = step.width() - 1;
    let choice = Op::choice(step.sign(), Bits::constant(1 << fraction, step.width()), step);
    builder.wire(Decl::unsigned("ratio", fraction + 1, -(fraction as i32), "the step, at most 1"), choice)
}

/// The step of a whole round. Streams that saw different steps would disagree on when an output is due.
fn round_step(builder: &mut Builder, turn: &Bits) -> Bits {
    let step = step(builder);
    if turn.is_empty() {
        return step;
    }
    let decl = Decl::unsigned("round_ratio", step.width(), 1 - step.width() as i32, "read with stream 0's input");
    let kept = builder.register(decl.named("kept"), None);
    let used = builder.wire(decl, Op::choice(Cond::is(turn, 0), step, kept.clone()));
    builder.drive(&kept, used.clone(), Cond::TRUE);
    used
}

const RESAMPLER_PHASE: &str = "the time of the next output past its newest input";

/// A resampler to a lower rate takes every input. Its phase moves by one sample less than the step.
fn skip_inputs(builder: &mut Builder, advance: &Cond, offered: Bit, outputs: u64, inputs: u64) -> Head {
    let width = inputs.div_ceil(outputs).next_power_of_two().ilog2();
    if width == 0 {
        return Head { taken: offered, due: offered, feeds: BTreeMap::new() };
    }
    let decl = Decl::unsigned("skip", width, 0, "inputs that pass before the next output's");
    let skip = builder.register(decl.clone(), Some(0));
    let excess = Ratio::Fixed { outputs, inputs: inputs - outputs };
    let (accumulator, _) = Accumulator::new(builder, excess, width, &Bits(Vec::new()), RESAMPLER_PHASE);
    let is_last = Cond::is(&skip, 0);
    let due = builder.flag("due", "an output starts", Cond::from(offered) & is_last.clone());
    let next = count_down(builder, &decl, &skip, is_last, accumulator.whole.clone());
    builder.drive(&skip, next, advance.clone() & offered);
    let mu = accumulator.finish(builder, advance.clone() & due);
    Head { taken: offered, due, feeds: [(Feed::Mu(0), mu)].into() }
}

/// `start` if the counter `reloads`, and else one less than `count`, which is then above zero.
fn count_down(builder: &mut Builder, decl: &Decl, count: &Bits, reloads: Cond, start: Bits) -> Bits {
    if decl.width == 1 {
        return builder.flag(&decl.named("next").name, "", reloads & start[0]).into();
    }
    let otherwise = builder.wire(decl.named("less"), Op::Sub(count.clone(), Bits::constant(1, decl.width)));
    builder.wire(decl.named("next"), Op::choice(reloads, start, otherwise))
}

/// Returns the head, and whether it wants an input.
fn resample(builder: &mut Builder, advance: &Cond, offered: Bit, ratio: Ratio) -> (Head, Cond) {
    // The phase may carry out of a port's step. A fixed step is below 1 here.
    let width = if matches!(ratio, Ratio::Port { .. }) { STEP_INTEGER_BITS + 1 } else { 1 };
    let decl = Decl::unsigned("need", width, 0, "inputs that the next output waits for");
    let need = builder.register(decl.clone(), Some(1));
    let (accumulator, _) = Accumulator::new(builder, ratio, width, &Bits(Vec::new()), RESAMPLER_PHASE);
    let wants = !Cond::is(&need, 0);
    let taken = builder.flag("taken", "an input enters", wants.clone() & offered);
    let complete = Cond::is(&need.window(1, width - 1), 0) & (Cond::from(!need[0]) | offered);
    let due = builder.flag("due", "an output starts", complete);
    if width == 1 {
        builder.drive(&need, accumulator.whole.clone(), advance.clone() & due);
    } else {
        let next = count_down(builder, &decl, &need, due.into(), accumulator.whole.clone());
        builder.drive(&need, next, advance.clone() & (Cond::from(due) | offered));
    }
    let mu = accumulator.finish(builder, advance.clone() & due);
    (Head { taken, due, feeds: [(Feed::Mu(0), mu)].into() }, wants)
}

/// The phase, and the whole samples that its next step passes.
struct Accumulator {
    phase: Bits,
    whole: Bits,
    /// Each register, and its value after a step.
    state: Vec<(Bits, Bits)>,
}

impl Accumulator {
    /// Also returns the step that it adds. Given a `turn`, a port is read only on the first of each round.
    fn new(builder: &mut Builder, ratio: Ratio, whole_bits: u32, turn: &Bits, meaning: &str) -> (Self, Bits) {
        let interface = builder.shape();
        let decimates = matches!(interface.mode, Mode::Decimate(_));
        let mut state = Vec::new();
        let (bits, step, carry) = match ratio {
            Ratio::Port { step_width } => {
                (step_width, round_step(builder, turn).zero_extended(step_width + whole_bits), Bit::ZERO)
            }
            Ratio::Fixed { outputs, inputs } => {
                let (bits, period) = (interface.law.mu_bits(), i128::from(interface.law.period()));
                let (step, rest) = (i128::from(if decimates { outputs } else { inputs }) << bits).div_rem(&period);
                let carry = remainder(builder, "remainder", 0, rest, period, &mut state);
                (bits, Bits::constant(step, bits + whole_bits), carry)
            }
        };
        if bits == 0 {
            return (Self { phase: Bits(Vec::new()), whole: step.clone(), state }, step);
        }
        let phase = builder.register(Decl::unsigned("phase", bits, -(bits as i32), meaning), Some(0));
        let sum = Op::Add { a: phase.zero_extended(bits + whole_bits), b: step.clone(), carry };
        let sum = builder.wire(Decl::unsigned("phase_next", bits + whole_bits, -(bits as i32), "one step later"), sum);
        state.push((phase.clone(), sum.window(0, bits)));
        (Self { phase, whole: sum.window(bits as i32, whole_bits), state }, step)
    }

    /// Steps when `enable` holds, and returns mu.
    fn finish(self, builder: &mut Builder, enable: Cond) -> Bits {
        for (register, next) in self.state {
            builder.drive(&register, next, enable.clone());
        }
        let mu_bits = builder.shape().law.mu_bits();
        self.phase.window((self.phase.width() - mu_bits) as i32, mu_bits)
    }
}

/// Bresenham's rule: a carry on `rest` steps out of every `period`, which keeps the phase exact with no divider.
/// The register runs one step ahead and one period low, so the carry is simply its inverted sign.
pub fn remainder(
    builder: &mut Builder,
    name: &str,
    start: i128,
    rest: i128,
    period: i128,
    state: &mut Vec<(Bits, Bits)>,
) -> Bit {
    if rest == 0 {
        return Bit::ZERO;
    }
    let common = rest.gcd(&period);
    let (start, rest, period) = (start / common, rest / common, period / common);
    let width = fdgen_ir::signed_bits(rest - period, rest);
    let decl = Decl::signed(name, width, 0, &format!("carries into the phase on {rest} of {period} steps"));
    let remainder = builder.register(decl.clone(), Some((start + rest - period) as u128 & ((1 << width) - 1)));
    let choice = Op::choice(remainder.sign(), Bits::constant(rest, width), Bits::constant(rest - period, width));
    let change = builder.wire(decl.named("step"), choice);
    let next = builder.wire(decl.named("next"), Op::sum(remainder.clone(), change));
    state.push((remainder.clone(), next));
    !remainder.sign()
}
