//! The controller of a rate change with several samples in a transfer.
//!
//! Each lane has a register for the time of its next sample, counted from the start of the other side's next transfer.
//! All step at once, so no lane waits for its neighbour's adder.

use crate::shape::Window;
use crate::shape::{Mode, Ratio};
use fdgen_ir::netlist::{Bit, Bits, Cond, Op};
use fdgen_ir::rate::STEP_INTEGER_BITS;
use itertools::Itertools;
use num_integer::Integer;

use super::builder::{Builder, Decl};
use super::circuit::Feed;
use super::crossing;
use super::phase::{Head, remainder, step};

/// Builds the controller. Returns its head, and whether it wants an input.
pub fn head(builder: &mut Builder, advance: &Cond, offered: Bit, ratio: Ratio) -> (Head, Cond) {
    let interface = builder.shape();
    let lanes = interface.samples_per_clock;
    let times = Times::new(builder, ratio);
    let whole = |lane: u32| times.whole(&times.now[lane as usize]);
    let mut head = Head { taken: offered, due: offered, feeds: Default::default() };
    for lane in 0..lanes {
        let mu =
            times.now[lane as usize].window((times.fraction - interface.law.mu_bits()) as i32, interface.law.mu_bits());
        head.feeds.insert(Feed::Mu(lane), mu);
    }
    if matches!(interface.mode, Mode::Resample(_)) {
        let (last, running) = (whole(lanes - 1), times.running.clone());
        let (waits, is_far) = (!last.sign(), builder.at_least("beyond", &last, lanes.into()));
        head.taken = builder.flag("taken", "an input enters", running.clone() & waits & offered);
        head.due = builder.flag("due", "an output starts", running.clone() & !is_far & (Cond::from(!waits) | offered));
        let constant = |value: u32| Bits::constant(value.into(), last.width());
        let choice = Op::choice(waits, constant(lanes), constant(2 * lanes));
        let origin = builder
            .wire(Decl::signed("origin", last.width(), 0, "the place of time zero in the last two inputs"), choice);
        for lane in 0..lanes {
            let sum = Op::sum(whole(lane), origin.clone());
            let place = builder.wire(Decl::signed(&format!("place_t{lane}"), last.width(), 0, ""), sum);
            head.feeds.extend([(Feed::Fresh(lane), (!place.sign()).into()), (Feed::Pick(lane), place)]);
        }
        times.finish(builder, advance, head.due, head.taken);
        return (head, running & waits);
    }

    head.taken = builder.flag("taken", "an input enters", times.running.clone() & offered);
    let completes = builder.at_least("beyond", &whole(lanes), lanes.into());
    head.due = builder.flag("due", "this input completes an output", Cond::from(head.taken) & completes);
    let width = lanes.next_power_of_two().ilog2();
    for (lane, picks) in (0..).zip(crossing::picks(&interface)) {
        let lands = |from: u32| match lanes.is_power_of_two() {
            true => Cond::is(&whole(from).window(0, width), lane.into()),
            false => [lane, lane + lanes]
                .map(|at| Cond::is(&whole(from).window(0, width + 1), at.into()))
                .into_iter()
                .fold(Cond::FALSE, |any, is| any | is),
        };
        let mut arms =
            picks.from.iter().rev().map(|&from| (lands(from), Bits::constant(from.into(), width))).collect_vec();
        let any = arms.iter().fold(Cond::FALSE, |any, (when, _)| any | when.clone());
        let store = builder.flag(&format!("store_t{lane}"), "", any);
        let (_, otherwise) = arms.pop().expect("every period ends somewhere");
        let pick = builder.wire(
            Decl::unsigned(&format!("pick_t{lane}"), width, 0, "its period's last input here"),
            Op::Mux { arms, otherwise },
        );
        let ended = builder.at_least(&format!("ended_t{lane}"), &whole(0), i128::from(lane) + 1);
        head.feeds.extend([
            (Feed::Pick(lane), pick),
            (Feed::Store(lane), store.into()),
            (Feed::Fresh(lane), (!ended).into()),
        ]);
    }
    head.feeds.extend(times.ratio.clone().map(|(used, _)| (Feed::Step, used)));
    let running = times.running.clone();
    times.finish(builder, advance, head.taken, head.due);
    (head, running)
}

/// The time of each lane, and one more for the first lane of the transfer after.
struct Times {
    now: Vec<Bits>,
    /// The same, one transfer on.
    later: Vec<Bits>,
    fraction: u32,
    /// Further registers that step with them.
    state: Vec<(Bits, Bits)>,
    /// With a step port: the step that gave these times, and the one that will give the next.
    ratio: Option<(Bits, Bits)>,
    /// A step port gives the first times only after reset, in a step of their own.
    starting: Cond,
    running: Cond,
}

impl Times {
    fn new(builder: &mut Builder, ratio: Ratio) -> Self {
        let interface = builder.shape();
        let (lanes, period) = (i128::from(interface.samples_per_clock), i128::from(interface.law.period()));
        let (fraction, increment) = match (ratio, interface.mode) {
            (Ratio::Port { step_width, .. }, Mode::Resample(_)) => (step_width, period << STEP_INTEGER_BITS),
            (Ratio::Port { step_width, .. }, _) => (step_width, period),
            (Ratio::Fixed { inputs, .. }, Mode::Resample(_)) => (interface.law.mu_bits(), inputs.into()),
            (Ratio::Fixed { outputs, .. }, _) => (interface.law.mu_bits(), outputs.into()),
        };
        let width = fraction + fdgen_ir::signed_bits(0, (Integer::div_ceil(&increment, &period) + 2) * (lanes + 1));
        let decl = |name: String, note: &str| Decl::signed(&name, width, -(fraction as i32), note);
        let mut times = Self {
            now: Vec::new(),
            later: Vec::new(),
            fraction,
            state: Vec::new(),
            ratio: None,
            starting: Cond::FALSE,
            running: Cond::TRUE,
        };
        let exact = |steps: i128| ((steps * increment) << fraction).div_rem(&period);
        for lane in 0..=lanes {
            let start = if matches!(ratio, Ratio::Fixed { .. }) { exact(lane).0 as u128 } else { 0 };
            times.now.push(builder.register(decl(format!("time_t{lane}"), ""), Some(start)));
        }
        let multiples = if let Ratio::Port { .. } = ratio { times.multiples(builder, width) } else { Vec::new() };
        for lane in 0..=lanes {
            let sum = if let Some(multiple) = multiples.get(lane as usize) {
                Op::sum(times.now[lanes as usize].clone(), multiple.clone())
            } else {
                let (stride, rest) = exact(lanes);
                let carry =
                    remainder(builder, &format!("remainder_t{lane}"), exact(lane).1, rest, period, &mut times.state);
                Op::Add { a: times.now[lane as usize].clone(), b: Bits::constant(stride, width), carry }
            };
            times.later.push(builder.wire(decl(format!("time_t{lane}_later"), "one transfer on"), sum));
        }
        times
    }

    /// The step times each number of lanes, from registers.
    fn multiples(&mut self, builder: &mut Builder, width: u32) -> Vec<Bits> {
        let (step, fraction) = (step(builder), self.fraction as i32);
        let (mut sums, mut held) = (vec![Bits::constant(0, width)], vec![Bits::constant(0, width)]);
        for count in 1..=builder.shape().samples_per_clock as usize {
            if count % 2 == 0 {
                sums.push(sums[count / 2].window(-1, width));
                held.push(held[count / 2].window(-1, width));
                continue;
            }
            let bits = (step.width() + count.next_power_of_two().ilog2()).min(width);
            let decl = |suffix: &str| Decl::unsigned(&format!("step_x{count}{suffix}"), bits, -fraction, "");
            let sum = Op::sum(sums[count - 1].window(0, bits), step.zero_extended(bits));
            let sum = if count == 1 { step.clone() } else { builder.wire(decl("_next"), sum) };
            let register = builder.register(decl(""), None);
            builder.drive(&register, sum.clone(), Cond::TRUE);
            sums.push(sum.zero_extended(width));
            held.push(register.zero_extended(width));
        }
        let [has_step, running] = [("has_step", "the step is read"), ("running", "the first times are set")]
            .map(|(name, note)| builder.register(Decl::flag(name, note), Some(0)));
        builder.drive(&has_step, Bit::ONE.into(), Cond::TRUE);
        builder.drive(&running, has_step.clone(), Cond::TRUE);
        (self.starting, self.running) = (Cond::from(has_step[0]) & !running[0], running[0].into());
        let used = builder
            .register(Decl::unsigned("step_used", step.width(), -fraction, "the step between these times"), None);
        self.ratio = Some((used, held[1].window(0, step.width())));
        held
    }

    fn whole(&self, time: &Bits) -> Bits {
        time.window(self.fraction as i32, time.width() - self.fraction)
    }

    /// Moves the times a transfer on when the lanes' own side `steps`, and a transfer back when the other side `passes`.
    fn finish(self, builder: &mut Builder, advance: &Cond, steps: Bit, passes: Bit) {
        let steps = builder.flag("steps", "", self.starting.clone() | steps);
        let (lanes, width) = (builder.shape().samples_per_clock, self.now[0].width() - self.fraction);
        let passed: Bits =
            Bits::constant(lanes.into(), width).map(&mut |bit| if bit == Bit::ONE { passes } else { bit });
        for (lane, (now, later)) in self.now.iter().zip(&self.later).enumerate() {
            let decl =
                |suffix: &str, width: u32, lsb: i32| Decl::signed(&format!("time_t{lane}_{suffix}"), width, lsb, "");
            let choice = Op::choice(steps, later.clone(), now.clone());
            let chosen = builder.wire(decl("next", now.width(), -(self.fraction as i32)), choice);
            let rebased = builder.wire(decl("rebased", width, 0), Op::Sub(self.whole(&chosen), passed.clone()));
            builder.drive(now, chosen.window(0, self.fraction).below(&rebased), advance.clone());
        }
        for (register, next) in self.state.into_iter().chain(self.ratio) {
            builder.drive(&register, next, advance.clone() & steps);
        }
    }
}
