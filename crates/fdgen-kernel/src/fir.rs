//! Exact FIR filters with whole factors, and their responses.
//!
//! An FIR puts `up - 1` zeros after each sample, convolves with its taps, and keeps every `down`th value from the
//! first. The taps run at the *tap rate*, which is the higher of the input's and the output's.

use std::f64::consts::PI;

use num_bigint::BigInt;

use crate::rational::{Rational, power_of_two, ratio, whole};

/// What is known of the taps beyond their symmetry, which hardware may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Shape {
    Plain,
    /// The factor is 2, the centre tap is a power of two, and every second tap from it is zero. The ends are not.
    HalfBand,
    /// A box as long as the factor, convolved with itself so that there are `order` boxes in all.
    Cic {
        order: u32,
    },
}

/// A symmetric FIR. At least one of `up` and `down` is 1.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fir {
    pub up: u32,
    pub down: u32,
    /// Tap k is `codes[k] * 2^lsb`, with the gain of `up` included.
    pub codes: Vec<i128>,
    pub lsb: i32,
    pub shape: Shape,
}

impl Fir {
    /// Whether the sum of the codes of such a CIC filter fits an `i128`.
    pub fn cic_fits(factor: u32, order: u32) -> bool {
        i128::from(factor).checked_pow(order).is_some()
    }

    /// The CIC filter whose gain at DC is above 1/2 and at most 1. It must [fit](Self::cic_fits).
    pub fn cic(up: u32, down: u32, order: u32) -> Self {
        let factor = up.max(down);
        assert!(up.min(down) == 1 && order > 0, "a CIC filter has one factor and at least one box");
        assert!(Self::cic_fits(factor, order), "the codes of a CIC filter fit 128 bits");
        let codes = (0..order).fold(vec![1], |codes, _| moving_sum(&codes, factor as usize));
        Self { up, down, codes, lsb: cic_lsb(up, down, order), shape: Shape::Cic { order } }
    }

    /// The one of `up` and `down` that counts.
    pub fn factor(&self) -> u32 {
        self.up.max(self.down)
    }

    pub fn taps(&self) -> Vec<Rational> {
        let tap = |&code: &i128| {
            // Cancelling the twos by hand saves a greatest common divisor for each of very many taps.
            let twos = if code == 0 { -self.lsb } else { code.trailing_zeros() as i32 };
            let (odd, exponent) = (BigInt::from(code >> twos.clamp(0, 127)), self.lsb + twos);
            if exponent < 0 { Rational::new_raw(odd, BigInt::from(1) << -exponent) } else { whole(odd << exponent) }
        };
        self.codes.iter().map(tap).collect()
    }

    /// The bits of the shortest two's complement word that holds every code.
    pub fn coefficient_bits(&self) -> u32 {
        self.codes.iter().map(|code| 129 - (code ^ code >> 127).leading_zeros()).max().unwrap_or(1)
    }

    /// The gain at DC, averaged over the phases of the output.
    pub fn dc_gain(&self) -> Rational {
        whole(self.codes.iter().sum::<i128>()) * power_of_two(self.lsb) / whole(self.up)
    }

    /// The largest output for inputs within ±1: the greatest sum of magnitudes over the phases of the output.
    pub fn peak_gain(&self) -> Rational {
        let up = self.up as usize;
        let norm =
            |phase: usize| self.codes.iter().skip(phase).step_by(up).map(|code| code.unsigned_abs()).sum::<u128>();
        whole((0..up).map(norm).max().unwrap_or(0)) * power_of_two(self.lsb)
    }

    /// The delay in input samples.
    pub fn delay(&self) -> Rational {
        ratio(self.codes.len() as i64 - 1, 2 * i64::from(self.up))
    }

    pub fn response(&self) -> FirResponse {
        match self.shape {
            Shape::Cic { order } => FirResponse::boxes(self.up, self.down, order, self.lsb),
            Shape::Plain | Shape::HalfBand => {
                let tap = |&code: &i128| libm::ldexp(code as f64, self.lsb) / f64::from(self.up);
                FirResponse::of_taps(&self.codes.iter().map(tap).collect::<Vec<_>>())
            }
        }
    }
}

/// The convolution with a box of `length` ones.
fn moving_sum(codes: &[i128], length: usize) -> Vec<i128> {
    let at = |index: Option<usize>| index.and_then(|index| codes.get(index)).copied().unwrap_or(0);
    let next = |sum: &mut i128, index: usize| {
        *sum += at(Some(index)) - at(index.checked_sub(length));
        Some(*sum)
    };
    (0..codes.len() + length - 1).scan(0, next).collect()
}

fn cic_lsb(up: u32, down: u32, order: u32) -> i32 {
    let gain = u128::from(up.max(down)).pow(order) / u128::from(up);
    -(gain.next_power_of_two().ilog2() as i32)
}

/// The response of an FIR in floating point, less its delay and the gain of `up`.
#[derive(Clone, Debug)]
pub struct FirResponse(Form);

#[derive(Clone, Debug)]
enum Form {
    /// The weights of cos(2 pi f k) for an odd length, and of cos(2 pi f (k + 1/2)) for an even one.
    Cosines {
        weights: Vec<f64>,
        even: bool,
    },
    Boxes {
        length: f64,
        order: u32,
        dc_gain: f64,
    },
}

impl FirResponse {
    /// For symmetric taps that sum to the gain at DC.
    pub fn of_taps(taps: &[f64]) -> Self {
        let even = taps.len().is_multiple_of(2);
        let weight = |(k, tap): (usize, &f64)| if k == 0 && !even { *tap } else { 2.0 * tap };
        Self(Form::Cosines { weights: taps[taps.len() / 2..].iter().enumerate().map(weight).collect(), even })
    }

    /// That of [`Fir::cic`], without its taps.
    pub fn cic(up: u32, down: u32, order: u32) -> Self {
        Self::boxes(up, down, order, cic_lsb(up, down, order))
    }

    fn boxes(up: u32, down: u32, order: u32, lsb: i32) -> Self {
        let length = f64::from(up.max(down));
        let dc_gain = libm::ldexp(libm::pow(length, f64::from(order)) / f64::from(up), lsb);
        Self(Form::Boxes { length, order, dc_gain })
    }

    /// The signed gain at a frequency in cycles per sample of the tap rate.
    pub fn amplitude(&self, frequency: f64) -> f64 {
        match &self.0 {
            Form::Cosines { weights, even } => {
                // Clenshaw's recurrence, which needs one cosine for all the taps.
                let half = libm::cos(PI * frequency);
                let twice = 4.0 * half * half - 2.0;
                let step = |(last, before): (f64, f64), weight: &f64| (weight - before + twice * last, last);
                let (first, second) = weights.iter().rev().fold((0.0, 0.0), step);
                if *even { half * (first - second) } else { first - second * twice / 2.0 }
            }
            Form::Boxes { length, order, dc_gain } => {
                let turns = libm::round(frequency);
                let angle = PI * (frequency - turns);
                let one = if angle == 0.0 { 1.0 } else { libm::sin(length * angle) / (length * libm::sin(angle)) };
                let sign = if (turns * (length - 1.0)) % 2.0 == 0.0 { 1.0 } else { -1.0 };
                (0..*order).fold(*dc_gain, |gain, _| gain * sign * one)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rational::to_f64;

    fn by_definition(fir: &Fir, frequency: f64) -> f64 {
        let middle = (fir.codes.len() - 1) as f64 / 2.0;
        let term = |(k, tap): (usize, &Rational)| to_f64(tap) * libm::cos(2.0 * PI * frequency * (k as f64 - middle));
        fir.taps().iter().enumerate().map(term).sum::<f64>() / f64::from(fir.up)
    }

    #[test]
    fn a_cic_filter_is_a_convolution_of_boxes() {
        let down = Fir::cic(1, 3, 3);
        assert_eq!((down.codes.as_slice(), down.lsb), ([1, 3, 6, 7, 6, 3, 1].as_slice(), -5));
        assert_eq!((down.dc_gain(), down.peak_gain(), down.delay()), (ratio(27, 32), ratio(27, 32), whole(3)));
        let up = Fir::cic(4, 1, 2);
        assert_eq!(up.taps(), [1, 2, 3, 4, 3, 2, 1].map(|code| ratio(code, 4)));
        assert_eq!((up.dc_gain(), up.peak_gain(), up.delay()), (whole(1), whole(1), ratio(3, 4)));
        assert_eq!(Fir::cic(1, 65536, 7).dc_gain(), whole(1));
    }

    #[test]
    fn responses_follow_the_taps() {
        let plain = |up, codes: &[i128], lsb| Fir { up, down: 1, codes: codes.to_vec(), lsb, shape: Shape::Plain };
        let half_band = plain(2, &[-1, 0, 9, 16, 9, 0, -1], -4);
        assert_eq!((half_band.peak_gain(), half_band.coefficient_bits()), (ratio(5, 4), 6));
        let others = [plain(1, &[-3, 6, 6, -3], 1), plain(1, &[5], 0), Fir::cic(6, 1, 3), Fir::cic(1, 5, 4)];
        for fir in others.iter().chain([&half_band]) {
            for frequency in [0.0, 0.013, 0.31, 0.5, 0.77, 1.0, 1.2, -2.9] {
                let (got, expected) = (fir.response().amplitude(frequency), by_definition(fir, frequency));
                assert!((got - expected).abs() < 1e-12, "{fir:?} at {frequency}: {got}, not {expected}");
            }
        }
    }
}
