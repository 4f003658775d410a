//! From a fixed-point graph to a clocked netlist.
//!
//! This crate is internal to fdgen, and its API may change in any release. Programs use the `fdgen` crate.

pub mod builder;
mod circuit;
pub mod cost;
mod crossing;
mod fold;
mod history;
mod lanes;
mod lower;
mod outlet;
mod phase;
mod pipeline;
mod potentials;
mod product;
mod registers;
mod replicate;
mod schedule;
mod slots;
mod timing;
pub mod tune;
mod unfold;
mod units;

mod fit;
mod implement;
mod quantized;
mod remark;
mod shape;
pub mod target;

pub use cost::Cost;
pub use fit::Fit;
pub use implement::{Hardware, HardwareError, implement};
pub use quantized::{Label, Quantized};
pub use remark::Remark;
pub use target::{Multipliers, Target};
