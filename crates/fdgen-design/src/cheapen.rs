//! Moves the coefficients of a fit to values that take few adders.
//!
//! They are fixed one at a time, from the last. Each takes the cheapest value in a window, and those still free make
//! up for it as far as they can, as in Babai's nearest-plane rounding. The search is over the sizes of the windows.

use fdgen_kernel::rational::{Rational, power_of_two, whole};
use fdgen_shift_add::{cheapest_between, estimate};
use itertools::Itertools;
use nalgebra::DMatrix;

use crate::fit::{Fit, Problem};

/// A coefficient is a whole number of 2^-`FRACTION_BITS`.
pub type Code = i128;
pub const FRACTION_BITS: i32 = 48;
/// Coefficients that the search may round while it widens single windows.
const EFFORT: usize = 1500;
/// The ladder of reaches starts at this multiple of a coefficient's share of the slack, and halves on every third rung.
const TOP_RUNG: f64 = 8.0;
const RUNGS: i32 = 80;
/// Rounding errors are a matter of luck, so this many rungs that pass are compared.
const PASSING_RUNGS: usize = 3;
/// A window is searched in steps of about 2^-`STEP_BITS` of its reach.
const STEP_BITS: u32 = 3;
/// The least reach, whose steps are still even enough to be halved for the DC gain.
const LEAST_REACH: Code = 1 << 8;

pub fn exact(code: Code) -> Rational {
    whole(code) * power_of_two(-FRACTION_BITS)
}

pub fn code(value: f64) -> Code {
    libm::ldexp(value, FRACTION_BITS) as Code
}

fn value(code: Code) -> f64 {
    libm::ldexp(code as f64, -FRACTION_BITS)
}

/// The adders that form a product and add it to a sum.
pub fn adders(code: Code) -> usize {
    if code == 0 { 0 } else { 1 + estimate(code.unsigned_abs()) }
}

/// What a set of coefficients has to meet, and what it costs.
pub trait Terms {
    fn is_good_enough(&self, x: &[f64]) -> bool;
    fn cost(&self, codes: &[Code]) -> usize;
    /// Whether the coefficient at `index` may be `code`, given those after it.
    fn admits(&self, _index: usize, _code: Code, _codes: &[Code]) -> bool {
        true
    }
}

/// The cheapest coefficients found that are good enough. `slack` is about how much the error may grow.
pub fn cheapen(problem: &Problem, fit: &Fit, slack: f64, terms: &impl Terms) -> Vec<Code> {
    let (count, metric) = (fit.x.len(), problem.metric(fit));
    let attempt = |reaches: &[f64]| round(&fit.x, &metric, reaches, terms);
    let passes = |codes: &[Code]| terms.is_good_enough(&codes.iter().copied().map(value).collect_vec());
    let widest = TOP_RUNG * slack / (count as f64).sqrt();
    let ladder = (0..RUNGS).map(|rung| vec![widest * libm::exp2(f64::from(-rung) / 3.0); count]);
    let passing = ladder.map(|reaches| (attempt(&reaches), reaches)).filter(|(codes, _)| passes(codes));
    let Some((mut best, mut reaches)) = passing.take(PASSING_RUNGS).min_by_key(|(codes, _)| terms.cost(codes)) else {
        return attempt(&vec![0.0; count]);
    };
    let mut cost = terms.cost(&best);
    for (growth, index) in [2.0, 4.0, 16.0].into_iter().cartesian_product((0..count).rev()).take(EFFORT / count) {
        let mut wider = reaches.clone();
        wider[index] *= growth;
        let codes = attempt(&wider);
        let tried = terms.cost(&codes);
        if tried < cost && passes(&codes) {
            (best, cost, reaches) = (codes, tried, wider);
        }
    }
    best
}

fn round(ideal: &[f64], metric: &DMatrix<f64>, reaches: &[f64], terms: &impl Terms) -> Vec<Code> {
    let mut codes = vec![0; ideal.len()];
    for index in (0..ideal.len()).rev() {
        let owed: f64 = (index + 1..ideal.len()).map(|k| metric[(k, index)] * (value(codes[k]) - ideal[k])).sum();
        let stiffness = metric[(index, index)];
        let (aim, reach) = (code(ideal[index] - owed / stiffness), code(reaches[index] / stiffness).max(LEAST_REACH));
        codes[index] = cheapest(aim, reach, |code| terms.admits(index, code, &codes));
    }
    codes
}

/// The cheapest code within `reach` of `aim` that is admitted. One in nine must be.
fn cheapest(aim: Code, reach: Code, admits: impl Fn(Code) -> bool) -> Code {
    let shift = reach.ilog2() - STEP_BITS;
    let half_step = 1 << shift >> 1;
    let (middle, reach) = ((aim.abs() + half_step) >> shift, reach >> shift);
    let code = |steps: Code| (if aim < 0 { -steps } else { steps }) << shift;
    let free = if middle <= reach {
        0
    } else {
        code(cheapest_between((middle - reach) as u128, middle as u128, (middle + reach) as u128) as Code)
    };
    if admits(free) {
        return free;
    }
    let window = (middle - reach..=middle + reach).map(code).filter(|&code| admits(code));
    window.min_by_key(|&code| (adders(code), code.abs_diff(aim))).expect("the window holds 17 codes or more")
}
