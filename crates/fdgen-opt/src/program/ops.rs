//! The operations of a program, and how they are added.

use std::collections::BTreeMap;

use fdgen_hw::Label;
use fdgen_ir::fixed::{NodeId, Op};

/// Operations in order, with no repeats. The last is the output.
#[derive(Clone, Debug, Default)]
pub struct Program {
    pub ops: Vec<Op>,
    pub labels: Vec<Label>,
    ids: BTreeMap<Op, NodeId>,
}

impl Program {
    /// The node for `op`, which takes `label` if it is new.
    pub fn push(&mut self, op: Op, label: impl FnOnce(&Self) -> Label) -> NodeId {
        if !self.ids.contains_key(&op) {
            self.labels.push(label(self));
            self.ids.insert(op, NodeId(self.ops.len()));
            self.ops.push(op);
        }
        self.ids[&op]
    }

    /// A node that is only wiring or a register, named after its operand.
    pub fn derive(&mut self, op: Op, suffix: &str) -> NodeId {
        let of = op.operands().next().expect("a derived node has an operand");
        self.push(op, |program| Label::bare(format!("{}_{suffix}", program.labels[of.0].name)))
    }
}
