//! Gauge changes. Scale a set of nodes by any factor, and undo it on the branches that leave the set: the transfer
//! stays, but constants move, merge and cancel. Both the shared scale and the choice of signs are searches of this kind.

use std::collections::{BTreeMap, BTreeSet};

use fdgen_ir::dataflow::{Dataflow, Signal, Term};
use fdgen_kernel::Rational;
use itertools::Itertools;

/// A branch, with the part of its gain that a search cares about.
#[derive(Clone, Copy, Debug)]
pub(super) struct Edge<G> {
    pub from: Signal,
    pub to: Signal,
    pub delay: usize,
    pub gain: G,
}

/// The gains that a search moves, and what it pays for them.
pub(super) trait Gauge {
    type Gain: Copy + Ord;

    fn gain(&mut self, of: &Rational) -> Self::Gain;
    fn value(&self, gain: Self::Gain) -> Rational;
    /// `gain` times `factor`, or over it.
    fn rescaled(&mut self, gain: Self::Gain, factor: Self::Gain, divide: bool) -> Self::Gain;
    /// The factors worth trying on a node with these gains in and out.
    fn factors(&mut self, entering: &[Self::Gain], leaving: &[Self::Gain]) -> Vec<Self::Gain>;
    fn cost(&self, edges: &[Edge<Self::Gain>]) -> usize;
}

/// Makes the best move at each node until none helps, and returns the cost.
pub(super) fn descend<G: Gauge>(graph: &mut Dataflow, gauge: &mut G) -> usize {
    let signals = graph.signals();
    let branches = signals.iter().flat_map(|&to| graph.terms(to).into_iter().map(move |term| (to, term)));
    let mut edges =
        branches.map(|(to, t)| Edge { from: t.signal, to, delay: t.delay, gain: gauge.gain(&t.gain) }).collect_vec();
    let inner = &signals[1..signals.len() - 1];
    let above = closures(inner.iter(), edges.iter().map(|edge| (edge.to, edge.from)));
    let below = closures(inner.iter().rev(), edges.iter().map(|edge| (edge.from, edge.to)));
    let mut cost = gauge.cost(&edges);
    loop {
        let before = cost;
        for &signal in inner {
            let gains = |pick: fn(&Edge<G::Gain>) -> Signal| {
                edges.iter().filter(|e| pick(e) == signal).map(|e| e.gain).collect_vec()
            };
            let factors = gauge.factors(&gains(|edge| edge.to), &gains(|edge| edge.from));
            let sets = [&BTreeSet::from([signal]), &above[&signal], &below[&signal]];
            let trials = sets.into_iter().dedup().cartesian_product(factors).map(|(set, factor)| {
                let mut trial = edges.clone();
                for edge in trial.iter_mut().filter(|edge| set.contains(&edge.from) != set.contains(&edge.to)) {
                    edge.gain = gauge.rescaled(edge.gain, factor, set.contains(&edge.from));
                }
                (gauge.cost(&trial), trial, set, factor)
            });
            if let Some((lower, trial, set, factor)) = trials.min_by_key(|trial| trial.0).filter(|trial| trial.0 < cost)
            {
                (cost, edges) = (lower, trial);
                rescale(graph, set, &gauge.value(factor));
            }
        }
        if cost == before {
            return cost;
        }
    }
}

/// Scales the nodes of `set` by `factor`.
pub(super) fn rescale(graph: &mut Dataflow, set: &BTreeSet<Signal>, factor: &Rational) {
    for to in graph.signals() {
        let moved = |term: Term| match (set.contains(&term.signal), set.contains(&to)) {
            (false, true) => term.times(factor),
            (true, false) => term.times(&factor.recip()),
            _ => term,
        };
        graph.set_terms(to, graph.terms(to).into_iter().map(moved));
    }
}

/// For each node, itself and all that `links` lead to, among the nodes given. Links lead to nodes earlier in `order`.
fn closures<'a>(
    order: impl Iterator<Item = &'a Signal>,
    links: impl Iterator<Item = (Signal, Signal)> + Clone,
) -> BTreeMap<Signal, BTreeSet<Signal>> {
    order.fold(BTreeMap::new(), |mut reached, &signal| {
        let next = links.clone().filter(|link| link.0 == signal).filter_map(|link| reached.get(&link.1));
        let all = next.flatten().copied().chain([signal]).collect();
        reached.insert(signal, all);
        reached
    })
}
