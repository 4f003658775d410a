//! Canonical signed digits: the form of an integer with the fewest nonzero digits from -1, 0 and 1.

use crate::graph::{Adder, AdderGraph, Term};
use crate::limit::checked;

/// The canonical signed digits of a constant: the fewest signed powers of two that sum to it, smallest first.
pub fn csd_digits(constant: u128) -> impl Iterator<Item = i128> {
    digits(checked(constant))
}

/// The adders that one constant takes in canonical signed digits.
pub fn csd_adders(constant: u128) -> usize {
    weight(checked(constant)).saturating_sub(1)
}

/// `n` without its trailing zeros.
pub(crate) fn odd_part(n: u128) -> u128 {
    n >> (n.trailing_zeros() % u128::BITS)
}

pub(crate) fn bit_length(n: u128) -> u32 {
    u128::BITS - n.leading_zeros()
}

/// A mask of the nonzero digits, which sit where 3n/2 and n/2 differ.
fn digit_mask(n: u128) -> u128 {
    n.wrapping_add(n >> 1) ^ (n >> 1)
}

/// The number of nonzero digits. One adder at most doubles it.
pub(crate) fn weight(n: u128) -> usize {
    let mask = digit_mask(n);
    // No two digits are adjacent, so the halves can share one word and one count.
    let pairs = (mask | mask >> 1) & (u128::MAX / 3);
    (pairs as u64 | ((pairs >> 64) as u64) << 1).count_ones() as usize
}

/// The signed powers of two that sum to `n`, smallest first.
pub(crate) fn digits(n: u128) -> impl Iterator<Item = i128> {
    let mut mask = digit_mask(n);
    std::iter::from_fn(move || {
        let digit = mask & mask.wrapping_neg();
        mask ^= digit;
        (digit != 0).then(|| if (n >> 1) & digit == 0 { digit as i128 } else { -(digit as i128) })
    })
}

/// Appends a balanced tree that sums the digits of `odd`.
pub(crate) fn append_tree(graph: &mut AdderGraph, odd: u128) {
    append_sum(graph, &digits(odd).collect::<Vec<_>>());
}

/// The values in the balanced tree of `odd`.
pub(crate) fn fundamentals(odd: u128) -> Vec<u128> {
    let mut graph = AdderGraph::default();
    append_tree(&mut graph, odd);
    graph.adders.iter().map(|adder| adder.value).collect()
}

/// Returns the sum of `digits` and the source of its odd part.
fn append_sum(graph: &mut AdderGraph, digits: &[i128]) -> (i128, usize) {
    if digits.len() < 2 {
        return (digits.iter().sum(), 0);
    }
    let (low, high) = digits.split_at(digits.len() / 2);
    let (low, low_source) = append_sum(graph, low);
    let (high, high_source) = append_sum(graph, high);
    graph.adders.push(Adder {
        value: odd_part((high + low).unsigned_abs()),
        a: Term { source: high_source, shift: high.trailing_zeros() - low.trailing_zeros() },
        b: Term { source: low_source, shift: 0 },
        subtract: (high < 0) != (low < 0),
        right_shift: 0,
    });
    (high + low, graph.adders.len())
}
