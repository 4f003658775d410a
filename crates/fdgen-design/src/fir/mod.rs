//! The shortest symmetric FIRs and half-band filters that keep a mask, and their rounding to whole codes.

mod design;
mod mask;
mod remez;
mod round;
mod series;

pub use design::{FirDesign, Lengths};
pub use mask::Mask;
pub use round::Thrift;
