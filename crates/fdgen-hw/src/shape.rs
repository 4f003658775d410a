//! The numbers that shape one stage's hardware.

use fdgen_ir::fixed::Signature;
use fdgen_ir::interface::{Interface, Protocol};
use fdgen_ir::netlist::Bits;
use fdgen_ir::rate::{RateLaw, Step};

use crate::fit::Fit;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ratio {
    Fixed { outputs: u64, inputs: u64 },
    Port { step_width: u32 },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Delay,
    Resample(Ratio),
    Decimate(Ratio),
}

#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub ports: Interface,
    pub protocol: Protocol,
    pub law: RateLaw,
    pub mode: Mode,
    pub channels: u32,
    pub interleave: u32,
    pub samples_per_clock: u32,
    pub clocks_per_sample: u32,
    pub max_delay: u32,
}

impl Shape {
    pub fn new(signature: &Signature, fit: &Fit) -> Self {
        let law = signature.law;
        let ratio = law.step_source().map(|step| match step {
            Step::Fixed(ratio) => Ratio::Fixed { outputs: ratio.outputs, inputs: ratio.inputs },
            Step::Port(port) => Ratio::Port { step_width: port.fraction_bits },
        });
        Self {
            ports: Interface::of_stage(fit.protocol, fit.channels, signature, fit.pace),
            protocol: fit.protocol,
            law,
            mode: ratio.map_or(Mode::Delay, if law.resamples() { Mode::Resample } else { Mode::Decimate }),
            channels: fit.channels,
            interleave: fit.pace.interleave,
            samples_per_clock: fit.pace.samples_per_clock,
            clocks_per_sample: fit.pace.clocks_per_sample,
            max_delay: law.max_delay(),
        }
    }
}

pub trait Window {
    /// `width` bits from `low` up, with zeros below the word and its sign above.
    fn window(&self, low: i32, width: u32) -> Self;
}

impl Window for Bits {
    fn window(&self, low: i32, width: u32) -> Self {
        if self.is_empty() { Self::constant(0, width) } else { self.scaled(-low).resized(width) }
    }
}
