//! The samples of one probe, and the orders that play them.

use itertools::Itertools;

use crate::dut::OneStage;
use crate::sim::order::{Order, Sink, Until, control_words};
use crate::sim::signal::Dice;

/// Longer noise is not worth its clocks.
const MOST_SAMPLES: u64 = 8192;

/// Samples from a reset on, each with its mu or step.
pub struct Probe {
    pub x: Vec<i64>,
    pub control: Vec<u64>,
    /// The outputs that they bring, or the samples themselves if those are more.
    pub length: u64,
    /// Whether a gap follows each sample that differs from its neighbours, and the sink stalls there.
    pub halts: bool,
}

impl Probe {
    /// Noise that fills the taps twice over, unless the ratio is too steep for that.
    pub fn noise(dut: &OneStage, dice: &mut Dice) -> Option<Self> {
        let (law, one) = (dut.law, dut.law.period());
        let step = match law.step_port() {
            Some(_) if law.resamples() => dice.between(one / 2, one),
            Some(port) => dice.between(one.div_ceil(port.max_decimation.min(8).into()), one),
            None => 0,
        };
        Self::at_step(dut, step, dice)
    }

    /// The same, with `step` on the port.
    pub fn at_step(dut: &OneStage, step: u64, dice: &mut Dice) -> Option<Self> {
        let (law, input) = (dut.law, dut.interface.input);
        let ratio = law.ratio(step);
        let lanes = u64::from(input.lanes);
        let slow_side = (2 * dut.taps as u64 + 4).next_multiple_of(lanes);
        let inputs = (slow_side * ratio.factor()).next_multiple_of(lanes);
        let length = Some(inputs * ratio.burst()).filter(|&length| length <= MOST_SAMPLES)?;
        // A few values for each output keep the vectors of a steep decimator short.
        let dwell = ratio.factor().div_ceil(4) as usize;
        let values =
            std::iter::repeat_with(|| dice.signed(input.sample.bits)).flat_map(|x| std::iter::repeat_n(x, dwell));
        let x = values.take(inputs as usize).collect();
        let control = (0..inputs).map(|_| if law.delays() { dice.bits(law.mu_width()) } else { step }).collect();
        Some(Self { x, control, length, halts: false })
    }

    /// A reset, the samples on every channel and stream, and a wait for the last output.
    pub fn orders(&self, dut: &OneStage) -> Vec<Order> {
        let interface = dut.interface;
        let lanes = interface.input.lanes as usize;
        let offer = |(count, (x, control)): (usize, (&[i64], &[u64]))| Order {
            reset: false,
            valid: true,
            until: Until::Taken(count as u32 * interface.input.interleave),
            sink: Sink::READY,
            control: control[..control_words(&interface)].to_vec(),
            data: x.iter().flat_map(|&x| std::iter::repeat_n(x, interface.input.channels as usize)).collect(),
        };
        let offers = self.x.chunks(lanes).zip(self.control.chunks(lanes)).dedup_with_count().map(offer).collect_vec();
        let idle = |reset, until| Order { reset, valid: false, until, ..offers[0].clone() };
        let last_burst = (dut.law.ratio(self.control[0]).burst() + 1) * dut.pace.round();
        let wait = Until::Clocks(dut.transit().saturating_add(last_burst.try_into().unwrap_or(u32::MAX)));
        // A stall for each of many streams would fill the vectors.
        let waits = interface.has_backpressure() && interface.input.interleave == 1;
        let mut orders = vec![idle(true, Until::Clocks(1))];
        for offer in &offers {
            if self.halts && offer.until == Until::Taken(interface.input.interleave) {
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
