//! Exact fractional-delay kernels, their changes of bases and their responses.

pub mod basis;
mod family;
mod kernel;
mod matrix;
mod polynomial;
pub mod rational;
pub mod response;

pub use family::Family;
pub use kernel::Kernel;
pub use matrix::Matrix;
pub use polynomial::Polynomial;
pub use rational::Rational;
