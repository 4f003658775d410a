//! The search for the shortest FIR that keeps a mask.

use itertools::Itertools;

use super::mask::{Mask, Point};
use super::series::{Series, allowance};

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
    pub(super) series: Series,
    pub(super) half_band: bool,
    pub(super) points: Vec<Point>,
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
    pub(super) fn tightest_points(&self) -> Vec<Point> {
        let room = |point: &Point| point.tolerance() - self.series.deviation(point);
        let rooms = self.points.iter().map(|point| (room(point), *point));
        rooms.sorted_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, point)| point).collect()
    }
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
