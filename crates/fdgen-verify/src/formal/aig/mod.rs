//! And-inverter graphs, the form in which ABC takes a problem.

mod graph;
mod merge;
mod unknown;

pub use graph::{Aig, Bit, FALSE, TRUE, value};
