//! FIR designs against their masks, by the definition of a response, and against SciPy's lengths.

use std::f64::consts::TAU;

use fdgen_design::fir::{FirDesign, Lengths, Mask, Thrift};
use fdgen_kernel::fir::Fir;
use fdgen_kernel::response::from_decibels;
use fdgen_shift_add::csd_digits;

#[derive(Clone, Copy, Debug)]
struct Lowpass {
    pass: f64,
    stop: f64,
    ripple: f64,
    rejection_db: f64,
}

impl Lowpass {
    fn bounds(&self, frequency: f64) -> (f64, f64) {
        let leak = from_decibels(-self.rejection_db);
        match frequency {
            f if f <= self.pass => (1.0 - self.ripple, 1.0 + self.ripple),
            f if f < self.stop => (-2.0, 2.0),
            _ => (-leak, leak),
        }
    }

    fn design(&self, half_band: bool, guess: usize) -> Option<FirDesign> {
        let mask = Mask { edges: vec![self.pass, self.stop], bounds: &|frequency| self.bounds(frequency) };
        FirDesign::shortest(&mask, Lengths { half_band, guess, most: 2 * guess })
    }

    fn assert_kept_by(&self, fir: &Fir) {
        assert!(fir.codes.iter().eq(fir.codes.iter().rev()) && fir.codes[0] != 0);
        let middle = (fir.codes.len() - 1) as f64 / 2.0;
        let steps = 4001;
        for frequency in (0..=steps).map(|n| 0.5 * f64::from(n) / f64::from(steps)).chain([self.pass, self.stop]) {
            let term = |(k, &code): (usize, &i128)| code as f64 * (TAU * frequency * (k as f64 - middle)).cos();
            let gain = fir.codes.iter().enumerate().map(term).sum::<f64>() * 2f64.powi(fir.lsb) / f64::from(fir.up);
            let (lower, upper) = self.bounds(frequency);
            let between_points = 0.005 * (upper - lower);
            assert!(gain > lower - between_points && gain < upper + between_points, "{self:?} at {frequency}: {gain}");
        }
    }
}

fn digits(fir: &Fir) -> usize {
    fir.codes.iter().map(|code| csd_digits(code.unsigned_abs()).count()).sum()
}

/// The lengths are the least at which `scipy.signal.remez` keeps within 96% of both tolerances.
#[test]
fn lengths_are_those_of_scipy() {
    for (pass, stop, ripple, rejection_db, taps) in
        [(0.2, 0.3, 0.01, 80.0, 34), (0.05, 0.1, 0.001, 60.0, 70), (0.22, 0.27, 0.001, 120.0, 106)]
    {
        let lowpass = Lowpass { pass, stop, ripple, rejection_db };
        for guess in [taps * 2 / 3, taps * 3 / 2] {
            assert_eq!(lowpass.design(false, guess).map(|design| design.taps()), Some(taps), "{lowpass:?}");
        }
    }
}

#[test]
fn each_thrift_keeps_the_mask_and_saves_its_own() {
    let lowpass = Lowpass { pass: 0.2, stop: 0.3, ripple: 0.01, rejection_db: 80.0 };
    let design = lowpass.design(false, 30).unwrap();
    let [narrow, sparse] = [Thrift::Bits, Thrift::Digits].map(|thrift| design.quantize(1, 2, thrift).unwrap());
    lowpass.assert_kept_by(&narrow);
    lowpass.assert_kept_by(&sparse);
    assert!(narrow.coefficient_bits() <= 16 && narrow.coefficient_bits() <= sparse.coefficient_bits());
    assert!(digits(&sparse) < digits(&narrow));
}

#[test]
fn a_half_band_filter_has_its_zeros_and_its_centre() {
    for (pass, rejection_db, guess) in [(0.2, 80.0, 40), (0.01, 170.0, 11), (0.24, 170.0, 500), (0.05, 30.0, 7)] {
        let lowpass = Lowpass { pass, stop: 0.5 - pass, ripple: 0.1, rejection_db };
        for (up, down) in [(2, 1), (1, 2)] {
            let fir = lowpass.design(true, guess).unwrap().quantize(up, down, Thrift::Bits).unwrap();
            lowpass.assert_kept_by(&fir);
            let middle = fir.codes.len() / 2;
            assert_eq!(fir.codes[middle], i128::from(up) << (-1 - fir.lsb));
            assert!(middle % 2 == 1 && fir.codes[middle..].iter().step_by(2).skip(1).all(|&code| code == 0));
        }
    }
}

#[test]
fn a_long_filter_reaches_170_db() {
    let lowpass = Lowpass { pass: 0.1, stop: 0.105, ripple: 1e-4, rejection_db: 170.0 };
    let design = lowpass.design(false, 1500).unwrap();
    // Kaiser's formula gives 1,535.
    assert!((1400..1600).contains(&design.taps()), "{}", design.taps());
    lowpass.assert_kept_by(&design.quantize(5, 1, Thrift::Bits).unwrap());
}

#[test]
fn a_mask_out_of_reach_gives_nothing() {
    assert!(Lowpass { pass: 0.2, stop: 0.21, ripple: 0.01, rejection_db: 80.0 }.design(false, 30).is_none());
    assert!(Lowpass { pass: 0.1, stop: 0.2, ripple: 0.01, rejection_db: 40.0 }.design(true, 30).is_none());
}
