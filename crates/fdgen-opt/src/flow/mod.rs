//! Passes over the dataflow graph. Only `reflect`, `transpose` and `compensate` change its transfer.

mod compensate;
mod fold;
mod gauge;
mod odd_parts;
mod prices;
mod rate;
mod scale;
mod signs;
mod sums;

pub use compensate::compensate;
pub use fold::fold;
pub use rate::{hold, reflect, transpose};
pub use scale::share_scale;
pub use signs::settle_signs;
pub use sums::share_sums;
