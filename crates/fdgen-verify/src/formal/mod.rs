//! Formal proofs about the HDL on disk.
//!
//! GHDL turns the VHDL into Verilog, Yosys joins the core to a property of `harness.v`, and Yosys's ABC decides it.

mod abc;
mod aig;
mod btor;
mod elaborate;
mod error;
mod harness;
mod ledger;
mod property;
mod tool;
mod trace;

use std::path::Path;

use fdgen_emit::Hdl;
use fdgen_ir::interface::Role;
use itertools::Itertools;

use self::aig::Aig;
pub use self::error::FormalError;
use self::error::MOST_MEMORY_BITS;
use self::ledger::Ledger;
pub use self::property::{Finding, Property, Verdict};
use crate::dut::{Dut, Promise};

/// No prover follows a longer memory until it is full, so the proof of its reset is bounded from the start.
const MOST_WORDS_TO_FILL: u64 = 128;

/// Tries to prove `property`.
///
/// With both languages, reset is proven of each. With the equivalence, that carries the others from the Verilog over.
pub fn prove(
    dut: &Dut,
    property: Property,
    verilog: Option<&Path>,
    vhdl: Option<&Path>,
) -> Result<Finding, FormalError> {
    let interface = dut.interface;
    let bits = memory_words(dut) * u64::from(interface.input.words() * interface.input.sample.bits);
    if max_delay(dut) > 0 && bits > MOST_MEMORY_BITS {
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

/// About how many words each memory of a whole-sample delay or of interleaved streams has.
fn memory_words(dut: &Dut) -> u64 {
    u64::from(max_delay(dut) + 1) * u64::from(dut.interface.input.interleave)
}

fn max_delay(dut: &Dut) -> u32 {
    dut.chain.stages[0].law().max_delay()
}

/// The clocks from which a bounded proof counts: they fill the pipeline, and let a lost output show.
fn least_depth(dut: &Dut, property: Property) -> u32 {
    match dut.promise() {
        Promise::Elastic(core) if property != Property::Transfers => core.latency.saturating_add(4),
        _ => Ledger::new(dut).patience.saturating_add(4),
    }
}

fn decide(dut: &Dut, property: Property, sources: &[(&Path, Hdl)]) -> Result<Finding, FormalError> {
    let (interface, scratch) = (dut.interface, tempfile::tempdir()?);
    let folder = scratch.path();
    let mut model = elaborate::model(folder, dut, property, sources)?;
    let aiger = |aig: &Aig, bad| {
        let (merged, bad) = aig.merged(bad);
        merged.aiger(bad)
    };
    let tries_unbounded = property != Property::Reset || memory_words(dut) <= MOST_WORDS_TO_FILL;
    let bad = if property == Property::Reset {
        // Only a whole-sample delay steers the control logic from the port of mu.
        let mu = (interface.port(Role::InMu).is_some() && max_delay(dut) == 0).then_some("control");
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
        verdict = abc::bounded(folder, &aiger, least_depth(dut, property))?;
    }
    let is_broken = matches!(verdict, Verdict::Broken(_));
    Ok((verdict, is_broken.then(|| trace::table(&model, &interface, property, &abc::witness(folder)))))
}
