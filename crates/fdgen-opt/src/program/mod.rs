//! A filter as two-input operations, before its words have lengths.

mod ops;
#[cfg(test)]
mod tests;
mod text;
mod verify;

pub use ops::Program;
