//! Transfer functions H(z, mu): how one signal of a graph depends on another.

use std::ops::{AddAssign, Mul};

use fdgen_kernel::rational::{self, Rational};
use fdgen_kernel::{Kernel, Polynomial};
use num_traits::Signed;

/// A coefficient: exact for proofs, `f64` for searches.
pub trait Scalar: Clone + Signed + for<'a> AddAssign<&'a Self> + for<'a> Mul<&'a Self, Output = Self> {
    fn power_of_two(exponent: i32) -> Self;
    fn halves(count: i32) -> Self;
    fn approximate(&self) -> f64;
}

impl Scalar for Rational {
    fn power_of_two(exponent: i32) -> Self {
        rational::power_of_two(exponent)
    }

    fn halves(count: i32) -> Self {
        rational::ratio(count.into(), 2)
    }

    fn approximate(&self) -> f64 {
        rational::to_f64(self)
    }
}

impl Scalar for f64 {
    /// Built from its bits, since `powi` may round differently from one machine to the next.
    fn power_of_two(exponent: i32) -> Self {
        Self::from_bits(((exponent.clamp(-1022, 1023) + 1023) as u64) << 52)
    }

    fn halves(count: i32) -> Self {
        Self::from(count) / 2.0
    }

    fn approximate(&self) -> f64 {
        *self
    }
}

/// For each delay, the coefficients of a polynomial in mu. Trailing zeros are dropped, so equal transfers compare equal.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Transfer<T = Rational>(Vec<Vec<T>>);

impl<T: Scalar> Transfer<T> {
    pub fn zero() -> Self {
        Self(Vec::new())
    }

    pub fn one() -> Self {
        Self(vec![vec![T::one()]])
    }

    pub fn taps(&self) -> &[Vec<T>] {
        &self.0
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub fn depends_on_mu(&self) -> bool {
        self.0.iter().any(|tap| tap.len() > 1)
    }

    /// Adds `gain z^-delay other`.
    pub fn add(&mut self, other: &Self, gain: &T, delay: usize) {
        self.0.resize(self.0.len().max(other.0.len() + delay), Vec::new());
        for (sum, tap) in self.0[delay..].iter_mut().zip(&other.0) {
            sum.resize(sum.len().max(tap.len()), T::zero());
            for (sum, c) in sum.iter_mut().zip(tap).filter(|(_, c)| !c.is_zero()) {
                let term = if gain.is_one() { c.clone() } else { c.clone() * gain };
                if sum.is_zero() { *sum = term } else { *sum += &term }
            }
            while sum.last().is_some_and(T::is_zero) {
                sum.pop();
            }
        }
        while self.0.last().is_some_and(Vec::is_empty) {
            self.0.pop();
        }
    }

    /// `gain z^-delay self`.
    pub fn scaled(&self, gain: &T, delay: usize) -> Self {
        let mut result = Self::zero();
        result.add(self, gain, delay);
        result
    }

    /// `(mu - halves / 2) self`.
    pub fn times_mu_minus(&self, halves: i32) -> Self {
        let raise = |tap: &Vec<T>| tap.first().map(|_| T::zero()).into_iter().chain(tap.iter().cloned()).collect();
        let mut product = Self(self.0.iter().map(raise).collect());
        product.add(self, &T::halves(-halves), 0);
        product
    }

    pub fn approximate(&self) -> Transfer<f64> {
        Transfer(self.0.iter().map(|tap| tap.iter().map(T::approximate).collect()).collect())
    }
}

impl Transfer<f64> {
    /// The gain of each tap at one mu.
    pub fn at(&self, mu: f64) -> impl Iterator<Item = f64> {
        self.0.iter().map(move |tap| tap.iter().rev().fold(0.0, |sum, c| sum * mu + c))
    }
}

impl Transfer {
    /// Splits off the delay and the gain of the first coefficient. Signals with the same rest are copies of each other.
    pub fn normalized(&self) -> Option<(Self, Rational, usize)> {
        let delay = self.0.iter().position(|tap| !tap.is_empty())?;
        let gain = self.0[delay].last()?.clone();
        Some((Self(self.0[delay..].to_vec()).scaled(&gain.recip(), 0), gain, delay))
    }

    /// The taps as a polynomial in z^-1, if they do not depend on mu.
    pub fn fir(&self) -> Option<Polynomial> {
        let constant = |tap: &Vec<Rational>| tap.first().cloned().unwrap_or_default();
        (!self.depends_on_mu()).then(|| Polynomial::new(self.0.iter().map(constant).collect()))
    }
}

impl From<&Kernel> for Transfer {
    fn from(kernel: &Kernel) -> Self {
        let untrimmed = Self(kernel.weights().iter().map(|weight| weight.coefficients().to_vec()).collect());
        untrimmed.scaled(&rational::whole(1), 0)
    }
}
