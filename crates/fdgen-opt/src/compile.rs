//! The entry points: the finished core, or what each pass makes of it.

use crate::auto;
use crate::error::CompileError;
use crate::form::Form;
use crate::passes::{self, Step};
use crate::run::{Compiled, compile_form};
use crate::spec::Spec;

/// Runs the whole flow.
pub fn compile(spec: &Spec) -> Result<Compiled, CompileError> {
    match &spec.bases {
        Some(bases) => compile_form(spec, &bases.clone().into(), true),
        None => auto::cheapest(spec),
    }
}

/// The dataflow graph after each pass.
pub fn steps(spec: &Spec) -> Result<Vec<Step>, CompileError> {
    passes::dataflow(spec, &form(spec)?)
}

/// The form that [`compile`] builds.
fn form(spec: &Spec) -> Result<Form, CompileError> {
    match &spec.bases {
        Some(bases) => Ok(bases.clone().into()),
        None => Ok(auto::cheapest(spec)?.form),
    }
}
