//! Formal proofs about the HDL on disk.
//!
//! GHDL turns the VHDL into Verilog, Yosys joins the core to a property of `harness.v`, and Yosys's ABC decides it.

mod abc;
mod aig;
mod btor;
mod harness;

use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{fs, io};

use crate::process::{Finished, Tool, ToolError};
use crate::sim::Dut;

const YOSYS: Tool = Tool { program: "yosys", packages: "yosys" };
const GHDL: Tool = Tool { program: "ghdl", packages: "ghdl" };

/// For one run of one tool. The provers give up long before this, by the processor time that they have used.
const LIMIT: Duration = Duration::from_secs(600);

/// What is to be proven, for every sequence of inputs that starts with one clock of reset.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Property {
    /// The two languages give the same handshakes and valid data on every clock.
    Equivalence,
    /// A stalled output stays valid and keeps its data.
    Hold,
    /// No output comes before its inputs, and one that is owed comes in time. With none owed, the core gets ready.
    Transfers,
    /// The handshakes and valid data do not depend on the state before the first clock.
    Reset,
}

/// How far a property is known to hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Proven,
    /// It holds for this many clocks, which is enough to fill the pipeline and to miss an output.
    Bounded(u32),
    /// Some inputs break it at this clock, where the first reset is clock 0.
    Broken(u32),
    /// The provers gave up.
    Undecided,
    /// The core has one language, or cannot be stalled.
    Inapplicable,
}

/// A proof that could not be tried.
#[derive(Debug, thiserror::Error)]
pub enum FormalError {
    #[error(transparent)]
    Tool(#[from] ToolError),
    #[error("cannot read `{}`: {error}; generate the core again", .path.display())]
    Source { path: PathBuf, error: io::Error },
    #[error("cannot use the proof's temporary files: {0}; free some space, or point TMPDIR at another folder")]
    Scratch(#[from] io::Error),
    #[error("`{program}` failed; if the HDL was edited, undo that or generate it again with `--force`:\n{output}")]
    Failed { program: &'static str, output: String },
    #[error("the proofs cannot model logic that fdgen does not write ({0}); simulate the core instead")]
    Unsupported(String),
}

/// Tries to prove `property`. With both languages, all but the equivalence are about the Verilog.
pub fn prove(
    dut: &Dut,
    property: Property,
    verilog: Option<&Path>,
    vhdl: Option<&Path>,
) -> Result<Verdict, FormalError> {
    let interface = dut.fixed.interface;
    let (top, needed) = match property {
        Property::Equivalence => ("equivalence", 2),
        Property::Hold if !interface.has_backpressure() => return Ok(Verdict::Inapplicable),
        Property::Hold => ("hold", 1),
        Property::Transfers => ("transfers", 1),
        Property::Reset => ("seen", 1),
    };
    let sources: Vec<_> = [(verilog, false), (vhdl, true)]
        .into_iter()
        .filter_map(|(path, is_vhdl)| Some((path?, is_vhdl)))
        .take(needed)
        .collect();
    if sources.len() < needed {
        return Ok(Verdict::Inapplicable);
    }

    let scratch = tempfile::tempdir()?;
    let (folder, mut script) = (scratch.path(), String::new());
    for ((path, is_vhdl), module) in sources.into_iter().zip(["fdgen__first", "fdgen__second"]) {
        let bytes = fs::read(path).map_err(|error| FormalError::Source { path: path.into(), error })?;
        let text = String::from_utf8_lossy(&bytes).into_owned();
        fs::write(
            folder.join(format!("{module}.v")),
            if is_vhdl { translate(folder, dut.name, &text)? } else { text },
        )?;
        script += &format!("read_verilog {module}.v; rename {} {module}; ", dut.name);
    }
    fs::write(folder.join("harness.v"), harness::text(dut))?;
    // No power-up value may be relied on. The model has one clock, so a register on any other is refused.
    script += &format!(
        "proc; setattr -unset init; delete t:$meminit*; read_verilog harness.v; hierarchy -check -top {top}; proc; \
         flatten; opt_clean; memory_collect; memory_map; opt_clean -purge; setundef -undriven -anyseq; dffunmap; \
         select -assert-none t:$dff w:clk %co1:+[CLK] %d t:$dff r:CLK_POLARITY<1 %i; write_btor model.btor"
    );
    run(YOSYS, folder, &["-q", "-p", &script])?;

    let model = fs::read_to_string(folder.join("model.btor"))?;
    let (mut aig, outputs) = btor::read(&model, property != Property::Reset).map_err(FormalError::Unsupported)?;
    let bad = if property == Property::Reset { aig.unknown(&outputs) } else { aig.any(outputs) };
    fs::write(folder.join(abc::MODEL), aig.aiger(bad))?;
    abc::decide(folder, property, harness::patience(dut) + 4)
}

/// The VHDL as GHDL synthesizes it, in Verilog.
fn translate(folder: &Path, name: &str, vhdl: &str) -> Result<String, FormalError> {
    // GHDL 2.0 crashes on an attribute of an input port.
    let plain = vhdl.lines().map(|line| if line.trim_start().starts_with("attribute X_") { "" } else { line });
    fs::write(folder.join("core.vhd"), plain.collect::<Vec<_>>().join("\n"))?;
    let output = run(GHDL, folder, &["--synth", "--out=verilog", "core.vhd", "-e", name])?;
    // Its notes come first, on the same stream.
    Ok(output.lines().skip_while(|line| !line.starts_with("module ")).collect::<Vec<_>>().join("\n"))
}

/// All that is printed by a tool that has to succeed.
fn run(tool: Tool, folder: &Path, args: &[&str]) -> Result<String, FormalError> {
    let Finished { status, output } = tool.run(tool.command(folder).args(args), LIMIT)?;
    if status.success() { Ok(output) } else { Err(FormalError::Failed { program: tool.program, output }) }
}
