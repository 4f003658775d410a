//! The size of a constant.

/// Constants are below `2^MAX_BITS`.
pub const MAX_BITS: u32 = 100;

pub(crate) fn checked(constant: u128) -> u128 {
    assert!(constant >> MAX_BITS == 0, "the constant {constant} has more than {MAX_BITS} bits");
    constant
}
