//! The shortest multiplierless FIR that flattens a kernel's passband.

use std::f64::consts::TAU;

use fdgen_kernel::figures::crowded;
use fdgen_kernel::response::{Response, decibels, from_decibels};
use fdgen_kernel::{Compensated, Kernel};
use itertools::Itertools;

use crate::cheapen::{Code, Terms, cheapen, exact};
use crate::fit::{Affine, Point, Problem};

/// The longest FIR that is tried.
pub const MOST_COMPENSATOR_TAPS: usize = 31;
/// The share of the allowed deviation that a fit may use. The rest covers the peaks between the points of the grid.
const MARGIN: f64 = 0.998;
const ROUNDS: usize = 200;

/// Keeps the gain of `kernel` within `within_db` of that at DC, up to `band`. A kernel that is flat enough gets no
/// gains. The error is the least deviation that can be reached, in dB.
pub fn compensate(kernel: &Kernel, band: f64, within_db: f64) -> Result<Compensated, f64> {
    let response = Response::new(kernel);
    let gain = |frequency: f64| (frequency, response.magnitude(frequency) / response.magnitude(0.0));
    let passband = crowded(band, 256 + 4 * kernel.taps()).map(gain).collect_vec();
    let limit = MARGIN * (1.0 - from_decibels(-within_db));
    if passband.iter().all(|(_, gain)| (gain - 1.0).abs() <= limit) {
        return Ok(Compensated { bare: kernel.clone(), gains: Vec::new() });
    }
    let mut least = f64::INFINITY;
    for count in 1..=MOST_COMPENSATOR_TAPS / 2 {
        let point = |&(frequency, gain): &(f64, f64)| {
            let slopes = (1..=count).map(|k| gain * (2.0 - 2.0 * libm::cos(TAU * frequency * k as f64))).collect();
            Point { parts: vec![Affine { constant: gain - 1.0, slopes }], relative_to: None }
        };
        let problem = Problem { points: passband.iter().map(point).collect(), gains: Vec::new() };
        let fit = problem.solve(vec![0.0; count], ROUNDS);
        if fit.error < limit {
            let codes = cheapen(&problem, &fit, limit - fit.error, &Flatness { problem: &problem, limit });
            return Ok(Compensated { bare: kernel.clone(), gains: codes.into_iter().map(exact).collect() });
        }
        least = least.min(fit.error);
    }
    Err(-decibels((1.0 - least / MARGIN).max(0.0)))
}

struct Flatness<'a> {
    problem: &'a Problem,
    limit: f64,
}

impl Terms for Flatness<'_> {
    fn is_good_enough(&self, x: &[f64]) -> bool {
        self.problem.worst(x) <= self.limit
    }

    /// Each gain is built from its signed digits, behind two adders for its taps and ahead of one into the sum.
    fn cost(&self, codes: &[Code]) -> usize {
        codes.iter().filter(|&&code| code != 0).map(|code| 3 + fdgen_shift_add::csd_adders(code.unsigned_abs())).sum()
    }
}
