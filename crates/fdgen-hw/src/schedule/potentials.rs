//! Linear programs over differences of integers, which is the form that scheduling takes.
//!
//! From the least solution, it keeps raising by one the set of variables that lowers the cost most. That set is a minimum
//! cut, and since such a program is L-convex, no better solution is left when no set helps (Murota, 2003).

use petgraph::Direction::{Incoming, Outgoing};
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;

/// Minimizes the sum of `weight * value`, with every value from zero up to its ceiling.
#[derive(Clone, Debug, Default)]
pub struct Potentials {
    weights: Vec<i64>,
    ceilings: Vec<i64>,
    /// `(low, high, gap)`: high is at least low plus gap.
    rules: Vec<(usize, usize, i64)>,
}

impl Potentials {
    /// A new variable.
    pub fn variable(&mut self, ceiling: i64) -> usize {
        self.weights.push(0);
        self.ceilings.push(ceiling);
        self.weights.len() - 1
    }

    /// Keeps `high` at least `gap` above `low`. Rules form no loop.
    pub fn require(&mut self, low: usize, high: usize, gap: i64) {
        self.rules.push((low, high, gap));
    }

    /// Adds `weight * (high - low)` to the cost.
    pub fn charge(&mut self, low: usize, high: usize, weight: i64) {
        self.weights[low] -= weight;
        self.weights[high] += weight;
    }

    /// The least values that keep the rules and lie on or above `floors`, whatever the ceilings.
    pub fn least(&self, floors: &[(usize, i64)]) -> Vec<i64> {
        let mut values = vec![0; self.weights.len()];
        floors.iter().for_each(|&(variable, floor)| values[variable] = floor);
        let mut rules = self.rules.clone();
        rules.sort_by_key(|&(low, ..)| low);
        while rules.iter().any(|&(low, high, gap)| values[high] < values[low] + gap) {
            rules.iter().for_each(|&(low, high, gap)| values[high] = values[high].max(values[low] + gap));
        }
        values
    }

    /// The cheapest values on or above `floors`, whose least solution must lie under the ceilings.
    pub fn cheapest(&self, floors: &[(usize, i64)]) -> Vec<i64> {
        let mut values = self.least(floors);
        loop {
            let raised = self.best_to_raise(&values);
            if raised.iter().map(|&variable| self.weights[variable]).sum::<i64>() >= 0 {
                return values;
            }
            raised.into_iter().for_each(|variable| values[variable] += 1);
        }
    }

    /// `values` with one moved by `step` and others pushed as far as the rules demand, if all stay in range.
    pub fn pushed(&self, values: &[i64], variable: usize, step: i64) -> Option<Vec<i64>> {
        let mut values = values.to_vec();
        values[variable] += step;
        while self.rules.iter().any(|&(low, high, gap)| values[high] < values[low] + gap) {
            for &(low, high, gap) in &self.rules {
                if step > 0 {
                    values[high] = values[high].max(values[low] + gap)
                } else {
                    values[low] = values[low].min(values[high] - gap)
                }
            }
        }
        values.iter().zip(&self.ceilings).all(|(value, &ceiling)| (0..=ceiling).contains(value)).then_some(values)
    }

    /// The smallest set of least weight that can rise without breaking a rule.
    fn best_to_raise(&self, values: &[i64]) -> Vec<usize> {
        const UNBREAKABLE: u64 = 1 << 60;
        let mut network = DiGraph::<(), u64>::new();
        let nodes: Vec<_> = values.iter().map(|_| network.add_node(())).collect();
        let (source, sink) = (network.add_node(()), network.add_node(()));
        for (variable, &node) in nodes.iter().enumerate() {
            match self.weights[variable] {
                _ if values[variable] >= self.ceilings[variable] => _ = network.add_edge(node, sink, UNBREAKABLE),
                weight @ 1.. => _ = network.add_edge(node, sink, weight.unsigned_abs()),
                weight @ ..0 => _ = network.add_edge(source, node, weight.unsigned_abs()),
                0 => {}
            }
        }
        for &(low, high, _) in self.rules.iter().filter(|&&(low, high, gap)| values[high] == values[low] + gap) {
            network.add_edge(nodes[low], nodes[high], UNBREAKABLE);
        }
        let (_, flows) = petgraph::algo::dinics(&network, source, sink);
        let (mut reached, mut open) = (vec![false; network.node_count()], vec![source]);
        while let Some(node) = open.pop() {
            if !std::mem::replace(&mut reached[node.index()], true) {
                let ahead =
                    network.edges_directed(node, Outgoing).filter(|edge| flows[edge.id().index()] < *edge.weight());
                let behind = network.edges_directed(node, Incoming).filter(|edge| flows[edge.id().index()] > 0);
                open.extend(ahead.map(|edge| edge.target()).chain(behind.map(|edge| edge.source())));
            }
        }
        nodes.into_iter().map(NodeIndex::index).filter(|&variable| reached[variable]).collect()
    }
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;
    use rand_core::RngCore;

    use super::*;

    #[test]
    fn matches_exhaustive_search() {
        let mut random = rand_pcg::Pcg32::new(7, 7);
        let mut below = |limit: u32| random.next_u32() % limit;
        for _ in 0..200 {
            let mut program = Potentials::default();
            (0..5).for_each(|_| _ = program.variable(4));
            for (low, high) in (0..5).tuple_combinations() {
                if below(2) == 0 {
                    program.require(low, high, i64::from(below(3)) - 1);
                    program.charge(low, high, i64::from(below(9)) - 2);
                }
            }
            let keeps_rules =
                |values: &Vec<i64>| program.rules.iter().all(|&(low, high, gap)| values[high] >= values[low] + gap);
            let cost = |values: Vec<i64>| {
                values.iter().zip(&program.weights).map(|(value, weight)| value * weight).sum::<i64>()
            };
            let found = program.cheapest(&[]);
            assert!(keeps_rules(&found) && found.iter().all(|value| (0..=4).contains(value)));
            assert_eq!(
                Some(cost(found)),
                (0..5).map(|_| 0..=4).multi_cartesian_product().filter(keeps_rules).map(cost).min()
            );
        }
    }
}
