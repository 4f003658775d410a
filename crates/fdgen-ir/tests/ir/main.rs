//! The graphs, their verifiers and the proof, on examples small enough to work by hand.

mod bits;
mod chain;
mod dataflow;
mod fixed;
mod hierarchy;
mod netlist;
mod proof;
mod rate;
