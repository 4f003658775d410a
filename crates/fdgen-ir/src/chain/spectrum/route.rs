//! A way through a chain, with the signal or against it.
//!
//! The gain from a tone at the input to a line at the output is the same whichever end one starts from. Against the
//! signal, a decimator is an interpolator, and its many input tones are the images of a few at its output.

use super::fir::FirCrossing;
use super::lines::{Lines, Rates};
use super::polynomial::PolynomialCrossing;
use crate::chain::exact::{Chain, ChainError, Stage};

/// Rates stay below this, which leaves room to count images in an `i128`.
const MOST_RATE: i128 = 1 << 108;
/// Against the worst line so far: a line that may be dropped, and the sum of paths that may be bounded and not followed.
const NEGLIGIBLE: f64 = 1.0 / 32.0;
const ALLOWANCE: f64 = 1.0 / 256.0;

enum Crossing {
    Fir(FirCrossing),
    Polynomial(Box<PolynomialCrossing>),
}

pub(super) struct Route {
    crossings: Vec<Crossing>,
    pub rates: Rates,
    pub backwards: bool,
    /// How long the impulse response is, in the inverse of the rates' unit. Lobes are about one over that wide.
    pub duration: f64,
}

impl Route {
    pub fn new(chain: &Chain, code: u64, backwards: bool) -> Result<Self, ChainError> {
        let rates = whole_rates(chain, code)?;
        let (mut crossings, mut duration) = (Vec::new(), 0.0);
        for (stage, pair) in chain.stages.iter().zip(rates.windows(2)) {
            let (input, output) = (pair[0], pair[1]);
            let rates = if backwards { Rates { from: output, to: input } } else { Rates { from: input, to: output } };
            crossings.push(match stage {
                Stage::Fir(fir) => {
                    duration += fir.codes.len() as f64 / input.max(output) as f64;
                    Crossing::Fir(FirCrossing::new(fir, rates))
                }
                Stage::Polynomial(stage) => {
                    duration += stage.kernel.taps() as f64 / if stage.law.resamples() { input } else { output } as f64;
                    Crossing::Polynomial(Box::new(PolynomialCrossing::new(stage, rates, backwards)))
                }
            });
        }
        let (mut from, mut to) = (rates[0], rates[chain.stages.len()]);
        if backwards {
            crossings.reverse();
            std::mem::swap(&mut from, &mut to);
        }
        Ok(Self { crossings, rates: Rates { from, to }, backwards, duration })
    }

    /// Whether its bound on far images is the tight one.
    pub fn meets_kernel_first(&self) -> bool {
        self.crossings
            .iter()
            .all(|crossing| !matches!(crossing, Crossing::Polynomial(stage) if !stage.kernel_is_first()))
    }

    /// The lines at the far end. Paths that are far below `scale` are not followed.
    pub fn follow(&self, tone: f64, scale: f64) -> Lines {
        let mut lines = Lines::of_tone(tone);
        for (index, crossing) in self.crossings.iter().enumerate() {
            let later = &self.crossings[index + 1..];
            let scale = scale / later.iter().map(Crossing::most_gain).product::<f64>();
            lines = match crossing {
                Crossing::Polynomial(stage) => stage.cross(&lines, ALLOWANCE * scale),
                // Weak lines that may yet coincide could add up to a strong one.
                Crossing::Fir(fir) if self.crossings[index..].iter().any(Crossing::folds) => {
                    fir.cross(&lines, 0.0, false)
                }
                Crossing::Fir(fir) => fir.cross(&lines, NEGLIGIBLE * scale, later.is_empty()),
            };
        }
        lines
    }
}

impl Crossing {
    fn folds(&self) -> bool {
        match self {
            Self::Fir(fir) => fir.folds(),
            Self::Polynomial(_) => true,
        }
    }

    fn most_gain(&self) -> f64 {
        match self {
            Self::Fir(fir) => fir.most_gain(),
            Self::Polynomial(stage) => stage.most_gain(),
        }
    }
}

/// The rate of the input and then of each stage's output, as even numbers.
fn whole_rates(chain: &Chain, code: u64) -> Result<Vec<i128>, ChainError> {
    chain.verify()?;
    let mut rates = vec![2_i128];
    for (index, stage) in chain.stages.iter().enumerate() {
        let is_polynomial = |stage: &Stage| matches!(stage, Stage::Polynomial(_));
        if is_polynomial(stage) && (stage.law().delays() || chain.stages[..index].iter().any(is_polynomial)) {
            return Err(ChainError::at(index, "the spectrum covers one polynomial stage, which makes its own mu"));
        }
        let ratio = stage.law().ratio(code);
        let output = rates[index].saturating_mul(ratio.outputs.into());
        rates.iter_mut().for_each(|rate| *rate = rate.saturating_mul(ratio.inputs.into()));
        rates.push(output);
        if rates.iter().any(|&rate| rate > MOST_RATE) {
            return Err(ChainError::at(index, "the terms of the ratios up to it are too large"));
        }
    }
    Ok(rates)
}
