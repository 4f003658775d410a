//! Factors that cost one or two adders, with a divisibility test that needs no division.

use crate::limit::MAX_BITS;

#[derive(Clone, Copy)]
pub(crate) struct Factor {
    pub(crate) value: u128,
    /// The inverse modulo 2^128.
    inverse: u128,
    largest_quotient: u128,
}

const BINOMIAL_COUNT: usize = 2 * MAX_BITS as usize - 1;
const TRINOMIAL_COUNT: usize = MAX_BITS as usize - 4;

/// 2^k ± 1 from 3 upwards: one adder each.
static BINOMIALS: [Factor; BINOMIAL_COUNT] = {
    let mut factors = [Factor::new(1); BINOMIAL_COUNT];
    let mut i = 0;
    while i < BINOMIAL_COUNT {
        let power = 4 << (i / 2);
        factors[i] = Factor::new(if i % 2 == 0 { power - 1 } else { power + 1 });
        i += 1;
    }
    factors
};

/// 4^k ± 2^k + 1 from 57 upwards: two adders each. They repeat a pattern three times, which binomials cannot.
static TRINOMIALS: [Factor; TRINOMIAL_COUNT] = {
    let mut factors = [Factor::new(1); TRINOMIAL_COUNT];
    let mut i = 0;
    while i < TRINOMIAL_COUNT {
        let power = 8 << (i / 2);
        factors[i] = Factor::new(power * (if i % 2 == 0 { power - 1 } else { power + 1 }) + 1);
        i += 1;
    }
    factors
};

pub(crate) fn binomials(limit: u128) -> impl Iterator<Item = &'static Factor> {
    BINOMIALS.iter().take_while(move |factor| factor.value <= limit)
}

pub(crate) fn trinomials(limit: u128) -> impl Iterator<Item = &'static Factor> {
    TRINOMIALS.iter().take_while(move |factor| factor.value <= limit)
}

impl Factor {
    const fn new(value: u128) -> Self {
        // An odd number is its own inverse to three bits, and each Newton step doubles them.
        let mut inverse = value;
        while value.wrapping_mul(inverse) != 1 {
            inverse = inverse.wrapping_mul(2u128.wrapping_sub(value.wrapping_mul(inverse)));
        }
        Self { value, inverse, largest_quotient: u128::MAX / value }
    }

    /// `n` divided by this factor, if that leaves no remainder.
    pub(crate) fn quotient(&self, n: u128) -> Option<u128> {
        let quotient = n.wrapping_mul(self.inverse);
        (quotient <= self.largest_quotient).then_some(quotient)
    }

    /// The factor without its lowest digit: what the first of a trinomial's two adders multiplies by.
    pub(crate) fn leading_binomial(&self) -> u128 {
        crate::csd::odd_part(self.value - 1)
    }
}
