//! Exact fractions, and the few things that hardware asks of them.

use num_bigint::BigInt;
use num_traits::{One, Pow, Signed, ToPrimitive, Zero};

/// An exact fraction.
pub type Rational = num_rational::BigRational;

/// The fraction `numerator / denominator`.
pub fn ratio(numerator: i64, denominator: i64) -> Rational {
    Rational::new(numerator.into(), denominator.into())
}

/// A whole number as a fraction.
pub fn whole(value: impl Into<BigInt>) -> Rational {
    Rational::from_integer(value.into())
}

/// 2^exponent.
pub fn power_of_two(exponent: i32) -> Rational {
    let power = BigInt::one() << exponent.unsigned_abs();
    if exponent < 0 { Rational::new_raw(BigInt::one(), power) } else { whole(power) }
}

/// Splits a magnitude into `odd * 2^exponent`, with both parts of `odd` odd. Only `odd` costs hardware.
pub fn split_twos(value: &Rational) -> (Rational, i32) {
    let (up, down) = (value.numer().trailing_zeros().unwrap_or(0), value.denom().trailing_zeros().unwrap_or(0));
    (Rational::new_raw(value.numer().abs() >> up, value.denom() >> down), up as i32 - down as i32)
}

/// The part of a gain that shifts and signs cannot make.
pub fn odd_part(value: &Rational) -> Rational {
    split_twos(value).0
}

/// Whether the value is plus or minus a power of two.
pub fn is_shift(value: &Rational) -> bool {
    odd_part(value).is_one()
}

/// The nearest `f64`.
pub fn to_f64(value: &Rational) -> f64 {
    value.to_f64().unwrap_or(f64::NAN)
}

/// Reads `3`, `-1.25`, `1e-3` or `160/147` exactly.
pub fn parse(text: &str) -> Option<Rational> {
    match text.split_once('/') {
        Some((above, below)) => Some(parse_decimal(above)? / parse_decimal(below).filter(|d| !d.is_zero())?),
        None => parse_decimal(text),
    }
}

fn parse_decimal(text: &str) -> Option<Rational> {
    /// Past the range of an `f64`, and short of what would take long to expand.
    const MAX_EXPONENT: u32 = 400;
    let text = text.trim();
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let exponent = exponent.parse::<i32>().ok().filter(|e| e.unsigned_abs() <= MAX_EXPONENT)?;
    let unsigned = mantissa.strip_prefix(['+', '-']).unwrap_or(mantissa);
    let (integer, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
    let digits = format!("{integer}{fraction}");
    if digits.len() > MAX_EXPONENT as usize || !digits.bytes().all(|b| b.is_ascii_digit()) {
        return None;
    }
    let magnitude = whole(digits.parse::<BigInt>().ok()?) * Pow::pow(whole(10), exponent - fraction.len() as i32);
    Some(if mantissa.starts_with('-') { -magnitude } else { magnitude })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn parses_exactly() {
        for (text, value) in [("0.1", ratio(1, 10)), ("-1.25", ratio(-5, 4)), ("160/147", ratio(160, 147))] {
            assert_eq!(parse(text), Some(value));
        }
        assert_eq!(parse("+.5e-1"), Some(ratio(1, 20)));
        for text in ["", ".", "1/0", "1e", "--1", "1_0", "nan", "1e999999", "1/2/3"] {
            assert_eq!(parse(text), None, "{text}");
        }
    }

    #[test]
    fn splits_off_the_twos() {
        assert_eq!(split_twos(&ratio(-31, 120)), (ratio(31, 15), -3));
        assert!(is_shift(&ratio(-1, 8)) && !is_shift(&ratio(3, 8)) && !is_shift(&whole(0)));
    }
}
