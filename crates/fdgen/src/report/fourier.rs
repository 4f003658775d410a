//! Complex numbers and their spectra, alike on every machine.

use std::f64::consts::TAU;

use itertools::Itertools;

pub type Complex = (f64, f64);

/// The DFT of a power of two of samples. The FFT crates pick their code by CPU, and so differ in the last bits.
pub fn spectrum(samples: &[Complex]) -> Vec<Complex> {
    if samples.len() == 1 {
        return samples.to_vec();
    }
    let [even, odd] = [0, 1].map(|first| spectrum(&samples[first..].iter().copied().step_by(2).collect_vec()));
    let odd =
        odd.into_iter().enumerate().map(|(k, z)| times(z, turn(-(k as f64) / samples.len() as f64))).collect_vec();
    let half = |sign: f64| even.iter().zip(&odd).map(move |(a, b)| (a.0 + sign * b.0, a.1 + sign * b.1));
    half(1.0).chain(half(-1.0)).collect()
}

pub fn turn(cycles: f64) -> Complex {
    let (sin, cos) = libm::sincos(TAU * cycles.fract());
    (cos, sin)
}

pub fn times(a: Complex, b: Complex) -> Complex {
    (a.0 * b.0 - a.1 * b.1, a.0 * b.1 + a.1 * b.0)
}
