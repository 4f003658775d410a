//! What to build.

use fdgen_hw::Fit;
use fdgen_ir::chain::Polynomial;
use fdgen_ir::fixed::Signature;
use fdgen_ir::stream::Format;
use fdgen_kernel::{Compensated, Kernel};

use crate::form::Bases;

/// One polynomial stage, its number formats and its accuracy.
#[derive(Clone, Debug)]
pub struct Spec {
    /// All that the core computes.
    pub stage: Polynomial,
    /// The two parts of the stage's kernel, if it is to be built as an FIR in series with the structure.
    pub compensated: Option<Compensated>,
    /// `None` to search for the cheapest.
    pub bases: Option<Bases>,
    pub input_bits: u32,
    pub output: Format,
    /// Every output is nearer than this to the exact value, in output LSBs.
    pub max_error: f64,
    /// If not set, the structure stays as published, with one word length and each constant on its own.
    pub optimize: bool,
    pub fit: Fit,
}

impl Spec {
    pub fn signature(&self) -> Signature {
        Signature { input_bits: self.input_bits, output: self.output, law: self.stage.law }
    }

    /// The kernel that the structure computes.
    pub fn bare_kernel(&self) -> &Kernel {
        self.compensated.as_ref().map_or(&self.stage.kernel, |compensated| &compensated.bare)
    }
}
