//! Joins the registers that always hold the same value.

use std::collections::HashMap;

use super::graph::{Aig, Bit, FALSE, Node};

impl Aig {
    /// A copy with one register for each set that always holds one value, and `bit` in that copy.
    ///
    /// All start in the set of zero. A set splits while the logic before its members differs, gate for gate. That
    /// needs no solver, so it joins the two languages' pipelines however wide their products are.
    pub fn merged(&self, bit: Bit) -> (Self, Bit) {
        let next_of = |node: &Node| if let Node::Register { next, .. } = *node { Some(next) } else { None };
        let nexts: Vec<Bit> = self.nodes.iter().filter_map(next_of).collect();
        let (mut sets, mut count) = (vec![0; nexts.len()], 1);
        loop {
            let mut copy = Self::new();
            let registers: Vec<Bit> = (0..count).map(|set| if set == 0 { FALSE } else { copy.register() }).collect();
            let (mut places, mut members) = (Vec::with_capacity(self.nodes.len()), sets.iter());
            let moved = |places: &[Bit], bit: Bit| places[bit as usize / 2] ^ bit & 1;
            for &node in &self.nodes {
                places.push(match node {
                    Node::False => FALSE,
                    Node::Input => copy.input(),
                    Node::Register { .. } => registers[*members.next().expect("each register has a set")],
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
    }
}
