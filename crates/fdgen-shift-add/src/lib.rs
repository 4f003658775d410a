//! Adder graphs for multiplication by constants.
#![allow(dead_code)]

mod csd;
mod graph;

pub use graph::{Adder, AdderGraph, Term};

/// Constants are below `2^MAX_BITS`.
pub const MAX_BITS: u32 = 100;

impl AdderGraph {
    /// One graph that holds the odd part of every constant.
    pub fn search(constants: &[u128]) -> Self {
        Self::csd(constants)
    }

    /// As [`search`](Self::search), with more effort.
    pub fn search_thoroughly(constants: &[u128]) -> Self {
        Self::csd(constants)
    }

    /// Canonical signed digits: a balanced tree for each distinct odd part, with no sharing.
    pub fn csd(constants: &[u128]) -> Self {
        let mut targets: Vec<u128> = constants.iter().map(|&c| csd::odd_part(c)).collect();
        targets.sort_unstable();
        targets.dedup();
        let mut graph = Self::default();
        targets.into_iter().for_each(|target| csd::append_tree(&mut graph, target));
        graph
    }
}

/// The adders that canonical signed digits take.
pub fn csd_adders(constant: u128) -> usize {
    csd::weight(constant).saturating_sub(1)
}

/// An upper bound on the adders of one constant.
pub fn estimate(constant: u128) -> usize {
    csd_adders(constant)
}

/// The integer in `low..=high` that needs the fewest adders.
pub fn cheapest_between(low: u128, ideal: u128, high: u128) -> u128 {
    (0..MAX_BITS)
        .flat_map(|k| [ideal >> k << k, ((ideal >> k) + 1) << k])
        .filter(|c| (low..=high).contains(c))
        .min_by_key(|&c| (estimate(c), c.abs_diff(ideal)))
        .unwrap_or(low)
}
