//! Adder graphs for multiplication by constants.
//!
//! Shifts are free in hardware, so a product with a constant costs only adders, and several products with one input
//! can share them. [`AdderGraph::search`] finds such a graph. [`cheapest_between`] picks the constant itself when
//! any value in a range will do.
//!
//! ```
//! use fdgen_shift_add::{AdderGraph, cheapest_between, csd_adders};
//!
//! // 1/3 to 16 bits is (1 + 2^-2)(1 + 2^-4)(1 + 2^-8) / 4.
//! let ideal = (1 << 24) / 3;
//! let third = cheapest_between(ideal - 128, ideal, ideal + 128);
//! assert_eq!(third, 0x55_5500);
//! assert_eq!(csd_adders(third), 7);
//! assert_eq!(AdderGraph::search(&[third]).adders.len(), 3);
//! ```
//!
//! Effort is counted in steps, so results are the same on every machine.
//!
//! # Panics
//!
//! Every function panics if a constant has more than [`MAX_BITS`] bits, and on no other input.
//!
//! This crate is internal to fdgen, and its API may change in any release. Programs use the `fdgen` crate.

mod beam;
mod csd;
mod cse;
mod factor;
mod graph;
mod grow;
mod peel;
mod reduce;
mod search;
mod window;
mod wiring;

pub use graph::{Adder, AdderGraph, Term};

/// Constants are below `2^MAX_BITS`.
pub const MAX_BITS: u32 = 100;

impl AdderGraph {
    /// One graph that holds the odd part of every constant. Zeros, powers of two and repeats are free.
    ///
    /// It has no more adders than the sum of each constant's [`estimate`]. Among the graphs found with the fewest
    /// adders it has the least depth, then the fewest subtractions, the least cancellation and the smallest values.
    pub fn search(constants: &[u128]) -> Self {
        search::best_graph(&targets(constants), &search::QUICK)
    }

    /// As [`search`](Self::search) and never worse, but takes up to a second or two instead of milliseconds.
    pub fn search_thoroughly(constants: &[u128]) -> Self {
        let thorough = search::best_graph(&targets(constants), &search::THOROUGH);
        std::cmp::min_by_key(Self::search(constants), thorough, Self::rank)
    }

    /// Canonical signed digits: a balanced tree for each distinct odd part, with no sharing.
    pub fn csd(constants: &[u128]) -> Self {
        let mut graph = Self::default();
        targets(constants).into_iter().for_each(|target| csd::append_tree(&mut graph, target));
        graph
    }
}

/// The canonical signed digits of a constant: the fewest signed powers of two that sum to it, smallest first.
pub fn csd_digits(constant: u128) -> impl Iterator<Item = i128> {
    csd::digits(checked(constant))
}

/// The adders that one constant takes in canonical signed digits.
pub fn csd_adders(constant: u128) -> usize {
    csd::weight(checked(constant)).saturating_sub(1)
}

/// A fast upper bound on the adders that [`AdderGraph::search`] takes for one constant.
///
/// It is the true minimum below 2^12, and wherever it is at most four.
pub fn estimate(constant: u128) -> usize {
    match csd_adders(constant) {
        adders @ 0..=2 => adders,
        _ => search::quick_fundamentals(csd::odd_part(constant)).len(),
    }
}

/// The integer in `low..=high` that needs the fewest adders, and of those the nearest to `ideal`.
///
/// Costs are those of [`estimate`]. The choice is exact if three adders are enough or the range holds at most 32
/// integers, and otherwise the best that a bounded search finds. An empty range gives `ideal`.
pub fn cheapest_between(low: u128, ideal: u128, high: u128) -> u128 {
    if low > high { ideal } else { window::cheapest(low, ideal.clamp(low, high), checked(high)) }
}

/// The distinct odd parts that need an adder, in ascending order.
fn targets(constants: &[u128]) -> Vec<u128> {
    let mut targets: Vec<u128> = constants.iter().map(|&constant| csd::odd_part(checked(constant))).collect();
    targets.retain(|&odd| odd > 1);
    targets.sort_unstable();
    targets.dedup();
    targets
}

fn checked(constant: u128) -> u128 {
    assert!(constant >> MAX_BITS == 0, "the constant {constant} has more than {MAX_BITS} bits");
    constant
}
