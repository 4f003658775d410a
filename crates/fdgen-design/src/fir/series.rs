//! The response of a symmetric FIR as a sum of cosines, and its minimax fit to a mask.

use super::mask::Point;
use super::remez;

/// The share of each tolerance that a design leaves to the rounding of its taps.
const RESERVE: f64 = 0.04;
/// What it leaves at most. A wide tolerance is often met only just, however long the filter.
const MOST_RESERVE: f64 = 0.002;

/// A response: the weights of cos(2 pi f k), or for an even length those of cos(2 pi f (k + 1/2)).
#[derive(Clone, Debug)]
pub(super) struct Series {
    pub weights: Vec<f64>,
    pub even: bool,
}

impl Series {
    /// The fit that strays least from the middle of the bounds, in tolerances.
    pub fn fit(points: &[Point], count: usize, even: bool) -> Self {
        /// Nearer to the zero that an even length has at 1/2, a point has no say.
        const LEAST_FACTOR: f64 = 1e-7;
        let mut grid = remez::Grid::default();
        for point in points {
            let factor = if even { point.half_cosine } else { 1.0 };
            if factor > LEAST_FACTOR {
                grid.x.push(point.cosine);
                grid.desired.push(point.middle() / factor);
                grid.tolerance.push(allowance(point) / factor);
            }
        }
        let fitted = remez::fit(&grid, count);
        if !even {
            return Self { weights: fitted, even };
        }
        let times_half_cosine =
            |k: usize| (if k == 0 { fitted[0] } else { fitted[k] / 2.0 }) + fitted.get(k + 1).unwrap_or(&0.0) / 2.0;
        Self { weights: (0..count).map(times_half_cosine).collect(), even }
    }

    /// How far the response is from the middle of the bounds.
    pub fn deviation(&self, point: &Point) -> f64 {
        let (first, second) = remez::clenshaw(&self.weights, point.cosine);
        let gain = if self.even { point.half_cosine * (first - second) } else { first - point.cosine * second };
        if gain.is_finite() { (gain - point.middle()).abs() } else { f64::MAX }
    }
}

/// The part of a tolerance that a design may use.
pub(super) fn allowance(point: &Point) -> f64 {
    point.tolerance() - (RESERVE * point.tolerance()).min(MOST_RESERVE)
}
