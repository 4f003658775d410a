//! The nodes of a fixed-point graph, and their operations.

use serde::{Deserialize, Serialize};

use super::factor::Factor;
use super::multiplier::Multiplier;
use super::signature::Signature;
use crate::stream::Format;

/// The widest signal, which leaves an `i128` room for a carry.
pub const MAX_BITS: u32 = 120;

/// A node's place in [`Fixed::nodes`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct NodeId(pub usize);

/// An operation. Only `Product`, `Truncate`, `Round`, `Offset` and `Saturate` can be inexact.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub enum Op {
    Input,
    Add(NodeId, NodeId),
    Sub(NodeId, NodeId),
    Neg(NodeId),
    /// Times a power of two.
    Shift(NodeId, i32),
    /// The previous sample, which is zero at first.
    Delay(NodeId),
    Product(NodeId, Factor, Multiplier),
    /// Drops the bits below `lsb`.
    Truncate {
        of: NodeId,
        lsb: i32,
    },
    /// To the nearest multiple of 2^`lsb`, ties to even.
    Round {
        of: NodeId,
        lsb: i32,
    },
    /// Adds `code * 2^lsb`, to centre the error of truncations.
    Offset {
        of: NodeId,
        code: i64,
        lsb: i32,
    },
    /// The resampler's rate change: each output reads the value for the newest input.
    Hold(NodeId),
    /// The decimator's rate change: the sum over the inputs of one output period.
    Dump(NodeId),
    /// Clamps to the output's range.
    Saturate(NodeId),
}

impl Op {
    /// The same operation on other nodes.
    pub fn map(mut self, mut f: impl FnMut(NodeId) -> NodeId) -> Self {
        match &mut self {
            Self::Input => {}
            Self::Add(a, b) | Self::Sub(a, b) => (*a, *b) = (f(*a), f(*b)),
            Self::Neg(a) | Self::Shift(a, _) | Self::Delay(a) | Self::Product(a, ..) => *a = f(*a),
            Self::Hold(a) | Self::Dump(a) | Self::Saturate(a) => *a = f(*a),
            Self::Truncate { of, .. } | Self::Round { of, .. } | Self::Offset { of, .. } => *of = f(*of),
        }
        self
    }

    pub fn operands(self) -> impl Iterator<Item = NodeId> {
        let (mut found, mut count) = ([NodeId(0); 2], 0);
        self.map(|id| {
            found[count] = id;
            count += 1;
            id
        });
        found.into_iter().take(count)
    }

    /// The weight of the result's last bit, given those of the operands.
    pub fn lsb(self, lsb_of: impl Fn(NodeId) -> i32, signature: &Signature) -> i32 {
        match self {
            Self::Input => 0,
            Self::Add(a, b) | Self::Sub(a, b) => lsb_of(a).min(lsb_of(b)),
            Self::Neg(a) | Self::Delay(a) | Self::Hold(a) | Self::Dump(a) => lsb_of(a),
            Self::Shift(a, by) => lsb_of(a) + by,
            Self::Product(a, _, multiplier) => multiplier.lsb(lsb_of(a)),
            Self::Truncate { lsb, .. } | Self::Round { lsb, .. } => lsb,
            Self::Offset { of, lsb, .. } => lsb_of(of).min(lsb),
            Self::Saturate(_) => signature.output.lsb,
        }
    }
}

/// One signal.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Node {
    pub name: String,
    pub op: Op,
    pub format: Format,
}

/// One channel's filter. Operands come before their users; the first node is the input and the last is the output.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fixed {
    pub signature: Signature,
    pub nodes: Vec<Node>,
}

impl Fixed {
    pub fn ops(&self) -> Vec<Op> {
        self.nodes.iter().map(|node| node.op).collect()
    }

    pub fn output(&self) -> NodeId {
        NodeId(self.nodes.len() - 1)
    }

    /// One more than the delays on the longest path.
    pub fn taps(&self) -> usize {
        let delays = self.nodes.iter().fold(Vec::new(), |mut delays: Vec<usize>, node| {
            let before = node.op.operands().map(|id| delays[id.0]).max().unwrap_or(0);
            delays.push(before + usize::from(matches!(node.op, Op::Delay(_))));
            delays
        });
        delays[self.output().0] + 1
    }

    pub fn saturates(&self) -> bool {
        matches!(self[self.output()].op, Op::Saturate(_))
    }
}

impl std::ops::Index<NodeId> for Fixed {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.0]
    }
}

/// For each operation, whether it lies behind a rate change.
pub fn at_output_rate(ops: &[Op]) -> Vec<bool> {
    ops.iter().fold(Vec::new(), |mut behind, op| {
        behind.push(matches!(op, Op::Hold(_) | Op::Dump(_)) || op.operands().any(|id| behind[id.0]));
        behind
    })
}
