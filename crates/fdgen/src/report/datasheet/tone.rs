//! Measures a tone through the bit-true model.
//!
//! The cosine and the sine go through in turn. Together they are one complex tone, and once its ideal phase is taken
//! out, the wanted signal is a constant and all else is error. That works alike whether mu sweeps or the rate changes.

use fdgen_ir::fixed::{Fixed, Model, Signature};
use fdgen_ir::rate::{RateLaw, StepPort};
use fdgen_ir::transfer::Scalar;
use fdgen_kernel::response::from_decibels;
use itertools::Itertools;

use crate::report::fourier::{Complex, spectrum, times, turn};

/// In delay mode, what mu gains on each sample: the golden section, which keeps the images apart.
const SWEEP: f64 = 0.381_966_011_250_105;
/// A flat-top window, which reads a spur's level right wherever it falls between two bins.
const WINDOW: [f64; 5] = [0.215_578_95, -0.416_631_58, 0.277_263_158, -0.083_578_947, 0.006_947_368];

/// Amplitudes, over that of the tone as it comes out.
#[derive(Clone, Copy, Debug)]
pub struct Tone {
    /// In cycles per sample of the kernel's rate.
    pub frequency: f64,
    /// The input's, over full scale.
    pub amplitude: f64,
    pub worst_spur: f64,
    pub all_else: f64,
}

/// What the figures are measured at: the code on `step` if there is that port, and the output rate over the input's.
pub fn test_rate(law: RateLaw) -> (u64, f64) {
    let step = |port: StepPort| if law.resamples() { SWEEP } else { SWEEP.max(f64::from(port.max_decimation).recip()) };
    let code = law.step_port().map_or(0, |port| (law.period() as f64 * step(port)) as u64);
    (code, law.ratio(code).approximate())
}

/// A tone just inside `band`, 1 dB below what a core with this peak `gain` can pass.
pub fn measure(fixed: &Fixed, taps: usize, band: f64, gain: f64) -> Tone {
    let Signature { input_bits, output, law } = fixed.signature;
    let headroom = output.top() - input_bits as i32;
    // The edge itself is often a simple fraction, at which rounding would repeat and not be noise.
    let frequency = band * 0.9973;
    let amplitude = from_decibels(-1.0) / (gain * f64::power_of_two(-headroom)).max(1.0);
    let (step, ratio) = test_rate(law);
    let (delays, decimates) = (law.delays(), law.decimates());
    // Far from ratio 1, fewer outputs keep the run short, or a stride lets them span several inputs.
    let count = 1 << ((ratio * 131_072.0) as usize).clamp(64, 2048).ilog2();
    let stride = ((8.0 * ratio) as usize / count) | 1;
    let settling = (taps as f64 * if decimates { 1.0 } else { ratio }) as usize + 1;
    let inputs = 0..((settling + count * stride) as f64 / ratio) as usize + 2;
    let mu = |n: usize| (n as f64 * SWEEP).fract();
    let code = |n: usize| if delays { (mu(n) * f64::power_of_two(law.mu_width() as i32)) as u64 } else { step };
    let control = inputs.clone().map(code).collect_vec();
    let peak = amplitude * f64::power_of_two(input_bits as i32 - 1);
    let x = inputs.map(|n| turn(frequency * n as f64 * if decimates { ratio } else { 1.0 })).collect_vec();
    let filter = |part: fn(&Complex) -> f64| {
        let mut y = Vec::new();
        Model::new(fixed).process(&x.iter().map(|x| (peak * part(x)).round() as i64).collect_vec(), &control, &mut y);
        y
    };
    let (real, imaginary) = (filter(|x| x.0), filter(|x| x.1));
    let levelled = |time: &dyn Fn(usize) -> f64| {
        let kept = (settling..).step_by(stride).take(count);
        let gains = kept.map(|k| times((real[k] as f64, imaginary[k] as f64), turn(-frequency * time(k))));
        purity(gains.collect())
    };
    let (worst_spur, all_else) = if delays {
        // mu delays or advances, and a user's own kernel may do either, so the better fit counts.
        let fits = [-1.0, 1.0].map(|sense| levelled(&|k| k as f64 + sense * mu(k)));
        fits.into_iter().min_by(|a, b| a.1.total_cmp(&b.1)).expect("there are two")
    } else if decimates {
        levelled(&|k| k as f64)
    } else {
        levelled(&|k| k as f64 / ratio)
    };
    Tone { frequency, amplitude, worst_spur, all_else }
}

/// The largest line and the RMS of what varies in `gains`, each over their mean.
fn purity(gains: Vec<Complex>) -> (f64, f64) {
    let count = gains.len() as f64;
    let mean = gains.iter().fold((0.0, 0.0), |sum, gain| (sum.0 + gain.0 / count, sum.1 + gain.1 / count));
    let errors = gains.iter().map(|gain| (gain.0 - mean.0, gain.1 - mean.1)).collect_vec();
    let window = |n: usize| WINDOW.iter().enumerate().map(|(k, a)| a * turn((k * n) as f64 / count).0).sum::<f64>();
    let windowed = errors.iter().enumerate().map(|(n, &error)| times(error, (window(n), 0.0))).collect_vec();
    let power = |z: &Complex| z.0 * z.0 + z.1 * z.1;
    let line = spectrum(&windowed).iter().map(power).fold(0.0, f64::max).sqrt() / (count * WINDOW[0]);
    let rms = (errors.iter().map(power).sum::<f64>() / count).sqrt();
    let carrier = power(&mean).sqrt();
    (line / carrier, rms / carrier)
}
