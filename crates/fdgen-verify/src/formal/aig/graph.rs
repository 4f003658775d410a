//! The graph: its gates, its simulation and its file.

use std::collections::{HashMap, VecDeque};
use std::ops::Range;

/// Twice a node's index, plus one if it is inverted.
pub type Bit = u32;

pub const FALSE: Bit = 0;
pub const TRUE: Bit = 1;

/// The value of `bit` in one frame of a simulation.
pub fn value(frame: &[bool], bit: Bit) -> bool {
    frame[bit as usize / 2] != (bit & 1 == 1)
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Node {
    False,
    Input,
    /// Starts at zero. Unless it is `known`, a proof of reset treats that as unknown.
    Register {
        next: Bit,
        known: bool,
    },
    And(Bit, Bit),
}

/// A circuit with one clock. Equal gates are built once, so the same product in both languages is the same logic.
#[derive(Clone, Debug)]
pub struct Aig {
    pub(super) nodes: Vec<Node>,
    gates: HashMap<(Bit, Bit), Bit>,
    /// The nodes of each arithmetic operation, and its operands.
    pub(super) lumps: Vec<(Range<usize>, Vec<Bit>)>,
}

impl Aig {
    pub fn new() -> Self {
        Self { nodes: vec![Node::False], gates: HashMap::new(), lumps: Vec::new() }
    }

    /// Its gates, registers and inputs.
    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    fn push(&mut self, node: Node) -> Bit {
        self.nodes.push(node);
        2 * (self.nodes.len() as Bit - 1)
    }

    pub fn input(&mut self) -> Bit {
        self.push(Node::Input)
    }

    pub fn register(&mut self) -> Bit {
        self.push(Node::Register { next: FALSE, known: false })
    }

    pub fn drive(&mut self, register: Bit, value: Bit) {
        if let Node::Register { next, .. } = &mut self.nodes[register as usize / 2] {
            *next = value;
        }
    }

    pub fn mark_known(&mut self, register: Bit) {
        if let Node::Register { known, .. } = &mut self.nodes[register as usize / 2] {
            *known = true;
        }
    }

    pub fn and(&mut self, a: Bit, b: Bit) -> Bit {
        let (low, high) = (a.min(b), a.max(b));
        if low == FALSE || low ^ 1 == high {
            return FALSE;
        }
        if low == TRUE || low == high {
            return high;
        }
        if let Some(&gate) = self.gates.get(&(high, low)) {
            return gate;
        }
        let gate = self.push(Node::And(high, low));
        self.gates.insert((high, low), gate);
        gate
    }

    pub fn or(&mut self, a: Bit, b: Bit) -> Bit {
        self.and(a ^ 1, b ^ 1) ^ 1
    }

    /// The same gates for either order and polarity of the operands.
    pub fn xor(&mut self, a: Bit, b: Bit) -> Bit {
        let (low, high) = (a.min(b) & !1, a.max(b) & !1);
        self.mux(low, high ^ 1, high) ^ (a ^ b) & 1
    }

    pub fn mux(&mut self, select: Bit, then: Bit, otherwise: Bit) -> Bit {
        if then == otherwise {
            return then;
        }
        let (then, otherwise) = (self.and(select, then), self.and(select ^ 1, otherwise));
        self.or(then, otherwise)
    }

    pub fn any(&mut self, bits: impl IntoIterator<Item = Bit>) -> Bit {
        bits.into_iter().fold(FALSE, |any, bit| self.or(any, bit))
    }

    /// Builds logic that is all unknown if any of `operands` is, as arithmetic is in a simulator.
    pub fn lump<T>(&mut self, operands: Vec<Bit>, build: impl FnOnce(&mut Self) -> T) -> T {
        let start = self.nodes.len();
        let result = build(self);
        self.lumps.push((start..self.nodes.len(), operands));
        result
    }

    /// The value of every node on each of the `last` clocks, given that of each input on all.
    pub fn simulate(&self, clocks: &[Vec<bool>], last: usize) -> VecDeque<Vec<bool>> {
        let mut frames: VecDeque<Vec<bool>> = VecDeque::new();
        for inputs in clocks {
            let (mut inputs, mut values) = (inputs.iter(), Vec::with_capacity(self.nodes.len()));
            for &node in &self.nodes {
                values.push(match node {
                    Node::False => false,
                    Node::Input => inputs.next() == Some(&true),
                    Node::Register { next, .. } => frames.back().is_some_and(|before| value(before, next)),
                    Node::And(a, b) => value(&values, a) && value(&values, b),
                });
            }
            frames.push_back(values);
            frames.drain(..frames.len().saturating_sub(last));
        }
        frames
    }

    /// The binary AIGER file whose one output is `bad`.
    pub fn aiger(&self, bad: Bit) -> Vec<u8> {
        let rank = |node: &Node| match node {
            Node::False => 0,
            Node::Input => 1,
            Node::Register { .. } => 2,
            Node::And(..) => 3,
        };
        let mut order: Vec<usize> = (0..self.nodes.len()).collect();
        order.sort_by_key(|&index| rank(&self.nodes[index]));
        let mut places = vec![FALSE; order.len()];
        order.iter().zip(0..).for_each(|(&index, place)| places[index] = 2 * place);
        let moved = |bit: Bit| places[bit as usize / 2] | bit & 1;

        let count = |kind| self.nodes.iter().filter(|node| rank(node) == kind).count();
        let mut text = format!("aig {} {} {} 1 {}\n", order.len() - 1, count(1), count(2), count(3));
        let mut gates = Vec::new();
        for &index in &order {
            match self.nodes[index] {
                Node::False | Node::Input => {}
                Node::Register { next, .. } => text += &format!("{}\n", moved(next)),
                Node::And(a, b) => {
                    let (low, high) = (moved(a).min(moved(b)), moved(a).max(moved(b)));
                    for mut delta in [places[index] - high, high - low] {
                        while delta >= 0x80 {
                            gates.push(delta as u8 | 0x80);
                            delta >>= 7;
                        }
                        gates.push(delta as u8);
                    }
                }
            }
        }
        [format!("{text}{}\n", moved(bad)).into_bytes(), gates].concat()
    }
}
