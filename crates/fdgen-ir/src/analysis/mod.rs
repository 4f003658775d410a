//! The proof of a fixed-point graph: the range of every node, and the error of the output.
//!
//! It reads only the finished graph, and trusts nothing of the search that made it. Each inexact operation is taken as
//! an exact one plus a bounded source of error. What remains is linear for a given mu, so the transfers are found in
//! exact fractions and then bounded over all mu and all inputs, rounding outward.

mod envelope;
pub mod linear;
mod proof;

pub use envelope::{Entry, Envelope, Gains};
pub use proof::{Context, Proof};

pub use crate::interval::Interval;
