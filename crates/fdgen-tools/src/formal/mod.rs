//! Formal proofs about the HDL on disk.
//!
//! GHDL turns the VHDL into Verilog, Yosys joins the core to a property of `harness.v`, and Yosys's ABC decides it.

mod abc;
mod aig;
mod btor;
mod harness;
mod trace;

use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{fs, io};

use fdgen_emit::Hdl;
use fdgen_ir::interface::{Interface, Mode};
use itertools::Itertools;

use self::aig::Aig;
use self::btor::Model;
use crate::process::{Finished, GHDL, Tool, ToolError, YOSYS};
use crate::sim::Dut;

/// For reading the core.
const LIMIT: Duration = Duration::from_secs(600);

/// Each bit of a memory becomes a register.
const MOST_MEMORY_BITS: u64 = 1 << 16;
/// No prover follows a longer memory until it is full, so the proof of its reset is bounded from the start.
const MOST_WORDS_TO_FILL: u64 = 128;

/// What is to be proven, for every sequence of inputs that starts with one clock of reset.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Property {
    /// The two languages give the same handshakes and valid data on every clock.
    Equivalence,
    /// A stalled output stays valid and keeps its data.
    Hold,
    /// No output comes before its inputs, and one that is owed comes in time. With none owed, the core gets ready.
    /// It counts the transfers, whatever data they carry.
    Transfers,
    /// The handshakes and valid data do not depend on the state before the first clock.
    Reset,
}

/// How far a property is known to hold, the worst first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    /// Some inputs break it at this clock, where the first reset is clock 0.
    Broken(u32),
    /// The provers gave up.
    Undecided,
    /// It holds for this many clocks. That fills the pipeline, but may be too few for a counter to wrap.
    Bounded(u32),
    Proven,
    /// The core has one language, or cannot be stalled.
    Inapplicable,
}

/// A proof that could not be tried.
#[derive(Debug, thiserror::Error)]
pub enum FormalError {
    #[error(transparent)]
    Tool(#[from] ToolError),
    #[error("cannot read `{}`: {error}", .path.display())]
    Source { path: PathBuf, error: io::Error },
    #[error("cannot use the proof's temporary files: {0}; free some space, or point TMPDIR at another folder")]
    Scratch(#[from] io::Error),
    #[error("`{program}` failed; if the HDL was edited, undo that or generate it again with `--force`:\n{output}")]
    Failed { program: &'static str, output: String },
    #[error("the proofs cannot model logic that fdgen does not write ({0}); simulate the core instead")]
    Unsupported(String),
    #[error(
        "the proofs take a delay memory of up to {MOST_MEMORY_BITS} bits, and this one has {bits}; \
         prove a core with a smaller `--max-delay`, and simulate this one"
    )]
    TooLarge { bits: u64 },
}

/// A verdict, and the trace of any counterexample.
pub type Finding = (Verdict, Option<String>);

/// Tries to prove `property`.
///
/// With both languages, reset is proven of each. With the equivalence, that carries the others from the Verilog over.
pub fn prove(
    dut: &Dut,
    property: Property,
    verilog: Option<&Path>,
    vhdl: Option<&Path>,
) -> Result<Finding, FormalError> {
    let interface = dut.fixed.interface;
    let bits = memory_words(&interface) * u64::from(interface.lanes() * interface.width);
    if interface.max_delay > 0 && bits > MOST_MEMORY_BITS {
        return Err(FormalError::TooLarge { bits });
    }
    let present = [(verilog, Hdl::Verilog), (vhdl, Hdl::Vhdl)].into_iter().filter_map(|(path, hdl)| Some((path?, hdl)));
    let sources: Vec<_> = present.collect();
    match property {
        Property::Equivalence if sources.len() < 2 => Ok((Verdict::Inapplicable, None)),
        Property::Equivalence => decide(dut, property, &sources),
        Property::Hold if !interface.has_backpressure() => Ok((Verdict::Inapplicable, None)),
        Property::Hold | Property::Transfers => decide(dut, property, &sources[..1]),
        Property::Reset => {
            let findings: Vec<_> = sources.chunks(1).map(|source| decide(dut, property, source)).try_collect()?;
            Ok(findings.into_iter().min().unwrap_or((Verdict::Inapplicable, None)))
        }
    }
}

/// About how many words each of a core's memories has.
fn memory_words(interface: &Interface) -> u64 {
    u64::from(interface.max_delay + 1) * u64::from(interface.interleave)
}

fn decide(dut: &Dut, property: Property, sources: &[(&Path, Hdl)]) -> Result<Finding, FormalError> {
    let (interface, scratch) = (dut.fixed.interface, tempfile::tempdir()?);
    let folder = scratch.path();
    let mut model = model(folder, dut, property, sources)?;
    let aiger = |aig: &Aig, bad| {
        let (merged, bad) = aig.merged(bad);
        merged.aiger(bad)
    };
    let tries_unbounded = property != Property::Reset || memory_words(&interface) <= MOST_WORDS_TO_FILL;
    let bad = if property == Property::Reset {
        // Only a whole-sample delay steers the control logic from the port of mu.
        let mu = (interface.mode == Mode::Delay && interface.max_delay == 0).then_some("control");
        let samples: Vec<_> = mu.into_iter().chain(["in_data"]).flat_map(|name| model.ports[name].clone()).collect();
        let bad = model.aig.unknown(&model.ports["seen"], &samples, &model.undefined);
        if tries_unbounded && abc::proves(folder, &aiger(&model.aig.without_counting(&samples), bad))? {
            return Ok((Verdict::Proven, None));
        }
        bad
    } else {
        model.ports["bad"][0]
    };
    let aiger = aiger(&model.aig, bad);
    let mut verdict = if tries_unbounded { abc::unbounded(folder, &aiger, property)? } else { Verdict::Undecided };
    if verdict == Verdict::Undecided {
        verdict = abc::bounded(folder, &aiger, harness::patience(dut) + 4)?;
    }
    let is_broken = matches!(verdict, Verdict::Broken(_));
    Ok((verdict, is_broken.then(|| trace::table(&model, &interface, property, &abc::witness(folder)))))
}

/// The core inside the property's module, as gates.
fn model(folder: &Path, dut: &Dut, property: Property, sources: &[(&Path, Hdl)]) -> Result<Model, FormalError> {
    let mut script = String::new();
    for (&(path, hdl), module) in sources.iter().zip(["fdgen__first", "fdgen__second"]) {
        let bytes = fs::read(path).map_err(|error| FormalError::Source { path: path.into(), error })?;
        let text = String::from_utf8_lossy(&bytes).into_owned();
        let verilog = if hdl == Hdl::Vhdl { translate(folder, dut.name, &text)? } else { text };
        fs::write(folder.join(format!("{module}.v")), verilog)?;
        script += &format!("read_verilog {module}.v; rename {} {module}; ", dut.name);
    }
    fs::write(folder.join("harness.v"), harness::text(dut))?;
    let top = match property {
        Property::Equivalence => "equivalence",
        Property::Hold => "hold",
        Property::Transfers => "transfers",
        Property::Reset => "reset",
    };
    // Yosys gives a memory's write port an X while it is idle, which `-mux_undef` removes.
    // No power-up value may be relied on. The model has one clock, so a register on any other is refused.
    script += &format!(
        "proc; setattr -unset init; delete t:$meminit*; read_verilog harness.v; hierarchy -check -top {top}; proc; \
         flatten; opt_expr -mux_undef -keepdc; opt_clean; memory_collect; memory_map; opt_clean -purge; \
         setundef -undriven -anyseq; dffunmap; \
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

/// All that is printed by a tool that has to succeed.
fn run(tool: Tool, folder: &Path, args: &[&str], limit: Duration) -> Result<String, FormalError> {
    let Finished { status, output } = tool.run(tool.command(folder).args(args), limit)?;
    if status.success() { Ok(output) } else { Err(FormalError::Failed { program: tool.program, output }) }
}
