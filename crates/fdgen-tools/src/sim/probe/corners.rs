//! Probes of the corners that are known ahead.

use fdgen_ir::interface::{Interface, Mode, Ratio};

use super::Probe;
use crate::sim::Dut;
use crate::sim::order::{Pace, round};
use crate::sim::signal::{self, Dice};

/// A prime, so that the bursts meet unlike bits of the phase.
const BURSTS: usize = 23;

/// Full scale held steady. Little else brings a smoothing kernel near its saturation.
pub fn full_scale(dut: &Dut, dice: &mut Dice) -> Vec<Probe> {
    let levels = [false, true].map(|negative| signal::full_scale(dut.fixed.interface.width, negative));
    let steady = |level| Probe::noise(dut, dice).map(|probe| Probe { x: vec![level; probe.x.len()], ..probe });
    levels.into_iter().filter_map(steady).collect()
}

/// The steps next to a third and to two thirds. Three of one just reach a whole number, or just miss it, so each bit
/// of the step decides when an output comes.
pub fn thirds(dut: &Dut, dice: &mut Dice) -> Vec<Probe> {
    let mode = dut.fixed.interface.mode;
    let least = match mode {
        Mode::Resample(Ratio::Port { .. }) => 1,
        Mode::Decimate(Ratio::Port { max_decimation, .. }) => mode.period().div_ceil(max_decimation.into()),
        _ => return Vec::new(),
    };
    let steps = [1, 2].into_iter().flat_map(|thirds| [0, 1].map(|above| thirds * mode.period() / 3 + above));
    steps.filter(|&step| step >= least).filter_map(|step| Probe::at_step(dut, step, dice)).collect()
}

/// A steady input for as long as the longest counter takes to wrap, with bursts of noise. That counter is the phase
/// of a fixed ratio, or the place in the memory of a whole-sample delay. `None` if it would take over `most_clocks`.
pub fn wrap(dut: &Dut, most_clocks: u64, dice: &mut Dice) -> Option<Probe> {
    let interface @ Interface { mode, max_delay, mu_width, .. } = dut.fixed.interface;
    let lanes = u64::from(interface.samples_per_clock);
    let (transfers, level, control) = match mode.ratio() {
        Some(Ratio::Fixed { inputs, .. }) => (inputs, 0, 0),
        // The memory holds less than twice the samples that it must.
        None if max_delay > 0 => {
            let needed = (u64::from(max_delay) + dut.taps as u64).div_ceil(lanes) + 2;
            (2 * needed + dut.taps as u64 + 2, 1 << (interface.width - 2), u64::from(max_delay) << mu_width)
        }
        _ => return None,
    };
    let Pace { outputs, inputs } = Pace::new(mode, 0);
    let faster = u128::from(transfers) * u128::from(outputs.max(inputs)) / u128::from(inputs);
    if faster * u128::from(round(&interface)) > most_clocks.into() {
        return None;
    }
    // Near a ratio of 1, mu takes a whole period to go through its values, so noise comes all along the way.
    let (lead, bursts) = ((transfers * lanes) as usize, if max_delay > 0 { 1 } else { BURSTS });
    let mut probe = Probe { x: Vec::new(), control: Vec::new(), length: faster as u64 * lanes, halts: true };
    for middle in (1..=bursts).map(|burst| lead * burst / bursts) {
        if middle >= probe.x.len() {
            let noise = Probe::noise(dut, dice)?;
            let start = middle.saturating_sub(noise.x.len() / 2).max(probe.x.len());
            probe.x.resize(start.next_multiple_of(lanes as usize), level);
            probe.control.resize(probe.x.len(), control);
            probe.x.extend(noise.x);
            probe.control.extend(noise.control);
        }
    }
    Some(probe)
}
