//! The ways in which people lay out a Farrow matrix, and a guess at which was meant.

use num_traits::Zero;

use crate::rational::{Rational, ratio, to_f64};
use crate::response::Response;
use crate::{Kernel, Matrix, Polynomial};

/// How a matrix differs from the plain layout, in which row m multiplies mu^m and column i is tap i.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Layout {
    /// Rows are taps.
    pub transposed: bool,
    /// The highest power is first.
    pub descending: bool,
    /// The powers are of mu - 1/2.
    pub centred: bool,
    /// The oldest sample's tap is first.
    pub reversed: bool,
}

/// A way to read a matrix, and how far it then is from delaying a slow tone.
#[derive(Clone, Debug)]
pub struct Reading {
    pub layout: Layout,
    /// What gives it unit gain at DC.
    pub scale: Rational,
    pub error: f64,
}

impl Layout {
    pub fn kernel(self, matrix: &Matrix) -> Kernel {
        let mut taps = if self.transposed { matrix.clone() } else { matrix.transpose() }.rows().to_vec();
        if self.reversed {
            taps.reverse();
        }
        let weight = |mut powers: Vec<Rational>| {
            if self.descending {
                powers.reverse();
            }
            let weight = Polynomial::new(powers);
            if self.centred { weight.of(&Polynomial::line(ratio(-1, 2), 1)) } else { weight }
        };
        Kernel::new(taps.into_iter().map(weight).collect())
    }

    /// `None` if the DC gain is zero, which no scale mends.
    pub fn reading(self, matrix: &Matrix) -> Option<Reading> {
        /// Low enough for any interpolator to pass, and high enough to show a wrong delay.
        const SLOW: f64 = 0.02;
        let kernel = self.kernel(matrix);
        let scale = Some(kernel.dc_gain()).filter(|gain| !gain.is_zero())?.recip();
        let response = Response::new(&kernel.scaled(&scale));
        let error = (0..=8).map(|eighths| response.delay_error(SLOW, f64::from(eighths) / 8.0)).sum::<f64>() / 9.0;
        (error.is_finite() && to_f64(&scale).is_normal()).then_some(Reading { layout: self, scale, error })
    }

    /// The reading that is most like a fractional delay. Of two that are about as good, the plainer wins.
    pub fn likeliest(matrix: &Matrix) -> Option<Reading> {
        /// The share of a plainer reading's error that another has to get under.
        const CLEARLY_LESS: f64 = 0.9;
        let mut choices: Vec<u8> = (0..16).collect();
        choices.sort_by_key(|bits| bits.count_ones());
        let layout = |bits: u8| {
            let [transposed, descending, centred, reversed] = [1, 2, 4, 8].map(|bit| bits & bit != 0);
            Self { transposed, descending, centred, reversed }
        };
        let readings = choices.into_iter().filter_map(|bits| layout(bits).reading(matrix));
        readings.reduce(|best, next| if next.error < CLEARLY_LESS * best.error { next } else { best })
    }
}
