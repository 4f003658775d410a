//! One run of the whole flow, for one form.

use fdgen_hw::Hardware;
use fdgen_ir::dataflow::Dataflow;
use fdgen_ir::fixed::Fixed;

use crate::error::CompileError;
use crate::form::Form;
use crate::passes;
use crate::spec::Spec;
use crate::wordlength::{self, Noise, WordLengths};

/// A core at each level.
#[derive(Clone, Debug)]
pub struct Compiled {
    pub form: Form,
    pub dataflow: Dataflow,
    pub fixed: Fixed,
    /// The proven bound on the error, in output LSBs.
    pub error_bound: f64,
    /// The measured noise, if no word lengths kept it within its limit. The error bound holds all the same.
    pub missed_noise: Option<Noise>,
    pub hardware: Hardware,
}

/// To `refine` the schedule is worth a few percent, and takes as long as all the rest.
pub fn compile_form(spec: &Spec, form: &Form, refine: bool) -> Result<Compiled, CompileError> {
    let dataflow = passes::dataflow(spec, form)?.pop().expect("the structure is a step").graph;
    let WordLengths { quantized, missed_noise, .. } = wordlength::quantize(&dataflow, spec)?;
    let hardware = fdgen_hw::implement(&quantized, &spec.fit, refine)?;
    let error_bound = quantized.error_bound;
    Ok(Compiled { form: form.clone(), dataflow, fixed: quantized.fixed, error_bound, missed_noise, hardware })
}
