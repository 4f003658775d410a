//! What a folder of any format is read into.

use std::collections::BTreeSet;

use fdgen_ir::chain::FixedChain;
use fdgen_ir::interface::Interface;
use fdgen_ir::rate::GroupDelay;
use fdgen_verify::formal::Row;
use fdgen_verify::sim::{Dut, Timing};

use super::recorded::UsedOptions;

/// A stored core whose files have passed their checks.
#[derive(Clone, Debug)]
pub struct Contents {
    pub name: String,
    pub options: UsedOptions,
    /// The paths within the folder of all its files but the manifest.
    pub files: BTreeSet<String>,
    pub chain: FixedChain,
    pub interface: Interface,
    pub timing: Timing,
    /// The inputs that one output depends on.
    pub taps: usize,
    pub delay: GroupDelay,
    /// The modules of a converter.
    pub row: Option<Row>,
}

impl Contents {
    pub fn dut(&self) -> Dut<'_> {
        Dut { name: &self.name, chain: &self.chain, interface: self.interface, timing: self.timing, taps: self.taps }
    }
}
