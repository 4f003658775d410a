//! Symmetric kernels with unit gain at DC, designed for a band.
//!
//! The weights are polynomials in v = 2 mu - 1. Mirrored taps then share each coefficient, with the opposite sign in
//! odd powers, so rounding keeps the symmetry that the modified Farrow structure feeds on.

use std::f64::consts::{PI, TAU};

use fdgen_kernel::figures::crowded;
use fdgen_kernel::rational::whole;
use fdgen_kernel::response::{from_decibels, moments};
use fdgen_kernel::{Kernel, Polynomial};
use itertools::Itertools;

use crate::cheapen::{Code, FRACTION_BITS, Terms, adders, cheapen, code, exact};
use crate::fit::{Affine, FLOOR, Fit, Point, Problem};

/// What cheap coefficients may cost: half a dB, less room for the peaks between the points of the grid.
const LOSS_DB: f64 = 0.44;
const ROUNDS: usize = 400;

/// What a design makes least.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    /// The largest distance from an exact delay.
    DelayError,
    /// The largest ratio of an image to its tone. The droop is left free.
    Images,
}

/// How long a design may take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Care {
    /// It may fall short by a few tenths of a dB.
    Quick,
    Full,
}

impl Care {
    fn rounds(self) -> usize {
        if self == Self::Quick { ROUNDS / 20 } else { ROUNDS / 4 }
    }
}

/// The best kernel for a goal, before its coefficients are rounded.
pub struct Design {
    shape: Shape,
    problem: Problem,
    fit: Fit,
}

impl Design {
    /// For at least two taps, an order from 1 to 9, and a band edge between 0 and 0.5.
    pub fn new(goal: Goal, taps: usize, order: usize, band: f64) -> Self {
        Self::in_rounds(ROUNDS, goal, taps, order, band)
    }

    /// A quick look at the kernel, with long coefficients. It may fall short by a few tenths of a dB.
    pub fn sketch(goal: Goal, taps: usize, order: usize, band: f64) -> Kernel {
        Self::in_rounds(ROUNDS / 20, goal, taps, order, band).unrounded()
    }

    /// As for [`Goal::Images`], where the tones are not equally strong: `tones` has each frequency with its level.
    pub fn for_tones(taps: usize, order: usize, tones: &[(f64, f64)], care: Care) -> Self {
        let shape = Shape::new(taps, order);
        let strong = tones.iter().filter(|(_, level)| *level > 0.1).map(|tone| tone.0).collect_vec();
        let start = shape.delay_errors(&strong).solve(vec![0.0; shape.slots.len() - 1], 4).x;
        let problem = shape.images(tones);
        Self { fit: problem.solve(start, care.rounds()), shape, problem }
    }

    /// The kernel that is a whole lowpass filter by itself. Its error is the largest gain from `stopband` on, or the
    /// largest deviation up to `passband` times `passband_weight`.
    pub fn lowpass(taps: usize, order: usize, edges: [f64; 2], passband_weight: f64, care: Care) -> Self {
        let shape = Shape::new(taps, order);
        let problem = shape.lowpass(edges, passband_weight);
        Self { fit: problem.solve(vec![0.0; shape.slots.len() - 1], care.rounds()), shape, problem }
    }

    /// What the design has made least.
    pub fn error(&self) -> f64 {
        self.fit.error
    }

    /// The kernel with long coefficients.
    pub fn unrounded(&self) -> Kernel {
        self.shape.kernel(&self.fit.x.iter().copied().map(code).collect_vec())
    }

    fn in_rounds(rounds: usize, goal: Goal, taps: usize, order: usize, band: f64) -> Self {
        let shape = Shape::new(taps, order);
        let frequencies = crowded(band, 24 + 3 * taps).collect_vec();
        let (delays, zero) = (shape.delay_errors(&frequencies), vec![0.0; shape.slots.len() - 1]);
        let (start, problem) = match goal {
            Goal::DelayError => (zero, delays),
            // A ratio needs a start whose passband is clear of zero.
            Goal::Images => {
                (delays.solve(zero, 4).x, shape.images(&frequencies.iter().map(|&f| (f, 1.0)).collect_vec()))
            }
        };
        Self { fit: problem.solve(start, rounds), shape, problem }
    }

    /// The kernel with the cheapest coefficients found that keep its response within 0.5 dB of the design's.
    pub fn kernel(&self) -> Kernel {
        self.kernel_within(self.fit.error.max(FLOOR) * from_decibels(LOSS_DB))
    }

    /// The kernel with the cheapest coefficients found whose [error](Self::error) is at most `limit`.
    pub fn kernel_within(&self, limit: f64) -> Kernel {
        let rounding = Rounding { design: self, limit, gains: self.problem.gains(&self.fit.x) };
        self.shape.kernel(&cheapen(&self.problem, &self.fit, limit - self.fit.error, &rounding))
    }
}

/// The coefficient of v^`power` in `tap`, and in its mirror image.
#[derive(Clone, Copy)]
struct Slot {
    power: usize,
    tap: usize,
    /// 1 for a middle tap, and else 2.
    copies: u8,
}

/// The coefficients of a kernel. The first follows from the DC gain, and the others are the unknowns.
struct Shape {
    taps: usize,
    order: usize,
    /// From the middle out, so that the small outer ones are rounded first, often to zero.
    slots: Vec<Slot>,
}

impl Shape {
    fn new(taps: usize, order: usize) -> Self {
        let slot = |(tap, power)| Slot { power, tap, copies: if 2 * tap + 1 == taps { 1 } else { 2 } };
        let slots = (taps / 2..taps).cartesian_product(0..=order).map(slot);
        Self { taps, order, slots: slots.filter(|slot| slot.copies == 2 || slot.power.is_multiple_of(2)).collect() }
    }

    /// A response, less `target`, in which each even power of v counts by `factors` times a cosine, and each odd one
    /// likewise times a sine.
    fn response(&self, frequency: f64, factors: &[f64], target: f64) -> Affine {
        let share = |slot: &Slot| {
            let (sin, cos) = libm::sincos(PI * frequency * (2 * slot.tap + 1 - self.taps) as f64);
            f64::from(slot.copies) * factors[slot.power] * if slot.power.is_multiple_of(2) { cos } else { sin }
        };
        let dc = |slot: &Slot| {
            if slot.power.is_multiple_of(2) { f64::from(slot.copies) / (slot.power + 1) as f64 } else { 0.0 }
        };
        let first = share(&self.slots[0]) / dc(&self.slots[0]);
        Affine { constant: first - target, slopes: self.slots[1..].iter().map(|s| share(s) - first * dc(s)).collect() }
    }

    fn delay_errors(&self, frequencies: &[f64]) -> Problem {
        let point = |(&frequency, v): (&f64, f64)| {
            let (sin, cos) = libm::sincos(PI * frequency * v);
            let part = |parity: usize, target: f64| {
                let power = |m: usize| if m % 2 == parity { libm::pow(v, m as f64) } else { 0.0 };
                self.response(frequency, &(0..=self.order).map(power).collect_vec(), target)
            };
            Point { parts: vec![part(0, cos), part(1, sin)], relative_to: None }
        };
        let points = frequencies.iter().cartesian_product(crowded(1.0, 2 * self.order + 6)).map(point).collect();
        Problem { points, gains: Vec::new() }
    }

    /// The transform of the continuous kernel, less `target`.
    fn transform(&self, frequency: f64, target: f64) -> Affine {
        let moments = moments(TAU * frequency / 2.0, self.order + 1).into_iter().enumerate();
        self.response(frequency, &moments.map(|(m, (re, im))| if m % 2 == 0 { re } else { im }).collect_vec(), target)
    }

    /// The transform of a piece of degree m has its last peak before about m / 2 sample rates.
    fn last_image(&self) -> usize {
        self.order + 2
    }

    fn images(&self, tones: &[(f64, f64)]) -> Problem {
        let mut points = Vec::new();
        for (index, &(frequency, level)) in tones.iter().enumerate() {
            for image in (1..=self.last_image()).flat_map(|k| [k as f64 - frequency, k as f64 + frequency]) {
                points.push(Point { parts: vec![self.transform(image, 0.0).scaled(level)], relative_to: Some(index) });
            }
        }
        Problem { points, gains: tones.iter().map(|tone| self.transform(tone.0, 0.0)).collect() }
    }

    fn lowpass(&self, [passband, stopband]: [f64; 2], passband_weight: f64) -> Problem {
        let passed = crowded(passband, 8 + 2 * self.taps).map(|f| self.transform(f, 1.0).scaled(passband_weight));
        // The steps grow from the edge on, to a sixth of a lobe.
        let widest = 1.0 / (6 * self.taps) as f64;
        let next = |&f: &f64| Some(f + (widest / 6.0 + (f - stopband) / 4.0).min(widest));
        let stopped = std::iter::successors(Some(stopband), next).take_while(|&f| f < self.last_image() as f64 + 0.5);
        let parts = passed.chain(stopped.map(|frequency| self.transform(frequency, 0.0)));
        Problem {
            points: parts.map(|part| Point { parts: vec![part], relative_to: None }).collect(),
            gains: Vec::new(),
        }
    }

    /// The sum over all taps of one even power's unknowns.
    fn row_sum(&self, power: usize, codes: &[Code]) -> Code {
        let row = self.slots[1..].iter().zip(codes).filter(|(slot, _)| slot.power == power);
        row.map(|(slot, code)| Code::from(slot.copies) * code).sum()
    }

    /// The first coefficient. The mean of v^m is 1 / (m + 1), which divides each row's sum: see [`Rounding::admits`].
    fn first(&self, codes: &[Code]) -> Code {
        let others: Code = (0..=self.order).step_by(2).map(|m| self.row_sum(m, codes) / (m as Code + 1)).sum();
        ((1 << FRACTION_BITS) - others) / Code::from(self.slots[0].copies)
    }

    fn kernel(&self, codes: &[Code]) -> Kernel {
        let mut rows = vec![vec![whole(0); self.order + 1]; self.taps];
        for (slot, &code) in self.slots.iter().zip([self.first(codes)].iter().chain(codes)) {
            rows[slot.tap][slot.power] = exact(code);
            rows[self.taps - 1 - slot.tap][slot.power] = exact(if slot.power.is_multiple_of(2) { code } else { -code });
        }
        let v = Polynomial::line(whole(-1), 2);
        Kernel::new(rows.into_iter().map(|powers| Polynomial::new(powers).of(&v)).collect())
    }
}

struct Rounding<'a> {
    design: &'a Design,
    limit: f64,
    /// The passband as designed.
    gains: Vec<f64>,
}

impl Terms for Rounding<'_> {
    fn is_good_enough(&self, x: &[f64]) -> bool {
        let (problem, near) = (&self.design.problem, from_decibels(-LOSS_DB)..=from_decibels(LOSS_DB));
        problem.worst(x) <= self.limit && problem.gains(x).iter().zip(&self.gains).all(|(a, b)| near.contains(&(a / b)))
    }

    fn cost(&self, codes: &[Code]) -> usize {
        codes.iter().copied().chain([self.design.shape.first(codes)]).map(adders).sum()
    }

    /// The last to be fixed in an even row makes the row's mean a binary fraction, so that the DC gain can be exact.
    fn admits(&self, index: usize, code: Code, codes: &[Code]) -> bool {
        let shape = &self.design.shape;
        let Slot { power, tap, copies } = shape.slots[index + 1];
        power % 2 == 1
            || tap > shape.taps / 2
            || (shape.row_sum(power, codes) + Code::from(copies) * code) % (power as Code + 1) == 0
    }
}

#[cfg(test)]
mod tests {
    use fdgen_kernel::Figures;
    use fdgen_kernel::rational::split_twos;
    use fdgen_kernel::response::decibels;

    use super::*;

    #[test]
    fn rounding_keeps_symmetry_unit_gain_and_all_but_half_a_db() {
        let shapes = [(2, 1, 0.125), (2, 9, 0.49), (3, 2, 0.1), (5, 4, 0.25), (7, 6, 0.4), (12, 3, 0.01)];
        for (goal, (taps, order, band)) in shapes.into_iter().flat_map(|s| [(Goal::DelayError, s), (Goal::Images, s)]) {
            let (design, case) = (Design::new(goal, taps, order, band), format!("{goal:?} {taps} {order} {band}"));
            let kernel = design.kernel();
            assert!(kernel.is_symmetric() && kernel.taps() == taps && kernel.order() <= order, "{case}");
            assert_eq!(kernel.dc_gain(), whole(1), "{case}");
            assert!(kernel.matrix().rows().iter().flatten().all(|entry| split_twos(entry).0.is_integer()), "{case}");
            let figures = Figures::new(&kernel, band);
            let reached = if goal == Goal::Images { figures.image } else { figures.delay_error };
            assert!(decibels(reached / design.fit.error.max(FLOOR)) <= 0.5, "{case}");
        }
    }
}
