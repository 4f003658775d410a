//! The controller of a rate change with several lanes.
//!
//! Each lane has a register for the time of its next sample, counted from the start of the other side's next transfer.
//! All step at once, so no lane waits for its neighbour's adder. For a resampler by 4/3 with two lanes:
//!
//! ```text
//! slot                 0        1        2        3
//! times of outputs   0, 3/4  -1/2, 1/4  -1, -1/4  1/2, 5/4
//! takes an input       1        1        .        1          if the last lane's time is not negative
//! ```

use fdgen_ir::netlist::{Bit, Bits, Cond, Op};
use fdgen_ir::rate::RateLaw;
use itertools::Itertools;

use super::accumulator::{Remainder, Stepped, in_phase_lsbs, mu_of, phase_bits, step_of};
use super::crossing::{Picks, picks};
use super::signals::Head;
use crate::builder::{Builder, Decl};
use crate::datapath::Feed;

/// Builds the controller, whose state may change when it `moves`. `code` is the word on the step port, if there is one.
pub fn head(builder: &mut Builder, law: RateLaw, lanes: u32, code: Option<&Bits>, offered: Bit, moves: &Cond) -> Head {
    let times = Times::new(builder, law, lanes, code);
    let mut head =
        if law.resamples() { resample(builder, &times, offered) } else { decimate(builder, &times, offered) };
    for lane in 0..lanes {
        head.feed_mu(lane, mu_of(&times.now[lane as usize], law));
    }
    let (steps, passes) = if law.resamples() { (head.due, head.taken) } else { (head.taken, head.due) };
    times.finish(builder, moves, steps, passes);
    head
}

/// The times are those of outputs, and count inputs.
fn resample(builder: &mut Builder, times: &Times, offered: Bit) -> Head {
    let (lanes, running) = (times.lanes, &times.running);
    let last = times.whole(lanes - 1);
    let waits = !last.sign();
    let is_far = builder.at_least("beyond", &last, lanes.into());
    let wants = running.clone() & waits;
    let taken = builder.flag("taken", "an input enters", wants.clone() & offered);
    let due = builder.flag("due", "an output starts", running.clone() & !is_far & (Cond::from(!waits) | offered));
    let mut head = Head { wants, taken, due, feeds: Default::default() };

    let width = last.width();
    let choice = Op::choice(waits, Bits::constant(lanes.into(), width), Bits::constant((2 * lanes).into(), width));
    let origin =
        builder.wire(Decl::signed("origin", width, 0, "the place of time zero in the last two inputs"), choice);
    for lane in 0..lanes {
        let sum = Op::sum(times.whole(lane), origin.clone());
        let place = builder.wire(Decl::signed(&format!("place_t{lane}"), width, 0, ""), sum);
        head.feeds.extend([(Feed::Fresh { lane }, (!place.sign()).into()), (Feed::Pick { lane }, place)]);
    }
    head
}

/// The times are those of inputs, and count outputs.
fn decimate(builder: &mut Builder, times: &Times, offered: Bit) -> Head {
    let taken = builder.flag("taken", "an input enters", times.running.clone() & offered);
    let completes = builder.at_least("beyond", &times.whole(times.lanes), times.lanes.into());
    let due = builder.flag("due", "this input completes an output", Cond::from(taken) & completes);
    let mut head = Head { wants: times.running.clone(), taken, due, feeds: Default::default() };
    for (lane, picks) in (0..).zip(picks(times.law, times.lanes)) {
        let (pick, store) = last_input_of_period(builder, times, lane, &picks);
        let ended = builder.at_least(&format!("ended_t{lane}"), &times.whole(0), i128::from(lane) + 1);
        head.feeds.insert(Feed::Pick { lane }, pick);
        head.feeds.insert(Feed::Store { lane }, store.into());
        head.feeds.insert(Feed::Fresh { lane }, (!ended).into());
    }
    head.feeds.extend(times.step_used.clone().map(|step| (Feed::Step, step)));
    head
}

/// The last input lane that falls in the period of an output lane, and whether any does.
fn last_input_of_period(builder: &mut Builder, times: &Times, lane: u32, picks: &Picks) -> (Bits, Bit) {
    let width = times.lanes.next_power_of_two().ilog2();
    let arm = |&from: &u32| (times.falls_in(from, lane), Bits::constant(from.into(), width));
    let mut arms = picks.from.iter().rev().map(arm).collect_vec();
    let any = arms.iter().fold(Cond::FALSE, |any, (when, _)| any | when.clone());
    let store = builder.flag(&format!("store_t{lane}"), "", any);
    let (_, otherwise) = arms.pop().expect("every period ends somewhere");
    let decl = Decl::unsigned(&format!("pick_t{lane}"), width, 0, "its period's last input here");
    (builder.wire(decl, Op::Mux { arms, otherwise }), store)
}

/// The time of each lane, and one more for the first lane of the transfer after.
struct Times {
    law: RateLaw,
    lanes: u32,
    width: u32,
    now: Vec<Bits>,
    /// The same, one transfer on.
    later: Vec<Bits>,
    /// Further registers that step with them.
    stepped: Stepped,
    /// With a step port: the step that gave these times.
    step_used: Option<Bits>,
    /// A step port gives the first times only after reset, in a step of their own.
    starting: Cond,
    running: Cond,
}

impl Times {
    fn new(builder: &mut Builder, law: RateLaw, lanes: u32, code: Option<&Bits>) -> Self {
        let most_whole = (law.step_bound().div_ceil(law.period()) + 2) * u64::from(lanes + 1);
        let mut times = Self {
            law,
            lanes,
            width: phase_bits(law) + fdgen_ir::signed_bits(0, most_whole.into()),
            now: Vec::new(),
            later: Vec::new(),
            stepped: Stepped::default(),
            step_used: None,
            starting: Cond::FALSE,
            running: Cond::TRUE,
        };
        for lane in 0..=lanes {
            let start = if code.is_some() { 0 } else { times.fixed_steps(lane).0 as u128 };
            times.now.push(builder.register(times.decl(&format!("time_t{lane}"), ""), Some(start)));
        }
        let multiples = code.map(|code| times.read_step(builder, code));
        for lane in 0..=lanes {
            let sum = match &multiples {
                Some(multiples) => Op::sum(times.now[lanes as usize].clone(), multiples[lane as usize].clone()),
                None => times.one_fixed_transfer_on(builder, lane),
            };
            times.later.push(builder.wire(times.decl(&format!("time_t{lane}_later"), "one transfer on"), sum));
        }
        times
    }

    fn decl(&self, name: &str, note: &str) -> Decl {
        Decl::signed(name, self.width, -(phase_bits(self.law) as i32), note)
    }

    /// So many fixed steps, in LSBs of a time and a rest.
    fn fixed_steps(&self, count: u32) -> (i128, i128) {
        in_phase_lsbs(i128::from(count) * i128::from(self.law.step(0)), self.law)
    }

    fn one_fixed_transfer_on(&mut self, builder: &mut Builder, lane: u32) -> Op {
        let (stride, rest) = self.fixed_steps(self.lanes);
        let remainder = Remainder { start: self.fixed_steps(lane).1, rest, period: self.law.period().into() };
        let carry = remainder.carry(builder, &format!("remainder_t{lane}"), &mut self.stepped);
        Op::Add { a: self.now[lane as usize].clone(), b: Bits::constant(stride, self.width), carry }
    }

    /// Returns the step times each count of lanes, and holds the controller back until those are there.
    fn read_step(&mut self, builder: &mut Builder, code: &Bits) -> Vec<Bits> {
        let step = step_of(builder, code, self.law);
        let multiples = self.multiples(builder, &step);
        let has_step = builder.register(Decl::flag("has_step", "the step is read"), Some(0));
        let running = builder.register(Decl::flag("running", "the first times are set"), Some(0));
        builder.drive(&has_step, Bit::ONE.into(), Cond::TRUE);
        builder.drive(&running, has_step.clone(), Cond::TRUE);
        self.starting = Cond::from(has_step[0]) & !running[0];
        self.running = running[0].into();
        let lsb = -(phase_bits(self.law) as i32);
        let used =
            builder.register(Decl::unsigned("step_used", step.width(), lsb, "the step between these times"), None);
        self.stepped.add(used.clone(), multiples[1].slice(0, step.width()));
        self.step_used = Some(used);
        multiples
    }

    /// Each odd multiple has a register, and the even ones are shifts.
    fn multiples(&self, builder: &mut Builder, step: &Bits) -> Vec<Bits> {
        let (width, lsb) = (self.width, -(phase_bits(self.law) as i32));
        let mut sums = vec![Bits::constant(0, width)];
        let mut registered = sums.clone();
        for count in 1..=self.lanes as usize {
            if count % 2 == 0 {
                sums.push(sums[count / 2].scaled(1).slice(0, width));
                registered.push(registered[count / 2].scaled(1).slice(0, width));
                continue;
            }
            let bits = (step.width() + count.next_power_of_two().ilog2()).min(width);
            let decl = Decl::unsigned(&format!("step_x{count}"), bits, lsb, "");
            let sum = match count {
                1 => step.clone(),
                _ => {
                    builder.wire(decl.named("next"), Op::sum(sums[count - 1].slice(0, bits), step.zero_extended(bits)))
                }
            };
            sums.push(sum.zero_extended(width));
            registered.push(builder.registered(decl, sum, Cond::TRUE).zero_extended(width));
        }
        registered
    }

    /// The whole part of a lane's time.
    fn whole(&self, lane: u32) -> Bits {
        self.now[lane as usize].above(phase_bits(self.law))
    }

    /// Whether a decimator's input lane falls in the period of an output lane, in this transfer or the next.
    fn falls_in(&self, input_lane: u32, output_lane: u32) -> Cond {
        let (whole, width) = (self.whole(input_lane), self.lanes.next_power_of_two().ilog2());
        if self.lanes.is_power_of_two() {
            return Cond::is(&whole.slice(0, width), output_lane.into());
        }
        let period = whole.slice(0, width + 1);
        Cond::is(&period, output_lane.into()) | Cond::is(&period, (output_lane + self.lanes).into())
    }

    /// Moves the times a transfer on when the lanes' own side `steps`, and a transfer back when the other side `passes`.
    fn finish(self, builder: &mut Builder, moves: &Cond, steps: Bit, passes: Bit) {
        let steps = builder.flag("steps", "", self.starting.clone() | steps);
        let fraction = phase_bits(self.law);
        let whole_bits = self.width - fraction;
        let transfer: Bits = Bits::constant(self.lanes.into(), whole_bits);
        let passed = transfer.map(&mut |bit| if bit == Bit::ONE { passes } else { bit });
        for (lane, (now, later)) in self.now.iter().zip(&self.later).enumerate() {
            let choice = Op::choice(steps, later.clone(), now.clone());
            let chosen = builder.wire(self.decl(&format!("time_t{lane}_next"), ""), choice);
            let decl = Decl::signed(&format!("time_t{lane}_rebased"), whole_bits, 0, "");
            let rebased = builder.wire(decl, Op::Sub(chosen.above(fraction), passed.clone()));
            builder.drive(now, chosen.slice(0, fraction).below(&rebased), moves.clone());
        }
        self.stepped.drive(builder, &(moves.clone() & steps));
    }
}
