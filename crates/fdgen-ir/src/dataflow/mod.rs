//! The dataflow graph: an exact signal-flow graph, with no bits and no clock.
//!
//! Branches scale and delay. Each node adds the branches that enter it and then applies its operation. In this form
//! transposition is just the reversal of every branch.

mod graph;
mod text;
mod verify;

pub use graph::{Dataflow, Node, Op, Operations, Role, Signal, Term};
pub use text::describe;
pub use verify::DataflowError;
