//! How the proof of transfers counts. Each input transfer earns, each output transfer costs, and the balance tells
//! whether an output is owed.

use fdgen_kernel::rational::{Rational, whole};
use num_traits::ToPrimitive;

use crate::dut::{Converter, Dut, OneStage, Promise};

/// More words than a stage and its link hold.
const MOST_WORDS_IN_A_STAGE: u32 = 128;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Terms {
    /// The word on the step port.
    pub code: u64,
    pub earns: i128,
    pub costs: i128,
    /// An output that comes below this balance is made up.
    pub may_come: i128,
    /// From this balance on, an output has to come.
    pub must_come: i128,
}

pub struct Ledger {
    /// The provers cannot count for all steps at once, so each reset picks one of four.
    pub picks: [Terms; 4],
    /// The most clocks in a row for which an output that has to come may be absent, or an idle core not ready.
    pub patience: u32,
    /// A balance that needs the last two of these bits shows that inputs are being lost.
    pub balance_bits: u32,
}

impl Ledger {
    pub fn new(dut: &Dut) -> Self {
        let (picks, patience, in_flight) = match dut.promise() {
            Promise::Exact(core) => {
                let picks = [3, 6, 8, 11].map(|eighths| exact(&core, eighths * (core.law.period() / 8)));
                (picks, core.latency + 2 * core.pace.clocks_per_sample, core.latency + core.pace.samples_per_clock + 4)
            }
            Promise::Elastic(core) => {
                let buffered = MOST_WORDS_IN_A_STAGE * core.chain.stages.len() as u32 + core.held_back;
                ([elastic(&core); 4], core.transit(), core.latency.saturating_add(buffered))
            }
        };
        let largest = picks.iter().fold(1, |largest, terms| terms.earns.max(terms.costs).max(largest));
        Self { picks, patience, balance_bits: largest.saturating_mul(in_flight.into()).ilog2() + 3 }
    }
}

/// Both sides have the same lanes, so a transfer counts as one sample does.
fn exact(core: &OneStage, code: u64) -> Terms {
    let (ratio, lanes) = (core.law.ratio(code), u128::from(core.pace.samples_per_clock));
    // A transfer is due with its last sample.
    let least =
        (u128::from(ratio.inputs) * (lanes - 1) + u128::from(core.law.due_balance(code))).div_ceil(lanes) as i128;
    Terms { code, earns: ratio.outputs.into(), costs: ratio.inputs.into(), may_come: least, must_come: least }
}

/// Each stage rounds its count of outputs, so the chain's count lies in a band around the inputs times the ratio.
fn elastic(core: &Converter) -> Terms {
    let (mut below, mut above) = (whole(0), whole(0));
    for law in core.chain.stages.iter().map(|stage| stage.law()) {
        let ratio = law.ratio(0);
        below = below * ratio.exact() + whole(law.due_balance(0) - 1) / whole(ratio.inputs);
        above = above * ratio.exact() + whole(ratio.inputs - law.due_balance(0)) / whole(ratio.inputs);
    }
    let ratio = core.chain.ratio(0);
    let (in_lanes, out_lanes) = (whole(core.interface.input.lanes), whole(core.interface.output.lanes));
    // The balance counts in outputs over the ratio's denominator.
    let units = |outputs: Rational| (outputs * ratio.denom()).ceil().to_i128().unwrap_or(i128::MAX);
    Terms {
        code: 0,
        earns: units(in_lanes * &ratio),
        costs: units(out_lanes.clone()),
        may_come: units(out_lanes - above),
        must_come: units(below + whole(core.held_back) + whole(1)),
    }
}
