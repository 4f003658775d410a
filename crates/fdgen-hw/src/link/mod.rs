//! Links: what joins one stage's stream to the next one's. They move samples, and never change one.

mod fifo;
mod gather;
mod plan;
mod regroup;

pub use plan::{Element, Link};
