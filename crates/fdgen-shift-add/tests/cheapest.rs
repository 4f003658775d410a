//! Checks the choice of a constant within a range.

mod common;

use common::Random;
use fdgen_shift_add::{AdderGraph, MAX_BITS, cheapest_between, estimate};

/// The adders for `1 / denominator` with a relative error of at most `2^-bits`.
fn reciprocal_adders(denominator: u128, bits: u32) -> usize {
    let ideal = (1 << (bits + 20)) / denominator;
    let slack = (ideal >> bits) + 1;
    AdderGraph::search(&[cheapest_between(ideal - slack, ideal, ideal + slack)]).adders.len()
}

#[test]
fn agrees_with_brute_force() {
    let mut random = Random(1);
    for (bits, window_bits) in [(4, 3), (8, 4), (12, 2), (12, 6), (14, 4), (16, 7), (18, 8), (24, 4), (40, 3)] {
        for _ in 0..40 {
            let ideal = random.bits(bits);
            let (low, high) = (ideal.saturating_sub(random.bits(window_bits)), ideal + random.bits(window_bits));
            let best = (low..=high).min_by_key(|&constant| (estimate(constant), constant.abs_diff(ideal)));
            assert_eq!(Some(cheapest_between(low, ideal, high)), best, "{low} {ideal} {high}");
        }
    }
}

#[test]
fn each_adder_doubles_the_bits_of_a_periodic_fraction() {
    for (denominator, first_bits) in [(3, 4), (5, 4), (7, 6), (9, 6), (15, 8), (17, 8), (63, 12)] {
        for (adders, bits) in (1..).zip((0..5).map(|doublings| first_bits << doublings)).filter(|case| case.1 <= 64) {
            assert!(reciprocal_adders(denominator, bits) <= adders, "1/{denominator} to {bits} bits");
        }
    }
}

#[test]
fn combines_periods_with_a_cheap_remainder() {
    // 1/45 is 91 / 4095, and 91 takes three adders.
    assert!(reciprocal_adders(45, 48) <= 5);
    // Three periods of 16 bits.
    assert!(reciprocal_adders(3, 48) <= 5);
}

#[test]
fn stays_in_range_and_the_search_keeps_its_promise() {
    let mut random = Random(2);
    for bits in 2..MAX_BITS {
        for window_bits in [bits.min(8), bits.min(20), bits] {
            let (ideal, slack) = (random.bits(bits), random.bits(window_bits));
            let (low, high) = (ideal.saturating_sub(slack), ideal + slack);
            let chosen = cheapest_between(low, ideal, high);
            assert!((low..=high).contains(&chosen) && estimate(chosen) <= estimate(ideal), "{low} {ideal} {high}");
            assert!(AdderGraph::search(&[chosen]).adders.len() <= estimate(chosen), "{chosen}");
        }
    }
}

#[test]
fn handles_the_extremes() {
    let largest = (1 << MAX_BITS) - 1;
    assert_eq!(cheapest_between(0, 0, 0), 0);
    assert_eq!(cheapest_between(0, 1, 9), 1);
    assert_eq!(cheapest_between(0, 7, largest), 8);
    assert_eq!(cheapest_between(0, largest, largest), 1 << 99);
    assert_eq!(cheapest_between(largest, largest, largest), largest);
    assert_eq!(cheapest_between(9, 0, 15), 9);
    assert_eq!(cheapest_between(9, 100, 15), 15);
    assert_eq!(cheapest_between(7, 6, 5), 6);
}
