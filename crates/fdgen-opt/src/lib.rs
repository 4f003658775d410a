//! The passes of fdgen, from a kernel to a pipelined netlist.

mod auto;
mod constants;
mod flow;
mod form;
mod hardware;
mod passes;
mod program;
mod shift_add;
mod target;
mod wordlength;

use fdgen_ir::dataflow::Dataflow;
use fdgen_ir::fixed::Fixed;
use fdgen_ir::interface::{Interface, Mode};
use fdgen_ir::netlist::Netlist;
use fdgen_kernel::{Compensated, Kernel};
pub use form::{Bases, Form};
pub use hardware::Cost;
pub use passes::Step;
pub use target::{Multipliers, Target};

/// What to build.
#[derive(Clone, Debug)]
pub struct Spec {
    /// All that the core computes.
    pub kernel: Kernel,
    /// The two parts of `kernel`, if it is to be built as an FIR in series with the structure.
    pub compensated: Option<Compensated>,
    /// `None` to search for the cheapest.
    pub bases: Option<Bases>,
    pub interface: Interface,
    /// In delay mode: whether a larger mu means less delay.
    pub advances: bool,
    /// Every output is nearer than this to the exact value, in output LSBs.
    pub max_error: f64,
    pub target: Target,
    pub latency: Option<u32>,
    /// If not set, the structure stays as published, with one word length and each constant on its own.
    pub optimize: bool,
}

impl Spec {
    /// The kernel that the structure computes.
    pub fn bare_kernel(&self) -> &Kernel {
        self.compensated.as_ref().map_or(&self.kernel, |compensated| &compensated.bare)
    }

    /// Whether a product and the term that is added to it are built as one. A shared multiplier takes no term.
    fn merges_term(&self) -> bool {
        let is_able =
            self.target.dsp().map_or(matches!(self.target.multipliers, Multipliers::Logic), |dsp| dsp.post_adder);
        is_able && self.interface.clocks_per_sample == 1
    }

    /// Whether the core computes the kernel at 1 - mu.
    pub fn reflects(&self) -> bool {
        self.advances || matches!(self.interface.mode, Mode::Resample(_))
    }
}

/// A core at each level.
#[derive(Clone, Debug)]
pub struct Compiled {
    pub form: Form,
    pub dataflow: Dataflow,
    pub fixed: Fixed,
    /// The proven bound on the error, in output LSBs.
    pub error_bound: f64,
    pub netlist: Netlist,
    pub cost: Cost,
}

/// Why a core cannot be built.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum CompileError {
    #[error("this core needs a latency of at least {least}, not {asked}")]
    LatencyTooShort { asked: u32, least: u32 },
    #[error("no word lengths up to {} bits reach this accuracy", fdgen_ir::fixed::MAX_BITS)]
    TooPrecise,
    #[error("this ratio has one phase, at which every weight of the kernel is zero")]
    Silent,
    #[error("a check failed after {pass}: {fault}")]
    Internal { pass: &'static str, fault: String },
}

impl CompileError {
    fn internal(pass: &'static str, fault: impl ToString) -> Self {
        Self::Internal { pass, fault: fault.to_string() }
    }
}

/// Runs the whole flow.
pub fn compile(spec: &Spec) -> Result<Compiled, CompileError> {
    match &spec.bases {
        Some(bases) => compile_form(spec, &bases.clone().into(), true),
        None => auto::cheapest(spec),
    }
}

/// The dataflow graph after each pass.
pub fn steps(spec: &Spec) -> Result<Vec<Step>, CompileError> {
    let form = match &spec.bases {
        Some(bases) => bases.clone().into(),
        None => auto::cheapest(spec)?.form,
    };
    passes::dataflow(spec, &form)
}

fn compile_form(spec: &Spec, form: &Form, refine: bool) -> Result<Compiled, CompileError> {
    let dataflow = passes::dataflow(spec, form)?.pop().expect("the structure is a step").graph;
    let quantized = wordlength::quantize(&dataflow, spec)?;
    let (netlist, cost) = hardware::implement(&quantized, spec, refine)?;
    Ok(Compiled {
        form: form.clone(),
        dataflow,
        fixed: quantized.fixed,
        error_bound: quantized.error_bound,
        netlist,
        cost,
    })
}

/// The floor of log2 of a positive number, read from its bits so that every machine agrees.
fn exponent(value: f64) -> i32 {
    (value.to_bits() >> 52 & 0x7ff) as i32 - 1023
}
