//! The shortest symmetric FIRs and half-band filters that keep a mask, and their rounding to whole codes.

mod mask;
mod remez;
mod round;

use itertools::Itertools;

pub use mask::Mask;
use mask::Point;
pub use round::Thrift;

/// The share of each tolerance that a design leaves to the rounding of its taps.
const RESERVE: f64 = 0.04;
/// What it leaves at most. A wide tolerance is often met only just, however long the filter.
const MOST_RESERVE: f64 = 0.002;

/// Past this, an even length would save too little to be worth a design.
const MOST_EVEN_TAPS: usize = 400;

/// The lengths among which to search.
#[derive(Clone, Copy, Debug)]
pub struct Lengths {
    pub half_band: bool,
    /// Where to start.
    pub guess: usize,
    pub most: usize,
}

/// A minimax FIR that keeps its mask, before its taps are rounded.
#[derive(Clone, Debug)]
pub struct FirDesign {
    series: Series,
    half_band: bool,
    points: Vec<Point>,
}

impl FirDesign {
    /// The design of one length, if it keeps the mask. A half-band filter's length is 3 more than a multiple of 4.
    pub fn new(mask: &Mask, half_band: bool, taps: usize) -> Option<Self> {
        Search::new(mask, half_band).attempt(taps)
    }

    /// The shortest design that keeps the mask. A long one has an odd length.
    pub fn shortest(mask: &Mask, lengths: Lengths) -> Option<Self> {
        let mut search = Search::new(mask, lengths.half_band);
        if lengths.half_band {
            return search.shortest(3, 4, lengths);
        }
        // The error falls steadily with the length only among lengths of one parity.
        let Some(mut best) = search.shortest(1, 2, lengths) else {
            return search.attempt(lengths.most / 2 * 2);
        };
        for taps in (2..best.taps()).rev().step_by(2).take_while(|&taps| taps <= MOST_EVEN_TAPS) {
            let Some(shorter) = search.attempt(taps) else { break };
            best = shorter;
        }
        Some(best)
    }

    pub fn taps(&self) -> usize {
        let count = self.series.weights.len();
        if self.half_band { 4 * count - 1 } else { 2 * count - usize::from(!self.series.even) }
    }

    /// The points, those with the least room first, so that a rounding that fails does so early.
    fn tightest_points(&self) -> Vec<Point> {
        let room = |point: &Point| point.tolerance() - self.series.deviation(point);
        let rooms = self.points.iter().map(|point| (room(point), *point));
        rooms.sorted_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, point)| point).collect()
    }
}

/// A response: the weights of cos(2 pi f k), or for an even length those of cos(2 pi f (k + 1/2)).
#[derive(Clone, Debug)]
struct Series {
    weights: Vec<f64>,
    even: bool,
}

impl Series {
    /// The fit that strays least from the middle of the bounds, in tolerances.
    fn fit(points: &[Point], count: usize, even: bool) -> Self {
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
    fn deviation(&self, point: &Point) -> f64 {
        let (first, second) = remez::clenshaw(&self.weights, point.cosine);
        let gain = if self.even { point.half_cosine * (first - second) } else { first - point.cosine * second };
        if gain.is_finite() { (gain - point.middle()).abs() } else { f64::MAX }
    }
}

/// The part of a tolerance that a design may use.
fn allowance(point: &Point) -> f64 {
    point.tolerance() - (RESERVE * point.tolerance()).min(MOST_RESERVE)
}

/// Designs of several lengths on one grid.
struct Search<'a> {
    mask: &'a Mask<'a>,
    half_band: bool,
    points: Vec<Point>,
    /// The longest FIR for which `points` is fine enough.
    sampled_for: usize,
}

impl<'a> Search<'a> {
    fn new(mask: &'a Mask<'a>, half_band: bool) -> Self {
        Self { mask, half_band, points: Vec::new(), sampled_for: 0 }
    }

    /// The design, if it keeps the mask.
    fn attempt(&mut self, taps: usize) -> Option<FirDesign> {
        self.measure(taps).filter(|(_, error)| *error <= 1.0).map(|(design, _)| design)
    }

    /// The design and its largest error in allowances. `None` if the mask admits nothing at some frequency.
    fn measure(&mut self, taps: usize) -> Option<(FirDesign, f64)> {
        if taps > self.sampled_for {
            self.sampled_for = taps + taps / 16 + 8;
            let sample = if self.half_band { Mask::sample_half_band } else { Mask::sample };
            self.points = sample(self.mask, self.sampled_for);
        }
        if taps == 0 || !self.points.iter().all(|point| point.lower < point.upper) {
            return None;
        }
        let count = if self.half_band { taps.div_ceil(4) } else { taps.div_ceil(2) };
        let series = Series::fit(&self.points, count, self.half_band || taps.is_multiple_of(2));
        let error = self.points.iter().map(|point| series.deviation(point) / allowance(point)).fold(0.0, f64::max);
        Some((FirDesign { series, half_band: self.half_band, points: self.points.clone() }, error))
    }

    /// The shortest among the lengths `first + stride * n`. The error falls about exponentially with the length.
    fn shortest(&mut self, first: usize, stride: usize, lengths: Lengths) -> Option<FirDesign> {
        /// After this many guesses the search bisects, in case the error has levelled off.
        const GUESSES: usize = 4;
        let mut open = 0..lengths.most.checked_sub(first)? / stride + 1;
        let mut next = (lengths.guess.saturating_sub(first) / stride).min(open.end - 1);
        let mut best = None;
        for round in 0.. {
            let (design, error) = self.measure(first + stride * next)?;
            let tightest = self.points.iter().map(Point::tolerance).fold(0.1, f64::min);
            let nepers_a_step = -0.7 * libm::log(tightest) / (next + 1) as f64;
            let guess = next as f64 + libm::log(error) / nepers_a_step;
            if error <= 1.0 {
                (open.end, best) = (next, Some(design));
            } else {
                open.start = next + 1;
            }
            if open.is_empty() {
                break;
            }
            let guessed = (guess.ceil() as usize).clamp(open.start, open.end - 1);
            next = if round < GUESSES { guessed } else { (open.start + open.end) / 2 };
        }
        best
    }
}
