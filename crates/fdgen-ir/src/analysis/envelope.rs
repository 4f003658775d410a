//! Worst-case gains over every mu.
//!
//! A signal is a sum of bounded sources, each through its own transfer. Its extreme is bounded case by case, with all
//! sources in the same case, so that sources whose gains peak at different mu are not charged twice.
//!
//! - In the direct form one mu serves all taps. On a short span of mu the taps stay within the convex hull of their
//!   Bernstein control points, and the extreme is convex in the taps. So each control point is a case.
//! - In the transposed form each input has its own mu, one ratio past the one before. A case is a span of starting
//!   phases, and each input is charged the worst gain of the spans of mu that it can then fall in.

use itertools::Itertools;

use crate::interval::Interval;
use crate::rate::RateLaw;
use crate::transfer::{Scalar, Transfer};

/// Spans of mu, as powers of two. The transposed form needs more, since it takes each span at its worst.
const DIRECT_SPAN_BITS: u32 = 4;
const TRANSPOSED_SPAN_BITS: u32 = 6;

/// Where a source enters a decimator. Other modes treat all alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Entry {
    /// At the rate of the signal that it reaches.
    SameRate,
    /// Before the integrators, which add it once for each input.
    Integrated,
    /// Before the integrators and before the product with a run-time ratio.
    Stepped,
}

/// For each case, the sum of the positive gains and that of the negative ones.
#[derive(Clone, Debug)]
pub struct Gains {
    pub cases: Vec<(f64, f64)>,
    /// A bound on the rounding of each sum.
    slack: f64,
}

impl Gains {
    /// What a source within `source` can add in one case.
    pub fn in_case(&self, case: usize, source: Interval) -> Interval {
        let ((up, down), slack) = (self.cases[case], self.slack * source.magnitude());
        Interval { lo: up * source.lo + down * source.hi - slack, hi: up * source.hi + down * source.lo + slack }
    }

    /// What it can add in any case.
    pub fn reach(&self, source: Interval) -> Interval {
        (1..self.cases.len()).fold(self.in_case(0, source), |all, case| all.hull(self.in_case(case, source)))
    }

    /// The largest sum of the gains' magnitudes.
    pub fn peak(&self) -> f64 {
        self.cases.iter().fold(0.0, |peak, (up, down)| peak.max(up - down))
    }
}

/// `count` inputs, each somewhere in the spans from `first` to `last`, counted along the taps.
#[derive(Clone, Copy, Debug)]
struct Window {
    first: usize,
    last: usize,
    count: f64,
}

/// The cases of one core.
#[derive(Clone, Debug)]
pub struct Envelope {
    /// For each control point, the value that it gives each power of mu. Neighbouring spans share an end.
    points: Vec<Vec<f64>>,
    spans: usize,
    /// Control points in a span after its first. Zero where mu is so short that each span is one code.
    degree: usize,
    /// A decimator's cases.
    phases: Vec<Vec<Window>>,
    taps: usize,
}

impl Envelope {
    /// For transfers with no more taps, and no higher power of mu, than the largest of `transfers`.
    pub fn new<'a, T: Scalar + 'a>(law: RateLaw, transfers: impl Iterator<Item = &'a Transfer<T>>) -> Self {
        let (mut taps, mut order) = (1, 0);
        for transfer in transfers {
            taps = taps.max(transfer.taps().len());
            order = transfer.taps().iter().map(|tap| tap.len().saturating_sub(1)).fold(order, usize::max);
        }
        let span_bits = if law.decimates() { TRANSPOSED_SPAN_BITS } else { DIRECT_SPAN_BITS };
        let spans = 1 << span_bits.min(law.mu_bits());
        let degree = if law.mu_bits() <= span_bits { 0 } else { order.max(1) };
        let at = |span: usize| span as f64 / spans as f64;
        let points = if degree == 0 {
            (0..spans).map(|code| blossom(&vec![at(code); order])).collect()
        } else {
            let point = |n: usize| blossom(&(0..degree).map(|k| at((n + k) / degree)).collect_vec());
            (0..=spans * degree).map(point).collect()
        };
        let phases = if law.decimates() { phases(law, spans, taps) } else { Vec::new() };
        Self { points, spans, degree, phases, taps }
    }

    /// The number of cases for the output.
    pub fn cases(&self) -> usize {
        if self.phases.is_empty() { self.points.len() } else { self.phases.len() }
    }

    /// The gains of a source. An integrated source must be able to be zero.
    pub fn gains(&self, transfer: &Transfer<f64>, entry: Entry) -> Gains {
        let taps = transfer.taps();
        assert!(taps.len() <= self.taps, "the envelope covers every tap");
        assert!(taps.iter().all(|tap| tap.len() <= self.points[0].len()), "the envelope covers every power");
        let (cases, repeats) = match entry {
            Entry::Integrated | Entry::Stepped if !self.phases.is_empty() => self.integrated(taps, entry),
            _ if transfer.depends_on_mu() => (self.points.iter().map(|point| split(taps, point)).collect(), 1.0),
            _ => (vec![split(taps, &[1.0]); self.cases()], 1.0),
        };
        // A sum of n rounded terms is off by less than n half-epsilons of their magnitudes. No power of mu passes 1.
        let size: f64 = taps.iter().flatten().map(|c| c.abs()).sum();
        let terms = 4 * self.points[0].len() + taps.len() + 8 + self.phases.iter().map(Vec::len).max().unwrap_or(0);
        Gains { cases, slack: size * repeats * terms as f64 * f64::EPSILON / 2.0 }
    }

    /// The sums for each phase, and a bound on the inputs that share a tap.
    fn integrated(&self, taps: &[Vec<f64>], entry: Entry) -> (Vec<(f64, f64)>, f64) {
        // Tap i at mu acts on the input that lies i - mu before the output, so time runs down the taps.
        let mut extremes = vec![Interval::ZERO; self.taps * self.spans];
        for (tap, spans) in taps.iter().zip(extremes.chunks_mut(self.spans).rev()).filter(|(tap, _)| !tap.is_empty()) {
            let values = self.points.iter().map(|point| dot(tap, point)).collect_vec();
            for (span, extreme) in spans.iter_mut().enumerate() {
                let own = &values[span * self.degree.max(1)..][..=self.degree];
                *extreme = own.iter().fold(Interval::ZERO, |all, &value| all.hull(Interval { lo: value, hi: value }));
            }
        }
        let total = |windows: &Vec<Window>| {
            windows.iter().fold((0.0, 0.0), |(up, down), window| {
                let worst =
                    extremes[window.first..=window.last].iter().fold(Interval::ZERO, |all, &span| all.hull(span));
                (up + window.count * worst.hi, down + window.count * worst.lo)
            })
        };
        if entry == Entry::Stepped {
            // An input weighs as much as the time until the next, at most 1. So the sum is below the integral of
            // the worst gain within the last unit of time.
            let count = 1.0 / self.spans as f64;
            let window =
                |end: usize| Window { first: end.saturating_sub(self.spans), last: end.min(extremes.len() - 1), count };
            return (vec![total(&(0..extremes.len() + self.spans).map(window).collect())], 4.0 * self.spans as f64);
        }
        let inputs = |windows: &Vec<Window>| windows.iter().map(|window| window.count).sum::<f64>();
        (self.phases.iter().map(total).collect(), self.phases.iter().map(inputs).fold(0.0, f64::max))
    }
}

/// A decimator's cases: the phases at which an output period can start, in spans.
fn phases(law: RateLaw, spans: usize, taps: usize) -> Vec<Vec<Window>> {
    let (step, period) = (law.least_proven_step(), law.period());
    // The steps of a port vary, but no two inputs lie closer than the least of them.
    if law.step_port().is_some() {
        return vec![windows(0..step, step, period, spans, taps)];
    }
    let cases = step.min((u128::from(step) * spans as u128).div_ceil(period.into()) as u64);
    let start = |case: u64| (u128::from(step) * u128::from(case) / u128::from(cases)) as u64;
    (0..cases).map(|case| windows(start(case)..start(case + 1), step, period, spans, taps)).collect()
}

/// Where the inputs fall when the first lies in `starts` and the rest follow at `step`, all in units of 1/`period`.
fn windows(starts: std::ops::Range<u64>, step: u64, period: u64, spans: usize, taps: usize) -> Vec<Window> {
    let end = taps * spans;
    let span = |start: u64, input: u128| {
        ((u128::from(start) + input * u128::from(step)) * spans as u128 / u128::from(period)) as usize
    };
    let all = (0..).map(|input| (span(starts.start, input), span(starts.end - 1, input).min(end - 1)));
    let runs = all.take_while(|&(first, _)| first < end).dedup_with_count();
    runs.map(|(count, (first, last))| Window { first, last, count: count as f64 }).collect()
}

/// The polar form of each power of mu at these arguments: the mean of their products taken m at a time.
fn blossom(arguments: &[f64]) -> Vec<f64> {
    let mut sums = vec![(0.0, 0.0); arguments.len() + 1];
    sums[0] = (1.0, 1.0);
    for &argument in arguments {
        for m in (1..sums.len()).rev() {
            sums[m] = (sums[m].0 + argument * sums[m - 1].0, sums[m].1 + sums[m - 1].1);
        }
    }
    sums.into_iter().map(|(sum, count)| sum / count).collect()
}

fn dot(tap: &[f64], point: &[f64]) -> f64 {
    tap.iter().zip(point).map(|(c, power)| c * power).sum()
}

fn split(taps: &[Vec<f64>], point: &[f64]) -> (f64, f64) {
    taps.iter()
        .map(|tap| dot(tap, point))
        .fold((0.0, 0.0), |(up, down), gain| (up + gain.max(0.0), down + gain.min(0.0)))
}
