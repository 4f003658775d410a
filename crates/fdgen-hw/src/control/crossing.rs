//! Which input lanes each output lane of a rate change can ever read. A fixed ratio needs few, and so small muxes.

use std::collections::BTreeSet;

use fdgen_ir::rate::RateLaw;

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

impl Picks {
    /// Adds a place. One before the two transfers was picked while it was still in them.
    fn add(&mut self, place: i64, lanes: i64) {
        self.waits |= place < 0;
        self.from.insert(if place < 0 { place.rem_euclid(lanes) } else { place } as u32);
    }
}

/// The picks of each output lane.
pub fn picks(law: RateLaw, lanes: u32) -> Vec<Picks> {
    let mut all = vec![Picks::default(); lanes as usize];
    let is_short = law.fixed_step().is_some() && law.period() <= MOST_STEPS;
    if law.resamples() && is_short {
        walk_outputs(law, &mut all);
    } else if law.resamples() {
        bound_outputs(law, &mut all);
    } else if law.decimates() && is_short {
        walk_inputs(law, &mut all);
    } else if law.decimates() {
        all.iter_mut().for_each(|picks| picks.from.extend(0..lanes));
    }
    all
}

/// A resampler's outputs, until they repeat. The later of the two transfers has the last lane's newest input.
fn walk_outputs(law: RateLaw, all: &mut [Picks]) {
    let lanes = all.len() as i64;
    let newest = |output: i64| law.last_input(output as u64, 0) as i64;
    for first in (0..law.period() as i64).map(|transfer| transfer * lanes) {
        let oldest_place = (newest(first + lanes - 1) / lanes - 1) * lanes;
        for (lane, picks) in (0..).zip(all.iter_mut()) {
            picks.add(newest(first + lane) - oldest_place, lanes);
        }
    }
}

/// Every place that a resampler's lane can reach, at any phase and any step.
fn bound_outputs(law: RateLaw, all: &mut [Picks]) {
    let lanes = all.len() as i64;
    for (lane, picks) in (0..).zip(all) {
        let steps_behind = i128::from(lanes - 1 - lane);
        let [least, most] = [law.step(0), law.step_bound()]
            .map(|step| (steps_behind * i128::from(step) / i128::from(law.period())) as i64);
        (lanes - 1 - most..2 * lanes - least).for_each(|place| picks.add(place, lanes));
    }
}

/// A decimator's inputs, until they repeat.
fn walk_inputs(law: RateLaw, all: &mut [Picks]) {
    let lanes = all.len() as u64;
    for input in 0..law.period() * lanes {
        let output = law.outputs_due(input, 0);
        if law.outputs_due(input + 1, 0) > output {
            all[(output % lanes) as usize].from.insert((input % lanes) as u32);
        }
    }
}
