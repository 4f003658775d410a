//! The bounds that an FIR's response has to keep, and the grid on which they are checked.

/// Points of the grid from one peak of the response to the next, away from the edges.
const DENSITY: f64 = 16.0;
/// Beside an edge the lobes narrow as the root of the distance from it, over about this many lobes.
const CROWDED_LOBES: f64 = 3.0;
/// The finest step, as a share of the usual one.
const FINEST: f64 = 0.08;
/// The steps between two edges, however near they are.
const LEAST_STEPS: f64 = 12.0;
/// Two frequencies whose cosines are nearer than this are one point.
const SAME_COSINE: f64 = 1e-12;

/// The least and the greatest signed gain at each frequency from 0 to 1/2 of the tap rate.
///
/// A passband, a stopband and a region of no concern differ only in their bounds, which are finite.
pub struct Mask<'a> {
    /// Where the bounds jump or bend. At an edge, those of both sides hold.
    pub edges: Vec<f64>,
    pub bounds: &'a dyn Fn(f64) -> (f64, f64),
}

/// The bounds at one frequency.
#[derive(Clone, Copy, Debug)]
pub(super) struct Point {
    pub frequency: f64,
    /// cos(2 pi frequency).
    pub cosine: f64,
    /// cos(pi frequency), a factor of every response of an even length.
    pub half_cosine: f64,
    pub lower: f64,
    pub upper: f64,
}

impl Point {
    pub fn middle(&self) -> f64 {
        (self.lower + self.upper) / 2.0
    }

    pub fn tolerance(&self) -> f64 {
        (self.upper - self.lower) / 2.0
    }
}

impl Mask<'_> {
    /// A grid that is fine enough for an FIR of this length.
    pub(super) fn sample(&self, taps: usize) -> Vec<Point> {
        let mut edges: Vec<_> = self.edges.iter().copied().filter(|&edge| edge > 0.0 && edge < 0.5).collect();
        edges.extend([0.0, 0.5]);
        edges.sort_by(f64::total_cmp);
        edges.dedup();
        let mut points: Vec<Point> = Vec::new();
        for band in edges.windows(2) {
            let inset = (band[1] - band[0]) * 1e-9;
            let last = if band[1] < 0.5 { band[1] - inset } else { 0.5 };
            for frequency in steps(band[0], band[1], 1.0 / taps as f64) {
                let (lower, upper) = (self.bounds)(frequency.clamp(band[0] + inset, last));
                let half_cosine = libm::cos(std::f64::consts::PI * frequency);
                let cosine = 2.0 * half_cosine * half_cosine - 1.0;
                match points.last_mut() {
                    Some(last) if last.cosine - cosine < SAME_COSINE => {
                        (last.lower, last.upper) = (last.lower.max(lower), last.upper.min(upper));
                    }
                    _ => points.push(Point { frequency, cosine, half_cosine, lower, upper }),
                }
            }
        }
        points
    }

    /// The same for a half-band filter, as the mask of its odd taps alone.
    ///
    /// Its response is 1/2 + B(2f), where B has an even length. B(1 - x) = -B(x), so each point bounds its mirror too.
    pub(super) fn sample_half_band(&self, taps: usize) -> Vec<Point> {
        let bounds = |doubled: f64| {
            let (here, mirror) = ((self.bounds)(doubled / 2.0), (self.bounds)(0.5 - doubled / 2.0));
            ((here.0 - 0.5).max(0.5 - mirror.1), (here.1 - 0.5).min(0.5 - mirror.0))
        };
        let edges = self.edges.iter().map(|edge| 2.0 * edge.min(0.5 - edge)).collect();
        Mask { edges, bounds: &bounds }.sample(taps.div_ceil(2))
    }
}

/// Frequencies from `start` to `end`, both included, which crowd towards each.
fn steps(start: f64, end: f64, lobe: f64) -> Vec<f64> {
    let mut frequencies = vec![start];
    let mut at = start;
    while at < end {
        let distance = (at - start).min(end - at);
        let crowding = (distance / (CROWDED_LOBES * lobe)).sqrt().clamp(FINEST, 1.0);
        let step = (crowding * lobe / DENSITY).min((end - start) / LEAST_STEPS).max(f64::EPSILON);
        at = if at + 1.25 * step < end { at + step } else { end };
        frequencies.push(at);
    }
    frequencies
}
