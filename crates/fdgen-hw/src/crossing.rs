//! Which input lanes each output lane of a rate change can ever read. A fixed ratio needs few, and so small muxes.

use std::collections::BTreeSet;

use crate::shape::{Mode, Ratio, Shape};
use fdgen_ir::rate::STEP_INTEGER_BITS;

/// The longest period that is walked through. Past it, every lane within reach is taken to occur.
const MOST_STEPS: u64 = 4096;

/// What one output lane reads.
#[derive(Clone, Debug, Default)]
pub struct Picks {
    /// For a resampler: places in the last two input transfers. For a decimator: the lanes at which a period ends.
    pub from: BTreeSet<u32>,
    /// Whether its sample may have left those two before the last lane's has come.
    pub waits: bool,
}

/// The picks of each output lane.
pub fn picks(interface: &Shape) -> Vec<Picks> {
    let lanes = i128::from(interface.samples_per_clock);
    let mut all = vec![Picks::default(); lanes as usize];
    let mut read = |lane: i128, place: i128| {
        all[lane as usize].waits |= place < 0;
        all[lane as usize].from.insert(if place < 0 { place.rem_euclid(lanes) } else { place } as u32);
    };
    let each_lane = || 0..lanes;
    match interface.mode {
        Mode::Delay => {}
        Mode::Resample(Ratio::Fixed { outputs, inputs }) if outputs <= MOST_STEPS => {
            let newest = |output: i128| output * i128::from(inputs) / i128::from(outputs);
            for first in (0..outputs.into()).map(|transfer: i128| transfer * lanes) {
                let window = (newest(first + lanes - 1) / lanes - 1) * lanes;
                each_lane().for_each(|lane| read(lane, newest(first + lane) - window));
            }
        }
        Mode::Resample(ratio) => {
            let (least, most, unit) = if let Ratio::Fixed { outputs, inputs } = ratio {
                (inputs, inputs, outputs)
            } else {
                (0, 1 << STEP_INTEGER_BITS, 1)
            };
            for lane in each_lane() {
                let behind = |step: u64| (lanes - 1 - lane) * i128::from(step) / i128::from(unit);
                (lanes - 1 - behind(most)..2 * lanes - behind(least)).for_each(|place| read(lane, place));
            }
        }
        Mode::Decimate(Ratio::Fixed { outputs, inputs }) if inputs <= MOST_STEPS => {
            let period = |input: i128| input * i128::from(outputs) / i128::from(inputs);
            let ends = (0..i128::from(inputs) * lanes).filter(|&input| period(input + 1) > period(input));
            ends.for_each(|input| read(period(input) % lanes, input % lanes));
        }
        Mode::Decimate(_) => each_lane().for_each(|lane| each_lane().for_each(|from| read(lane, from))),
    }
    all
}
