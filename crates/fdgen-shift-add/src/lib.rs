//! Adder graphs for multiplication by constants.
//!
//! Shifts are free in hardware, so a product with a constant costs only adders, and several products with one input
//! can share them. [`AdderGraph::search`] finds such a graph. [`cheapest_between`] picks the constant itself when
//! any value in a range will do.
//!
//! ```
//! use fdgen_shift_add::{AdderGraph, cheapest_between, csd_adders};
//!
//! // 1/3 to 16 bits is (1 + 2^-2)(1 + 2^-4)(1 + 2^-8) / 4.
//! let ideal = (1 << 24) / 3;
//! let third = cheapest_between(ideal - 128, ideal, ideal + 128);
//! assert_eq!(third, 0x55_5500);
//! assert_eq!(csd_adders(third), 7);
//! assert_eq!(AdderGraph::search(&[third]).adders.len(), 3);
//! ```
//!
//! Effort is counted in steps, so results are the same on every machine.
//!
//! # Panics
//!
//! Every function panics if a constant has more than [`MAX_BITS`] bits, and on no other input.
//!
//! This crate is internal to fdgen, and its API may change in any release. Programs use the `fdgen` crate.

mod beam;
mod csd;
mod cse;
mod factor;
mod graph;
mod grow;
mod limit;
mod peel;
mod reduce;
mod search;
mod window;
mod wiring;

pub use csd::{csd_adders, csd_digits};
pub use graph::{Adder, AdderGraph, Term};
pub use limit::MAX_BITS;
pub use search::estimate;
pub use window::cheapest_between;
