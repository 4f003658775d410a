//! Targets, costs, and the clocked hardware of a stage.
//!
//! A polynomial stage passes through `datapath` (a circuit in bits), `schedule` (a time for each of its cells) and
//! `pipeline` (a module, with the parts from `control` around it). `implement` runs them in that order.
//!
//! This crate is internal to fdgen, and its API may change in any release. Programs use the `fdgen` crate.

pub mod builder;
mod control;
pub mod cost;
mod datapath;
mod error;
mod fit;
mod implement;
mod pipeline;
mod quantized;
mod remark;
#[cfg(test)]
mod rig;
mod schedule;
mod setup;
pub mod target;
pub mod tune;

pub use cost::Cost;
pub use error::HardwareError;
pub use fit::Fit;
pub use implement::{Hardware, Texts, implement, texts};
pub use quantized::{Label, Quantized};
pub use remark::Remark;
pub use target::{Multipliers, Target};
