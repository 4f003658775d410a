//! The Remez exchange: the polynomial whose largest weighted error on a grid is least.
//!
//! Three things keep it sound at 170 dB and 1,500 taps. The first reference is a weighted Leja sequence, which is near
//! the last whatever the bands. The polynomial stays in barycentric form until the end. Its coefficients are then
//! refined against the reference, since the form is ill-conditioned inside a transition band.

use std::f64::consts::PI;

use itertools::{Itertools, izip};

const MOST_EXCHANGES: usize = 60;
/// The exchange ends when the largest error is this near to the levelled one, which bounds the optimum from below.
const CONVERGED: f64 = 1.002;
/// A fit that is sure to exceed its tolerance is wanted only as an estimate.
const ESTIMATED: f64 = 1.15;
const REFINEMENTS: usize = 3;

/// What to approximate. `x` falls from at most 1 to at least -1.
#[derive(Default)]
pub(super) struct Grid {
    pub x: Vec<f64>,
    pub desired: Vec<f64>,
    pub tolerance: Vec<f64>,
}

/// The first `count` Chebyshev coefficients of the best fit. The grid has more points than that.
pub(super) fn fit(grid: &Grid, count: usize) -> Vec<f64> {
    let mut indices = leja(grid, count + 1);
    let mut best = (f64::INFINITY, indices.clone());
    for _ in 0..MOST_EXCHANGES {
        let reference = Reference::new(grid, &indices);
        let (level, values) = reference.level(&indices.iter().map(|&index| grid.desired[index]).collect_vec());
        let fitted = reference.interpolate(&values, &grid.x);
        let error = |(fitted, desired, tolerance): (f64, &f64, &f64)| (desired - fitted) / tolerance;
        let mut errors = izip!(fitted, &grid.desired, &grid.tolerance).map(error).collect_vec();
        // Exactly level, so that rounding cannot lose an alternation.
        let level = level.abs().max(f64::MIN_POSITIVE).copysign(level);
        indices.iter().enumerate().for_each(|(k, &index)| errors[index] = alternate(k) * level);
        let worst = errors.iter().fold(0.0, |worst: f64, error| worst.max(error.abs()));
        if worst < best.0 {
            best = (worst, indices.clone());
        }
        let next = peaks(&errors, level.abs(), count + 1);
        let near_enough = if level.abs() > 1.0 { ESTIMATED } else { CONVERGED };
        if worst <= near_enough * level.abs() || next == indices || next.len() <= count {
            break;
        }
        indices = next;
    }
    let desired = best.1.iter().map(|&index| grid.desired[index]).collect_vec();
    Reference::new(grid, &best.1).coefficients(&desired)
}

fn alternate(k: usize) -> f64 {
    if k.is_multiple_of(2) { 1.0 } else { -1.0 }
}

/// Each point in turn is the one where the polynomial with roots at those before is largest, over the tolerance.
fn leja(grid: &Grid, count: usize) -> Vec<usize> {
    let mut sizes = grid.tolerance.iter().map(|tolerance| tolerance.recip()).collect_vec();
    let mut indices = Vec::with_capacity(count);
    for _ in 0..count {
        let index = sizes.iter().position_max_by(|a, b| a.total_cmp(b)).expect("the grid has points");
        let (root, scale) = (grid.x[index], sizes[index].recip());
        sizes.iter_mut().zip(&grid.x).for_each(|(size, x)| *size *= scale * (x - root).abs());
        indices.push(index);
    }
    indices.sort_unstable();
    indices
}

/// `count` peaks of alternating sign, none below `level`, with the highest of all among them.
fn peaks(errors: &[f64], level: f64, count: usize) -> Vec<usize> {
    let size = |index: usize| errors[index].abs();
    let mut peaks: Vec<usize> = Vec::new();
    for index in (0..errors.len()).filter(|&index| size(index) >= level) {
        match peaks.last_mut() {
            Some(last) if (errors[*last] > 0.0) == (errors[index] > 0.0) => {
                if size(index) > size(*last) {
                    *last = index;
                }
            }
            _ => peaks.push(index),
        }
    }
    while peaks.len() > count {
        let last = peaks.len() - 1;
        let least = peaks.iter().position_min_by(|&&a, &&b| size(a).total_cmp(&size(b))).unwrap_or(0);
        if least == 0 || least == last {
            peaks.remove(least);
        } else if last == count {
            peaks.remove(if size(peaks[0]) < size(peaks[last]) { 0 } else { last });
        } else {
            // An inner peak goes with a neighbour, so that the signs still alternate.
            let first = if size(peaks[least - 1]) < size(peaks[least + 1]) { least - 1 } else { least };
            peaks.drain(first..first + 2);
        }
    }
    peaks
}

/// The points at which the error is levelled, with their barycentric weights.
struct Reference {
    x: Vec<f64>,
    tolerance: Vec<f64>,
    weights: Vec<f64>,
}

impl Reference {
    fn new(grid: &Grid, indices: &[usize]) -> Self {
        let x = indices.iter().map(|&index| grid.x[index]).collect_vec();
        let products = x.iter().map(|&node| product_of_distances(node, &x)).collect_vec();
        let least = products.iter().map(|product| product.1).min().unwrap_or(0);
        let weights = products.iter().map(|&(fraction, exponent)| libm::ldexp(fraction.recip(), least - exponent));
        Self { tolerance: indices.iter().map(|&index| grid.tolerance[index]).collect(), weights: weights.collect(), x }
    }

    /// The error that alternates over the reference, and the values of the polynomial that leaves it.
    fn level(&self, desired: &[f64]) -> (f64, Vec<f64>) {
        let swings = self.tolerance.iter().enumerate().map(|(k, tolerance)| alternate(k) * tolerance).collect_vec();
        let leading = |values: &[f64]| values.iter().zip(&self.weights).map(|(v, weight)| v * weight).sum::<f64>();
        let level = leading(desired) / leading(&swings);
        (level, desired.iter().zip(swings).map(|(desired, swing)| desired - level * swing).collect())
    }

    fn interpolate(&self, values: &[f64], at: &[f64]) -> Vec<f64> {
        /// Points that are worked on side by side.
        const BLOCK: usize = 64;
        let mut results = Vec::with_capacity(at.len());
        for block in at.chunks(BLOCK) {
            let (mut above, mut below) = ([0.0; BLOCK], [0.0; BLOCK]);
            for (node, weight, value) in izip!(&self.x, &self.weights, values) {
                for ((above, below), x) in above.iter_mut().zip(&mut below).zip(block) {
                    let share = weight / (x - node);
                    *above += share * value;
                    *below += share;
                }
            }
            for (above, below, x) in izip!(above, below, block) {
                let node = if below.is_finite() { None } else { self.x.iter().position(|node| node == x) };
                results.push(node.map_or(above / below, |node| values[node]));
            }
        }
        results
    }

    fn coefficients(&self, desired: &[f64]) -> Vec<f64> {
        let count = self.x.len() - 1;
        let cosines = (0..4 * count).map(|k| libm::cos(PI * k as f64 / (2 * count) as f64)).collect_vec();
        let nodes = (0..count).map(|j| cosines[2 * j + 1]).collect_vec();
        let mut coefficients = vec![0.0; count];
        for _ in 0..REFINEMENTS {
            let missing = self.x.iter().zip(desired).map(|(&x, desired)| desired - chebyshev(&coefficients, x));
            let samples = self.interpolate(&self.level(&missing.collect_vec()).1, &nodes);
            for (k, coefficient) in coefficients.iter_mut().enumerate() {
                let terms = samples.iter().enumerate().map(|(j, y)| y * cosines[k * (2 * j + 1) % (4 * count)]);
                *coefficient += terms.sum::<f64>() * if k == 0 { 1.0 } else { 2.0 } / count as f64;
            }
        }
        coefficients
    }
}

/// The product of `node - other` over the other nodes, as a fraction and an exponent, since it leaves an `f64`'s range.
fn product_of_distances(node: f64, nodes: &[f64]) -> (f64, i32) {
    nodes.chunks(16).fold((1.0, 0), |(fraction, exponent), chunk| {
        let part: f64 = chunk.iter().map(|&other| if other == node { 1.0 } else { node - other }).product();
        let (fraction, more) = libm::frexp(fraction * part);
        (fraction, exponent + more)
    })
}

/// The last two terms of Clenshaw's recurrence.
pub(super) fn clenshaw(coefficients: &[f64], x: f64) -> (f64, f64) {
    coefficients.iter().rev().fold((0.0, 0.0), |(last, before), c| (c - before + 2.0 * x * last, last))
}

fn chebyshev(coefficients: &[f64], x: f64) -> f64 {
    let (first, second) = clenshaw(coefficients, x);
    first - x * second
}
