//! Compiles a chain of one polynomial stage.

use std::collections::BTreeSet;

use fdgen_hw::Remark;
use fdgen_ir::dataflow::Dataflow;
use fdgen_ir::fixed::Fixed;
use fdgen_opt::{Compiled, Noise};
use fdgen_verify::sim::Timing;

use super::built::Built;
use super::design::Design;
use crate::error::{Error, Result};
use crate::text::rounded_bound;

/// A core of one stage, with all that its reports tell of it.
#[derive(Clone, Debug)]
pub struct StageCore {
    pub design: Design,
    pub built: Built,
    /// What `--structure auto` chose.
    pub chosen: Option<String>,
    pub dataflow: Dataflow,
    /// The remarks that stand beside its nets.
    pub remarks: BTreeSet<Remark>,
    /// The error on noise, if no word lengths kept it within its limits.
    pub missed_noise: Option<Noise>,
}

impl StageCore {
    pub fn compile(design: Design) -> Result<Self> {
        design.chain().verify().map_err(Error::bug)?;
        let spec = design.spec();
        let Compiled { form, dataflow, fixed, error_bound, missed_noise, hardware } =
            fdgen_opt::compile(&spec).map_err(Error::from_compile)?;
        let built = Built {
            name: design.settings.name.clone(),
            chain: fixed.into(),
            netlist: hardware.module.into(),
            interface: hardware.interface,
            timing: Timing::Exact { latency: hardware.latency, pace: spec.fit.pace },
            taps: design.stage.kernel.taps(),
            error_bound: rounded_bound(error_bound, spec.max_error),
            cost: hardware.cost,
        };
        let chosen = spec.bases.is_none().then(|| form.describe(design.stage.reflects()).to_string());
        Ok(Self { design, built, chosen, dataflow, remarks: hardware.remarks, missed_noise })
    }

    /// The stage in bits.
    pub fn graph(&self) -> &Fixed {
        self.built.chain.only_graph().expect("the chain was made of one graph")
    }
}
