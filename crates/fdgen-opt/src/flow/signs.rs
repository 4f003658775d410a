//! Chooses the sign of each node, so that the output needs no negation and products are added rather than subtracted.

use std::collections::BTreeSet;

use fdgen_ir::dataflow::{Dataflow, Op, Signal};
use fdgen_kernel::rational::{Rational, whole};
use num_traits::Signed;

use super::gauge::{Edge, Gauge, descend};
use crate::spec::Spec;

/// What each flaw costs: an output that has to be negated, a product that cannot be built as one with its term, and a
/// subtraction that needs inverters.
const NEGATION: usize = 8;
const UNMERGED: usize = 4;
const INVERTERS: usize = 2;

/// Negates the nodes that are cheaper so.
pub fn settle_signs(graph: &mut Dataflow, spec: &Spec) {
    let is_merged = |&signal: &Signal| spec.fit.merges_term() && matches!(graph[signal].op, Op::Product(_));
    let products = graph.signals().into_iter().filter(is_merged).collect();
    descend(graph, &mut Signs { products, inverts: spec.fit.target.needs_inverters() });
}

struct Signs {
    /// The products that are built as one with the term added to them.
    products: BTreeSet<Signal>,
    /// Whether a subtraction needs inverters, unless it takes them from a register of its own.
    inverts: bool,
}

impl Gauge for Signs {
    /// Whether the gain is negative.
    type Gain = bool;

    fn gain(&mut self, of: &Rational) -> bool {
        of.is_negative()
    }

    fn value(&self, negative: bool) -> Rational {
        whole(if negative { -1 } else { 1 })
    }

    fn rescaled(&mut self, gain: bool, factor: bool, _: bool) -> bool {
        gain != factor
    }

    fn factors(&mut self, _: &[bool], _: &[bool]) -> Vec<bool> {
        vec![true]
    }

    fn cost(&self, edges: &[Edge<bool>]) -> usize {
        // A sum of negative terms is simply kept negated, so only the output can need a negation.
        let (mut negated, mut cost, mut is_negated) = (BTreeSet::new(), 0, false);
        for terms in edges.chunk_by(|a, b| a.to == b.to) {
            let is_negative = |edge: &Edge<bool>| edge.gain != negated.contains(&edge.from);
            let (products, others): (Vec<Edge<bool>>, Vec<_>) =
                terms.iter().partition(|edge| self.products.contains(&edge.from));
            // A product and the sum of the other terms meet in one adder, which may be built into the multiplier.
            let differ = products.iter().all(is_negative) != others.iter().all(is_negative);
            cost += UNMERGED * usize::from(!products.is_empty() && !others.is_empty() && differ);
            is_negated = terms.iter().all(is_negative);
            let is_shared = |edge: &Edge<bool>| {
                edges.iter().filter(|other| (other.from, other.delay) == (edge.from, edge.delay)).count() > 1
            };
            let subtracted = terms.iter().filter(|edge| self.inverts && !is_negated && is_negative(edge));
            cost += INVERTERS * subtracted.filter(|edge| edge.delay == 0 || is_shared(edge)).count();
            negated.extend(is_negated.then_some(terms[0].to));
        }
        cost + NEGATION * usize::from(is_negated)
    }
}
