//! Turns the HDL of a core and one property into gates.

use std::fs;
use std::path::Path;
use std::time::Duration;

use fdgen_eda::process::{GHDL, YOSYS};
use fdgen_emit::Hdl;

use super::btor::{self, Model};
use super::error::FormalError;
use super::harness;
use super::property::Property;
use super::tool::run;
use crate::dut::Dut;

/// For reading the core.
const LIMIT: Duration = Duration::from_secs(600);

/// Leaves one module of logic and registers. Yosys gives a memory's write port an X while it is idle, which
/// `-mux_undef` removes. No power-up value may be relied on, but by then each ROM has become logic.
const FLATTEN: &str =
    "proc; flatten; opt_expr -mux_undef -keepdc; opt_clean; memory_collect; memory_map; setattr -unset init";

/// The core inside the property's module, as gates.
pub fn model(folder: &Path, dut: &Dut, property: Property, sources: &[(&Path, Hdl)]) -> Result<Model, FormalError> {
    let (mut script, mut copies) = (String::new(), String::new());
    for (&(path, hdl), module) in sources.iter().zip(["fdgen__first", "fdgen__second"]) {
        let bytes = fs::read(path).map_err(|error| FormalError::Source { path: path.into(), error })?;
        let text = String::from_utf8_lossy(&bytes).into_owned();
        let verilog = if hdl == Hdl::Vhdl { translate(folder, dut.name, &text)? } else { text };
        fs::write(folder.join(format!("{module}.v")), verilog)?;
        // Both languages name their inner modules alike, so each core is flattened in a design of its own.
        script += &format!(
            "read_verilog {module}.v; hierarchy -check -top {name}; {FLATTEN}; rename {name} {module}; design -stash {module}; ",
            name = dut.name
        );
        copies += &format!("design -copy-from {module} {module}; ");
    }
    fs::write(folder.join("harness.v"), harness::text(dut))?;
    let top = match property {
        Property::Equivalence => "equivalence",
        Property::Hold => "hold",
        Property::Transfers => "transfers",
        Property::Reset => "reset",
    };
    // The model has one clock, so a register on any other is refused.
    script += &format!(
        "{copies} read_verilog harness.v; hierarchy -check -top {top}; proc; \
         flatten; opt_expr -mux_undef -keepdc; opt_clean -purge; setundef -undriven -anyseq; dffunmap; \
         select -assert-none t:$dff w:clk %co1:+[CLK] %d t:$dff r:CLK_POLARITY<1 %i; write_btor model.btor"
    );
    run(YOSYS, folder, &["-q", "-p", &script], LIMIT).map_err(|error| match error {
        FormalError::Failed { output, .. } if output.contains("selection is not empty") => {
            FormalError::Unsupported("a register on another clock or edge".into())
        }
        error => error,
    })?;
    btor::read(&fs::read_to_string(folder.join("model.btor"))?).map_err(FormalError::Unsupported)
}

/// The VHDL as GHDL synthesizes it, in Verilog.
fn translate(folder: &Path, name: &str, vhdl: &str) -> Result<String, FormalError> {
    // GHDL 2.0 crashes on an attribute of an input port.
    let plain = vhdl.lines().map(|line| if line.trim_start().starts_with("attribute X_") { "" } else { line });
    fs::write(folder.join("core.vhd"), plain.collect::<Vec<_>>().join("\n"))?;
    let output = run(GHDL, folder, &["--synth", "--out=verilog", "core.vhd", "-e", name], LIMIT)?;
    // Its notes come first, on the same stream.
    Ok(output.lines().skip_while(|line| !line.starts_with("module ")).collect::<Vec<_>>().join("\n"))
}
