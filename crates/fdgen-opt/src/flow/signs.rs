//! Chooses the sign of each node, so that none needs a negation and products are added rather than subtracted.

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
        let of_node = |terms: &[Edge<bool>]| {
            let (products, others): (Vec<&Edge<bool>>, Vec<_>) =
                terms.iter().partition(|edge| self.products.contains(&edge.from));
            let all_negative = |terms: &[&Edge<bool>]| !terms.is_empty() && terms.iter().all(|edge| edge.gain);
            // A product and the sum of the other terms meet in one adder, which may be built into the multiplier.
            let subtracts = !products.is_empty() && (all_negative(&products) || all_negative(&others));
            usize::from(subtracts) + 2 * usize::from(terms.iter().all(|edge| edge.gain))
        };
        edges.chunk_by(|a, b| a.to == b.to).map(of_node).sum()
    }
}
