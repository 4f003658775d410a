//! The graphs, their verifiers and the proof, on examples small enough to work by hand.

mod dataflow;
mod fixed;
mod netlist;
mod proof;
