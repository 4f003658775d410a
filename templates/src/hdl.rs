//! The languages.

use std::fmt;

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
