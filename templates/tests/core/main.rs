//! Prints netlists in both languages, then reads, lints and simulates the result.

mod build;
mod designs;
mod names;
mod printing;
mod random;
mod simulate;
mod tools;
