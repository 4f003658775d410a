//! Intervals whose arithmetic rounds outward, so that they always hold the true value.

use std::ops::{Add, Mul, Neg};

use crate::transfer::Scalar;

/// The reals from `lo` to `hi`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Interval {
    pub lo: f64,
    pub hi: f64,
}

impl Interval {
    pub const ZERO: Self = Self { lo: 0.0, hi: 0.0 };

    /// Holds two results of one rounding each, and all between. Zeros are exact, as nothing here underflows.
    pub fn around(lo: f64, hi: f64) -> Self {
        Self { lo: if lo == 0.0 { lo } else { lo.next_down() }, hi: if hi == 0.0 { hi } else { hi.next_up() } }
    }

    /// Holds the codes from `least` to `greatest`, of weight 2^`lsb`.
    pub fn of_codes((least, greatest): (i128, i128), lsb: i32) -> Self {
        Self::around(least as f64, greatest as f64).shifted(lsb)
    }

    /// The codes of weight 2^`lsb` that lie inside.
    pub fn codes(self, lsb: i32) -> (i128, i128) {
        let Self { lo, hi } = self.shifted(-lsb);
        (lo.ceil() as i128, hi.floor() as i128)
    }

    /// What dropping the bits from 2^`fine` up to 2^`coarse` adds to a value.
    pub fn truncation(fine: i32, coarse: i32) -> Self {
        Self::around(f64::power_of_two(fine.min(coarse)) - f64::power_of_two(coarse), 0.0)
    }

    /// Times 2^`by`.
    pub fn shifted(self, by: i32) -> Self {
        Self { lo: self.lo * f64::power_of_two(by), hi: self.hi * f64::power_of_two(by) }
    }

    pub fn with_zero(self) -> Self {
        self.hull(Self::ZERO)
    }

    pub fn hull(self, other: Self) -> Self {
        Self { lo: self.lo.min(other.lo), hi: self.hi.max(other.hi) }
    }

    pub fn magnitude(self) -> f64 {
        self.hi.max(-self.lo)
    }

    pub fn centre(self) -> f64 {
        (self.lo + self.hi) / 2.0
    }
}

impl Add for Interval {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::around(self.lo + other.lo, self.hi + other.hi)
    }
}

impl Neg for Interval {
    type Output = Self;

    fn neg(self) -> Self {
        Self { lo: -self.hi, hi: -self.lo }
    }
}

impl Mul for Interval {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let corners = [self.lo * other.lo, self.lo * other.hi, self.hi * other.lo, self.hi * other.hi];
        Self::around(
            corners.into_iter().fold(f64::INFINITY, f64::min),
            corners.into_iter().fold(f64::NEG_INFINITY, f64::max),
        )
    }
}
