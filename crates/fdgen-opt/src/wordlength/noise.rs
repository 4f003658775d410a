//! Measures the error of a fixed-point graph on noise, since the estimate's model of it is only statistical.

use fdgen_ir::fixed::{Fixed, Model, Signature};
use fdgen_ir::transfer::{Scalar, Transfer};
use rand_core::RngCore;
use rand_pcg::Pcg32;

/// Enough for a standard error of 0.003 LSB.
const SAMPLES: usize = 1 << 14;
/// The noise spans no more output bits than this, so that an `f64` still gives the exact value to a small part of an LSB.
const MOST_BITS: i32 = 46;

/// The mean and the RMS of an error, in output LSBs.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Noise {
    pub mean: f64,
    pub rms: f64,
}

/// The error on noise with random mu, at the largest scale that fits the input and the output. Rate changes have no
/// random mu.
pub fn measure(fixed: &Fixed, kernel: &Transfer<f64>) -> Option<Noise> {
    let Signature { input_bits, output, law } = fixed.signature;
    if !law.delays() {
        return None;
    }
    let sample_bits = output.top().min(output.lsb + MOST_BITS).clamp(2, input_bits as i32) as u32;
    let mut random = Pcg32::new(1, 1);
    let x: Vec<i64> = (0..SAMPLES).map(|_| top_bits(&mut random, sample_bits) as i64 >> (64 - sample_bits)).collect();
    let mu: Vec<u64> = (0..SAMPLES).map(|_| top_bits(&mut random, law.mu_width()) >> (64 - law.mu_width())).collect();
    let mut y = Vec::new();
    Model::new(fixed).process(&x, &mu, &mut y);
    let (least, greatest) = output.codes();
    let (mut sum, mut squares) = (0.0, 0.0);
    for n in 0..SAMPLES {
        let mu = mu[n] as f64 * f64::power_of_two(-(law.mu_width() as i32));
        let exact: f64 = kernel.at(mu).zip(x[..=n].iter().rev()).map(|(weight, &sample)| weight * sample as f64).sum();
        let error = y[n] as f64 - (exact * f64::power_of_two(-output.lsb)).clamp(least as f64, greatest as f64);
        sum += error;
        squares += error * error;
    }
    Some(Noise { mean: sum / SAMPLES as f64, rms: (squares / SAMPLES as f64).sqrt() })
}

/// A word with at least so many random bits at its top.
fn top_bits(random: &mut Pcg32, bits: u32) -> u64 {
    if bits <= 32 { u64::from(random.next_u32()) << 32 } else { random.next_u64() }
}
