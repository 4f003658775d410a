//! The figures of a kernel over a band, as plain ratios.

use std::f64::consts::TAU;

use crate::Kernel;
use crate::response::{Response, decibels};

/// Images further out than this many sample rates fall as 1/f or faster.
const IMAGES: u32 = 16;
const MU_STEPS: u32 = 32;

/// How well a kernel does from DC to a band edge.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Figures {
    /// |H| at DC and at the edge.
    pub dc_gain: f64,
    pub edge_gain: f64,
    /// The extremes of |H| over the band.
    pub least_gain: f64,
    pub most_gain: f64,
    /// The largest |H(k ± f)| / |H(f)|.
    pub image: f64,
    /// The largest distance from an exact delay, over all mu.
    pub delay_error: f64,
}

impl Figures {
    pub fn new(kernel: &Kernel, band: f64) -> Self {
        let response = Response::new(kernel);
        let (dc_gain, edge_gain) = (response.magnitude(0.0), response.magnitude(band));
        let mut all = Self { dc_gain, edge_gain, least_gain: dc_gain, most_gain: 0.0, image: 0.0, delay_error: 0.0 };
        for frequency in grid(kernel, band) {
            let gain = response.magnitude(frequency);
            let images = (1..=IMAGES).flat_map(|k| [f64::from(k) - frequency, f64::from(k) + frequency]);
            let errors = (0..=MU_STEPS).map(|n| response.delay_error(frequency, f64::from(n) / f64::from(MU_STEPS)));
            (all.least_gain, all.most_gain) = (all.least_gain.min(gain), all.most_gain.max(gain));
            all.image = images.map(|image| response.magnitude(image) / gain).fold(all.image, f64::max);
            all.delay_error = errors.fold(all.delay_error, f64::max);
        }
        all
    }

    /// How far the gain at the edge is below that at DC.
    pub fn droop_db(&self) -> f64 {
        decibels(self.dc_gain / self.edge_gain)
    }

    /// How far the gain strays from that at DC, either way, in dB.
    pub fn flatness_db(&self) -> f64 {
        decibels(self.most_gain / self.dc_gain).max(decibels(self.dc_gain / self.least_gain))
    }

    /// As [`image`](Self::image), where mu takes only `phases` even steps. Images that far apart then fall together.
    pub fn folded_image(kernel: &Kernel, band: f64, phases: u32) -> f64 {
        let response = Response::new(kernel);
        let mus = || (0..phases).map(|phase| f64::from(phase) / f64::from(phases));
        let worst_at = |frequency: f64| {
            let gains: Vec<_> = mus().map(|mu| response.against_ideal(frequency, mu)).collect();
            let line = |k: u32| {
                let (re, im) = mus().zip(&gains).fold((0.0, 0.0), |(re, im), (mu, gain)| {
                    let (sin, cos) = libm::sincos(TAU * f64::from(k) * mu);
                    (re + gain.0 * cos - gain.1 * sin, im + gain.0 * sin + gain.1 * cos)
                });
                libm::hypot(re, im)
            };
            (1..phases).map(line).fold(0.0, f64::max) / line(0)
        };
        grid(kernel, band).map(worst_at).fold(0.0, f64::max)
    }
}

/// Frequencies from 0 to `band`. They crowd towards the edge, as the ripples of an optimal design do.
pub fn crowded(band: f64, steps: usize) -> impl Iterator<Item = f64> + Clone {
    (0..=steps).map(move |step| band * libm::sin(TAU / 4.0 * step as f64 / steps as f64))
}

fn grid(kernel: &Kernel, band: f64) -> impl Iterator<Item = f64> {
    crowded(band, 32 + 8 * kernel.taps())
}
