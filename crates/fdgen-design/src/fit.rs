//! Minimax fits by Lawson's reweighted least squares.
//!
//! A linear program would need a polygon for each complex error, and ends on a vertex: with more taps than a band
//! needs, one with huge coefficients. Least squares picks the tamest, and leaves a metric for rounding them.

use itertools::Itertools;
use nalgebra::{DMatrix, DVector};

/// Errors below this, 140 dB down, are near what the normal equations resolve, and are not pursued.
pub const FLOOR: f64 = 1e-7;
/// Multiplications that one fit may spend on its normal equations.
const EFFORT: usize = 1_200_000_000;
/// The rounds that a fit may take however large it is.
const LEAST_ROUNDS: usize = 30;
/// The first rounds only find the scale, and leave the weights alone.
const WARM_UP_ROUNDS: usize = 4;
/// A fit this near to its lower bound is done.
const CONVERGED: f64 = 1.002;
/// The share of an even weight that every point keeps, so that one that has lost its weight can return.
const LEAST_WEIGHT: f64 = 1e-5;
/// The share of the trace that is added to the diagonal, so that rounding cannot make the matrix indefinite.
const DAMPING: f64 = 1e-14;
/// What a coefficient of 1, and a passband that is off by 1, count for against the error.
const SIZE_WEIGHT: f64 = 0.02;
const FLATNESS_WEIGHT: f64 = 0.1;

/// `constant + slopes . x`.
#[derive(Clone, Debug)]
pub struct Affine {
    pub constant: f64,
    pub slopes: Vec<f64>,
}

impl Affine {
    pub fn scaled(self, factor: f64) -> Self {
        Self { constant: factor * self.constant, slopes: self.slopes.iter().map(|slope| factor * slope).collect() }
    }

    pub fn at(&self, x: &[f64]) -> f64 {
        self.constant + self.slopes.iter().zip(x).map(|(slope, x)| slope * x).sum::<f64>()
    }
}

/// One error: the length of `parts`, over one of the problem's gains if it is relative.
pub struct Point {
    pub parts: Vec<Affine>,
    pub relative_to: Option<usize>,
}

/// The largest error is to be least. Where that leaves a choice, the gains are to be near 1.
pub struct Problem {
    pub points: Vec<Point>,
    pub gains: Vec<Affine>,
}

/// A solution, with the weight that each point had in it.
pub struct Fit {
    pub x: Vec<f64>,
    pub error: f64,
    weights: Vec<f64>,
}

impl Problem {
    pub fn gains(&self, x: &[f64]) -> Vec<f64> {
        self.gains.iter().map(|gain| gain.at(x)).collect()
    }

    fn errors(&self, x: &[f64]) -> Vec<f64> {
        let gains = self.gains(x);
        let error = |point: &Point| {
            let square: f64 = point.parts.iter().map(|part| part.at(x)).map(|value| value * value).sum();
            square.sqrt() / point.relative_to.map_or(1.0, |gain| gains[gain].max(1e-30))
        };
        self.points.iter().map(error).collect()
    }

    pub fn worst(&self, x: &[f64]) -> f64 {
        self.errors(x).into_iter().fold(0.0, f64::max)
    }

    /// The best that at most `rounds` rounds find from `x`.
    pub fn solve(&self, mut x: Vec<f64>, rounds: usize) -> Fit {
        let count = self.points.len();
        let mut weights = vec![1.0 / count as f64; count];
        let mut best = Fit { x: x.clone(), error: self.worst(&x), weights: weights.clone() };
        let mut errors = self.errors(&x);
        let affordable = (EFFORT / (count * x.len() * x.len())).max(LEAST_ROUNDS);
        for round in 0..rounds.min(affordable) {
            let scale = weighted_square(&weights, &errors).sqrt().max(FLOOR);
            let Some(next) = self.step(&x, &weights, scale) else { break };
            (errors, x) = (self.errors(&next), next);
            let error = errors.iter().copied().fold(0.0, f64::max);
            if error < best.error {
                best = Fit { x: x.clone(), error, weights: weights.clone() };
            }
            // The weighted mean square of a least-squares fit bounds the optimum from below.
            let lower_bound = weighted_square(&weights, &errors).sqrt();
            if error < FLOOR || round > 2 * WARM_UP_ROUNDS && error < CONVERGED * lower_bound {
                break;
            }
            if round >= WARM_UP_ROUNDS {
                let total: f64 = weights.iter().zip(&errors).map(|(weight, error)| weight * error).sum();
                for (weight, error) in weights.iter_mut().zip(&errors) {
                    *weight = (*weight * error / total).max(LEAST_WEIGHT / count as f64);
                }
            }
        }
        best
    }

    /// A Gauss-Newton step, halved until it helps.
    fn step(&self, x: &[f64], weights: &[f64], scale: f64) -> Option<Vec<f64>> {
        let (size, flatness) = (SIZE_WEIGHT * scale, FLATNESS_WEIGHT * scale);
        let (matrix, gradient) = self.normal_equations(x, weights, size, flatness);
        let step = matrix.cholesky()?.solve(&gradient);
        let objective = |x: &[f64]| {
            let uneven = self.gains(x).iter().map(|gain| (gain - 1.0) * (gain - 1.0)).sum::<f64>();
            weighted_square(weights, &self.errors(x))
                + size * size * x.iter().map(|x| x * x).sum::<f64>()
                + flatness * flatness * uneven / self.gains.len().max(1) as f64
        };
        let before = objective(x);
        let moved =
            |halvings: i32| x.iter().zip(&step).map(|(x, step)| x - libm::ldexp(*step, -halvings)).collect_vec();
        Some((0..8).map(moved).find(|x| objective(x) <= before).unwrap_or_else(|| x.to_vec()))
    }

    /// The lower triangle L for which |L' d| is about what a change d to `fit` adds to its errors.
    pub fn metric(&self, fit: &Fit) -> DMatrix<f64> {
        // Rounding moves the peaks, so every point counts and not only those of the fit.
        let weights = fit.weights.iter().map(|weight| (weight + 1.0 / fit.weights.len() as f64) / 2.0).collect_vec();
        let scale = fit.error.max(FLOOR);
        let (matrix, _) = self.normal_equations(&fit.x, &weights, scale / 4.0, scale);
        matrix.cholesky().expect("the damping keeps the matrix definite").unpack()
    }

    /// Fills only the lower triangle.
    fn normal_equations(&self, x: &[f64], weights: &[f64], size: f64, flatness: f64) -> (DMatrix<f64>, DVector<f64>) {
        let n = x.len();
        let (mut matrix, mut gradient) = (vec![0.0; n * n], x.iter().map(|x| size * size * x).collect_vec());
        let mut add = |slopes: &[f64], value: f64, weight: f64| {
            for (column, &slope) in slopes.iter().enumerate().filter(|(_, slope)| **slope != 0.0) {
                let factor = weight * slope;
                gradient[column] += factor * value;
                let below = matrix[column * (n + 1)..(column + 1) * n].iter_mut();
                below.zip(&slopes[column..]).for_each(|(entry, other)| *entry += factor * other);
            }
        };
        let gains = self.gains(x);
        for (point, &weight) in self.points.iter().zip(weights) {
            for part in &point.parts {
                let Some(index) = point.relative_to else {
                    add(&part.slopes, part.at(x), weight);
                    continue;
                };
                let (gain, slopes) = (gains[index], part.slopes.iter().zip(&self.gains[index].slopes));
                let value = part.at(x) / gain;
                add(&slopes.map(|(above, below)| (above - value * below) / gain).collect_vec(), value, weight);
            }
        }
        for (affine, gain) in self.gains.iter().zip(&gains) {
            add(&affine.slopes, gain - 1.0, flatness * flatness / gains.len() as f64);
        }
        let damping = DAMPING * matrix.iter().step_by(n + 1).sum::<f64>();
        matrix.iter_mut().step_by(n + 1).for_each(|entry| *entry += size * size + damping);
        (DMatrix::from_vec(n, n, matrix), DVector::from_vec(gradient))
    }
}

fn weighted_square(weights: &[f64], errors: &[f64]) -> f64 {
    weights.iter().zip(errors).map(|(weight, error)| weight * error * error).sum()
}
