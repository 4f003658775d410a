//! Rounds the taps of a design to whole codes that keep its mask.
//!
//! The taps are fixed one at a time from the ends in, and those still free make up for each error where the mask is
//! tight. That moves the error into the passband and the transition, and saves bits over plain rounding. A beam of
//! such roundings is kept, and the mask itself decides among them.

use fdgen_kernel::fir::{Fir, Shape};
use fdgen_shift_add::csd_digits;
use itertools::Itertools;
use nalgebra::DMatrix;

use super::design::FirDesign;
use super::mask::Point;
use super::series::Series;

/// The finest step that is tried, as a power of two. An `f64` still holds the codes exactly.
const FINEST_LSB: i32 = -48;
/// A wider tolerance counts as this one, since a design may have used nearly all of it.
const WIDEST_TOLERANCE: f64 = 0.03;
/// The share of the diagonal that is added to it, so that rounding cannot make the metric indefinite.
const DAMPING: f64 = 1e-11;
/// The search starts at the step whose expected error is about this many tolerances.
const HOPELESS_ERROR: f64 = 1.0;
/// The width of the beam times the square of the taps to round, and the limits of that width.
const EFFORT: usize = 100_000;
const BEAM: (usize, usize) = (3, 48);
/// What all the digits of one place in every tap are worth in squared tolerances, on each rung of a ladder.
const DIGIT_PRICES: [f64; 7] = [0.3, 0.1, 0.03, 0.01, 0.003, 0.001, 0.0003];
/// Bits that the codes may have beyond the fewest, where digits count.
const SPARE_BITS: i32 = 2;

/// What rounding saves on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Thrift {
    /// The width of the codes, for multipliers.
    Bits,
    /// Their signed digits, for shifts and adds.
    Digits,
}

impl FirDesign {
    /// The exact filter, with the gain of `up`. `None` if no codes keep the mask.
    pub fn quantize(&self, up: u32, down: u32, thrift: Thrift) -> Option<Fir> {
        let rounding = Rounding::new(self, f64::from(up))?;
        // The centre of a half-band filter has to be a whole code.
        let coarsest = rounding.coarsest_lsb().min(-1);
        let (mut lsb, mut codes) = (FINEST_LSB..=coarsest).rev().find_map(|lsb| Some((lsb, rounding.at(lsb, 0.0)?)))?;
        if thrift == Thrift::Digits {
            let trials = [lsb, lsb - SPARE_BITS].into_iter().cartesian_product(DIGIT_PRICES);
            for (finer, price) in trials {
                let cheaper = rounding.at(finer, price / codes.len() as f64);
                if let Some(cheaper) = cheaper.filter(|cheaper| all_digits(cheaper) < all_digits(&codes)) {
                    (lsb, codes) = (finer, cheaper);
                }
            }
        }
        self.unfold(up, down, codes, lsb)
    }

    /// The whole filter, from its codes from the middle out.
    fn unfold(&self, up: u32, down: u32, mut half: Vec<i64>, lsb: i32) -> Option<Fir> {
        half.truncate(half.iter().rposition(|&code| code != 0)? + 1);
        if self.half_band {
            let centre = i64::from(up) << (-1 - lsb);
            half = [centre].into_iter().chain(Itertools::intersperse(half.into_iter(), 0)).collect();
        }
        let has_centre = self.half_band || !self.series.even;
        let twos = half.iter().map(|code| code.trailing_zeros()).min()?;
        let codes = half[usize::from(has_centre)..].iter().rev().chain(&half).map(|code| i128::from(code >> twos));
        let shape = if self.half_band { Shape::HalfBand } else { Shape::Plain };
        Some(Fir { up, down, codes: codes.collect(), lsb: lsb + twos as i32, shape })
    }
}

fn digits(code: i64) -> usize {
    csd_digits(code.unsigned_abs().into()).count()
}

fn all_digits(codes: &[i64]) -> usize {
    codes.iter().copied().map(digits).sum()
}

struct Rounding {
    even: bool,
    /// The taps as designed, from the middle out, and the weight of a cosine that a tap of 1 gives.
    ideal: Vec<f64>,
    scales: Vec<f64>,
    /// The upper triangle U for which |U d| is the RMS change of the response, in tolerances, for a change d of taps.
    metric: DMatrix<f64>,
    points: Vec<Point>,
}

/// A rounding of the outer taps.
#[derive(Clone)]
struct Partial {
    cost: f64,
    codes: Vec<i64>,
    /// What the errors so far add to each row of U d that is still open.
    owed: Vec<f64>,
}

impl Rounding {
    fn new(design: &FirDesign, gain: f64) -> Option<Self> {
        let Series { weights, even } = &design.series;
        let count = weights.len();
        let scales = (0..count).map(|k| if k == 0 && !even { 1.0 } else { 2.0 } / gain).collect_vec();
        let moments = cosine_moments(&design.points, 2 * count);
        let entry = |j: usize, k: usize| {
            let damping = if j == k { DAMPING * moments[0] } else { 0.0 };
            scales[j] * scales[k] * (moments[j.abs_diff(k)] + moments[j + k + usize::from(*even)] + damping) / 2.0
        };
        let metric = DMatrix::from_fn(count, count, entry).cholesky()?.unpack().transpose();
        let ideal = weights.iter().zip(&scales).map(|(weight, scale)| weight / scale).collect();
        Some(Self { even: *even, ideal, scales, metric, points: design.tightest_points() })
    }

    fn coarsest_lsb(&self) -> i32 {
        let error_of_unit_step = (self.metric.diagonal().norm_squared() / 12.0).sqrt();
        // A few taps may all be lucky, and many cannot.
        let luck = (12 / self.ideal.len()) as i32;
        libm::ilogb(HOPELESS_ERROR / error_of_unit_step) + luck
    }

    /// The cheapest rounding in the beam that keeps the mask.
    fn at(&self, lsb: i32, digit_price: f64) -> Option<Vec<i64>> {
        let count = self.ideal.len();
        let step = libm::ldexp(1.0, lsb);
        let mut beam = vec![Partial { cost: 0.0, codes: vec![0; count], owed: vec![0.0; count] }];
        for index in (0..count).rev() {
            beam = self.extend(&beam, index, step, digit_price);
        }
        let mut roundings = beam.into_iter().map(|partial| partial.codes).collect_vec();
        roundings.sort_by_cached_key(|codes| all_digits(codes));
        roundings.into_iter().find(|codes| self.keeps_mask(codes, step))
    }

    /// The best ways to fix one more tap.
    fn extend(&self, beam: &[Partial], index: usize, step: f64, digit_price: f64) -> Vec<Partial> {
        let width = (EFFORT / self.ideal.len().pow(2)).clamp(BEAM.0, BEAM.1);
        let column = self.metric.column(index);
        let stiffness = column[index];
        let mut choices = Vec::new();
        for partial in beam {
            let aim = (self.ideal[index] - partial.owed[index] / stiffness) / step;
            for code in codes_near(aim, digit_price > 0.0) {
                let miss = (code as f64 - aim) * step * stiffness;
                choices.push((partial.cost + miss * miss + digit_price * digits(code) as f64, partial, code));
            }
        }
        choices.sort_by(|a, b| a.0.total_cmp(&b.0));
        let fix = |(cost, partial, code): (f64, &Partial, i64)| {
            let error = code as f64 * step - self.ideal[index];
            let owed = partial.owed[..index].iter().zip(column.iter()).map(|(owed, entry)| owed + entry * error);
            let mut codes = partial.codes.clone();
            codes[index] = code;
            Partial { cost, codes, owed: owed.collect() }
        };
        choices.into_iter().take(width).map(fix).collect()
    }

    fn keeps_mask(&self, codes: &[i64], step: f64) -> bool {
        let weights = codes.iter().zip(&self.scales).map(|(&code, scale)| code as f64 * step * scale).collect();
        let series = Series { weights, even: self.even };
        self.points.iter().all(|point| series.deviation(point) <= point.tolerance())
    }
}

/// The codes on each side of `aim`, and if `rounder` also the nearest multiples of the next few powers of two.
fn codes_near(aim: f64, rounder: bool) -> impl Iterator<Item = i64> {
    let below = aim.floor() as i64;
    let shifts = 0..if rounder { 7 } else { 1 };
    let downwards = shifts.clone().map(move |shift| below >> shift << shift).dedup();
    downwards.chain(shifts.map(move |shift| ((below >> shift) + 1) << shift).dedup())
}

/// The means over frequency of cos(2 pi f m) over the squared tolerance, for m below `count`.
fn cosine_moments(points: &[Point], count: usize) -> Vec<f64> {
    let weight = |index: usize| {
        let span = points[(index + 1).min(points.len() - 1)].frequency - points[index.saturating_sub(1)].frequency;
        let tolerance = points[index].tolerance().min(WIDEST_TOLERANCE);
        span / (tolerance * tolerance)
    };
    let mut current = (0..points.len()).map(weight).collect_vec();
    let mut before = current.iter().zip(points).map(|(weight, point)| weight * point.cosine).collect_vec();
    let mut moments = Vec::with_capacity(count);
    for _ in 0..count {
        moments.push(current.iter().sum());
        for ((current, before), point) in current.iter_mut().zip(&mut before).zip(points) {
            (*current, *before) = (2.0 * point.cosine * *current - *before, *current);
        }
    }
    moments
}
