//! The ticks of an axis.

use itertools::Itertools;

/// A step of 1, 2 or 5 times a power of ten.
#[derive(Clone, Copy)]
pub(super) struct Tick {
    digit: i64,
    exponent: i32,
}

impl Tick {
    /// The least that cuts `span` into at most `steps`.
    pub fn fitting(span: f64, steps: u8) -> Self {
        let mut all = (-9..3).cartesian_product([1, 2, 5]).map(|(exponent, digit)| Self { digit, exponent });
        all.find(|tick| tick.size() * f64::from(steps) >= span).unwrap_or(Self { digit: 1, exponent: 3 })
    }

    /// Through decimal text, which rounds alike everywhere.
    fn times(self, count: i64) -> f64 {
        format!("{}e{}", count * self.digit, self.exponent).parse().expect("that is a number")
    }

    pub fn size(self) -> f64 {
        self.times(1)
    }

    pub fn text(self, count: i64) -> String {
        self.times(count).to_string().replace('-', "\u{2212}")
    }
}
