//! Exact fractional-delay kernels and FIRs, their changes of bases and their responses.
//!
//! This crate is internal to fdgen, and its API may change in any release. Programs use the `fdgen` crate.

pub mod basis;
mod compensated;
mod family;
pub mod figures;
pub mod fir;
mod kernel;
pub mod layout;
mod matrix;
mod polynomial;
pub mod rational;
pub mod response;
pub mod transform;

pub use compensated::Compensated;
pub use family::Family;
pub use figures::Figures;
pub use kernel::Kernel;
pub use matrix::Matrix;
pub use polynomial::Polynomial;
pub use rational::Rational;
