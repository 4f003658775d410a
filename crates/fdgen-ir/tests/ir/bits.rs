//! Wiring on words, against arithmetic on integers.

use fdgen_ir::netlist::{Bit, Bits, NetId};

fn signed(word: &Bits) -> i128 {
    let top = -i128::from(word.sign() == Bit::ONE);
    word.iter().rev().fold(top, |high, &bit| 2 * high + i128::from(bit == Bit::ONE))
}

/// `value` brought into the range of a signed word.
fn wrapped(value: i128, width: u32) -> i128 {
    let half = 1 << (width - 1);
    (value + half).rem_euclid(2 * half) - half
}

#[test]
fn scaling_multiplies_and_rounds_down() {
    for value in -16..16 {
        for exponent in -7..=7 {
            let word = Bits::constant(value, 5).scaled(exponent);
            assert_eq!(signed(&word), (value << (exponent + 7)).div_euclid(128), "{value} by {exponent}");
            assert_eq!(word.width() as i32, (5 + exponent).max(1));
        }
    }
}

#[test]
fn resizing_wraps_or_extends() {
    for value in -16..16 {
        for width in 1..9 {
            let (resized, padded) =
                (Bits::constant(value, 5).resized(width), Bits::constant(value, 5).zero_extended(width));
            assert_eq!((signed(&resized), resized.width()), (wrapped(value, width), width));
            assert_eq!((signed(&padded), padded.width()), (wrapped(value.rem_euclid(32), width), width));
        }
    }
}

#[test]
fn slices_take_the_bits_that_they_name() {
    let word = Bits::of("cell", 6);
    assert_eq!(word.slice(2, 2).0, [Bit::of("cell", 2), Bit::of("cell", 3)]);
    assert_eq!(word.above(5).0, [Bit::of("cell", 5)]);
    for low in 0..=6 {
        assert_eq!(word.slice(0, low).below(&word.above(low)), word);
    }
}

#[test]
fn a_word_of_no_bits_is_zero() {
    for exponent in [-2, 0, 2] {
        assert_eq!(Bits::of(NetId(0), 0).scaled(exponent).resized(4), Bits::constant(0, 4));
    }
}
