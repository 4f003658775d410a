//! From a scheduled circuit to a module: the cells, the registers between them and the controller around them.

mod assemble;
mod cells;
mod headings;
mod plans;
mod ports;
mod registers;
mod units;

pub use assemble::pipeline;
