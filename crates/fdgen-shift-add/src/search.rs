//! Runs the searches that suit a problem's size and keeps the best graph.

use crate::csd::{self, bit_length, csd_adders};
use crate::graph::AdderGraph;
use crate::limit::{MAX_BITS, checked};
use crate::wiring::wire;
use crate::{cse, grow, peel, reduce};

impl AdderGraph {
    /// One graph that holds the odd part of every constant. Zeros, powers of two and repeats are free.
    ///
    /// It has no more adders than the sum of each constant's [`estimate`]. Among the graphs found with the fewest
    /// adders it has the least depth, then the fewest subtractions, the least cancellation and the smallest values.
    pub fn search(constants: &[u128]) -> Self {
        best_graph(&targets(constants), &QUICK)
    }

    /// As [`search`](Self::search) and never worse, but takes up to a second or two instead of milliseconds.
    pub fn search_thoroughly(constants: &[u128]) -> Self {
        let thorough = best_graph(&targets(constants), &THOROUGH);
        std::cmp::min_by_key(Self::search(constants), thorough, Self::rank)
    }

    /// Canonical signed digits: a balanced tree for each distinct odd part, with no sharing.
    pub fn csd(constants: &[u128]) -> Self {
        let mut graph = Self::default();
        targets(constants).into_iter().for_each(|target| csd::append_tree(&mut graph, target));
        graph
    }
}

/// A fast upper bound on the adders that [`AdderGraph::search`] takes for one constant.
///
/// It is the true minimum below 2^12, and wherever it is at most four.
pub fn estimate(constant: u128) -> usize {
    match csd_adders(constant) {
        adders @ 0..=2 => adders,
        _ => quick_fundamentals(csd::odd_part(constant)).len(),
    }
}

/// The distinct odd parts that need an adder, in ascending order.
fn targets(constants: &[u128]) -> Vec<u128> {
    let mut targets: Vec<u128> = constants.iter().map(|&constant| csd::odd_part(checked(constant))).collect();
    targets.retain(|&odd| odd > 1);
    targets.sort_unstable();
    targets.dedup();
    targets
}

/// Limits on a search, all in steps, so that the result is the same on every machine.
struct Effort {
    /// How many equally small graphs of one constant are compared.
    alternatives: usize,
    /// The widest constant that [`peel::leapfrogs`] takes.
    leapfrog_bits: u32,
    beam_width: usize,
    /// The widest constants that [`grow`] takes, alone and in a set.
    grow_bits_alone: u32,
    grow_bits: u32,
    grow_steps: usize,
}

const QUICK: Effort = Effort {
    alternatives: 12,
    leapfrog_bits: 28,
    beam_width: 12,
    grow_bits_alone: 0,
    grow_bits: 16,
    grow_steps: 1_000_000,
};
const THOROUGH: Effort = Effort {
    alternatives: 256,
    leapfrog_bits: MAX_BITS,
    beam_width: 256,
    grow_bits_alone: 24,
    grow_bits: 24,
    grow_steps: 120_000_000,
};

/// Common subexpressions are sought among this many constants at a time, since the work grows as their square.
const CSE_GROUP: usize = 32;

/// The fundamentals of one constant. Every search tries these, so their number bounds its result.
fn quick_fundamentals(odd: u128) -> Vec<u128> {
    peel::cheapest(odd, 1).pop().unwrap_or_else(|| {
        let (reduced, shared) = (reduce::fundamentals(odd, &[1], QUICK.beam_width), cse::fundamentals(&[odd]));
        if reduced.len() < shared.len() { reduced } else { shared }
    })
}

/// The best graph found for `targets`, which are odd, sorted, distinct and above 1.
fn best_graph(targets: &[u128], effort: &Effort) -> AdderGraph {
    let mut best = AdderGraph::csd(targets);
    let consider = |best: &mut AdderGraph, fundamentals: &[u128]| {
        if let Some(graph) = wire(fundamentals, targets).filter(|graph| graph.rank() < best.rank()) {
            *best = graph;
        }
    };

    let &[.., largest] = targets else { return best };
    if targets.len() == 1 {
        let mut cheapest = peel::cheapest(largest, effort.alternatives);
        if cheapest.is_empty() && bit_length(largest) <= effort.leapfrog_bits {
            cheapest = peel::leapfrogs(largest, effort.alternatives);
        }
        cheapest.iter().for_each(|fundamentals| consider(&mut best, fundamentals));
        if !cheapest.is_empty() {
            return best;
        }
    }

    consider(&mut best, &targets.chunks(CSE_GROUP).flat_map(cse::fundamentals).collect::<Vec<_>>());
    consider(&mut best, &targets.iter().flat_map(|&target| quick_fundamentals(target)).collect::<Vec<_>>());
    consider(&mut best, &one_by_one(targets, effort.beam_width));
    let grow_bits = if targets.len() == 1 { effort.grow_bits_alone } else { effort.grow_bits };
    if bit_length(largest) <= grow_bits && best.adders.len() > targets.len() {
        let solutions = grow::solutions(targets, best.adders.len(), effort.grow_steps);
        solutions.iter().for_each(|fundamentals| consider(&mut best, fundamentals));
    }
    best
}

/// Builds each target from the fundamentals of those before it.
fn one_by_one(targets: &[u128], beam_width: usize) -> Vec<u128> {
    let mut built = vec![1];
    for &target in targets {
        built.extend(reduce::fundamentals(target, &built, beam_width));
        built.sort_unstable();
        built.dedup();
    }
    built
}
