//! Floating point that every machine agrees on.

/// The floor of log2 of a positive number, read from its bits.
pub fn exponent(value: f64) -> i32 {
    (value.to_bits() >> 52 & 0x7ff) as i32 - 1023
}
