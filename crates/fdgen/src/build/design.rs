//! A core of one stage as an exact filter, before any word length is chosen.

use fdgen_ir::chain::{Chain, Polynomial};
use fdgen_kernel::{Compensated, Kernel};
use fdgen_opt::{Bases, Spec};

use super::budget::Budget;
use super::coeffs;
use super::weights::Weights;
use crate::error::Result;
use crate::options::{MuSense, Opt, Options, Request, Settings, Structure};

#[derive(Clone, Debug)]
pub struct Design {
    pub settings: Settings,
    /// Its kernel is all that the core computes, the FIR of `--compensate` included.
    pub stage: Polynomial,
    pub weights: Weights,
}

impl Design {
    /// Checks the options, and makes their kernel.
    pub fn new(options: &Options) -> Result<Self> {
        let request = Request::new(options)?;
        let (weights, shape) = Weights::new(&request)?;
        let settings = Settings::new(options, request, shape)?;
        let advances = settings.mu_sense == Some(MuSense::Advance);
        let stage = Polynomial { kernel: weights.parts.kernel(), law: settings.law(), advances };
        Ok(Self { settings, stage, weights })
    }

    pub fn chain(&self) -> Chain {
        self.stage.clone().into()
    }

    /// The kernel that the structure computes.
    pub fn bare_kernel(&self) -> &Kernel {
        &self.weights.parts.bare
    }

    /// The two parts of the kernel, if it has an FIR.
    pub fn compensated(&self) -> Option<&Compensated> {
        Some(&self.weights.parts).filter(|parts| !parts.gains.is_empty())
    }

    /// The errors that `kernel` would have in this band and at these word lengths.
    pub fn budget_of(&self, kernel: &Kernel) -> Budget {
        Budget::new(kernel, self.settings.band(), &self.settings.signature(), self.settings.max_error)
    }

    pub fn budget(&self) -> Budget {
        self.budget_of(&self.stage.kernel)
    }

    /// The name and the text of the folder's copy of `--coeffs`, through which its flags reproduce the core.
    pub fn coeffs_file(&self) -> Option<(String, String)> {
        Some((self.settings.coeffs.clone()?, coeffs::text(self.bare_kernel())))
    }

    /// What the compiler is to build.
    pub fn spec(&self) -> Spec {
        self.spec_in(self.settings.structure)
    }

    /// The same in another structure.
    pub fn spec_in(&self, structure: Structure) -> Spec {
        let signature = self.settings.signature();
        Spec {
            stage: self.stage.clone(),
            compensated: self.compensated().cloned(),
            bases: bases(structure),
            input_bits: signature.input_bits,
            output: signature.output,
            max_error: self.settings.max_error,
            optimize: self.settings.opt == Opt::Full,
            fit: self.settings.fit(),
        }
    }
}

/// `None` for a search.
pub fn bases(structure: Structure) -> Option<Bases> {
    match structure {
        Structure::Farrow => Some(Bases::Farrow),
        Structure::ModifiedFarrow => Some(Bases::ModifiedFarrow),
        Structure::Newton | Structure::SplineLcn => Some(Bases::Newton),
        Structure::Auto => None,
    }
}
