//! A kernel in series with an FIR that flattens its passband.

use crate::rational::{Rational, whole};
use crate::{Kernel, Polynomial};

/// A kernel, and the FIR 1 + sum of `gains[k - 1]` (2 - z^k - z^-k), delayed until it is causal.
///
/// In this form the FIR has linear phase and a DC gain of exactly 1, whatever its gains are rounded to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Compensated {
    pub bare: Kernel,
    /// Each is a sum of powers of two.
    pub gains: Vec<Rational>,
}

impl Compensated {
    /// The FIR's taps.
    pub fn fir(&self) -> Vec<Rational> {
        let side = || self.gains.iter().map(|gain| -gain);
        let middle = whole(1) + self.gains.iter().sum::<Rational>() * whole(2);
        side().rev().chain([middle]).chain(side()).collect()
    }

    /// `kernel` in series with the FIR.
    pub fn apply(&self, kernel: &Kernel) -> Kernel {
        let mut weights = vec![Polynomial::default(); kernel.taps() + 2 * self.gains.len()];
        for (delay, gain) in self.fir().iter().enumerate() {
            for (sum, weight) in weights[delay..].iter_mut().zip(kernel.weights()) {
                *sum = &*sum + &weight.scaled(gain);
            }
        }
        Kernel::new(weights)
    }

    /// The two as one kernel.
    pub fn kernel(&self) -> Kernel {
        self.apply(&self.bare)
    }
}
