//! Formal proofs about the HDL on disk.
//!
//! GHDL turns the VHDL into Verilog, Yosys joins the core to a property of `harness.v`, and Yosys's ABC decides it.
//!
//! A converter has too many states for that. Each of its modules is proven alone, with free inputs, and its top module
//! is checked to be nothing but their row.

mod abc;
mod aig;
mod btor;
mod decide;
mod elaborate;
mod error;
mod harness;
mod ledger;
mod property;
mod row;
mod subject;
mod tool;
mod trace;
mod wiring;

use std::path::Path;

use fdgen_emit::Hdl;
use itertools::Itertools;

use self::abc::Effort;
use self::decide::decide;
pub use self::error::FormalError;
pub use self::property::{Finding, Property, Verdict};
pub use self::row::{Instance, Job, Row};
use self::subject::Subject;
use crate::dut::{Dut, Promise};

/// Tries to prove `property`. A converter needs its `row`.
///
/// With both languages, reset is proven of each. With the equivalence, that carries the others from the Verilog over.
pub fn prove(
    dut: &Dut,
    row: Option<&Row>,
    property: Property,
    verilog: Option<&Path>,
    vhdl: Option<&Path>,
) -> Result<Finding, FormalError> {
    let subjects = match dut.promise() {
        Promise::Exact(core) => vec![Subject::of_core(dut.name, &core)?],
        Promise::Elastic(_) => {
            let members = &row.ok_or(FormalError::NoRow)?.members;
            members.iter().map(|member| Subject::of_member(dut.name, member)).collect()
        }
    };
    let present = [(verilog, Hdl::Verilog), (vhdl, Hdl::Vhdl)].into_iter().filter_map(|(path, hdl)| Some((path?, hdl)));
    let mut sources = present.collect_vec();
    match property {
        Property::Equivalence if sources.len() < 2 => return Ok(Verdict::Inapplicable.into()),
        Property::Hold if !dut.interface.has_backpressure() => return Ok(Verdict::Inapplicable.into()),
        Property::Hold | Property::Transfers => sources.truncate(1),
        Property::Equivalence | Property::Reset => {}
    }
    let scratch = tempfile::tempdir()?;
    sources.iter().try_for_each(|&source| elaborate::split(scratch.path(), dut, &subjects, source))?;

    let hdls = sources.iter().map(|&(_, hdl)| hdl).collect_vec();
    let at_once = if property == Property::Equivalence { 2 } else { 1 };
    let mut worst = Finding::from(Verdict::Inapplicable);
    for (subject, hdls) in subjects.iter().cartesian_product(hdls.chunks(at_once)) {
        // Once a proof without bound is out of reach, the rest get less time.
        let effort = if worst.verdict < Verdict::Proven { Effort::Brief } else { Effort::Full };
        worst = worst.min(decide(scratch.path(), subject, property, hdls, effort)?);
        if worst.verdict <= Verdict::Undecided {
            break;
        }
    }
    Ok(worst)
}
