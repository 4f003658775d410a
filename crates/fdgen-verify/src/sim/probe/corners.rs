//! Probes of the corners that are known ahead.

use fdgen_ir::rate::Ratio;

use super::samples::Probe;
use crate::dut::OneStage;
use crate::sim::signal::{self, Dice};

/// A prime, so that the bursts meet unlike bits of the phase.
const BURSTS: usize = 23;

/// Full scale held steady. Little else brings a smoothing kernel near its saturation.
pub fn full_scale(dut: &OneStage, dice: &mut Dice) -> Vec<Probe> {
    let levels = [false, true].map(|negative| signal::full_scale(dut.interface.input.sample.bits, negative));
    let steady = |level| Probe::noise(dut, dice).map(|probe| Probe { x: vec![level; probe.x.len()], ..probe });
    levels.into_iter().filter_map(steady).collect()
}

/// The steps next to a third and to two thirds. Three of one just reach a whole number, or just miss it, so each bit
/// of the step decides when an output comes.
pub fn thirds(dut: &OneStage, dice: &mut Dice) -> Vec<Probe> {
    let law = dut.law;
    let Some(port) = law.step_port() else { return Vec::new() };
    let least = if law.resamples() { 1 } else { law.period().div_ceil(port.max_decimation.into()) };
    let steps = [1, 2].into_iter().flat_map(|thirds| [0, 1].map(|above| thirds * law.period() / 3 + above));
    steps.filter(|&step| step >= least).filter_map(|step| Probe::at_step(dut, step, dice)).collect()
}

/// A steady input for as long as the longest counter takes to wrap, with bursts of noise. That counter is the phase
/// of a fixed ratio, or the place in the memory of a whole-sample delay. `None` if it would take over `most_clocks`.
pub fn wrap(dut: &OneStage, most_clocks: u64, dice: &mut Dice) -> Option<Probe> {
    let (law, input) = (dut.law, dut.interface.input);
    let max_delay = law.max_delay();
    let lanes = u64::from(input.lanes);
    let (transfers, level, control) = match law.fixed_ratio() {
        Some(Ratio { inputs, .. }) => (inputs, 0, 0),
        // The memory holds less than twice the samples that it must.
        None if max_delay > 0 => {
            let needed = (u64::from(max_delay) + dut.taps as u64).div_ceil(lanes) + 2;
            (2 * needed + dut.taps as u64 + 2, 1 << (input.sample.bits - 2), u64::from(max_delay) << law.mu_width())
        }
        _ => return None,
    };
    let Ratio { outputs, inputs } = law.ratio(0);
    let faster = u128::from(transfers) * u128::from(outputs.max(inputs)) / u128::from(inputs);
    if faster * u128::from(dut.pace.round()) > most_clocks.into() {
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
