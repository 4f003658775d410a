//! What the hardware starts from: a fixed-point graph, and what else is known of its nodes.

use fdgen_ir::fixed::Fixed;

/// What the reader of the HDL is told about a node.
#[derive(Clone, Debug, Default)]
pub struct Label {
    pub name: String,
    pub note: String,
    /// The part of the filter, for the heading of its pipeline stage.
    pub part: &'static str,
}

/// A fixed-point graph with its proof.
#[derive(Clone, Debug)]
pub struct Quantized {
    pub fixed: Fixed,
    /// For each node.
    pub labels: Vec<Label>,
    /// The least and greatest code of each node but a last, saturating one.
    pub ranges: Vec<(i128, i128)>,
    /// The proven bound on the error, in output LSBs.
    pub error_bound: f64,
}
