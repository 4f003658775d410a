//! A form: one way to compute a kernel, named or found by search.

use std::fmt;

use fdgen_ir::dataflow::Dataflow;
use fdgen_ir::fixed::Factor;
use fdgen_ir::structure::{self, Difference};
use fdgen_kernel::Kernel;
use fdgen_kernel::rational::ratio;
use itertools::Itertools;

/// The pair of bases in which a kernel is computed.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Bases {
    Farrow,
    ModifiedFarrow,
    /// With the B-spline, this is the spline LCN.
    Newton,
    /// The products' nodes in halves, outermost first, and the terms between them.
    Mixed {
        nodes: Vec<i32>,
        rows: Vec<Vec<Difference>>,
    },
}

/// What the passes start from.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Form {
    pub bases: Bases,
    /// Whether the constants stay whole numbers and one division ends the filter, even if that takes more adders.
    /// Nothing then waits in registers for the division.
    pub divides_last: bool,
}

impl From<Bases> for Form {
    fn from(bases: Bases) -> Self {
        Self { bases, divides_last: false }
    }
}

impl Bases {
    pub(crate) fn graph(&self, kernel: &Kernel) -> Dataflow {
        match self {
            Self::Farrow => structure::farrow(kernel),
            Self::ModifiedFarrow => structure::modified_farrow(kernel),
            Self::Newton => structure::newton(kernel),
            Self::Mixed { nodes, rows } => {
                structure::mixed(rows, &nodes.iter().map(|&halves| ratio(halves.into(), 2)).collect_vec())
            }
        }
    }
}

impl Form {
    /// For a person. If the core `reflects` mu, its factors are those of 1 - mu.
    pub fn describe(&self, reflects: bool) -> impl fmt::Display {
        let bases = match &self.bases {
            Bases::Farrow => "the Farrow structure".into(),
            Bases::ModifiedFarrow => "the modified Farrow structure".into(),
            Bases::Newton => "the Newton structure".into(),
            Bases::Mixed { nodes, rows } => {
                let factors = nodes
                    .iter()
                    .map(|&halves| Factor::Mu { halves: if reflects { 2 - halves } else { halves } })
                    .join(", ");
                let terms = if rows.iter().flatten().any(|term| term.order > 0) {
                    "delays and differences"
                } else {
                    "FIR branches"
                };
                format!("nested products with {factors} on {terms}")
            }
        };
        format!("{bases}{}", if self.divides_last { ", with one division at the end" } else { "" })
    }
}
