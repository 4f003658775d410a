//! The invariants of a dataflow graph.
//!
//! - There is no loop, names are unique, and every node lies on a path from the input to the output.
//! - The terms of a node share a rate, and the rate changes at most once on any path.
//! - No delay follows a product at the same rate, since mu changes on every sample.
//! - The transfer is the kernel's, exactly.

use std::collections::BTreeSet;

use super::graph::{Dataflow, Op};
use crate::transfer::Transfer;

/// A broken invariant.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum DataflowError {
    #[error("the graph has a loop")]
    Loop,
    #[error("two nodes are named `{0}`")]
    SharedName(String),
    #[error("`{0}` is not on a path from the input to the output")]
    Loose(String),
    #[error("`{0}` mixes sample rates")]
    MixedRates(String),
    #[error("`{0}` delays a product with mu")]
    DelayedProduct(String),
    #[error("the graph does not compute the kernel")]
    WrongTransfer,
}

impl Dataflow {
    /// Checks the invariants.
    pub fn verify(&self, kernel: &Transfer) -> Result<(), DataflowError> {
        if self.has_loop() {
            return Err(DataflowError::Loop);
        }
        let changes_rate = |op| matches!(op, Op::Hold | Op::Dump);
        let (behind, dumped) = (self.downstream(changes_rate), self.downstream(|op| op == Op::Dump));
        let varying = self.downstream(|op| matches!(op, Op::Product(_)));
        let mut names = BTreeSet::new();
        for signal in self.signals() {
            let (node, terms) = (&self[signal], self.terms(signal));
            let terms_behind = behind.contains(&signal) && !changes_rate(node.op);
            let fault = if !names.insert(&node.name) {
                DataflowError::SharedName
            } else if terms.is_empty() != (signal == self.input())
                || self.uses(signal).is_empty() != (signal == self.output())
            {
                DataflowError::Loose
            } else if terms.iter().any(|term| behind.contains(&term.signal) != terms_behind) {
                DataflowError::MixedRates
            } else if terms.iter().any(|t| t.delay > 0 && varying.contains(&t.signal) && !dumped.contains(&t.signal)) {
                DataflowError::DelayedProduct
            } else {
                continue;
            };
            return Err(fault(node.name.clone()));
        }
        if self.transfer() == *kernel { Ok(()) } else { Err(DataflowError::WrongTransfer) }
    }
}
