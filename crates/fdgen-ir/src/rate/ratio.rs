//! The output rate over the input rate.

use fdgen_kernel::rational::{Rational, whole};

/// `outputs` for every `inputs`. Neither is zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ratio {
    pub outputs: u64,
    pub inputs: u64,
}

impl Ratio {
    pub const ONE: Self = Self { outputs: 1, inputs: 1 };

    /// The largest numerator or denominator.
    pub const MOST_TERM: u64 = 1 << 62;

    pub fn exact(self) -> Rational {
        whole(self.outputs) / whole(self.inputs)
    }

    pub fn approximate(self) -> f64 {
        self.outputs as f64 / self.inputs as f64
    }

    /// The most outputs that one input brings.
    pub fn burst(self) -> u64 {
        self.outputs.div_ceil(self.inputs)
    }

    /// The most inputs that one output takes.
    pub fn factor(self) -> u64 {
        self.inputs.div_ceil(self.outputs)
    }

    pub fn lowers_rate(self) -> bool {
        self.outputs < self.inputs
    }
}

impl std::fmt::Display for Ratio {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{}/{}", self.outputs, self.inputs)
    }
}
