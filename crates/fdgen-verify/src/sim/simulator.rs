//! The simulators, and how each builds and runs a driver.

use std::fmt;
use std::path::Path;
use std::process::Command;

use fdgen_eda::process::{GHDL, Tool};
use fdgen_emit::Hdl;

const IVERILOG: Tool = Tool { program: "iverilog", packages: "iverilog" };
const VVP: Tool = Tool { program: "vvp", ..IVERILOG };
const VERILATOR: Tool = Tool { program: "verilator", packages: "verilator g++ make" };
const MAKE: Tool = Tool { program: "make", ..VERILATOR };

/// The C++ compiler that Verilator's makefiles call.
const CXX: Tool = Tool { program: if cfg!(target_os = "linux") { "g++" } else { "c++" }, ..VERILATOR };

/// The clocks from which optimized C++ repays its longer build.
const LONG_RUN: u64 = 500_000;

/// An HDL simulator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Simulator {
    Icarus,
    Verilator,
    Ghdl,
}

impl Simulator {
    /// The language that it reads.
    pub fn hdl(self) -> Hdl {
        if self == Self::Ghdl { Hdl::Vhdl } else { Hdl::Verilog }
    }

    /// The programs that it needs.
    pub(super) fn tools(self) -> &'static [Tool] {
        match self {
            Self::Icarus => &[IVERILOG, VVP],
            Self::Verilator => &[VERILATOR, MAKE, CXX],
            Self::Ghdl => &[GHDL],
        }
    }

    /// The steps that build the module `top` from the core and the driver in `folder`, for about `clocks` clocks.
    pub(super) fn build(self, folder: &Path, files: [&str; 2], top: &str, clocks: u64) -> Vec<(Tool, Command)> {
        let step = |tool: Tool, options: &[&str], inputs: &[&str]| {
            let mut command = tool.command(folder);
            // Icarus hands its temporary paths to a shell, and a tool that is stopped leaves its files behind.
            command.args(options).args(inputs).envs(["TMP", "TMPDIR", "TEMP"].map(|name| (name, ".")));
            (tool, command)
        };
        match self {
            Self::Icarus => vec![step(IVERILOG, &["-g2005", "-o", "sim.vvp", "-s", top], &files)],
            Self::Verilator => {
                let level = if clocks < LONG_RUN { "-O0" } else { "-O1" };
                let make = format!("OPT_FAST={level} OPT_SLOW=-O0 OPT_GLOBAL={level}");
                let options = [
                    &["--binary", "--timing", "-j", "0", "-MAKEFLAGS", &make, "-o", "sim", "--top-module", top][..],
                    &["-Wno-fatal", "-Wno-lint", "-Wno-style", "--x-assign", "unique", "--x-initial", "unique"],
                ];
                vec![step(VERILATOR, &options.concat(), &files)]
            }
            Self::Ghdl => vec![step(GHDL, &["-a", "--std=08"], &files), step(GHDL, &["-e", "--std=08", top], &[])],
        }
    }

    /// The command that runs what was built.
    pub(super) fn run(self, folder: &Path, top: &str) -> (Tool, Command) {
        let (tool, mut command, options) = match self {
            Self::Icarus => (VVP, VVP.command(folder), vec!["-n", "sim.vvp"]),
            // It has no X, so registers start with junk instead.
            Self::Verilator => {
                let options = vec!["+verilator+rand+reset+2", "+verilator+seed+1"];
                (VERILATOR, Command::new(folder.join("obj_dir").join("sim")), options)
            }
            // numeric_std warns of every register that holds no sample yet.
            Self::Ghdl => (GHDL, GHDL.command(folder), vec!["-r", "--std=08", top, "--ieee-asserts=disable"]),
        };
        command.args(options).current_dir(folder);
        (tool, command)
    }
}

/// Its name on the command line.
impl fmt::Display for Simulator {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(match self {
            Self::Icarus => "icarus",
            Self::Verilator => "verilator",
            Self::Ghdl => "ghdl",
        })
    }
}
