//! A stage as the cost model sees it: enough to fit it to a clock and to price it, before it has any taps.

use fdgen_ir::rate::Ratio;
use fdgen_kernel::fir::{Fir, Shape};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Filter {
    Fir {
        shape: Shape,
        taps: u32,
        tap_bits: u32,
        /// The mean signed digits of a tap.
        digits: f64,
    },
    Polynomial {
        transposed: bool,
        taps: u32,
        order: u32,
        /// Whether its constants are long, unlike those of a kernel in closed form.
        is_designed: bool,
        mu_bits: u32,
    },
}

impl Filter {
    pub fn of_fir(fir: &Fir) -> Self {
        let codes = fir.codes.iter().filter(|&&code| code != 0);
        // The taps of a CIC filter may be very many, so a sample of them stands for all.
        let sample: Vec<_> = codes.step_by(fir.codes.len() / 1024 + 1).collect();
        let digits: usize = sample.iter().map(|code| fdgen_shift_add::csd_adders(code.unsigned_abs()) + 1).sum();
        Self::Fir {
            shape: fir.shape,
            taps: fir.codes.len() as u32,
            tap_bits: fir.coefficient_bits(),
            digits: digits as f64 / sample.len().max(1) as f64,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Outline {
    pub filter: Filter,
    /// An FIR's is `up` for every `down`.
    pub ratio: Ratio,
    pub input_bits: u32,
    pub output_bits: u32,
}
