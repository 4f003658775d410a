//! Chooses the sign of each node, so that the output needs no negation and products are added rather than subtracted.

use std::collections::BTreeSet;

use fdgen_ir::dataflow::{Dataflow, Op, Signal};
use fdgen_kernel::rational::{Rational, whole};
use num_traits::Signed;

use super::gauge::{Edge, Gauge, descend};

/// Negates the nodes that are cheaper so. Unless the target `merges_term`, a product is as well subtracted as added.
pub fn settle_signs(graph: &mut Dataflow, merges_term: bool) {
    let products = graph
        .signals()
        .into_iter()
        .filter(|&signal| merges_term && matches!(graph[signal].op, Op::Product(_)))
        .collect();
    descend(graph, &mut Signs { products });
}

struct Signs {
    products: BTreeSet<Signal>,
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
            cost += usize::from(!products.is_empty() && !others.is_empty() && differ);
            is_negated = terms.iter().all(is_negative);
            negated.extend(is_negated.then_some(terms[0].to));
        }
        cost + 2 * usize::from(is_negated)
    }
}
