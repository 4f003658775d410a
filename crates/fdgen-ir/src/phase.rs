//! The phase of a rate change: exact, and with no clock.

use crate::interface::{Interface, Mode, Ratio};

/// The fraction of the time t, as `fraction / period`. t is that of a resampler's output or a decimator's input.
#[derive(Clone, Debug)]
pub struct Phase {
    mode: Mode,
    mu_bits: u32,
    period: u128,
    fraction: u128,
    /// The inputs that the resampler's next output still waits for.
    need: u128,
}

/// What one block of inputs makes the filter do.
#[derive(Clone, Debug, Default)]
pub struct Beats {
    /// mu for each sample that meets the products.
    pub mu: Vec<u64>,
    /// The decimator's step for each input, at most 1.
    pub step: Vec<u64>,
    /// For each output of a rate change, the last input that it needs.
    pub newest: Vec<usize>,
}

impl Phase {
    pub fn new(interface: &Interface) -> Self {
        let period = interface.mode.period().into();
        Self { mode: interface.mode, mu_bits: interface.mu_bits(), period, fraction: 0, need: 1 }
    }

    /// Moves on by one input for each word of `control`, which is mu, the step, or unused.
    pub fn run(&mut self, control: &[u64], beats: &mut Beats) {
        beats.mu.clear();
        beats.step.clear();
        beats.newest.clear();
        match self.mode {
            Mode::Delay => beats.mu.extend(control),
            Mode::Resample(ratio) => {
                for (input, &code) in control.iter().enumerate() {
                    let step = if let Ratio::Fixed { inputs, .. } = ratio { inputs } else { code };
                    assert!(step > 0, "a step of zero would give outputs without end");
                    self.need -= 1;
                    while self.need == 0 {
                        beats.newest.push(input);
                        beats.mu.push(self.mu());
                        self.need = self.advance(step);
                    }
                }
            }
            Mode::Decimate(ratio) => {
                for (input, &code) in control.iter().enumerate() {
                    let step =
                        if let Ratio::Fixed { outputs, .. } = ratio { outputs } else { code.min(self.period as u64) };
                    beats.mu.push(self.mu());
                    beats.step.push(step);
                    if self.advance(step) > 0 {
                        beats.newest.push(input);
                    }
                }
            }
        }
    }

    fn mu(&self) -> u64 {
        ((self.fraction << self.mu_bits) / self.period) as u64
    }

    /// Returns the whole samples passed.
    fn advance(&mut self, step: u64) -> u128 {
        let sum = self.fraction + u128::from(step);
        self.fraction = sum % self.period;
        sum / self.period
    }
}
