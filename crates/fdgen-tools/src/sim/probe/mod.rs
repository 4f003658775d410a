//! Probes: episodes that are each aimed at a fault that random traffic would hardly ever show.

mod corners;
mod search;

use fdgen_ir::interface::{Interface, Mode, Ratio};
use itertools::Itertools;

use self::search::Search;
use super::Dut;
use super::order::{Order, Pace, Sink, Until, round, transit};
use super::signal::Dice;

/// Longer noise is not worth its clocks.
const MOST_SAMPLES: u64 = 8192;
/// The most clocks that are spent on waiting for a counter to wrap: in all, and for each transfer of the run.
const MOST_WAIT: u64 = 1 << 18;
const WAIT_PER_TRANSFER: u64 = 256;

/// Samples from a reset on, each with its mu or step.
pub struct Probe {
    x: Vec<i64>,
    control: Vec<u64>,
    /// The outputs that they bring, or the samples themselves if those are more.
    length: u64,
    /// Whether a gap follows each sample that differs from its neighbours, and the sink stalls there.
    halts: bool,
}

/// The orders of the probes for a run of `samples` transfers, which they may make a few times as long.
pub fn orders(dut: &Dut, samples: u64, seed: u64) -> Vec<Order> {
    let (interface, mut dice) = (dut.fixed.interface, Dice::new(seed));
    let corners = [corners::full_scale, corners::thirds].map(|probes| probes(dut, &mut dice));
    let wrap = corners::wrap(dut, MOST_WAIT.min(WAIT_PER_TRANSFER * samples), &mut dice);
    let (mut orders, mut transfers) = (Vec::new(), 0);
    for probe in corners.into_iter().flatten().chain(Search::new(dut, dice).into_iter().flatten()) {
        transfers += probe.length * u64::from(interface.interleave) / u64::from(interface.samples_per_clock);
        if transfers > 8 * samples || orders.len() as u64 > 3 * samples {
            break;
        }
        orders.extend(probe.orders(dut));
    }
    orders.extend(wrap.iter().flat_map(|probe| probe.orders(dut)));
    orders
}

impl Probe {
    /// Noise that fills the taps twice over, unless the ratio is too steep for that.
    fn noise(dut: &Dut, dice: &mut Dice) -> Option<Self> {
        let mode = dut.fixed.interface.mode;
        let one = mode.period();
        let step = match mode {
            Mode::Resample(Ratio::Port { .. }) => dice.between(one / 2, one),
            Mode::Decimate(Ratio::Port { max_decimation, .. }) => {
                dice.between(one.div_ceil(max_decimation.clamp(1, 8).into()), one)
            }
            _ => 0,
        };
        Self::at_step(dut, step, dice)
    }

    /// The same, with `step` on the port.
    fn at_step(dut: &Dut, step: u64, dice: &mut Dice) -> Option<Self> {
        let Interface { mode, width, mu_width, samples_per_clock, .. } = dut.fixed.interface;
        let (pace, lanes) = (Pace::new(mode, step), u64::from(samples_per_clock));
        let slow_side = (2 * dut.taps as u64 + 4).next_multiple_of(lanes);
        let inputs = (slow_side * pace.factor()).next_multiple_of(lanes);
        let length = Some(inputs * pace.burst()).filter(|&length| length <= MOST_SAMPLES)?;
        // A few values for each output keep the vectors of a steep decimator short.
        let dwell = pace.factor().div_ceil(4) as usize;
        let values = std::iter::repeat_with(|| dice.signed(width)).flat_map(|x| std::iter::repeat_n(x, dwell));
        let x = values.take(inputs as usize).collect();
        let control = (0..inputs).map(|_| if mode == Mode::Delay { dice.bits(mu_width) } else { step }).collect();
        Some(Self { x, control, length, halts: false })
    }

    /// A reset, the samples on every channel and stream, and a wait for the last output.
    fn orders(&self, dut: &Dut) -> Vec<Order> {
        let interface = dut.fixed.interface;
        let lanes = interface.samples_per_clock as usize;
        let offer = |(count, (x, control)): (usize, (&[i64], &[u64]))| Order {
            reset: false,
            valid: true,
            until: Until::Taken(count as u32 * interface.interleave),
            sink: Sink::READY,
            control: control[..interface.control().1 as usize].to_vec(),
            data: x.iter().flat_map(|&x| std::iter::repeat_n(x, interface.channels as usize)).collect(),
        };
        let offers = self.x.chunks(lanes).zip(self.control.chunks(lanes)).dedup_with_count().map(offer).collect_vec();
        let idle = |reset, until| Order { reset, valid: false, until, ..offers[0].clone() };
        let last_burst = (Pace::new(interface.mode, self.control[0]).burst() + 1) * round(&interface);
        let wait =
            Until::Clocks(transit(&interface, dut.latency).saturating_add(last_burst.try_into().unwrap_or(u32::MAX)));
        // A stall for each of many streams would fill the vectors.
        let waits = interface.has_backpressure() && interface.interleave == 1;
        let mut orders = vec![idle(true, Until::Clocks(1))];
        for offer in &offers {
            if self.halts && offer.until == Until::Taken(interface.interleave) {
                let offer = Order { sink: Sink { waits, ..Sink::READY }, ..offer.clone() };
                orders.extend([offer.clone(), Order { valid: false, until: Until::Clocks(2), ..offer }]);
            } else {
                orders.push(offer.clone());
            }
        }
        orders.push(idle(false, wait));
        orders
    }
}
