//! How many bits a number needs.

/// The bits of the shortest two's complement word that holds both values.
pub fn signed_bits(least: i128, greatest: i128) -> u32 {
    let bits = |value: i128| 129 - (value ^ value >> 127).leading_zeros();
    bits(least).max(bits(greatest))
}
