//! The back ends of fdgen: Verilog, VHDL, their benches, a C model, a datasheet, and the scripts of other tools.
//!
//! A back end prints a netlist and decides nothing. Order, grouping and alignment are shared, so the two languages
//! have the same names, sections and operands.
//!
//! This crate is internal to fdgen, and its API may change in any release. Programs use the `fdgen` crate.

mod align;
pub mod bench;
pub mod c;
mod comment;
pub mod datasheet;
pub mod flow;
mod keywords;
mod layout;
mod name;
mod signals;
mod syntax;
mod verilog;
mod vhdl;

use std::fmt;

use fdgen_ir::netlist::Netlist;
pub use name::{NameError, check_name};

/// A hardware description language.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hdl {
    /// Verilog-2005.
    Verilog,
    /// VHDL that analyses as both 93 and 2008.
    Vhdl,
}

impl Hdl {
    /// The extension of a source file, without the dot.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Verilog => "v",
            Self::Vhdl => "vhd",
        }
    }
}

impl fmt::Display for Hdl {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(match self {
            Self::Verilog => "Verilog",
            Self::Vhdl => "VHDL",
        })
    }
}

/// What a core's file says beyond its logic. Any text is safe: it is printed as plain ASCII comments.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Header {
    /// The name of the module or entity, which must pass [`check_name`].
    pub name: String,
    /// The comment block on top of the file; may hold empty lines.
    pub lines: Vec<String>,
    /// The trailing comment of each port of the top module, by its name.
    pub port_notes: Vec<(&'static str, String)>,
}

/// The source file of a core, from a netlist that passes [`Netlist::verify`].
pub fn core(netlist: &Netlist, hdl: Hdl, header: &Header) -> String {
    match hdl {
        Hdl::Verilog => verilog::print(netlist.top(), header),
        Hdl::Vhdl => vhdl::print(netlist.top(), header),
    }
}
