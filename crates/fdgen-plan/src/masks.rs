//! The mask of each FIR, from the stages that are already known.
//!
//! Kernels and CIC filters are known first. A sharp half-band filter comes next, then the FIRs that stop images, and
//! the equalizer last. Each takes credit for what those before it stop, so the last one's mask is the specification
//! itself, divided by all the others.

use std::sync::Arc;

use fdgen_kernel::fir::FirResponse;

use crate::candidate::Candidate;
use crate::demands::Demands;
use crate::kernels::Ready;
use crate::layout::{Form, Layout, Slot};

/// The bound on a transition band, against the passband. It is well clear of the response, which a minimax fit would
/// otherwise count as its largest error.
const TRANSITION_CAP: f64 = 2.0;
/// The images of a kernel that are looked at.
const KERNEL_IMAGES: u32 = 4;

pub(crate) enum Response {
    Fir(FirResponse),
    Kernel(Arc<Ready>),
}

/// The mask of the stage at `index`. Its frequencies are multiples of the lower rate.
pub(crate) struct Duty<'a> {
    layout: &'a Layout,
    demands: &'a Demands,
    ripple: f64,
    known: &'a [Option<Response>],
    index: usize,
    /// The largest gain of the outer stages, which an inner stage's images may fold onto.
    outer_peak: f64,
}

impl<'a> Duty<'a> {
    pub fn new(candidate: &'a Candidate, known: &'a [Option<Response>], index: usize) -> Self {
        let (layout, demands) = (&*candidate.recipe.layout, &candidate.demands);
        let mut duty = Self { layout, demands, ripple: candidate.ripple_each, known, index, outer_peak: 1.0 };
        let gains = (0..=16).map(|step| duty.side(true, demands.stopband * f64::from(step) / 8.0));
        duty.outer_peak = gains.fold(0.0, f64::max);
        duty
    }

    fn slot(&self) -> &Slot {
        &self.layout.slots[self.index]
    }

    pub fn edges(&self) -> Vec<f64> {
        let (slot, Demands { passband, stopband, unresolved, .. }) = (self.slot(), self.demands);
        let mut edges = vec![*passband, *stopband];
        // Where sidebands add, against DC or an image of it.
        let paired = if *unresolved > 0.0 { vec![*unresolved, 0.5 - unresolved, 0.5 + unresolved] } else { Vec::new() };
        let band = if self.index == self.layout.sharp { Vec::new() } else { vec![*passband, *stopband] };
        for image in (0..=slot.factor() / 2).map(|k| f64::from(k) * slot.slow) {
            let around = paired.iter().chain(&band).flat_map(|distance| [image - distance, image + distance]);
            edges.extend(around.filter(|edge| edge > passband));
        }
        edges
    }

    pub fn bounds(&self, frequency: f64) -> (f64, f64) {
        let Demands { passband, least_gain, most_gain, .. } = *self.demands;
        let equalizes = self.layout.equalizer == Some(self.index);
        if frequency <= passband && equalizes {
            let others = self.both_sides(frequency);
            return (least_gain / others, most_gain / others);
        }
        if frequency <= passband {
            return (1.0 - self.ripple, 1.0 + self.ripple);
        }
        let bound = if equalizes {
            (self.demands.leak / self.worst_line(frequency)).min(TRANSITION_CAP / self.both_sides(passband))
        } else if self.index == self.layout.sharp {
            self.bound_of_sharp_half_band(frequency)
        } else {
            self.bound_of_images(frequency)
        };
        (-bound, bound)
    }

    /// It takes no credit in its stopband, since the equalizer may undo whatever the others droop there.
    fn bound_of_sharp_half_band(&self, frequency: f64) -> f64 {
        let Demands { passband, stopband, leak, most_gain, .. } = *self.demands;
        if frequency >= stopband {
            return leak * self.side(true, passband) / self.outer_peak / most_gain / self.demands.sidebands(frequency);
        }
        (leak * self.both_sides(self.equalized(frequency)) / self.worst_line(frequency)).min(TRANSITION_CAP)
    }

    /// The frequency whose droop the equalizer undoes at `tone`. A short one goes on rising past the passband.
    fn equalized(&self, tone: f64) -> f64 {
        let is_short = self.layout.equalizer.is_some_and(|index| index != self.layout.sharp);
        tone.min(if is_short { 0.5 } else { self.demands.passband })
    }

    fn bound_of_images(&self, frequency: f64) -> f64 {
        let (slot, demands) = (self.slot(), self.demands);
        let cap = if frequency < slot.slow { TRANSITION_CAP } else { 1.0 };
        let tone = (frequency - slot.slow * libm::round(frequency / slot.slow)).abs();
        if frequency < slot.slow / 2.0 || tone > demands.stopband {
            return cap;
        }
        // The equalizer will make the tone's gain what it should be, so each stage counts against its gain there.
        let passed = self.equalized(tone);
        let mut line = demands.sidebands(tone) * (1.0 + self.ripple) / (1.0 - self.ripple);
        for (index, other) in self.layout.slots.iter().enumerate() {
            if other.outer == slot.outer && other.slow >= slot.fast * (1.0 - 1e-9) {
                line *= self.gain(index, frequency) / self.gain(index, passed);
            }
        }
        if !slot.outer {
            line *= self.outer_peak / self.side(true, passed);
        }
        let level = match self.known[self.layout.sharp] {
            Some(_) => demands.most_gain * self.gain(self.layout.sharp, tone),
            None => demands.level(tone),
        };
        (demands.leak / (line * level)).min(cap)
    }

    /// The largest unwanted line that the known stages make of a line of 1 at `frequency` in this one.
    fn worst_line(&self, frequency: f64) -> f64 {
        let is_wanted = frequency < self.demands.stopband;
        let inner = |line: f64| self.side(false, line) * self.outer_peak * self.demands.sidebands(line);
        let outer = |line: f64| self.side(false, frequency) * self.side(true, line) * self.demands.sidebands(frequency);
        let mut worst = if is_wanted { 0.0 } else { inner(frequency) };
        for (slot, _) in self.layout.slots.iter().zip(self.known).filter(|(_, known)| known.is_some()) {
            // An unwanted line is at its strongest in the images of the very next stage.
            let spacing = slot.slow / self.slot().fast;
            let counts = if slot.outer { is_wanted } else { spacing > 0.999 && (is_wanted || spacing < 1.001) };
            for image in (1..=if counts { images(slot) } else { 0 }).map(|k| f64::from(k) * slot.slow) {
                for line in
                    [image - frequency, image + frequency].into_iter().filter(|&line| line >= self.demands.stopband)
                {
                    worst = f64::max(worst, if slot.outer { outer(line) } else { inner(line) });
                }
            }
        }
        worst
    }

    /// That of a stage that is not yet known is 1.
    fn gain(&self, index: usize, frequency: f64) -> f64 {
        let frequency = frequency / self.layout.slots[index].fast;
        match &self.known[index] {
            Some(Response::Fir(response)) => response.amplitude(frequency).abs(),
            Some(Response::Kernel(ready)) => ready.transform.magnitude(frequency),
            None => 1.0,
        }
    }

    fn side(&self, outer: bool, frequency: f64) -> f64 {
        let indices = (0..self.known.len()).filter(|&index| self.layout.slots[index].outer == outer);
        indices.map(|index| self.gain(index, frequency)).product()
    }

    fn both_sides(&self, frequency: f64) -> f64 {
        self.side(false, frequency) * self.side(true, frequency)
    }
}

/// How many of a stage's images may be the worst.
fn images(slot: &Slot) -> u32 {
    match slot.form() {
        None => KERNEL_IMAGES,
        Some(Form::Bare) => 0,
        Some(Form::Cic) => 1,
        Some(Form::Plain | Form::HalfBand) => slot.factor() / 2,
    }
}
