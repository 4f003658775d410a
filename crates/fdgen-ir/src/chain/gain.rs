//! The peak gain of stages in series: the largest output for inputs within ±1.
//!
//! The product of the stages' own peaks would do, but one stage's worst output is seldom the next one's worst input.
//! So neighbouring FIRs are first joined into one.

use fdgen_kernel::fir::Fir;
use fdgen_kernel::rational::to_f64;

use super::exact::{Polynomial, Stage};
use crate::analysis::{Entry, Envelope};
use crate::transfer::{Scalar, Transfer};

/// Joining two FIRs may take this many products.
const MOST_PRODUCTS: usize = 1 << 22;
/// Far more than the rounding of that many products in floating point.
const SLACK: f64 = 1.0 + 1e-8;

/// An upper bound on the peak gain. That of no stages is 1.
pub fn peak_gain(stages: &[Stage]) -> f64 {
    let (mut gain, mut run) = (1.0, Joined::wire());
    for stage in stages {
        match stage {
            Stage::Fir(fir) => match run.followed_by(fir) {
                Some(longer) => run = longer,
                None => gain *= std::mem::replace(&mut run, Joined::of(fir)).peak(),
            },
            Stage::Polynomial(stage) => gain *= std::mem::replace(&mut run, Joined::wire()).peak() * of_kernel(stage),
        }
    }
    gain * run.peak()
}

fn of_kernel(Polynomial { kernel, law, .. }: &Polynomial) -> f64 {
    let weights = Transfer::from(&if law.resamples() { kernel.reflected() } else { kernel.clone() }).approximate();
    let (entry, scale) = match law.fixed_ratio() {
        Some(ratio) if law.decimates() => (Entry::Integrated, to_f64(&ratio.exact())),
        None if law.decimates() => (Entry::Stepped, 1.0),
        _ => (Entry::SameRate, 1.0),
    };
    Envelope::new(*law, [&weights].into_iter()).gains(&weights, entry).peak() * scale * SLACK
}

/// FIRs in series, as one that goes up and then down.
struct Joined {
    taps: Vec<f64>,
    up: usize,
    down: usize,
}

impl Joined {
    fn wire() -> Self {
        Self { taps: vec![1.0], up: 1, down: 1 }
    }

    fn of(fir: &Fir) -> Self {
        let taps = fir.codes.iter().map(|&code| code as f64 * f64::power_of_two(fir.lsb)).collect();
        Self { taps, up: fir.up as usize, down: fir.down as usize }
    }

    /// By the noble identities. `None` if the rate would go up again after it went down, or the work is too much.
    fn followed_by(&self, fir: &Fir) -> Option<Self> {
        let next = Self::of(fir);
        let length = (self.taps.len() - 1) * next.up + (next.taps.len() - 1) * self.down + 1;
        if self.down > 1 && next.up > 1 || length.max(self.taps.len() * next.taps.len()) > MOST_PRODUCTS {
            return None;
        }
        let mut taps = vec![0.0; length];
        for (i, first) in self.taps.iter().enumerate() {
            for (j, second) in next.taps.iter().enumerate() {
                taps[i * next.up + j * self.down] += first * second;
            }
        }
        Some(Self { taps, up: self.up * next.up, down: self.down * next.down })
    }

    fn peak(&self) -> f64 {
        if self.taps == [1.0] {
            return 1.0;
        }
        let norm = |phase: usize| self.taps.iter().skip(phase).step_by(self.up).map(|tap| tap.abs()).sum::<f64>();
        (0..self.up).map(norm).fold(0.0, f64::max) * SLACK
    }
}
