//! A choice of word lengths, and the fixed-point program that it stands for.

use fdgen_ir::fixed::Signature;
use fdgen_ir::fixed::{NodeId, Op};

use crate::program::Program;
use fdgen_hw::Label;

/// A cut that keeps every bit.
pub const UNCUT: i32 = -10_000;

/// The word lengths of one node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Choice {
    /// Its operands lose their bits below 2^cut.
    pub cut: i32,
    /// For a product: the bits or digits of the factor that take part, and where any rows in logic are cut.
    pub precision: u32,
    pub row_lsb: i32,
}

/// How the last bits are rounded off.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rounding {
    /// Half an LSB rides in the empty low bits of an addend, at no cost.
    Free,
    /// An adder of its own adds the half.
    Adder,
    /// Ties go to even. Without it, dropping only a bit or two leaves a bias.
    Even,
}

/// The word lengths of a program.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Plan {
    pub choices: Vec<Choice>,
    pub rounding: Rounding,
}

/// The constant `code * 2^lsb`, which centres an error.
#[derive(Clone, Copy, Debug)]
pub struct Offset {
    /// A node, and its operand that takes the constant. `None` puts it behind the output.
    pub operand: Option<(NodeId, NodeId)>,
    pub code: i64,
    pub lsb: i32,
}

/// Whether an operation has operands that are worth cutting.
pub fn takes_cut(op: Op) -> bool {
    matches!(op, Op::Add(..) | Op::Sub(..) | Op::Neg(_) | Op::Product(..) | Op::Dump(_))
}

/// The program with its truncations, offsets and final rounding in place. `ops` have the plan's multipliers.
pub fn realize(exact: &Program, ops: &[Op], plan: &Plan, offsets: &[Offset], signature: &Signature) -> Program {
    let mut builder = Builder { program: Program::default(), lsbs: Vec::new(), signature };
    let mut ids: Vec<NodeId> = Vec::new();
    for (index, &op) in ops.iter().enumerate() {
        let op = op.map(|operand| {
            let cut = builder.truncate(ids[operand.0], plan.choices[index].cut);
            let offset = offsets.iter().find(|offset| offset.operand == Some((NodeId(index), operand)));
            offset.map_or(cut, |&Offset { code, lsb, .. }| builder.derive(Op::Offset { of: cut, code, lsb }, "offset"))
        });
        ids.push(builder.push(op, exact.labels[index].clone()));
    }
    let (mut output, lsb) = (ids[ids.len() - 1], signature.output.lsb);
    let rounding = |note: &str| Label::new("y_rounded", note, "rounding");
    if let Some(&Offset { code, lsb, .. }) = offsets.iter().find(|offset| offset.operand.is_none()) {
        output =
            builder.push(Op::Offset { of: output, code, lsb }, rounding("the offset turns truncation into rounding"));
    }
    if plan.rounding == Rounding::Even && builder.lsbs[output.0] < lsb {
        builder.push(Op::Round { of: output, lsb }, rounding("ties go to even"));
    } else {
        builder.truncate(output, lsb);
    }
    builder.program
}

struct Builder<'a> {
    program: Program,
    lsbs: Vec<i32>,
    signature: &'a Signature,
}

impl Builder<'_> {
    fn push(&mut self, op: Op, label: Label) -> NodeId {
        let id = self.program.push(op, |_| label);
        self.note_lsb(id)
    }

    fn derive(&mut self, op: Op, suffix: &str) -> NodeId {
        let id = self.program.derive(op, suffix);
        self.note_lsb(id)
    }

    fn note_lsb(&mut self, id: NodeId) -> NodeId {
        if id.0 == self.lsbs.len() {
            self.lsbs.push(self.program.ops[id.0].lsb(|operand| self.lsbs[operand.0], self.signature));
        }
        id
    }

    fn truncate(&mut self, of: NodeId, lsb: i32) -> NodeId {
        if self.lsbs[of.0] < lsb { self.derive(Op::Truncate { of, lsb }, "cut") } else { of }
    }
}
