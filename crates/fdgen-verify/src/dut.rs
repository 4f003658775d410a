//! The core under test, and what it promises.

use fdgen_ir::chain::FixedChain;
use fdgen_ir::interface::Interface;
use fdgen_ir::pace::Pace;
use fdgen_ir::rate::RateLaw;

/// The core under test.
#[derive(Clone, Copy, Debug)]
pub struct Dut<'a> {
    /// The name of its top module.
    pub name: &'a str,
    /// What it must compute.
    pub chain: &'a FixedChain,
    pub interface: Interface,
    pub timing: Timing,
    /// The inputs that one output depends on.
    pub taps: usize,
}

/// When a core's transfers must happen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Timing {
    /// A core of one stage. With no stalls, each output comes exactly `latency` clocks after its last input.
    Exact { latency: u32, pace: Pace },
}

impl Dut<'_> {
    pub(crate) fn latency(&self) -> u32 {
        let Timing::Exact { latency, .. } = self.timing;
        latency
    }

    pub(crate) fn pace(&self) -> Pace {
        let Timing::Exact { pace, .. } = self.timing;
        pace
    }

    /// The law of the first stage, which reads the control port if there is one.
    pub(crate) fn law(&self) -> RateLaw {
        self.chain.stages[0].law()
    }

    /// The clocks from offering an input to its output, for an idle core that has just missed its frame.
    pub(crate) fn transit(&self) -> u32 {
        self.latency() + 2 * (self.pace().clocks_per_sample - 1)
    }
}
