//! Joins the registers that always hold the same value.

use std::collections::HashMap;

use super::cone::moved;
use super::graph::{Aig, Bit, FALSE, Node};
use super::table::Tables;

/// Past this much work, no registers are joined.
const MOST_ROUNDS_TIMES_NODES: usize = 1 << 28;

impl Aig {
    /// A copy with one register for each set that always holds one value, and `bit` in that copy.
    ///
    /// The sets start as a guess. A set splits while the logic before its members differs, gate for gate. That
    /// needs no solver, so it joins the two languages' pipelines however wide their products are.
    pub fn merged(&self, bit: Bit) -> (Self, Bit) {
        let (cone, bit) = self.cone(bit);
        cone.joined(bit, false)
    }

    /// The same, but small functions are equal whatever their gates. That takes longer.
    pub fn merged_by_function(&self, bit: Bit) -> (Self, Bit) {
        let (cone, bit) = self.cone(bit);
        cone.joined(bit, true)
    }

    fn joined(&self, bit: Bit, by_function: bool) -> (Self, Bit) {
        let next_of = |node: &Node| if let Node::Register { next, .. } = *node { Some(next) } else { None };
        let nexts: Vec<Bit> = self.nodes.iter().filter_map(next_of).collect();
        let (mut sets, mut count) = self.guessed_sets();
        let rounds = MOST_ROUNDS_TIMES_NODES / self.size() / if by_function { 4 } else { 1 };
        for _ in 0..rounds {
            let (mut copy, mut tables) = (Self::new(), Tables::new());
            let registers: Vec<Bit> = (0..count).map(|set| if set == 0 { FALSE } else { copy.register() }).collect();
            for &register in registers.iter().filter(|_| by_function) {
                tables.leaf(register);
            }
            let (mut places, mut members) = (Vec::with_capacity(self.nodes.len()), sets.iter());
            for &node in &self.nodes {
                places.push(match node {
                    Node::False => FALSE,
                    Node::Input if by_function => tables.leaf(copy.input()),
                    Node::Input => copy.input(),
                    Node::Register { .. } => registers[*members.next().expect("each register has a set")],
                    Node::And(a, b) if by_function => tables.and(&mut copy, moved(&places, a), moved(&places, b)),
                    Node::And(a, b) => copy.and(moved(&places, a), moved(&places, b)),
                });
            }
            let mut split = HashMap::from([((0, FALSE), 0)]);
            for (set, &next) in sets.iter_mut().zip(&nexts) {
                let (next, new) = (moved(&places, next), split.len());
                copy.drive(registers[*set], next);
                *set = *split.entry((*set, next)).or_insert(new);
            }
            if split.len() == count {
                return (copy, moved(&places, bit));
            }
            count = split.len();
        }
        (self.clone(), bit)
    }
}
