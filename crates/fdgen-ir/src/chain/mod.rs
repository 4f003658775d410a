//! Chains: stages in series. Every core is one, even if it has a single stage.
//!
//! A [`Chain`] is the exact filter. A [`FixedChain`] is the same in bits, and is what a folder stores.

mod bound;
mod exact;
mod fixed;
mod gain;
mod model;
pub mod spectrum;

pub use bound::{ChainBound, reach};
pub use exact::{Chain, ChainError, Polynomial, Stage};
pub use fixed::{FixedChain, FixedStage};
pub use gain::peak_gain;
pub use model::ChainModel;
