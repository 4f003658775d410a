//! The graphs of fdgen, with their verifiers, printers and interpreters.
//!
//! This crate is internal to fdgen, and its API may change in any release. Programs use the `fdgen` crate.

pub mod analysis;
pub mod chain;
pub mod dataflow;
pub mod fir;
pub mod fixed;
pub mod interface;
pub mod netlist;
pub mod pace;
pub mod rate;
pub mod stream;
pub mod structure;
pub mod transfer;

/// The bits of the shortest two's complement word that holds both values.
pub fn signed_bits(least: i128, greatest: i128) -> u32 {
    let bits = |value: i128| 129 - (value ^ value >> 127).leading_zeros();
    bits(least).max(bits(greatest))
}

/// `name`, or the first of `name_2`, `name_3` and so on that is not taken.
pub fn fresh_name(name: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let mut variants = [name.to_owned()].into_iter().chain((2..).map(|n| format!("{name}_{n}")));
    variants.find(|variant| !is_taken(variant)).expect("the variants never run out")
}
