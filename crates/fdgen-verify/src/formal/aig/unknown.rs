//! Follows the unknown values that registers hold at power-up.

use super::graph::{Aig, Bit, FALSE, Node, TRUE};

impl Aig {
    /// Adds three-valued logic, and returns whether any of `bits` may depend on how the registers started, or on the
    /// `undefined` inputs.
    ///
    /// Where this is false, copies that start in any two states agree. The answer does not read the value of anything
    /// that `samples` reach, so the prover never has to reason about the arithmetic.
    pub fn unknown(&mut self, bits: &[Bit], samples: &[Bit], undefined: &[Bit]) -> Bit {
        let (nodes, is_data) = (self.nodes.clone(), self.reached_by(samples));
        let mut unknown: Vec<Bit> = Vec::with_capacity(nodes.len());
        let mut lumps = self.lumps.clone().into_iter().peekable();
        while let Some(&node) = nodes.get(unknown.len()) {
            if let Some((span, operands)) = lumps.next_if(|(span, _)| span.start == unknown.len()) {
                let any = self.any(operands.iter().map(|&bit| unknown[bit as usize / 2]));
                unknown.resize(span.end, any);
                continue;
            }
            let shadow = match node {
                Node::False => FALSE,
                Node::Input => Bit::from(undefined.contains(&(2 * unknown.len() as Bit))),
                Node::Register { known, .. } => self.register() ^ Bit::from(!known),
                Node::And(a, b) => {
                    let (x_a, x_b) = (unknown[a as usize / 2], unknown[b as usize / 2]);
                    // A known zero in the control logic decides the gate.
                    let [a, b] = [a, b].map(|bit| if is_data[bit as usize / 2] { TRUE } else { bit });
                    let (may_a, may_b, either) = (self.or(a, x_a), self.or(b, x_b), self.or(x_a, x_b));
                    let may = self.and(may_a, may_b);
                    self.and(may, either)
                }
            };
            unknown.push(shadow);
        }
        for (&node, &shadow) in nodes.iter().zip(&unknown) {
            if let Node::Register { next, .. } = node {
                self.drive(shadow, unknown[next as usize / 2] ^ (shadow & 1));
            }
        }
        self.any(bits.iter().map(|&bit| unknown[bit as usize / 2]))
    }

    /// A copy in which a sum in the control logic is any value at all, which covers the true one. Few cores need
    /// their phase for a clean start, and counting through it can take a prover very long.
    pub fn without_counting(&self, samples: &[Bit]) -> Self {
        let (mut copy, is_data) = (self.clone(), self.reached_by(samples));
        for node in self.lumps.iter().flat_map(|(span, _)| span.clone()).filter(|&node| !is_data[node]) {
            copy.nodes[node] = Node::Input;
        }
        copy
    }

    /// For each node, whether any of `inputs` can affect it.
    fn reached_by(&self, inputs: &[Bit]) -> Vec<bool> {
        let mut reached = vec![false; self.nodes.len()];
        inputs.iter().for_each(|&bit| reached[bit as usize / 2] = true);
        loop {
            let before = reached.clone();
            for (index, &node) in self.nodes.iter().enumerate() {
                reached[index] |= match node {
                    Node::False | Node::Input => false,
                    Node::Register { next, .. } => reached[next as usize / 2],
                    Node::And(a, b) => reached[a as usize / 2] || reached[b as usize / 2],
                };
            }
            if reached == before {
                return reached;
            }
        }
    }
}
