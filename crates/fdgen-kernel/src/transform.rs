//! The Fourier transform of a continuous kernel, fast, and with a bound on all its far images.
//!
//! Integration by parts turns it into a finite sum, with w = 2 pi f:
//!
//! ```text
//! H(f) = - sum over d of J_d(f) (j / w)^(d + 1)
//! ```
//!
//! J_d is the transform of the jumps of the d-th derivative at the knots. It has period 1, so all the images of one
//! tone share it. Near DC that sum cancels badly, and a power series stands in.

use std::f64::consts::TAU;

use num_complex::Complex64;

use crate::Kernel;
use crate::rational::to_f64;

/// Below this frequency the power series is used, and this many of its terms reach the last bit.
const SERIES_BELOW: f64 = 0.5;
const SERIES_TERMS: usize = 22;

/// e^(j 2 pi turns).
pub fn phasor(turns: f64) -> Complex64 {
    let (sin, cos) = libm::sincos(TAU * (turns - libm::round(turns)));
    Complex64::new(cos, sin)
}

/// The length of a complex number, by the one root that every machine rounds alike.
pub fn length(value: Complex64) -> f64 {
    value.norm_sqr().sqrt()
}

/// A kernel, prepared for many values of its transform. Frequencies are in cycles per sample.
#[derive(Clone, Debug)]
pub struct Transform {
    /// For each derivative, its jump at each knot.
    jumps: Vec<Vec<f64>>,
    /// For each n, the integral of each weight times (mu - 1/2)^n / n!.
    moments: Vec<Vec<f64>>,
}

/// The transform at one frequency plus any whole number.
pub struct Images<'a> {
    transform: &'a Transform,
    frequency: f64,
    delay: Complex64,
    jumps: Vec<Complex64>,
}

impl Transform {
    pub fn new(kernel: &Kernel) -> Self {
        let order = kernel.order();
        let floats = |weight: &crate::Polynomial| (0..=order).map(|power| to_f64(&weight.coefficient(power))).collect();
        let weights: Vec<Vec<f64>> = kernel.weights().iter().map(floats).collect();
        let jumps = (0..=order).map(|derivative| {
            let at = |tap: Option<usize>, mu: f64| {
                tap.and_then(|tap| weights.get(tap)).map_or(0.0, |weight| derivative_at(weight, derivative, mu))
            };
            (0..=weights.len()).map(|knot| at(Some(knot), 1.0) - at(knot.checked_sub(1), 0.0)).collect()
        });
        let moments = (0..SERIES_TERMS).map(|n| weights.iter().map(|weight| centred_moment(weight, n)).collect());
        Self { jumps: jumps.collect(), moments: moments.collect() }
    }

    /// |H(f)|.
    pub fn magnitude(&self, frequency: f64) -> f64 {
        self.images(frequency).magnitude(0)
    }

    pub fn images(&self, frequency: f64) -> Images<'_> {
        let delay = phasor(-frequency);
        Images { transform: self, frequency, delay, jumps: self.jumps.iter().map(|row| sum_at(row, delay)).collect() }
    }

    /// A bound on |H| at every frequency that is at least `distance` from DC.
    pub fn beyond(&self, distance: f64) -> f64 {
        falling_sum(self.jumps.iter().map(|row| row.iter().map(|jump| jump.abs()).sum()), distance)
    }
}

impl Images<'_> {
    /// |H(f + image)|.
    pub fn magnitude(&self, image: i64) -> f64 {
        let omega = TAU * (self.frequency + image as f64);
        let zero = Complex64::new(0.0, 0.0);
        if omega.abs() < TAU * SERIES_BELOW {
            let terms = self.transform.moments.iter().rev().map(|row| sum_at(row, self.delay));
            return length(terms.fold(zero, |sum, term| sum * Complex64::new(0.0, omega) + term));
        }
        let factor = Complex64::new(0.0, omega.recip());
        length(self.jumps.iter().rev().fold(zero, |sum, jump| (sum + jump) * factor))
    }

    /// A bound on every one of these images that is at least `distance` from DC.
    pub fn beyond(&self, distance: f64) -> f64 {
        falling_sum(self.jumps.iter().copied().map(length), distance)
    }
}

fn sum_at(row: &[f64], delay: Complex64) -> Complex64 {
    row.iter().rev().fold(Complex64::new(0.0, 0.0), |sum, entry| sum * delay + entry)
}

fn falling_sum(jumps: impl DoubleEndedIterator<Item = f64>, distance: f64) -> f64 {
    let factor = (TAU * distance).recip();
    jumps.rev().fold(0.0, |sum, jump| (sum + jump) * factor)
}

fn derivative_at(coefficients: &[f64], derivative: usize, mu: f64) -> f64 {
    let term = |power: usize| coefficients[power] * (power - derivative + 1..=power).product::<usize>() as f64;
    (derivative..coefficients.len()).rev().fold(0.0, |sum, power| sum * mu + term(power))
}

fn centred_moment(coefficients: &[f64], n: usize) -> f64 {
    let factorial = |n: usize| (1..=n).map(|factor| factor as f64).product::<f64>();
    let term = |d: usize| {
        let integral = libm::ldexp(1.0, -((n + d) as i32)) / (n + d + 1) as f64;
        derivative_at(coefficients, d, 0.5) / factorial(d) * integral
    };
    (0..coefficients.len()).filter(|d| (n + d).is_multiple_of(2)).map(term).sum::<f64>() / factorial(n)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Family;
    use crate::response::Response;

    #[test]
    fn agrees_with_the_integral_of_each_piece() {
        for (family, order) in [(Family::BSpline, 1), (Family::BSpline, 9), (Family::Lagrange, 4), (Family::Omoms, 5)] {
            let kernel = family.kernel(order).unwrap();
            let (transform, response) = (Transform::new(&kernel), Response::new(&kernel));
            for (frequency, image) in [(0.0, 0), (0.3, 0), (0.49, -1), (0.1, 1), (-0.2, 7), (3.4, -3), (0.25, 40)] {
                let (images, at) = (transform.images(frequency), frequency + image as f64);
                let got = images.magnitude(image);
                assert!((got - response.magnitude(at)).abs() < 1e-12, "{family:?} {order} at {at}");
                let (near, far) = (images.beyond(at.abs() + 1e-9), transform.beyond(at.abs() + 1e-9));
                assert!(at == 0.0 || got <= near * 1.001 && near <= far * 1.001, "{family:?} {order} at {at}");
            }
        }
    }
}
