//! Designs kernels for a band, FIRs that flatten a kernel's droop, and FIRs that keep a mask.
//!
//! All are minimax fits whose coefficients then move to values that take few adders. Effort is counted in steps and
//! sines come from `libm`, so results are the same on every machine.
//!
//! This crate is internal to fdgen, and its API may change in any release. Programs use the `fdgen` crate.

mod cheapen;
mod compensator;
pub mod fir;
mod fit;
mod symmetric;

pub use compensator::{MOST_COMPENSATOR_TAPS, compensate};
pub use symmetric::{Care, Design, Goal};
