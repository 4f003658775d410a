//! The invariants of a program as the shift-add pass leaves it:
//!
//! 1. Each operation has a **label** with a name.
//! 2. The first operation, and no other, is the **input**.
//! 3. **Order:** operands come before their users.
//! 4. It is **exact**: nothing is truncated, rounded, offset or clamped yet, and every product is whole.
//! 5. No operation is **repeated**, and the output depends on each.
//! 6. Its **transfer** is that of the graph which it was made from.

use std::collections::BTreeSet;

use fdgen_ir::analysis::linear;
use fdgen_ir::fixed::{Multiplier, NodeId, Op};
use fdgen_ir::transfer::Transfer;

use super::ops::Program;

/// A broken invariant, which is a bug in whatever built the program. Operations count from zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ProgramError {
    #[error("an operation has no name")]
    Label,
    #[error("the first operation, and no other, must be the input")]
    Input,
    #[error("operation {0} comes before its operand")]
    Order(usize),
    #[error("operation {0} is not exact")]
    Inexact(usize),
    #[error("operation {0} repeats an earlier one")]
    Repeated(usize),
    #[error("nothing reads operation {0}")]
    Unread(usize),
    #[error("the program does not compute its graph")]
    Transfer,
}

fn ensure(holds: bool, fault: ProgramError) -> Result<(), ProgramError> {
    if holds { Ok(()) } else { Err(fault) }
}

impl Program {
    /// Checks the invariants against the `transfer` of the graph, and returns the first fault.
    pub fn verify(&self, transfer: &Transfer) -> Result<(), ProgramError> {
        let is_named = self.labels.len() == self.ops.len() && self.labels.iter().all(|label| !label.name.is_empty());
        ensure(is_named, ProgramError::Label)?;
        ensure(self.ops.first() == Some(&Op::Input) && !self.ops[1..].contains(&Op::Input), ProgramError::Input)?;
        let read: BTreeSet<NodeId> = self.ops.iter().flat_map(|op| op.operands()).collect();
        let mut seen = BTreeSet::new();
        for (index, &op) in self.ops.iter().enumerate() {
            ensure(op.operands().all(|operand| operand.0 < index), ProgramError::Order(index))?;
            ensure(is_exact(op), ProgramError::Inexact(index))?;
            ensure(seen.insert(op), ProgramError::Repeated(index))?;
        }
        let unread = (0..self.ops.len() - 1).find(|&index| !read.contains(&NodeId(index)));
        unread.map_or(Ok(()), |index| Err(ProgramError::Unread(index)))?;
        ensure(linear::from_input(&self.ops).last() == Some(transfer), ProgramError::Transfer)
    }
}

fn is_exact(op: Op) -> bool {
    match op {
        Op::Product(_, _, multiplier) => matches!(multiplier, Multiplier::Whole { .. }),
        Op::Truncate { .. } | Op::Round { .. } | Op::Offset { .. } | Op::Saturate(_) => false,
        Op::Input
        | Op::Add(..)
        | Op::Sub(..)
        | Op::Neg(_)
        | Op::Shift(..)
        | Op::Delay(_)
        | Op::Hold(_)
        | Op::Dump(_) => true,
    }
}
