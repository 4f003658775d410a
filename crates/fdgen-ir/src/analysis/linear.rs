//! The transfers through a fixed-point graph, with every operation taken as exact.

use crate::fixed::{Factor, NodeId, Op};
use crate::transfer::{Scalar, Transfer};

/// Adds what `op` makes of `through`, when that enters at its operand number `position`.
fn pass<T: Scalar>(sum: &mut Transfer<T>, op: Op, position: usize, through: &Transfer<T>) {
    match op {
        Op::Sub(..) if position == 1 => sum.add(through, &-T::one(), 0),
        Op::Neg(_) => sum.add(through, &-T::one(), 0),
        Op::Shift(_, by) => sum.add(through, &T::power_of_two(by), 0),
        Op::Delay(_) => sum.add(through, &T::one(), 1),
        Op::Product(_, Factor::Mu { halves }, _) => sum.add(&through.times_mu_minus(halves), &T::one(), 0),
        _ => sum.add(through, &T::one(), 0),
    }
}

/// The transfer from the input to each node.
pub fn from_input<T: Scalar>(ops: &[Op]) -> Vec<Transfer<T>> {
    ops.iter().fold(Vec::new(), |mut transfers, &op| {
        let mut sum = if op == Op::Input { Transfer::one() } else { Transfer::zero() };
        for (position, NodeId(operand)) in op.operands().enumerate() {
            pass(&mut sum, op, position, &transfers[operand]);
        }
        transfers.push(sum);
        transfers
    })
}

/// The transfer from each node to the last.
pub fn to_output<T: Scalar>(ops: &[Op]) -> Vec<Transfer<T>> {
    let mut transfers = vec![Transfer::zero(); ops.len() - 1];
    transfers.push(Transfer::one());
    for (index, &op) in ops.iter().enumerate().rev() {
        let (earlier, rest) = transfers.split_at_mut(index);
        for (position, NodeId(operand)) in op.operands().enumerate() {
            pass(&mut earlier[operand], op, position, &rest[0]);
        }
    }
    transfers
}
