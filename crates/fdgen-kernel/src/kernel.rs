//! A kernel: one polynomial weight for each tap.

use num_traits::Zero;

use crate::rational::{Rational, ratio, whole};
use crate::{Matrix, Polynomial};

/// The weights of `y[n] = sum_i w_i(mu) x[n - i]`, for mu from 0 to 1.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Kernel {
    weights: Vec<Polynomial>,
}

impl Kernel {
    pub fn new(weights: Vec<Polynomial>) -> Self {
        assert!(!weights.is_empty(), "a kernel has at least one tap");
        Self { weights }
    }

    /// The Farrow matrix.
    pub fn matrix(&self) -> Matrix {
        Matrix::from_fn(self.order() + 1, self.taps(), |power, tap| self.weights[tap].coefficient(power))
    }

    pub fn weights(&self) -> &[Polynomial] {
        &self.weights
    }

    pub fn taps(&self) -> usize {
        self.weights.len()
    }

    /// The highest power of mu.
    pub fn order(&self) -> usize {
        self.weights.iter().map(|weight| weight.coefficients().len().saturating_sub(1)).max().unwrap_or(0)
    }

    /// The delay at mu = 0, in samples.
    pub fn base_delay(&self) -> Rational {
        ratio(self.taps() as i64 - 2, 2)
    }

    /// The kernel with 1 - mu in place of mu.
    pub fn reflected(&self) -> Self {
        let mirror = Polynomial::line(whole(1), -1);
        Self::new(self.weights.iter().map(|weight| weight.of(&mirror)).collect())
    }

    pub fn scaled(&self, gain: &Rational) -> Self {
        Self::new(self.weights.iter().map(|weight| weight.scaled(gain)).collect())
    }

    /// The weights at one mu.
    pub fn at(&self, mu: &Rational) -> Vec<Rational> {
        self.weights.iter().map(|weight| weight.at(mu)).collect()
    }

    /// The gain at DC, averaged over mu.
    pub fn dc_gain(&self) -> Rational {
        self.weights.iter().map(|weight| weight.integral().at(&whole(1))).sum()
    }

    /// Whether the continuous kernel is its own mirror image, and so has linear phase.
    pub fn is_symmetric(&self) -> bool {
        self.reflected().weights.iter().eq(self.weights.iter().rev())
    }

    /// Whether a delay of whole samples passes them unchanged.
    pub fn interpolates(&self) -> bool {
        let mu = self.base_delay().fract();
        self.at(&mu).iter().filter(|weight| !weight.is_zero()).eq([&whole(1)])
    }
}
