//! What the stages are designed to, and a model of the signal that the sharp stage leaves to the others.

use fdgen_ir::chain::spectrum::RESOLUTION;
use fdgen_kernel::response::from_decibels;

use crate::layout::{Form, Layout};
use crate::specification::Specification;

/// What a plan keeps in hand for the rounding of its arithmetic.
pub(crate) const SPARE_REJECTION_DB: f64 = 0.5;
pub(crate) const USABLE_RIPPLE: f64 = 0.97;
/// A wider ripple saves nothing, and the length formulas do not cover it.
const MOST_RIPPLE_DB: f64 = 2.0;

/// How much stricter than the proof a design is. It grows each time that a proof fails.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Margin {
    pub rejection_db: f64,
    pub ripple_share: f64,
}

impl Margin {
    /// Enough for the peaks between the points of a grid, and for the paths that the proof only bounds.
    pub fn first(layout: &Layout) -> Self {
        Self { rejection_db: if layout.polynomial().is_some() { 0.4 } else { 0.1 }, ripple_share: 0.99 }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Demands {
    pub passband: f64,
    pub stopband: f64,
    /// The bounds of the passband's gain.
    pub least_gain: f64,
    pub most_gain: f64,
    /// The largest unwanted line.
    pub leak: f64,
    /// This near to DC or to half the input rate, the two sidebands of a tone's image add.
    pub unresolved: f64,
    transition: Transition,
    /// Frequencies from DC to the stopband edge, each with its [`level`](Self::level) times its `sidebands`.
    pub tones: Vec<(f64, f64)>,
}

impl Demands {
    pub fn new(specification: &Specification, layout: &Layout, margin: Margin) -> Self {
        let Specification { passband, stopband, .. } = *specification;
        let ripple_db = specification.ripple_db.min(MOST_RIPPLE_DB) * USABLE_RIPPLE * margin.ripple_share;
        let (least_gain, most_gain) = (from_decibels(-ripple_db), from_decibels(ripple_db));
        let leak = from_decibels(-specification.rejection_db - SPARE_REJECTION_DB - margin.rejection_db);
        let sharp = &layout.slots[layout.sharp];
        let transition = if sharp.form() == Some(Form::HalfBand) {
            let both = leak.min(1.0 - least_gain);
            Transition::new([sharp.slow - stopband, stopband], [both, both])
        } else {
            Transition::new([passband, stopband], [1.0 - least_gain, leak])
        };
        let rise = specification.rise().approximate();
        let unresolved = if specification.decimates() { 0.0 } else { rise * RESOLUTION / 2.0 * (1.0 + 1e-6) };
        let tones = Vec::new();
        let mut demands = Self { passband, stopband, least_gain, most_gain, leak, unresolved, transition, tones };
        demands.tones = demands.sample_tones();
        demands
    }

    fn sample_tones(&self) -> Vec<(f64, f64)> {
        const STEPS: u32 = 12;
        let between =
            |from: f64, to: f64| (1..=STEPS).map(move |n| from + (to - from) * f64::from(n) / f64::from(STEPS));
        let edge = self.transition.edges[0];
        let paired = [self.unresolved, 0.5 - self.unresolved * 0.9998, 0.5 + self.unresolved]
            .map(|edge| edge - 1e-4 * self.unresolved);
        let is_needed = |edge: &f64| self.unresolved > 0.0 && (0.0..self.stopband).contains(edge);
        let frequencies = [0.0].into_iter().chain(paired.into_iter().filter(is_needed));
        let frequencies = frequencies.chain(between(0.0, edge)).chain(between(edge, self.stopband));
        frequencies.map(|frequency| (frequency, self.level(frequency) * self.sidebands(frequency))).collect()
    }

    /// The passband's tolerance, either way.
    pub fn ripple(&self) -> f64 {
        1.0 - self.least_gain
    }

    /// The gain that the whole chain is expected to have, up to the stopband edge.
    pub fn level(&self, frequency: f64) -> f64 {
        self.most_gain * self.transition.level(frequency)
    }

    /// The lines that count as one at `frequency`: two, beside a multiple of half the input rate.
    pub fn sidebands(&self, frequency: f64) -> f64 {
        let centre = libm::round(2.0 * frequency) / 2.0;
        let partner_is_wanted = frequency >= self.stopband && 2.0 * centre - frequency < self.stopband;
        if (frequency - centre).abs() < self.unresolved && !partner_is_wanted { 2.0 } else { 1.0 }
    }
}

/// The fall of a minimax lowpass filter, which is near the integral of a Kaiser window's main lobe.
#[derive(Clone, Copy, Debug)]
struct Transition {
    edges: [f64; 2],
    /// Where the edges lie on that lobe, which spans ±1.
    places: [f64; 2],
    beta: f64,
}

impl Transition {
    fn new(edges: [f64; 2], tolerances: [f64; 2]) -> Self {
        let exponents = tolerances.map(exponent_of_tail);
        let beta = exponents[0].max(exponents[1]);
        let [passed, stopped] = exponents.map(|exponent| on_circle(1.0 - exponent / beta));
        Self { edges, places: [-passed, stopped], beta }
    }

    fn level(&self, frequency: f64) -> f64 {
        let ([start, end], [first, last]) = (self.edges, self.places);
        if frequency <= start {
            return 1.0;
        }
        let place = first + (last - first) * ((frequency - start) / (end - start)).min(1.0);
        libm::erfc((self.beta * (1.0 - on_circle(place))).sqrt().copysign(place)) / 2.0
    }
}

fn on_circle(x: f64) -> f64 {
    (1.0 - x * x).max(0.0).sqrt()
}

/// The x at which erfc(sqrt(x)) / 2 is `tail`.
fn exponent_of_tail(tail: f64) -> f64 {
    let improve = |x: f64, _| (x + 0.8 * libm::log(libm::erfc(x.sqrt()) / 2.0 / tail)).max(0.05);
    (0..6).fold(-libm::log(2.0 * tail), improve)
}
