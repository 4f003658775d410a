//! What the planner asks of a cost model.

use fdgen_kernel::Family;
use fdgen_kernel::fir::{Fir, Shape};
use fdgen_shift_add::csd_digits;

/// A stage as far as its cost depends on it. Early in the search the sizes are estimates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sketch {
    Fir {
        up: u32,
        down: u32,
        shape: Shape,
        /// The whole length, zeros included.
        taps: usize,
        /// The width of the signed codes, but for a half-band filter's centre. For a CIC filter, that of their sum.
        coefficient_bits: u32,
        /// The mean signed digits of those codes that are not zero. Zero for a CIC filter.
        digits: f64,
    },
    Polynomial {
        transposed: bool,
        outputs: u64,
        inputs: u64,
        taps: usize,
        order: usize,
        origin: Origin,
        mu_width: u32,
    },
}

/// Where a kernel comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Family(Family),
    /// It is symmetric, and its coefficients are short sums of powers of two.
    Designed,
    Given,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Price {
    pub area: f64,
    /// For each stage, whether its constants will be shifts and adds.
    pub shift_add: Vec<bool>,
}

pub trait Prices: Sync {
    /// For stages from the input to the output. `None` if they cannot be built.
    fn price(&self, stages: &[Sketch]) -> Option<Price>;
}

impl Sketch {
    pub fn of_fir(fir: &Fir) -> Self {
        if let Shape::Cic { order } = fir.shape {
            return Self::of_cic(fir.up, fir.down, order);
        }
        let is_product = |&(index, code): &(usize, &i128)| {
            *code != 0 && (fir.shape != Shape::HalfBand || index != fir.codes.len() / 2)
        };
        let codes: Vec<i128> = fir.codes.iter().enumerate().filter(is_product).map(|(_, &code)| code).collect();
        let digits: usize = codes.iter().map(|code| csd_digits(code.unsigned_abs()).count()).sum();
        Self::Fir {
            up: fir.up,
            down: fir.down,
            shape: fir.shape,
            taps: fir.codes.len(),
            coefficient_bits: codes.iter().map(|&code| fdgen_ir::signed_bits(code, code)).max().unwrap_or(1),
            digits: digits as f64 / codes.len().max(1) as f64,
        }
    }

    pub(crate) fn of_cic(up: u32, down: u32, order: u32) -> Self {
        let factor = up.max(down);
        let sum = i128::from(factor).pow(order);
        let taps = (order * (factor - 1) + 1) as usize;
        let coefficient_bits = fdgen_ir::signed_bits(0, sum);
        Self::Fir { up, down, shape: Shape::Cic { order }, taps, coefficient_bits, digits: 0.0 }
    }

    /// The same with another cut of mu, if it has one.
    pub(crate) fn with_mu_width(mut self, width: u32) -> Self {
        if let Self::Polynomial { mu_width, .. } = &mut self {
            *mu_width = width;
        }
        self
    }
}
