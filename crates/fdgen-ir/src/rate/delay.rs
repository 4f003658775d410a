//! The delay of a filter that lies between two rates.

use fdgen_kernel::rational::Rational;

/// So many input samples plus so many output samples, whatever the ratio is.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct GroupDelay {
    pub inputs: Rational,
    pub outputs: Rational,
}

impl GroupDelay {
    /// All of it in output samples, where the output rate is `ratio` times the input rate.
    pub fn in_outputs(&self, ratio: &Rational) -> Rational {
        &self.inputs * ratio + &self.outputs
    }
}
