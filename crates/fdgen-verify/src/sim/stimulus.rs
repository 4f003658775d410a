//! The seeded stimulus: episodes of traffic, each begun by one clock of reset.

use std::collections::VecDeque;

use fdgen_ir::interface::Interface;
use fdgen_ir::pace::Pace;
use fdgen_ir::rate::{RateLaw, Ratio};

use super::order::{Order, Sink, Until, control_bits, control_words, drained, patience, watchdog};
use super::signal::{Dice, Signal};
use crate::dut::OneStage;

/// The outputs that the first episode brings, however slow they are.
const LEAST_OUTPUTS: u64 = 36;

/// The most outputs that the first episode spends on filling the taps, however many each input brings.
const FILL_LIMIT: u64 = 1 << 18;

/// How an episode's sink behaves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Stalls {
    Never,
    Some,
    Many,
    /// It raises ready only once it has seen valid.
    Waiting,
}

/// The state in which an episode leaves the core to the next reset.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Ending {
    Drained,
    Flowing,
    Stalled,
}

/// Whether the source leaves gaps, how the sink stalls, and the ending. Every run goes through all of them.
const TRAFFIC: [(bool, Stalls, Ending); 9] = [
    (false, Stalls::Never, Ending::Drained),
    (true, Stalls::Never, Ending::Flowing),
    (true, Stalls::Some, Ending::Drained),
    (false, Stalls::Some, Ending::Stalled),
    (true, Stalls::Waiting, Ending::Drained),
    (false, Stalls::Never, Ending::Flowing),
    (true, Stalls::Many, Ending::Stalled),
    (true, Stalls::Never, Ending::Drained),
    (false, Stalls::Many, Ending::Drained),
];

/// What is left of an episode.
#[derive(Clone, Copy, Debug)]
struct Episode {
    gaps: bool,
    stalls: Stalls,
    ending: Ending,
    step: u64,
    ratio: Ratio,
    inputs: u64,
    /// The transfers of one order. Above one, a long decimation takes few orders.
    run: u64,
    /// The inputs that are left when the signal slows down to one value an output.
    slow_from: u64,
    /// Set if a burst is too long to wait for: the clocks after which the reset cuts it.
    cut: Option<u32>,
}

/// Orders for at least `samples` transfers on the faster side.
#[derive(Clone, Debug)]
pub struct Stimulus {
    interface: Interface,
    law: RateLaw,
    pace: Pace,
    /// Clocks from an offer to its output.
    transit: u32,
    taps: u64,
    samples: u64,
    dice: Dice,
    signal: Signal,
    /// Transfers planned so far.
    planned: u64,
    episodes: usize,
    episode: Option<Episode>,
    /// The last samples of every stream, and the inputs for which they are offered again.
    frame: Vec<i64>,
    repeats: u64,
    queue: VecDeque<Order>,
}

impl Stimulus {
    pub fn new(dut: &OneStage, samples: u64, seed: u64) -> Self {
        let mut dice = Dice::new(seed);
        Self {
            interface: dut.interface,
            law: dut.law,
            pace: dut.pace,
            transit: dut.transit(),
            taps: dut.taps as u64,
            samples,
            signal: Signal::new(dut.interface.input, dut.law, dut.taps, dice.bits(64)),
            dice,
            planned: 0,
            episodes: 0,
            episode: None,
            frame: Vec::new(),
            repeats: 0,
            queue: VecDeque::new(),
        }
    }

    /// The clocks after which a driver may give up on one of these orders.
    pub fn watchdog(&self) -> u32 {
        watchdog(self.transit, self.law.ratio(self.least_step()).burst() * self.pace.round())
    }

    fn least_step(&self) -> u64 {
        let Some(port) = self.law.step_port() else { return 0 };
        let slowest =
            if self.law.resamples() { self.samples.clamp(16, RateLaw::MOST_BURST) } else { port.max_decimation.into() };
        self.law.period().div_ceil(slowest)
    }

    /// The next episode's `step`. The first round has both sides of ratio 1 at full rate.
    fn step(&mut self) -> u64 {
        if self.law.step_port().is_none() {
            return 0;
        }
        let one = self.law.period();
        let most = (one << self.law.step_integer_bits()) - 1;
        let least = self.least_step();
        let step = match self.episodes % (TRAFFIC.len() + 2) {
            0 => self.dice.between(one / 4, one - 1),
            1 => one,
            2 => most,
            3 => one - 1,
            5 => self.dice.between(one + 1, most.min(3 * one)),
            7 => least,
            8 => one + 1,
            4 | 6 => self.dice.logarithmic(one / 8, most),
            _ => self.dice.logarithmic(least, most),
        };
        step.max(least)
    }

    /// The inputs without which an episode would bring too few outputs. The `first` has to fill the taps.
    fn least_inputs(&self, ratio: Ratio, first: bool) -> u64 {
        let (burst, factor) = (ratio.burst(), ratio.factor());
        let alone = match (first, burst) {
            (true, 1) => LEAST_OUTPUTS.max(self.taps + 4) * factor,
            (true, _) => (self.taps + 2).min(FILL_LIMIT / burst).max(LEAST_OUTPUTS.div_ceil(burst)).max(2),
            (false, 1) => 2 * factor,
            (false, _) => 3,
        };
        // Streams share one datapath, so many of them need fewer outputs each.
        let each = if first { alone.min((self.taps + 4) * factor) } else { alone };
        alone.max(each * u64::from(self.pace.interleave))
    }

    fn plan(&mut self) -> Episode {
        let (gaps, stalls, ending) = TRAFFIC[self.episodes % TRAFFIC.len()];
        let stalls = if self.interface.has_backpressure() { stalls } else { Stalls::Never };
        let Pace { clocks_per_sample, interleave, samples_per_clock } = self.pace;
        let step = self.step();
        let ratio = self.law.ratio(step);
        let (burst, factor, first) = (ratio.burst(), ratio.factor(), self.episodes == 0);

        // The first episode is long, so that a phase that drifts shows.
        let share = if first { self.samples / 4 } else { (self.samples / 12).min(1000) };
        let length = self
            .dice
            .between(share - share / 4, share + share / 4)
            .max(self.taps + u64::from(self.transit / clocks_per_sample) + 4);
        // The first episode also wraps the history of a whole-sample delay around, if the run is long enough for that.
        let wraps = 3 * u64::from(self.law.max_delay()) * u64::from(interleave) / u64::from(samples_per_clock);
        let history = if first { wraps.min(8 * self.samples) } else { 0 };
        let least = self.least_inputs(ratio, first).max(history);
        // Rounding the burst up would leave a ratio just above 1 with half its transfers.
        let faster = u128::from(ratio.outputs.max(ratio.inputs));
        let inputs = ((u128::from(length) * u128::from(ratio.inputs)).div_ceil(faster) as u64).max(least);
        let cut = (!first && burst > 1 && least * burst > 4 * length).then(|| 2 * length as u32 * clocks_per_sample);
        self.planned = self.planned.saturating_add(length);
        self.episodes += 1;
        let inputs = if cut.is_some() { 1 } else { inputs };
        // Only a signal that is slow enough to pass a decimator drives its output to full scale.
        let slow_from = if self.law.decimates() { inputs * 2 / 3 } else { 0 };
        Episode {
            gaps,
            stalls,
            ending,
            step,
            ratio,
            inputs,
            run: if history > 0 || interleave > 1 && factor == 1 {
                1
            } else {
                inputs.div_ceil(length * u64::from(interleave))
            },
            slow_from,
            cut,
        }
    }

    fn sink(&mut self, episode: &Episode) -> Sink {
        let [a, b] = [(); 2].map(|()| self.dice.bits(16) as u16);
        let sometimes = 1 << self.dice.bits(4);
        match episode.stalls {
            Stalls::Never => Sink::READY,
            // A pattern would make every clock of a long run differ, and the shipped vectors large.
            _ if episode.run > 2 => Sink { waits: true, ..Sink::READY },
            Stalls::Some => Sink { pattern: a | b | sometimes, ..Sink::READY },
            Stalls::Many => Sink { pattern: a & b | sometimes, ..Sink::READY },
            Stalls::Waiting => Sink { pattern: a | b | sometimes, waits: true, schedule: None },
        }
    }

    /// An order with nothing on offer, and junk on the data ports.
    fn idle(&mut self, episode: &Episode, until: Until) -> Order {
        let bits = control_bits(&self.interface);
        let control = self.control(episode, |stimulus| stimulus.dice.bits(bits));
        let data = (0..self.interface.input.words()).map(|_| self.dice.signed(self.interface.in_stride())).collect();
        Order { reset: false, valid: false, until, sink: self.sink(episode), control, data }
    }

    fn offer(&mut self, episode: &Episode, until: Until) -> Order {
        if self.repeats == 0 {
            let dwell = if episode.inputs < episode.slow_from { episode.ratio.factor() } else { 1 };
            self.frame = (0..self.pace.samples_per_clock).flat_map(|_| self.signal.frame()).collect();
            self.repeats = dwell * u64::from(self.pace.interleave);
        }
        self.repeats = self.repeats.saturating_sub(episode.run);
        let control = self.control(episode, |stimulus| stimulus.signal.mu());
        let words = self.interface.input.words() as usize;
        let data = self.frame[(self.repeats % u64::from(self.pace.interleave)) as usize * words..][..words].to_vec();
        Order { reset: false, valid: true, until, sink: self.sink(episode), control, data }
    }

    fn control(&mut self, episode: &Episode, mut mu: impl FnMut(&mut Self) -> u64) -> Vec<u64> {
        let delays = self.law.delays();
        (0..control_words(&self.interface)).map(|_| if delays { mu(self) } else { episode.step }).collect()
    }

    /// Enough clocks at full rate to bring a blocked core to a stop, and to show one that waits for the sink.
    fn jam(&self, episode: &Episode) -> Until {
        Until::Clocks(
            patience(self.transit).saturating_add((3 * episode.ratio.factor() * self.pace.round()).min(1 << 20) as u32),
        )
    }

    fn begin(&mut self, episode: &Episode) {
        let mut reset = Order { reset: true, ..self.idle(episode, Until::Clocks(1)) };
        reset.valid = self.episodes.is_multiple_of(2) || self.dice.one_in(2);
        if self.interface.has_backpressure() {
            let was_stalled = TRAFFIC[(self.episodes + TRAFFIC.len() - 2) % TRAFFIC.len()].2 == Ending::Stalled;
            reset.sink = if was_stalled || self.dice.one_in(3) { Sink::BLOCKED } else { Sink::READY };
        }
        self.queue.push_back(reset);
        self.repeats = 0;
    }

    fn advance(&mut self, episode: &mut Episode) {
        if episode.gaps && self.dice.one_in(3) {
            let longest = if self.dice.one_in(12) {
                u64::from(self.transit) + 4
            } else {
                2 * u64::from(self.pace.clocks_per_sample)
            };
            let clocks = self.dice.between(1, longest) as u32;
            let gap = self.idle(episode, Until::Clocks(clocks));
            self.queue.push_back(gap);
        }
        let run = episode.run.min(episode.inputs);
        episode.inputs -= run;
        let offer = self.offer(episode, Until::Taken(run as u32));
        if episode.stalls != Stalls::Never && self.dice.one_in(32 + 4 * episode.ratio.factor() / episode.run) {
            self.queue.push_back(Order { until: self.jam(episode), sink: Sink::BLOCKED, ..offer.clone() });
        }
        self.queue.push_back(offer);
    }

    fn end(&mut self, episode: &Episode) {
        let order = match (episode.cut, episode.ending) {
            (Some(clocks), _) => self.offer(episode, Until::Clocks(clocks)),
            (None, Ending::Drained) => self.idle(episode, drained(self.transit)),
            (None, Ending::Stalled) if episode.stalls != Stalls::Never => {
                Order { sink: Sink::BLOCKED, ..self.offer(episode, self.jam(episode)) }
            }
            (None, _) => return,
        };
        self.queue.push_back(order);
    }
}

impl Iterator for Stimulus {
    type Item = Order;

    fn next(&mut self) -> Option<Order> {
        while self.queue.is_empty() {
            match self.episode.take() {
                Some(episode) if episode.inputs == 0 => self.end(&episode),
                Some(mut episode) => {
                    self.advance(&mut episode);
                    self.episode = Some(episode);
                }
                None if self.planned >= self.samples && self.episodes >= TRAFFIC.len() => return None,
                None => {
                    let episode = self.plan();
                    self.begin(&episode);
                    self.episode = Some(episode);
                }
            }
        }
        self.queue.pop_front()
    }
}
