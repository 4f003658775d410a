//! A resampler with any number of lanes on each side, at a fixed ratio. Each output lane picks its taps from a window of
//! the last inputs, so an output never waits for inputs that it does not need.
//!
//! Each output lane has a register for the time of its next sample, less the inputs so far. That sample is in when the
//! time is negative. For a ratio of 2/5, with two lanes in and one out:
//!
//! ```text
//! slot               0     1      2     3     4      5
//! time               0    1/2     1    3/2    2      0
//! takes an input     1     1      1     1     1      1     if the time is not negative
//! an output is due   1     1      1     1     .      1     if it is negative with that input
//! age of its tap 0   1     1      0     0            1
//! ```

use std::collections::BTreeMap;

use fdgen_ir::netlist::{Bit, Bits, Cond, Op};
use fdgen_ir::rate::RateLaw;
use itertools::Itertools;

use super::accumulator::{Remainder, Stepped, in_phase_lsbs, mu_of, phase_bits};
use super::signals::{Head, Sample};
use super::slots::Slots;
use crate::builder::{Builder, Decl};
use crate::datapath::{Feed, Position, Side};
use crate::select::select;
use crate::setup::Setup;

#[derive(Clone, Copy, Debug)]
pub struct Window {
    law: RateLaw,
    input_lanes: u32,
    output_lanes: u32,
}

impl Window {
    /// One pipeline stage to store the inputs, and one to pick among them.
    pub const HEADINGS: [&'static str; 2] = ["window of inputs", "choice of taps"];

    pub fn new(setup: &Setup) -> Self {
        Self { law: setup.law, input_lanes: setup.interface.input.lanes, output_lanes: setup.lanes() }
    }

    /// Builds the controller, whose state may change when it `moves`. It feeds a lane's pick if that has a choice.
    pub fn head(self, builder: &mut Builder, offered: Bit, moves: &Cond) -> Head {
        let fraction = phase_bits(self.law);
        let most = self.inputs_for(self.output_lanes).1 + self.input_lanes + 1;
        let width = fraction + fdgen_ir::signed_bits(0, most.into());
        let decl = |name: String, note: &str| Decl::signed(&name, width, -(fraction as i32), note);
        let register = |lane: u32| {
            let decl = decl(format!("time_t{lane}"), "of this lane's next output, less the inputs so far");
            builder.register(decl, Some(self.steps(lane).0 as u128))
        };
        let times = (0..self.output_lanes).map(register).collect_vec();

        let last = times[times.len() - 1].above(fraction);
        let wants = Cond::from(!last.sign());
        let is_far = builder.at_least("beyond", &last, self.input_lanes.into());
        let taken = builder.flag("taken", "an input enters", wants.clone() & offered);
        let due = builder.flag("due", "an output starts", Cond::from(!is_far) & (!wants.clone() | offered));
        let mut head = Head { wants, taken, due, feeds: BTreeMap::new() };

        let ((stride, rest), passed) = (self.steps(self.output_lanes), i128::from(self.input_lanes) << fraction);
        let constant = |value: i128| Bits::constant(value, width);
        let arms = vec![(!Cond::from(due), constant(-passed)), (taken.into(), constant(stride - passed))];
        let change = Op::Mux { arms, otherwise: constant(stride) };
        let change = builder.wire(decl("time_change".into(), "on for an output, and back for an input"), change);
        let mut stepped = Stepped::default();
        for (lane, time) in (0..).zip(&times) {
            let remainder = Remainder { start: self.steps(lane).1, rest, period: self.law.period().into() };
            let carries = remainder.carry(builder, &format!("remainder_t{lane}"), &mut stepped);
            let carry = builder.flag(&format!("carry_t{lane}"), "", Cond::from(carries) & due);
            let sum = Op::Add { a: time.clone(), b: change.clone(), carry };
            let next = builder.wire(decl(format!("time_t{lane}_next"), ""), sum);
            builder.drive(time, next, moves.clone() & (Cond::from(due) | taken));
            head.feed_mu(lane, mu_of(time, self.law));
            head.feeds
                .extend(self.pick(builder, lane, &time.above(fraction), taken).map(|pick| (Feed::Pick { lane }, pick)));
        }
        stepped.drive(builder, &(moves.clone() & due));
        head
    }

    /// Stores the `samples` of a transfer, and returns `taps` taps for each output lane by the `picks` among its feeds.
    pub fn taps(
        self,
        builder: &mut Builder,
        slots: &mut Slots,
        samples: &[Sample],
        picks: &BTreeMap<Feed, Bits>,
        taps: usize,
    ) -> BTreeMap<Feed, Bits> {
        let (start, sample) = (slots.frames.start(), &samples[0].decl);
        let enable = slots.enable(builder, Side::Input, start);
        let length = (self.input_lanes + self.inputs_for(self.output_lanes - 1).1) as usize + taps - 1;
        let mut window: Vec<Bits> = Vec::new();
        for age in 0..length {
            let register = builder.register(Decl { name: format!("window_z{age}"), ..sample.clone() }, Some(0));
            let source = match age.checked_sub(samples.len()) {
                Some(younger) => window[younger].clone(),
                None => samples[samples.len() - 1 - age].bits.clone(),
            };
            builder.drive(&register, source, enable.clone());
            window.push(register);
        }

        let mut feeds = BTreeMap::new();
        for lane in 0..self.output_lanes {
            let (least_age, choices) = self.ages(lane);
            let pick = picks.get(&Feed::Pick { lane }).map(|pick| {
                let decl = Decl::unsigned(&format!("pick_t{lane}_s2"), pick.width(), 0, "");
                slots.frames.pass_on(builder, decl, pick.clone(), start)
            });
            for tap in 0..taps {
                let decl = Decl { name: format!("tap{tap}_t{lane}"), ..sample.clone() };
                let words =
                    window[least_age as usize + tap..][..choices as usize].iter().cloned().map(Some).collect_vec();
                let muxes = &mut builder.in_section(slots.frames.section(start + 1));
                let picked = pick.as_ref().and_then(|pick| select(muxes, &decl.named("picked"), pick, &words));
                let word = picked.unwrap_or_else(|| window[least_age as usize + tap].clone());
                let at = Position { lane, channel: 0 };
                feeds.insert(Feed::Sample { at, tap }, slots.frames.pass_on(builder, decl, word, start + 1));
            }
        }
        feeds
    }

    /// How much older than its least age a lane's tap 0 is, once this slot's input is in. `None` if it never is.
    fn pick(self, builder: &mut Builder, lane: u32, whole: &Bits, taken: Bit) -> Option<Bits> {
        let (least_age, choices) = self.ages(lane);
        let width = Some(choices.next_power_of_two().ilog2()).filter(|&width| width > 0)?;
        let origin = |inputs: u32| Bits::constant(i128::from(inputs) - 1 - i128::from(least_age), width);
        let decl = Decl::unsigned(&format!("pick_t{lane}"), width, 0, &format!("the age of tap 0, less {least_age}"));
        let origin = builder.wire(decl.named("origin"), Op::choice(taken, origin(self.input_lanes), origin(0)));
        Some(builder.wire(decl, Op::Sub(origin, whole.resized(width))))
    }

    /// The least age of a lane's tap 0, and how many ages it can have. The last lane's lies in the newest transfer.
    fn ages(self, lane: u32) -> (u32, u32) {
        let (least, most) = self.inputs_for(self.output_lanes - 1 - lane);
        (least, self.input_lanes + most - least)
    }

    /// The inputs that so many outputs pass, rounded down and up.
    fn inputs_for(self, outputs: u32) -> (u32, u32) {
        let (parts, period) = (u128::from(outputs) * u128::from(self.law.step(0)), u128::from(self.law.period()));
        ((parts / period) as u32, parts.div_ceil(period) as u32)
    }

    /// So many steps, in LSBs of a time and a rest.
    fn steps(self, count: u32) -> (i128, i128) {
        in_phase_lsbs(i128::from(count) * i128::from(self.law.step(0)), self.law)
    }
}
