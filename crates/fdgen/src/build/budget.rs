//! Everything that parts a core's output from the ideal, as shares of a full-scale tone in the band.

use std::f64::consts::{SQRT_2, TAU};

use fdgen_ir::fixed::Signature;
use fdgen_ir::transfer::Scalar;
use fdgen_kernel::{Figures, Kernel};

/// With more phases than this, the images that fall together are too far apart to matter.
const FEW_PHASES: u64 = 32;
/// The RMS of a core's rounding over its `--max-error`.
const ROUNDING_RMS: f64 = 0.35;

/// One source of error.
#[derive(Clone, Copy, Debug)]
pub struct Share {
    /// The most that it adds to any one output.
    pub peak: f64,
    /// The tone that it would be, were all its power at one frequency, over the wanted tone.
    pub spur: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Budget {
    pub figures: Figures,
    pub kernel: Share,
    pub mu: Share,
    pub input: Share,
    pub arithmetic: Share,
}

impl Budget {
    /// For a core whose outputs err by less than `max_error` LSB.
    pub fn new(kernel: &Kernel, band: f64, signature: &Signature, max_error: f64) -> Self {
        let figures = Figures::new(kernel, band);
        let law = signature.law;
        let period = law.period();
        let folded = (2..=FEW_PHASES).contains(&period).then(|| Figures::folded_image(kernel, band, period as u32));
        let is_exact = !law.delays() && period.is_power_of_two() && period.ilog2() <= law.mu_width();
        let slip = if is_exact { 0.0 } else { TAU * band * f64::power_of_two(-(law.mu_width() as i32)) };
        let lsb = |bits: u32| f64::power_of_two(1 - bits as i32);
        let input = lsb(signature.input_bits);
        let output = lsb(signature.out_width()) * max_error;
        // An error that is even over one step has an RMS of that over the root of 12.
        let even = 12_f64.sqrt().recip();
        Self {
            figures,
            kernel: Share { peak: figures.delay_error, spur: figures.image.max(folded.unwrap_or(0.0)) },
            mu: Share { peak: slip, spur: slip * even },
            input: Share { peak: input / 2.0, spur: SQRT_2 * even * input * figures.most_gain / figures.least_gain },
            arithmetic: Share { peak: output, spur: SQRT_2 * ROUNDING_RMS * output / figures.least_gain },
        }
    }

    /// All that comes of the word lengths. The two roundings are independent, so their powers add.
    pub fn words(&self) -> Share {
        let (input, arithmetic) = (self.input.spur, self.arithmetic.spur);
        Share {
            peak: self.mu.peak + self.input.peak + self.arithmetic.peak,
            spur: self.mu.spur + (input * input + arithmetic * arithmetic).sqrt(),
        }
    }

    /// As if the word lengths' errors all fell on the kernel's worst.
    pub fn total(&self) -> Share {
        Share { peak: self.kernel.peak + self.words().peak, spur: self.kernel.spur + self.words().spur }
    }
}
