//! Exact fractional-delay kernels, their changes of bases and their responses.

pub mod basis;
mod compensated;
mod family;
pub mod figures;
mod kernel;
pub mod layout;
mod matrix;
mod polynomial;
pub mod rational;
pub mod response;

pub use compensated::Compensated;
pub use family::Family;
pub use figures::Figures;
pub use kernel::Kernel;
pub use matrix::Matrix;
pub use polynomial::Polynomial;
pub use rational::Rational;
