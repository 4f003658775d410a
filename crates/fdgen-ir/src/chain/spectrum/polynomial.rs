//! What a polynomial stage does to lines.
//!
//! Its kernel's samples are the input's in the direct form, and the output's in the transposed form. Frequencies here
//! are in cycles per such sample. A line at f has images a rate apart, each weighted by the kernel's transform.
//!
//! - With few phases the stage is an FIR, cut mu and all, and is evaluated as one.
//! - With many, the near images are followed and the far ones are bounded. The cut delays each sample by a sawtooth,
//!   whose harmonics put lines of about f / (m 2^mu_width) at m 2^mu_width from each line.

use std::f64::consts::PI;

use fdgen_kernel::response::Response;
use fdgen_kernel::transform::{Transform, length, phasor};
use itertools::Itertools;
use num_complex::Complex64;
use num_integer::Integer;

use super::lines::{Line, Lines, Rates, wrap};
use crate::chain::exact::Polynomial;

/// The most phases, and lines from one, for which the stage is evaluated as an FIR.
const FEW_PHASES: i128 = 64;
const FEW_LINES: i128 = 1024;
/// The farthest image that is followed, and the highest harmonic of the cut.
const FARTHEST: f64 = 64.0;
const HARMONICS: i128 = 16;
/// The cut's lines of different images meet only with different harmonics, whose sum is below this.
const HARMONIC_SUM: f64 = 12.0;

pub(super) struct PolynomialCrossing {
    rates: Rates,
    /// Whether the kernel's samples are those that the lines come from.
    kernel_is_first: bool,
    /// The values that mu takes before it is cut, and after.
    phases: i128,
    steps: f64,
    /// The period of the sawtooth in samples, which is 1 if the cut loses nothing.
    teeth: i128,
    /// The offset of the cut's first harmonic, as the side without the kernel sees it.
    cut_offset: i128,
    transform: Transform,
    /// For few phases: the weights of each in the order of time, and the roots of unity.
    weights: Vec<Vec<f64>>,
    roots: Vec<Complex64>,
    /// A bound on any one line that a line of 1 becomes, but for the sums of far images.
    most_gain: f64,
}

impl PolynomialCrossing {
    pub fn new(stage: &Polynomial, rates: Rates, backwards: bool) -> Self {
        let kernel_is_first = stage.law.resamples() != backwards;
        let (kernel_rate, other_rate) = if kernel_is_first { (rates.from, rates.to) } else { (rates.to, rates.from) };
        let common = rates.from.gcd(&rates.to);
        let (phases, steps) = (other_rate / common, 1_i128 << stage.law.mu_width());
        let response = Response::new(&stage.kernel);
        let weights_at = |phase: i128| {
            let cut = |phase: i128| (phase * steps / phases) as f64 / steps as f64;
            let mu = if stage.law.resamples() { 1.0 - cut(phase) } else { cut(phases - 1 - phase) };
            response.weights(mu).collect_vec()
        };
        let few = if phases <= FEW_PHASES && rates.to / common <= FEW_LINES { phases } else { 0 };
        let norms = (0..=16).map(|n| response.weights(f64::from(n) / 16.0).map(f64::abs).sum::<f64>());
        Self {
            rates,
            kernel_is_first,
            phases,
            steps: steps as f64,
            teeth: phases / phases.gcd(&steps),
            cut_offset: (0..stage.law.mu_width()).fold(kernel_rate, |offset, _| wrap(2 * offset, other_rate)),
            transform: Transform::new(&stage.kernel),
            weights: (0..few).map(weights_at).collect(),
            roots: (0..few).map(|k| phasor(-(k as f64) / few as f64)).collect(),
            most_gain: 1.1 * norms.fold(0.0, f64::max),
        }
    }

    pub fn kernel_is_first(&self) -> bool {
        self.kernel_is_first
    }

    pub fn most_gain(&self) -> f64 {
        self.most_gain
    }

    /// The paths that are left out add about `allowance` to `rest`, and more only where images fall slowly.
    pub fn cross(&self, before: &Lines, allowance: f64) -> Lines {
        let mut after = Lines { tone: before.tone, lines: Vec::new(), direct: 0.0, rest: before.rest };
        let share = allowance / before.lines.len() as f64;
        for line in &before.lines {
            if line.offset != 0 && line.magnitude * self.most_gain < share {
                after.rest += line.magnitude * self.most_gain;
            } else if !self.weights.is_empty() {
                self.cross_as_fir(line, &mut after);
            } else if self.kernel_is_first {
                self.image_then_cut(line, share, &mut after);
            } else {
                self.cut_then_image(line, share, &mut after);
            }
        }
        let frequency = self.frequency(before.tone, 0);
        after.direct = before.direct
            * if self.weights.is_empty() {
                self.transform.magnitude(frequency) * self.harmonic(frequency, 0)
            } else {
                length(self.phase_gains(frequency).iter().sum())
            };
        after.merge();
        after
    }

    fn frequency(&self, tone: f64, offset: i128) -> f64 {
        (tone + offset as f64) / if self.kernel_is_first { self.rates.from } else { self.rates.to } as f64
    }

    /// Each phase's part of the response.
    fn phase_gains(&self, frequency: f64) -> Vec<Complex64> {
        let delays = (0..self.weights[0].len()).map(|tap| phasor(-frequency * tap as f64)).collect_vec();
        let turn = phasor(-frequency / self.phases as f64);
        let mut turned = Complex64::new((self.phases as f64).recip(), 0.0);
        let gain = |weights: &Vec<f64>| {
            turned *= turn;
            turned * weights.iter().zip(&delays).map(|(weight, delay)| delay * weight).sum::<Complex64>()
        };
        self.weights.iter().map(gain).collect()
    }

    fn cross_as_fir(&self, line: &Line, after: &mut Lines) {
        let Rates { from, to } = self.rates;
        let gains = self.phase_gains(self.frequency(after.tone, line.offset));
        for image in 0..to / from.gcd(&to) {
            let offset = line.offset + image * from;
            let gain = if self.kernel_is_first {
                self.fourier_term(&gains, image as usize)
            } else {
                self.phase_gains(self.frequency(after.tone, offset)).iter().sum()
            };
            after.push(offset, to, line.magnitude * length(gain));
        }
    }

    fn fourier_term(&self, gains: &[Complex64], harmonic: usize) -> Complex64 {
        let (mut sum, mut root) = (Complex64::new(0.0, 0.0), 0);
        for gain in gains {
            sum += gain * self.roots[root];
            root += harmonic;
            root -= if root >= gains.len() { gains.len() } else { 0 };
        }
        sum
    }

    /// What the cut moves from a line at `frequency`, which is within ±1, to one of its harmonics.
    fn harmonic(&self, frequency: f64, number: i128) -> f64 {
        let (shift, teeth) = (frequency.abs() / self.steps, self.teeth as f64);
        if shift == 0.0 {
            return f64::from(u8::from(number == 0));
        }
        (libm::sin(PI * shift) / (teeth * libm::sin(PI * (number.abs() as f64 - shift) / teeth))).abs()
    }

    /// The harmonics that are followed. No two are aliases of each other.
    fn harmonics(&self) -> impl Iterator<Item = i128> {
        (-HARMONICS.min((self.teeth - 1) / 2)..=HARMONICS.min(self.teeth / 2)).filter(|&number| number != 0)
    }

    /// A bound on each of the others.
    fn higher_harmonics(&self, frequency: f64) -> f64 {
        if self.teeth / 2 > HARMONICS { self.harmonic(frequency, HARMONICS + 1) } else { 0.0 }
    }

    /// What the cut of images can add to one line, where none is above `slope` over its frequency.
    fn cut_of_images(&self, slope: f64) -> f64 {
        if self.teeth > 1 { HARMONIC_SUM * slope / self.steps } else { 0.0 }
    }

    /// How far to follow images, and what those beyond can add to one line. Far images coincide every `phases`.
    fn reach(&self, beyond: impl Fn(f64) -> f64, allowance: f64) -> (f64, f64) {
        let period = (self.phases as f64).min(self.steps.max(FEW_PHASES as f64));
        let tail = |distance: f64| beyond(distance) * (1.0 + 6.0 * distance / period);
        let farthest = FARTHEST.min(period / 2.0).max(2.0);
        let mut distance = 1.0;
        while distance < farthest && tail(distance) > allowance {
            distance = (1.5 * distance).min(farthest);
        }
        (distance, tail(distance))
    }

    fn image_then_cut(&self, line: &Line, allowance: f64, after: &mut Lines) {
        let Rates { from, to } = self.rates;
        let frequency = self.frequency(after.tone, line.offset);
        let images = self.transform.images(frequency);
        let (distance, tail) = self.reach(|distance| line.magnitude * images.beyond(distance), allowance);
        let first = (-distance - frequency).ceil() as i64;
        let mut offset = wrap(line.offset + i128::from(first) * from, to);
        let step = wrap(from, to);
        let mut slope: f64 = 0.0;
        for image in first..=(distance - frequency).floor() as i64 {
            let (at, magnitude) = (frequency + image as f64, line.magnitude * images.magnitude(image));
            after.push(offset, to, magnitude);
            if at.abs() > 1.0 {
                slope = slope.max(magnitude * at.abs());
            } else if self.teeth > 1 {
                self.cut(&Line { offset, magnitude }, at, allowance, after);
            }
            offset = wrap(offset + step, to);
        }
        after.rest += tail + self.cut_of_images(slope);
    }

    fn cut(&self, line: &Line, frequency: f64, allowance: f64, after: &mut Lines) {
        let strongest = line.magnitude * self.harmonic(frequency, 1);
        if strongest < allowance {
            after.rest += strongest;
            return;
        }
        for number in self.harmonics() {
            let magnitude = line.magnitude * self.harmonic(frequency, number);
            after.push(line.offset + number * self.cut_offset, self.rates.to, magnitude);
        }
        after.rest += line.magnitude * self.higher_harmonics(frequency);
    }

    /// The images share no jumps here, so the far ones have only the loose bound that holds for every tone.
    fn cut_then_image(&self, line: &Line, allowance: f64, after: &mut Lines) {
        let Rates { from, to } = self.rates;
        let (distance, tail) = self.reach(|distance| line.magnitude * self.transform.beyond(distance), allowance);
        let spacing = from as f64 / to as f64;
        for number in self.harmonics().chain([0]) {
            let moved = wrap(line.offset + number * self.cut_offset, from);
            let (frequency, distance) = (self.frequency(after.tone, moved), if number == 0 { distance } else { 1.0 });
            for image in
                ((-distance - frequency) / spacing).ceil() as i128..=((distance - frequency) / spacing).floor() as i128
            {
                let at = frequency + image as f64 * spacing;
                let part = if number == 0 { 1.0 } else { self.harmonic(at, number) };
                after.push(moved + image * from, to, line.magnitude * self.transform.magnitude(at) * part);
            }
        }
        let cut = self.most_gain * self.higher_harmonics(0.5) + self.cut_of_images(self.transform.beyond(1.0));
        after.rest += tail + line.magnitude * cut;
    }
}
