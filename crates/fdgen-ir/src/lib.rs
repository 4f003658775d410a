//! The graphs of fdgen, with their verifiers, printers and interpreters.

pub mod interface;
pub mod netlist;
