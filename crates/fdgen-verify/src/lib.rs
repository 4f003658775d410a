//! Checks of the hardware: benches, scoreboards and formal proofs.
//!
//! This crate is internal to fdgen, and its API may change in any release. Programs use the `fdgen` crate.

mod dut;
pub mod formal;
mod period;
pub mod sim;

pub use dut::{Cadence, Dut, Timing};
