//! Seeded samples and values of mu that reach the corners of a datapath.

use fdgen_ir::rate::RateLaw;
use fdgen_ir::stream::StreamFormat;
use rand_core::{RngCore, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::order::{mask, signed};

/// Random numbers that are the same on every machine.
#[derive(Clone, Debug)]
pub struct Dice(Pcg64Mcg);

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(Pcg64Mcg::seed_from_u64(seed))
    }

    pub fn bits(&mut self, bits: u32) -> u64 {
        self.0.next_u64() & mask(bits)
    }

    pub fn signed(&mut self, bits: u32) -> i64 {
        signed(self.0.next_u64(), bits)
    }

    /// A number from `low` to `high`, both included.
    pub fn between(&mut self, low: u64, high: u64) -> u64 {
        low + ((u128::from(self.0.next_u64()) * (u128::from(high.saturating_sub(low)) + 1)) >> 64) as u64
    }

    /// Like [`between`](Self::between), with every octave about as likely.
    pub fn logarithmic(&mut self, low: u64, high: u64) -> u64 {
        let octave = self.between(low.max(1).ilog2().into(), high.max(1).ilog2().into());
        self.between(low.max(1 << octave), high.min((2 << octave) - 1))
    }

    pub fn one_in(&mut self, odds: u64) -> bool {
        self.between(1, odds) == 1
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Shape {
    Noise,
    /// Full scale, with signs that count through every pattern of `taps` bits.
    Patterns,
    /// Full scale, with random signs.
    Extremes,
    /// Full scale, with signs that alternate away from the middle: the worst case of a long, sinc-like kernel.
    Ringing,
    Steady,
    Tiny,
}

/// The shapes in the order that they take turns. Noise is first, since it tells the most in a short run.
const SHAPES: [Shape; 9] = {
    use Shape::*;
    [Noise, Patterns, Ringing, Noise, Steady, Extremes, Patterns, Tiny, Extremes]
};

/// An endless signal, in stretches of one shape each.
#[derive(Clone, Debug)]
pub struct Signal {
    input: StreamFormat,
    law: RateLaw,
    taps: u64,
    dice: Dice,
    stretches: usize,
    shape: Shape,
    position: u64,
    length: u64,
    /// Counts the samples of [`Shape::Patterns`] across stretches.
    pattern_clock: u64,
    /// Each channel's steady level, whose sign also flips the channel's ringing.
    levels: Vec<i64>,
    /// Set while mu stands still.
    steady_mu: Option<u64>,
}

impl Signal {
    pub fn new(input: StreamFormat, law: RateLaw, taps: usize, seed: u64) -> Self {
        Self {
            input,
            law,
            taps: taps.max(1) as u64,
            dice: Dice::new(seed),
            stretches: 0,
            shape: Shape::Noise,
            position: 0,
            length: 0,
            pattern_clock: 0,
            levels: Vec::new(),
            steady_mu: None,
        }
    }

    /// The next sample of every channel of every stream.
    pub fn frame(&mut self) -> Vec<i64> {
        if self.position == self.length {
            self.start_stretch();
        }
        let frame = (0..self.levels.len()).map(|channel| self.sample(channel)).collect();
        self.position += 1;
        self.pattern_clock += u64::from(self.shape == Shape::Patterns);
        frame
    }

    /// The next code of mu, under any whole-sample delay.
    pub fn mu(&mut self) -> u64 {
        self.steady_mu.unwrap_or_else(|| self.any_delay())
    }

    /// Short delays are likely, since a short run has little history.
    fn any_delay(&mut self) -> u64 {
        let (most, bits) = (u64::from(self.law.max_delay()), self.law.delay_bits());
        let whole = match if most == 0 { 0 } else { self.dice.between(0, 7) } {
            0 => 0,
            1 => most,
            2 | 3 => self.dice.bits(bits),
            _ => self.dice.logarithmic(1, most),
        };
        whole << self.law.mu_width() | self.any_mu()
    }

    fn any_mu(&mut self) -> u64 {
        let width = self.law.mu_width();
        let (top, half) = (mask(width), mask(width) / 2 + 1);
        let corners = [0, 1, half - 1, half, half + 1, top.saturating_sub(1), top, half / 2, half + half / 2];
        if self.dice.one_in(3) { corners[self.dice.between(0, 8) as usize] & top } else { self.dice.bits(width) }
    }

    fn start_stretch(&mut self) {
        self.shape = SHAPES[self.stretches % SHAPES.len()];
        self.stretches += 1;
        self.position = 0;
        self.length = match self.shape {
            Shape::Ringing | Shape::Steady | Shape::Tiny => 2 * self.taps + 2,
            Shape::Noise | Shape::Patterns | Shape::Extremes => self.taps * 32_u64.div_ceil(self.taps),
        };
        self.levels = (0..self.input.channels * self.input.interleave).map(|_| self.level()).collect();
        self.steady_mu = (self.stretches > 1 && self.dice.one_in(4)).then(|| self.any_delay());
    }

    fn level(&mut self) -> i64 {
        let level = self.dice.signed(self.input.sample.bits);
        if self.dice.one_in(2) { full_scale(self.input.sample.bits, level < 0) } else { level }
    }

    fn sample(&mut self, channel: usize) -> i64 {
        let level = self.levels[channel];
        let negative = match self.shape {
            Shape::Noise => return self.dice.signed(self.input.sample.bits),
            Shape::Tiny => return self.dice.signed(self.input.sample.bits.min(2)),
            Shape::Steady => return level,
            Shape::Extremes => self.dice.one_in(2),
            Shape::Ringing => (self.position % 2 == 1) ^ (self.position > self.taps) ^ (level < 0),
            Shape::Patterns => {
                let (pattern, bit) = (self.pattern_clock / self.taps, self.pattern_clock % self.taps);
                (pattern + channel as u64).unbounded_shr(bit as u32) & 1 == 1
            }
        };
        full_scale(self.input.sample.bits, negative)
    }
}

/// The least or the greatest sample of `width` bits.
pub fn full_scale(width: u32, negative: bool) -> i64 {
    let top = (mask(width) / 2) as i64;
    if negative { -top - 1 } else { top }
}
