//! What an FIR does to lines.

use fdgen_kernel::fir::{Fir, FirResponse, Shape};

use super::lines::{Lines, Rates};

/// The images of a CIC filter fall with their distance, so at a chain's end this many on each side hold the worst.
const NEAREST_IMAGES: i128 = 3;

pub(super) struct FirCrossing {
    response: FirResponse,
    rates: Rates,
    is_cic: bool,
    /// A bound on the response.
    most_gain: f64,
}

impl FirCrossing {
    pub fn new(fir: &Fir, rates: Rates) -> Self {
        let norm: f64 = fir.codes.iter().map(|&code| (code as f64).abs()).sum();
        let most_gain = libm::ldexp(norm, fir.lsb) / f64::from(fir.up);
        Self { response: fir.response(), rates, is_cic: matches!(fir.shape, Shape::Cic { .. }), most_gain }
    }

    /// Whether lines that were apart may come to coincide.
    pub fn folds(&self) -> bool {
        self.rates.to < self.rates.from
    }

    /// A bound on any line after it, where none before it is above 1.
    pub fn most_gain(&self) -> f64 {
        self.most_gain * (self.rates.from / self.rates.to).max(1) as f64
    }

    /// Lines that are below `negligible` are dropped.
    pub fn cross(&self, before: &Lines, negligible: f64, is_last: bool) -> Lines {
        let Rates { from, to } = self.rates;
        let tap_rate = from.max(to) as f64;
        let gain = |offset: i128| self.response.amplitude((before.tone + offset as f64) / tap_rate).abs();
        let (direct, rest) = (before.direct * gain(0), before.rest * self.most_gain());
        let mut after = Lines { tone: before.tone, lines: Vec::new(), direct, rest };
        let images = (to / from).max(1);
        for line in before.lines.iter().filter(|line| line.offset == 0 || line.magnitude * self.most_gain >= negligible)
        {
            // From the image nearest to DC outwards, on one side and then on the other.
            let nearest = line.offset - from * libm::round((before.tone + line.offset as f64) / from as f64) as i128;
            for (side, distances) in [(1, 0..images / 2 + 1), (-1, 1..(images + 1) / 2)] {
                for distance in distances {
                    let offset = nearest + side * distance * from;
                    let magnitude = line.magnitude * gain(offset);
                    after.push(offset, to, magnitude);
                    if self.is_cic && distance >= NEAREST_IMAGES && (is_last || magnitude < negligible) {
                        break;
                    }
                }
            }
        }
        if self.folds() {
            after.merge();
        }
        after
    }
}
