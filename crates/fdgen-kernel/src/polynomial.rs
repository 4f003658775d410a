//! Polynomials in one variable with exact coefficients.

use std::ops::{Add, Mul};

use num_traits::{One, Zero};

use crate::rational::{Rational, whole};

/// Coefficients from the constant up, with no zero on top.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Polynomial(Vec<Rational>);

impl Polynomial {
    pub fn new(mut coefficients: Vec<Rational>) -> Self {
        while coefficients.last().is_some_and(Zero::is_zero) {
            coefficients.pop();
        }
        Self(coefficients)
    }

    pub fn constant(value: Rational) -> Self {
        Self::new(vec![value])
    }

    pub fn one() -> Self {
        Self::constant(Rational::one())
    }

    /// `offset + slope * x`.
    pub fn line(offset: Rational, slope: i64) -> Self {
        Self::new(vec![offset, whole(slope)])
    }

    pub fn coefficients(&self) -> &[Rational] {
        &self.0
    }

    pub fn coefficient(&self, power: usize) -> Rational {
        self.0.get(power).cloned().unwrap_or_else(Rational::zero)
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub fn at(&self, x: &Rational) -> Rational {
        self.0.iter().rev().fold(Rational::zero(), |sum, coefficient| sum * x + coefficient)
    }

    pub fn scaled(&self, gain: &Rational) -> Self {
        Self::new(self.0.iter().map(|coefficient| coefficient * gain).collect())
    }

    pub fn power(&self, exponent: usize) -> Self {
        (0..exponent).fold(Self::one(), |product, _| &product * self)
    }

    /// `self(inner(x))`.
    pub fn of(&self, inner: &Self) -> Self {
        self.0.iter().rev().fold(Self::default(), |sum, c| &(&sum * inner) + &Self::constant(c.clone()))
    }

    pub fn derivative(&self) -> Self {
        Self::new(self.0.iter().enumerate().skip(1).map(|(power, c)| c * whole(power)).collect())
    }

    /// The antiderivative that is zero at zero.
    pub fn integral(&self) -> Self {
        let raised = self.0.iter().enumerate().map(|(power, c)| c / whole(power + 1));
        Self::new([Rational::zero()].into_iter().chain(raised).collect())
    }
}

impl Add for &Polynomial {
    type Output = Polynomial;

    fn add(self, other: Self) -> Polynomial {
        Polynomial::new(
            (0..self.0.len().max(other.0.len())).map(|m| self.coefficient(m) + other.coefficient(m)).collect(),
        )
    }
}

impl Mul for &Polynomial {
    type Output = Polynomial;

    fn mul(self, other: Self) -> Polynomial {
        let mut product = vec![Rational::zero(); self.0.len() + other.0.len()];
        for (i, a) in self.0.iter().enumerate() {
            for (j, b) in other.0.iter().enumerate() {
                product[i + j] += a * b;
            }
        }
        Polynomial::new(product)
    }
}
