//! Small dense matrices of exact fractions.

use std::fmt;
use std::ops::Mul;

use num_traits::Zero;

use crate::Polynomial;
use crate::rational::{Rational, whole};

/// A matrix with at least one row and one column.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Matrix(Vec<Vec<Rational>>);

impl Matrix {
    /// The matrix with `entry(row, column)` in each place.
    pub fn from_fn(rows: usize, columns: usize, entry: impl Fn(usize, usize) -> Rational) -> Self {
        assert!(rows > 0 && columns > 0, "a matrix has at least one entry");
        Self((0..rows).map(|row| (0..columns).map(|column| entry(row, column)).collect()).collect())
    }

    /// The square matrix whose row n holds the coefficients of `basis[n]`.
    pub(crate) fn of_basis(basis: &[Polynomial]) -> Self {
        Self::from_fn(basis.len(), basis.len(), |n, power| basis[n].coefficient(power))
    }

    pub fn rows(&self) -> &[Vec<Rational>] {
        &self.0
    }

    pub fn columns(&self) -> usize {
        self.0[0].len()
    }

    pub fn transpose(&self) -> Self {
        Self::from_fn(self.columns(), self.0.len(), |row, column| self.0[column][row].clone())
    }

    /// The inverse of a square matrix, by Gauss-Jordan elimination; `None` if it is singular.
    pub(crate) fn inverse(&self) -> Option<Self> {
        let size = self.0.len();
        let unit = |row: usize| (0..size).map(move |column| whole(u8::from(row == column)));
        let mut rows: Vec<Vec<_>> =
            (0..size).map(|row| self.0[row].iter().cloned().chain(unit(row)).collect()).collect();
        for column in 0..size {
            let found = (column..size).find(|&row| !rows[row][column].is_zero())?;
            rows.swap(column, found);
            let pivot: Vec<_> = rows[column].iter().map(|entry| entry / &rows[column][column]).collect();
            for row in rows.iter_mut().filter(|row| !row[column].is_zero()) {
                let factor = row[column].clone();
                row.iter_mut().zip(&pivot).filter(|(_, p)| !p.is_zero()).for_each(|(entry, p)| *entry -= &factor * p);
            }
            rows[column] = pivot;
        }
        Some(Self::from_fn(size, size, |row, column| rows[row][size + column].clone()))
    }
}

impl Mul for &Matrix {
    type Output = Matrix;

    fn mul(self, other: Self) -> Matrix {
        assert_eq!(self.columns(), other.0.len(), "the inner sizes of a product match");
        Matrix::from_fn(self.0.len(), other.columns(), |row, column| {
            self.0[row].iter().zip(&other.0).filter(|(a, _)| !a.is_zero()).map(|(a, b)| a * &b[column]).sum()
        })
    }
}

impl fmt::Display for Matrix {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let width = |column: usize| self.0.iter().map(|row| row[column].to_string().len()).max().unwrap_or(0) + 2;
        let widths: Vec<_> = (0..self.columns()).map(width).collect();
        self.0.iter().try_for_each(|row| {
            row.iter().zip(&widths).try_for_each(|(entry, &width)| write!(f, "{:>width$}", entry.to_string()))?;
            writeln!(f)
        })
    }
}
