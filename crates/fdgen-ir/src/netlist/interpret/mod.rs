//! The cycle-accurate model: runs a netlist one clock at a time.

mod compile;
mod machine;
mod operand;
mod storage;

pub use machine::Interpreter;
