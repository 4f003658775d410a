//! Exhaustive search for one cheap constant, from the output back to the input.
//!
//! Each step peels off the last adder: a factor 2^k ± 1 or a term ±2^k. That covers every graph of up to three
//! adders, and enough of those with four to be optimal below 2^12.

use crate::csd::{self, bit_length, odd_part, weight};
use crate::factor::binomials;

/// The search is too slow beyond this many adders.
pub(crate) const MAX_ADDERS: usize = 4;

/// Up to `wanted` sets of fundamentals that build `odd` with the fewest adders, if [`MAX_ADDERS`] are enough.
pub(crate) fn cheapest(odd: u128, wanted: usize) -> Vec<Vec<u128>> {
    let mut found = Vec::new();
    for adders in 0..=MAX_ADDERS {
        peel(odd, adders, &mut [0; MAX_ADDERS][..adders], &mut |peeled, rest| {
            found.push([peeled, &csd::fundamentals(rest)].concat());
            found.len() >= wanted
        });
        if !found.is_empty() {
            break;
        }
    }
    found
}

/// Whether `odd` can be built with `adders` adders, at most [`MAX_ADDERS`].
pub(crate) fn is_within(odd: u128, adders: usize) -> bool {
    peel(odd, adders, &mut [0; MAX_ADDERS][..adders], &mut |_, _| true)
}

/// Up to `wanted` four-adder graphs in which the first value skips ahead to the last adder, so that none peels off.
///
/// They have the form `second * factor ± first * 2^k`, where `second` is one adder from `first` and the input.
pub(crate) fn leapfrogs(odd: u128, wanted: usize) -> Vec<Vec<u128>> {
    let follows = |first: u128, second: u128| {
        let sums = |other: u128| [second + other, second.abs_diff(other)].map(odd_part);
        sums(1).contains(&first) || sums(first).contains(&1)
    };
    let mut found = Vec::new();
    for first in binomials(2 * odd).map(|factor| factor.value) {
        let terms = (0..).map(|k| first << k).take_while(|&term| term < 4 * odd);
        let products = terms.flat_map(|term| [odd.abs_diff(term), odd + term]).map(odd_part);
        // At most three digits in `second`, times two in the factor.
        for product in products.filter(|&product| weight(product) <= 6) {
            let seconds = binomials(product).filter_map(|factor| factor.quotient(product));
            found.extend(seconds.filter(|&second| follows(first, second)).map(|second| vec![first, second, product]));
        }
    }
    found.truncate(wanted);
    found
}

/// Whether a constant of this weight can be a factor times something that takes one adder fewer.
pub(crate) fn may_be_product(weight: usize, adders: usize) -> bool {
    weight <= 1 << adders
}

/// Whether a constant of this weight can be a power of two plus something that takes one adder fewer.
pub(crate) fn may_be_sum(weight: usize, adders: usize) -> bool {
    weight <= (1 << adders) / 2 + 1
}

/// Shows `is_enough` each solution, as the values peeled and a rest to build from its digits, until it says yes.
fn peel(odd: u128, adders: usize, path: &mut [u128], is_enough: &mut impl FnMut(&[u128], u128) -> bool) -> bool {
    let (weight, peeled) = (weight(odd), path.len() - adders);
    if weight <= adders + 1 && is_enough(&path[..peeled], odd) {
        return true;
    }
    if adders < 2 || !may_be_product(weight, adders) {
        return false;
    }
    path[peeled] = odd;
    let mut descend = |rest: u128| peel(rest, adders - 1, path, is_enough);
    if binomials(odd).filter_map(|factor| factor.quotient(odd)).any(&mut descend) {
        return true;
    }
    may_be_sum(weight, adders)
        && (0..=bit_length(odd)).any(|k| descend(odd_part(odd.abs_diff(1 << k))) || descend(odd_part(odd + (1 << k))))
}
