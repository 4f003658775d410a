//! The controller at the head of the pipeline. It takes the inputs, and one accumulator gives both mu and the strobe.

use fdgen_ir::netlist::{Bit, Bits, Cond, Op};
use fdgen_ir::rate::{RateLaw, Ratio};

use super::accumulator::{Accumulator, Increment, phase_bits, step_of};
use super::lanes;
use super::signals::{Head, Incoming};
use super::streams::Streams;
use super::window::Window;
use crate::builder::{Builder, Decl};
use crate::datapath::Feed;
use crate::setup::Setup;

const RESAMPLER_PHASE: &str = "the time of the next output past its newest input";
const DECIMATOR_PHASE: &str = "the time of this input since the last output";

/// Builds the controller. A slot enters on each `tick`, and the phase moves when a round of the streams ends.
pub fn head(builder: &mut Builder, setup: &Setup, incoming: &Incoming, tick: &Cond, streams: &Streams) -> Head {
    let (law, offered, code) = (setup.law, incoming.valid, incoming.step.as_ref());
    let moves = tick.clone() & streams.is_last_turn.clone();
    if law.delays() {
        let mut head = Head::always_ready(offered, offered);
        (0..).zip(&incoming.delays).for_each(|(lane, delay)| head.feed_mu(lane, Some(delay.mu.clone())));
        return head;
    }
    if setup.has_window {
        return Window::new(setup).head(builder, offered, &moves);
    }
    if setup.pace.is_unfolded() {
        return lanes::head(builder, law, setup.lanes(), code, offered, &moves);
    }
    let controller = Controller { law, offered, code, moves };
    match law.fixed_ratio() {
        _ if law.decimates() => controller.decimate(builder, streams.turn.as_ref()),
        Some(ratio) if setup.outputs_ride_on_inputs() => controller.skip_inputs(builder, ratio),
        _ => controller.resample(builder),
    }
}

/// A rate change with one lane.
struct Controller<'a> {
    law: RateLaw,
    offered: Bit,
    /// The word on the step port, if there is one.
    code: Option<&'a Bits>,
    /// Whether the state may change on this clock.
    moves: Cond,
}

impl Controller<'_> {
    /// The law's own step, unless a `variable` one is given.
    fn increment(&self, variable: Option<Bits>) -> Increment {
        variable.map_or(Increment::Fixed(self.law.step(0)), Increment::Variable)
    }

    /// A decimator takes every input, and an output is due when its phase wraps.
    fn decimate(&self, builder: &mut Builder, turn: Option<&Bits>) -> Head {
        let step = self.code.map(|code| self.step_of_round(builder, code, turn));
        let accumulator = Accumulator::new(builder, self.law, self.increment(step.clone()), 1, DECIMATOR_PHASE);
        let due =
            builder.flag("due", "this input completes an output", Cond::from(self.offered) & accumulator.whole[0]);
        let mut head = Head::always_ready(self.offered, due);
        head.feed_mu(0, accumulator.finish(builder, &(self.moves.clone() & self.offered)));
        head.feeds.extend(step.map(|step| (Feed::Step, step)));
        head
    }

    /// The port is read on the first turn. Streams that saw different steps would disagree on when an output is due.
    fn step_of_round(&self, builder: &mut Builder, code: &Bits, turn: Option<&Bits>) -> Bits {
        let step = step_of(builder, code, self.law);
        let Some(turn) = turn else { return step };
        let lsb = -(phase_bits(self.law) as i32);
        let decl = Decl::unsigned("round_ratio", step.width(), lsb, "read with stream 0's input");
        let kept = builder.register(decl.named("kept"), None);
        let used = builder.wire(decl, Op::choice(Cond::is(turn, 0), step, kept.clone()));
        builder.drive(&kept, used.clone(), Cond::TRUE);
        used
    }

    /// A resampler to a lower rate takes every input too. Its phase moves by one sample less than the step.
    fn skip_inputs(&self, builder: &mut Builder, ratio: Ratio) -> Head {
        let width = ratio.factor().next_power_of_two().ilog2();
        if width == 0 {
            return Head::always_ready(self.offered, self.offered);
        }
        let decl = Decl::unsigned("skip", width, 0, "inputs that pass before the next output's");
        let skip = builder.register(decl.clone(), Some(0));
        let excess = Increment::Fixed(self.law.step(0) - self.law.period());
        let accumulator = Accumulator::new(builder, self.law, excess, width, RESAMPLER_PHASE);
        let is_last = Cond::is(&skip, 0);
        let due = builder.flag("due", "an output starts", Cond::from(self.offered) & is_last.clone());
        let next = count_down(builder, &decl, &skip, is_last, accumulator.whole.clone());
        builder.drive(&skip, next, self.moves.clone() & self.offered);
        let mut head = Head::always_ready(self.offered, due);
        head.feed_mu(0, accumulator.finish(builder, &(self.moves.clone() & due)));
        head
    }

    /// Any other resampler counts the inputs that its next output needs, and takes none while that is zero.
    fn resample(&self, builder: &mut Builder) -> Head {
        // The phase may carry out of a port's step. A fixed step is below 1 here.
        let width = if self.code.is_some() { self.law.step_integer_bits() + 1 } else { 1 };
        let decl = Decl::unsigned("need", width, 0, "inputs that the next output waits for");
        let need = builder.register(decl.clone(), Some(1));
        let accumulator =
            Accumulator::new(builder, self.law, self.increment(self.code.cloned()), width, RESAMPLER_PHASE);
        let wants = !Cond::is(&need, 0);
        let taken = builder.flag("taken", "an input enters", wants.clone() & self.offered);
        let at_most_one = if width == 1 { Cond::TRUE } else { Cond::is(&need.above(1), 0) };
        let due = builder.flag("due", "an output starts", at_most_one & (Cond::from(!need[0]) | self.offered));
        let steps = self.moves.clone() & due;
        if width == 1 {
            builder.drive(&need, accumulator.whole.clone(), steps.clone());
        } else {
            let next = count_down(builder, &decl, &need, due.into(), accumulator.whole.clone());
            builder.drive(&need, next, self.moves.clone() & (Cond::from(due) | self.offered));
        }
        let mut head = Head { wants, taken, due, feeds: Default::default() };
        head.feed_mu(0, accumulator.finish(builder, &steps));
        head
    }
}

/// `start` if the counter `reloads`, and else one less than `count`, which is then above zero.
fn count_down(builder: &mut Builder, decl: &Decl, count: &Bits, reloads: Cond, start: Bits) -> Bits {
    if decl.width == 1 {
        return builder.flag(&decl.named("next").name, "", reloads & start[0]).into();
    }
    let otherwise = builder.wire(decl.named("less"), Op::Sub(count.clone(), Bits::constant(1, decl.width)));
    builder.wire(decl.named("next"), Op::choice(reloads, start, otherwise))
}
