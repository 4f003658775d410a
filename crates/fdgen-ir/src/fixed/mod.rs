//! The fixed-point graph: the filter in bits, with no clock yet.
//!
//! This is what a generated folder stores, so the meaning of an operation never changes.

mod factor;
mod graph;
mod model;
mod multiplier;
mod signature;
mod text;
mod verify;

pub use factor::Factor;
pub use graph::{Fixed, MAX_BITS, Node, NodeId, Op, at_output_rate};
pub use model::{Model, StuckBit};
pub use multiplier::{Multiplier, Part, Row};
pub use signature::Signature;
pub use verify::FixedError;
