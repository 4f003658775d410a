//! A schedule as a value: a time for each cell, and the units that cells share.
//!
//! Time counts clocks. A sample is taken at `clocks_per_sample - 1`, the last clock of the first frame, which is zero
//! unless the core is folded. Its results enter the output register `latency - 1` clocks later.

use std::collections::BTreeSet;

use fdgen_ir::pace::Pace;

use crate::datapath::{CellId, Circuit};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Schedule {
    /// The clock on which each cell has its value. A tap is only a view of its cell, so its entry means nothing.
    pub times: Vec<u32>,
    pub latency: u32,
    /// The estimated clock period in picoseconds.
    pub period: u32,
    /// Only a folded core has any.
    pub units: Vec<Unit>,
}

/// A shared unit, and the cells that take turns on it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Unit {
    pub work: Work,
    pub cells: BTreeSet<CellId>,
}

/// What a shared unit does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Work {
    Add,
    /// A `*`, with a register before it and one behind.
    Multiply,
    /// Adds `rows` recoded rows on each of `steps` clocks, after one clock to load and one to form them.
    Rows {
        rows: u32,
        steps: u32,
    },
}

impl Work {
    /// What its units are called.
    pub fn noun(self) -> &'static str {
        if self == Self::Add { "adder" } else { "multiplier" }
    }

    /// The clocks from reading the operands to the result.
    pub fn lead(self) -> u32 {
        match self {
            Self::Add => 0,
            Self::Multiply => 2,
            Self::Rows { steps, .. } => steps + 2,
        }
    }

    /// The clocks for which it takes no other operands.
    pub fn span(self) -> u32 {
        if let Self::Rows { steps, .. } = self { steps } else { 1 }
    }
}

impl Schedule {
    /// The time at which a sample is taken.
    pub fn start(pace: Pace) -> u32 {
        pace.clocks_per_sample - 1
    }

    /// The time at which its results enter the output register.
    pub fn end(&self, pace: Pace) -> u32 {
        Self::start(pace) + self.latency - 1
    }

    /// The number of the unit that computes a cell, unless it has logic of its own.
    pub fn unit_of(&self, cell: CellId) -> Option<usize> {
        self.units.iter().position(|unit| unit.cells.contains(&cell))
    }

    /// When a cell reads its operands.
    pub fn reads_at(&self, cell: CellId) -> u32 {
        self.times[cell.0] - self.unit_of(cell).map_or(0, |unit| self.units[unit].work.lead())
    }

    /// The same with all results put off to `latency`.
    pub fn ending_at(mut self, latency: u32, circuit: &Circuit, pace: Pace) -> Self {
        self.latency = latency;
        for (result, _) in circuit.iter().filter(|(_, cell)| cell.is_result()) {
            self.times[result.0] = self.end(pace);
        }
        self
    }
}
