//! Prints a netlist as Verilog-2005.

mod expr;
mod module;
mod rom;
mod unused;

pub use module::print;
