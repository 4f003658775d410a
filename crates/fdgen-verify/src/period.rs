//! The clocks from one transfer of a steady stream to the next.

use fdgen_kernel::rational::{Rational, whole};
use num_traits::{ToPrimitive, Zero};

/// Keeps every number within the 32-bit integers of the HDL drivers.
const MOST: u32 = 1 << 30;

/// `whole + part / parts` clocks, and at least one. Transfer n is due on clock ceil(n times that).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Period {
    pub whole: u32,
    pub part: u32,
    pub parts: u32,
}

impl Period {
    /// A fraction with too large a denominator gives way to the least one above it that fits. No fraction of a smaller
    /// denominator lies between the two, so the first 2^30 transfers are due on the same clocks.
    pub fn new(clocks: &Rational) -> Self {
        let clocks = clocks.clone().clamp(whole(1), whole(MOST));
        let (part, parts) = least_above(clocks.fract());
        Self { whole: clocks.to_integer().to_u32().unwrap_or(MOST), part, parts }
    }

    pub fn of_clocks(clocks: u64) -> Self {
        Self::new(&whole(clocks))
    }

    /// The clock on which transfer number `transfer` is due.
    pub fn due(self, transfer: u64) -> u64 {
        self.in_parts(transfer).div_ceil(self.parts.into()) as u64
    }

    /// The time of that transfer before rounding, in `parts` of a clock.
    pub fn in_parts(self, transfer: u64) -> u128 {
        u128::from(transfer) * (u128::from(self.whole) * u128::from(self.parts) + u128::from(self.part))
    }

    /// The most clocks between two transfers.
    pub fn longest(self) -> u64 {
        self.due(1)
    }

    pub fn approximate(self) -> f64 {
        f64::from(self.whole) + f64::from(self.part) / f64::from(self.parts)
    }
}

/// The least fraction that is not below `value` and has a denominator up to [`MOST`], for a value from 0 to below 1.
///
/// The convergents of a continued fraction lie on either side of it by turns, and the first is below.
fn least_above(mut value: Rational) -> (u32, u32) {
    let (mut before, mut last, mut last_is_above) = ((1, 0), (0, 1), false);
    while !value.is_zero() {
        value = value.recip();
        let term = value.to_integer().to_u32().unwrap_or(u32::MAX);
        let taken = term.min((MOST - before.1) / last.1);
        let next = (before.0 + taken * last.0, before.1 + taken * last.1);
        if taken < term {
            return if last_is_above { last } else { next };
        }
        (before, last, last_is_above) = (last, next, !last_is_above);
        value = value.fract();
    }
    last
}

#[cfg(test)]
mod tests {
    use fdgen_kernel::rational::{power_of_two, ratio};

    use super::*;

    #[test]
    fn transfers_are_due_on_the_clocks_of_the_exact_fraction() {
        let plain = [ratio(2, 1), ratio(500_000, 441), ratio(7, 3), ratio(314_159_265_358_979, 100_000_000_000_003)];
        let nudges = [whole(0), power_of_two(-70), -power_of_two(-70)];
        for clocks in plain.iter().flat_map(|clocks| nudges.iter().map(move |nudge| clocks + nudge)) {
            let period = Period::new(&clocks);
            for transfer in (0..900).chain([period.parts, MOST - 1, MOST]) {
                assert_eq!(whole(period.due(transfer.into())), (&clocks * whole(transfer)).ceil(), "{clocks}");
            }
        }
    }
}
