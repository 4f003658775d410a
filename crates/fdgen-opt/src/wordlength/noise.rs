//! Measures the error of a fixed-point graph on noise, since the estimate's model of it is only statistical.

use fdgen_ir::fixed::{Fixed, Model};
use fdgen_ir::transfer::{Scalar, Transfer};
use rand_core::RngCore;
use rand_pcg::Pcg32;

/// Enough for a standard error of 0.003 LSB.
const SAMPLES: usize = 1 << 14;

/// The mean and the RMS of an error, in output LSBs.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Noise {
    pub mean: f64,
    pub rms: f64,
}

/// The error on full-scale noise with random mu. Rate changes have no random mu.
pub fn measure(fixed: &Fixed, kernel: &Transfer<f64>) -> Option<Noise> {
    let signature = Some(&fixed.signature).filter(|signature| signature.law.delays())?;
    let mut random = Pcg32::new(1, 1);
    let x: Vec<i64> =
        (0..SAMPLES).map(|_| i64::from(random.next_u32() as i32 >> (32 - signature.input_bits))).collect();
    let mu: Vec<u64> = (0..SAMPLES).map(|_| u64::from(random.next_u32() >> (32 - signature.law.mu_width()))).collect();
    let mut y = Vec::new();
    Model::new(fixed).process(&x, &mu, &mut y);
    let (scale, top) = (f64::power_of_two(-signature.output.lsb), f64::power_of_two(signature.output.bits as i32 - 1));
    let errors = (0..SAMPLES).map(|n| {
        let mu = mu[n] as f64 * f64::power_of_two(-(signature.law.mu_width() as i32));
        let exact: f64 = kernel.at(mu).zip(x[..=n].iter().rev()).map(|(weight, &sample)| weight * sample as f64).sum();
        y[n] as f64 - (exact * scale).clamp(-top, top - 1.0)
    });
    let (sum, squares) = errors.fold((0.0, 0.0), |(sum, squares), error| (sum + error, squares + error * error));
    Some(Noise { mean: sum / SAMPLES as f64, rms: (squares / SAMPLES as f64).sqrt() })
}
