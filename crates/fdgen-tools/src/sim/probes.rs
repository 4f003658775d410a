//! Short episodes, each found to show a fault that noise would hardly ever show.
//!
//! A guard bit deep in the datapath changes perhaps one output in thousands. The model is fast enough to try that many
//! with each such bit stuck, and only the tries that show a difference go into a bench.

use fdgen_ir::fixed::{Fixed, Model, NodeId, Op, StuckBit};
use fdgen_ir::interface::{Interface, Mode, Ratio};

use super::Dut;
use super::order::{Order, Pace, Sink, Until, mask, round, transit};
use super::signal::Dice;

/// The bits of a word that are tried, from the lowest up. Noise shows a fault in any higher one.
const LOW_BITS: u64 = 8;
/// The episodes that show each fault. A register may hold the word for only some of its readers, so one is too few.
const WITNESSES: u32 = 4;
/// The search ends after this many nodes times samples, or after the second number with nothing new.
const MOST_WORK: u64 = 80_000_000;
const MOST_IDLE_WORK: u64 = 6_000_000;
/// A longer episode is not worth its clocks.
const MOST_SAMPLES: u64 = 8192;

/// Samples from a reset on, each with its mu or step.
struct Probe {
    x: Vec<i64>,
    control: Vec<u64>,
    /// The outputs that they bring, or the samples themselves if those are more.
    length: u64,
}

/// The orders of the probes for a run of `samples` transfers, which they may make a few times as long.
pub fn orders(dut: &Dut, samples: u64, seed: u64) -> Vec<Order> {
    let interface = dut.fixed.interface;
    let (mut orders, mut transfers) = (Vec::new(), 0);
    for probe in Search::new(dut, seed).into_iter().flatten() {
        transfers += probe.length * u64::from(interface.interleave) / u64::from(interface.samples_per_clock);
        if transfers > 8 * samples || orders.len() as u64 > 3 * samples {
            break;
        }
        orders.extend(probe.orders(dut));
    }
    orders
}

/// Gives the probes one by one.
struct Search<'a> {
    dut: &'a Dut<'a>,
    model: Model,
    dice: Dice,
    steady_levels: Vec<i64>,
    /// Each fault, and the probes that it still lacks.
    open: Vec<(StuckBit, u32)>,
    work: u64,
}

impl<'a> Search<'a> {
    fn new(dut: &'a Dut<'a>, seed: u64) -> Option<Self> {
        // With no whole-sample delay in their mu, the probes need no history.
        let fixed = Fixed { interface: Interface { max_delay: 0, ..dut.fixed.interface }, ..dut.fixed.clone() };
        let (mut dice, wanted) = (Dice::new(seed), WITNESSES * fixed.interface.samples_per_clock);
        // A large graph gets fewer bits, so that the easy faults cannot use up the work.
        let work_for_a_bit =
            2 * u64::from(wanted) * fixed.nodes.len().pow(2) as u64 * Probe::new(dut, &mut dice)?.length;
        let faults = faults(&fixed, LOW_BITS.min(MOST_WORK / work_for_a_bit) as usize);
        let top = (mask(fixed.interface.width) / 2) as i64;
        let open = faults.into_iter().map(|fault| (fault, wanted)).collect();
        Some(Self { dut, model: Model::new(&fixed), dice, steady_levels: vec![top, !top], open, work: 0 })
    }

    fn outputs(&mut self, probe: &Probe, fault: Option<StuckBit>) -> Vec<i64> {
        let mut outputs = Vec::new();
        self.model.restart(fault);
        self.model.process(&probe.x, &probe.control, &mut outputs);
        self.work += probe.length * self.dut.fixed.nodes.len() as u64;
        // A transfer that is not full never comes out.
        outputs.truncate(outputs.len() - outputs.len() % self.dut.fixed.interface.samples_per_clock as usize);
        outputs
    }

    /// Counts `probe` for each fault that it shows, and tells whether there is one.
    fn shows_any(&mut self, probe: &Probe) -> bool {
        let (good, mut open, mut any) = (self.outputs(probe, None), std::mem::take(&mut self.open), false);
        open.retain_mut(|(fault, lacking)| {
            let shows = self.outputs(probe, Some(*fault)) != good;
            (*lacking, any) = (*lacking - u32::from(shows), any || shows);
            *lacking > 0
        });
        self.open = open;
        any
    }
}

impl Iterator for Search<'_> {
    type Item = Probe;

    fn next(&mut self) -> Option<Probe> {
        // Full scale comes first: little else brings a smoothing kernel near its saturation.
        if let Some(level) = self.steady_levels.pop() {
            let probe = Probe::new(self.dut, &mut self.dice)?;
            return Some(Probe { x: vec![level; probe.x.len()], ..probe });
        }
        let deadline = MOST_WORK.min(self.work + MOST_IDLE_WORK);
        while !self.open.is_empty() && self.work < deadline {
            let probe = Probe::new(self.dut, &mut self.dice)?;
            if self.shows_any(&probe) {
                return Some(probe);
            }
        }
        None
    }
}

/// The lowest `count` bits that matter of each word, but for words that only copy another.
fn faults(fixed: &Fixed, count: usize) -> Vec<StuckBit> {
    let mut faults = Vec::new();
    for ((index, node), lowest) in fixed.nodes.iter().enumerate().zip(lowest_that_matter(fixed)) {
        if !matches!(node.op, Op::Input | Op::Shift(..) | Op::Hold(_) | Op::Offset { .. }) {
            let first = lowest.saturating_sub(node.format.lsb).max(0) as u32;
            let bits = (first..node.format.bits - 1).take(count);
            faults.extend(bits.flat_map(|bit| [false, true].map(|value| StuckBit { node: NodeId(index), bit, value })));
        }
    }
    faults
}

/// For each node, the weight of the lowest bit that can reach the output. A search for any below would never end.
fn lowest_that_matter(fixed: &Fixed) -> Vec<i32> {
    let mut lowest = vec![i32::MAX; fixed.nodes.len()];
    lowest[fixed.output().0] = i32::MIN;
    for (index, node) in fixed.nodes.iter().enumerate().rev() {
        let (own, lsb) = (lowest[index].max(node.format.lsb), |id: NodeId| fixed[id].format.lsb);
        for operand in node.op.operands() {
            // Below the other addend's last bit, a sum only passes bits on.
            let needed = match node.op {
                Op::Add(a, b) => own.min(lsb(a).max(lsb(b))),
                Op::Sub(a, b) if operand == a => own.min(lsb(b)),
                Op::Offset { code, lsb, .. } => own.min(lsb + code.trailing_zeros() as i32),
                Op::Shift(_, by) => own.saturating_sub(by),
                Op::Truncate { .. } | Op::Delay(_) | Op::Hold(_) | Op::Saturate(_) => own,
                _ => i32::MIN,
            };
            lowest[operand.0] = lowest[operand.0].min(needed);
        }
    }
    lowest
}

impl Probe {
    /// Noise that fills the taps twice over, unless the ratio is too steep for that.
    fn new(dut: &Dut, dice: &mut Dice) -> Option<Self> {
        let Interface { mode, width, mu_width, samples_per_clock, .. } = dut.fixed.interface;
        let one = mode.period();
        let step = match mode {
            Mode::Resample(Ratio::Port { .. }) => dice.between(one / 2, one),
            Mode::Decimate(Ratio::Port { max_decimation, .. }) => {
                dice.between(one.div_ceil(max_decimation.clamp(1, 8).into()), one)
            }
            _ => 0,
        };
        let (pace, lanes) = (Pace::new(mode, step), u64::from(samples_per_clock));
        let slow_side = (2 * dut.taps as u64 + 4).next_multiple_of(lanes);
        let inputs = (slow_side * pace.factor()).next_multiple_of(lanes);
        let length = Some(inputs * pace.burst()).filter(|&length| length <= MOST_SAMPLES)?;
        // A few values for each output keep the vectors of a steep decimator short.
        let dwell = pace.factor().div_ceil(4) as usize;
        let values = std::iter::repeat_with(|| dice.signed(width)).flat_map(|x| std::iter::repeat_n(x, dwell));
        let x = values.take(inputs as usize).collect();
        let control = (0..inputs).map(|_| if mode == Mode::Delay { dice.bits(mu_width) } else { step }).collect();
        Some(Self { x, control, length })
    }

    /// A reset, the samples on every channel and stream, and a wait for the last output.
    fn orders(&self, dut: &Dut) -> Vec<Order> {
        let interface = dut.fixed.interface;
        let lanes = interface.samples_per_clock as usize;
        let offer = |(x, control): (&[i64], &[u64])| Order {
            reset: false,
            valid: true,
            until: Until::Taken(interface.interleave),
            sink: Sink::READY,
            control: control[..interface.control().1 as usize].to_vec(),
            data: x.iter().flat_map(|&x| std::iter::repeat_n(x, interface.channels as usize)).collect(),
        };
        let offers: Vec<_> = self.x.chunks(lanes).zip(self.control.chunks(lanes)).map(offer).collect();
        let idle = |reset, until| Order { reset, valid: false, until, ..offers[0].clone() };
        let runs = offers
            .chunk_by(|a, b| a == b)
            .map(|run| Order { until: Until::Taken(run.len() as u32 * interface.interleave), ..run[0].clone() });
        let last_burst = (Pace::new(interface.mode, self.control[0]).burst() + 1) * round(&interface);
        let wait =
            Until::Clocks(transit(&interface, dut.latency).saturating_add(last_burst.try_into().unwrap_or(u32::MAX)));
        [idle(true, Until::Clocks(1))].into_iter().chain(runs).chain([idle(false, wait)]).collect()
    }
}
