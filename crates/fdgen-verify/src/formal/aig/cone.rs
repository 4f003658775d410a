//! The logic that a bit depends on.

use super::graph::{Aig, Bit, FALSE, Node};

impl Aig {
    /// Whether gates alone lead from `input` to any of `bits`.
    pub fn follows(&self, bits: &[Bit], input: Bit) -> bool {
        self.feeding(bits, false)[input as usize / 2]
    }

    /// A copy with all the inputs but only the logic that can ever affect `bit`, and `bit` in that copy.
    pub(super) fn cone(&self, bit: Bit) -> (Self, Bit) {
        let is_needed = self.feeding(&[bit], true);
        let (mut copy, mut places) = (Self::new(), Vec::with_capacity(self.nodes.len()));
        for (&node, &is_needed) in self.nodes.iter().zip(&is_needed) {
            places.push(match node {
                Node::Input => copy.input(),
                Node::Register { .. } if is_needed => copy.register(),
                Node::And(a, b) if is_needed => copy.and(moved(&places, a), moved(&places, b)),
                _ => FALSE,
            });
        }
        for (&node, &place) in self.nodes.iter().zip(&places) {
            if let Node::Register { next, .. } = node {
                copy.drive(place, moved(&places, next));
            }
        }
        (copy, moved(&places, bit))
    }

    /// For each node, whether it leads to any of `bits`.
    pub(super) fn feeding(&self, bits: &[Bit], through_registers: bool) -> Vec<bool> {
        let (mut feeds, mut pending) = (vec![false; self.nodes.len()], bits.to_vec());
        while let Some(bit) = pending.pop() {
            if std::mem::replace(&mut feeds[bit as usize / 2], true) {
                continue;
            }
            match self.nodes[bit as usize / 2] {
                Node::And(a, b) => pending.extend([a, b]),
                Node::Register { next, .. } if through_registers => pending.push(next),
                _ => {}
            }
        }
        feeds
    }
}

/// `bit` in a copy that has each node at its place.
pub(super) fn moved(places: &[Bit], bit: Bit) -> Bit {
    places[bit as usize / 2] ^ bit & 1
}
