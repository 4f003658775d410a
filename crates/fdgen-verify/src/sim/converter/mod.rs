//! The seeded stimulus for converters: episodes of traffic, each begun by one clock of reset.
//!
//! The first is long and flows freely, and its signal tests the arithmetic. The others test the links and the pace.

mod episode;
mod plan;
mod wave;
mod weights;

pub use plan::{Effort, SHORT_EPISODES, episodes, watchdog};
#[cfg(test)]
pub use weights::Weights;
