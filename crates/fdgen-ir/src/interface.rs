//! A core as seen from outside: its ports, number formats and rates.

use serde::{Deserialize, Serialize};

/// The values that an interface can take.
pub mod limits {
    use std::ops::RangeInclusive;

    pub const WIDTH: RangeInclusive<u32> = 4..=32;
    pub const OUT_WIDTH: RangeInclusive<u32> = 4..=40;
    pub const HEADROOM: RangeInclusive<u32> = 0..=4;
    pub const MU_WIDTH: RangeInclusive<u32> = 1..=32;
    pub const CHANNELS: RangeInclusive<u32> = 1..=64;
    pub const INTERLEAVE: RangeInclusive<u32> = 1..=256;
    pub const SAMPLES_PER_CLOCK: RangeInclusive<u32> = 1..=32;
    pub const CLOCKS_PER_SAMPLE: RangeInclusive<u32> = 1..=4096;
    pub const MAX_DELAY: RangeInclusive<u32> = 0..=65535;
    pub const STEP_WIDTH: RangeInclusive<u32> = 8..=48;
    /// The integer bits of a resampler's step, which keep its ratio above 1/16.
    pub const STEP_INTEGER_BITS: u32 = 4;
    pub const DECIMATION: RangeInclusive<u32> = 1..=4096;
    /// The numerator and the denominator of a fixed ratio.
    pub const RATIO_TERM: RangeInclusive<u64> = 1..=1 << 62;

    /// Whether `outputs / inputs` is above 1/16 and at most 65536.
    pub fn can_resample(outputs: u64, inputs: u64) -> bool {
        outputs.saturating_mul(1 << STEP_INTEGER_BITS) > inputs && outputs <= inputs.saturating_mul(65536)
    }

    /// Whether `outputs / inputs` is from 1/4096 to 1.
    pub fn can_decimate(outputs: u64, inputs: u64) -> bool {
        outputs <= inputs && outputs.saturating_mul((*DECIMATION.end()).into()) >= inputs
    }
}

/// The naming and handshake of the ports.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Protocol {
    Native,
    Axis,
}

impl Protocol {
    /// Whether the reset is active low.
    pub fn inverts_reset(self) -> bool {
        self == Self::Axis
    }
}

/// The output rate over the input rate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub enum Ratio {
    /// Exactly `outputs / inputs`, in lowest terms.
    Fixed { outputs: u64, inputs: u64 },
    /// Set at run time by `step`, which has `step_width` fraction bits.
    /// A decimator's error bound holds down to a ratio of `1 / max_decimation`.
    Port { step_width: u32, max_decimation: u32 },
}

/// What a core does to the sample rate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Mode {
    Delay,
    Resample(Ratio),
    Decimate(Ratio),
}

impl Mode {
    /// The ratio, if the rate changes.
    pub fn ratio(self) -> Option<Ratio> {
        match self {
            Self::Delay => None,
            Self::Resample(ratio) | Self::Decimate(ratio) => Some(ratio),
        }
    }

    /// The phase of a rate change is always a multiple of one over this.
    pub fn period(self) -> u64 {
        match self {
            Self::Delay => 1,
            Self::Resample(Ratio::Fixed { outputs, .. }) => outputs,
            Self::Decimate(Ratio::Fixed { inputs, .. }) => inputs,
            Self::Resample(Ratio::Port { step_width, .. }) | Self::Decimate(Ratio::Port { step_width, .. }) => {
                1 << step_width
            }
        }
    }

    /// The most inputs that a decimator integrates for one output, within its error bound.
    pub fn most_inputs(self) -> u64 {
        match self {
            Self::Decimate(Ratio::Fixed { outputs, inputs }) => inputs.div_ceil(outputs),
            Self::Decimate(Ratio::Port { max_decimation, .. }) => {
                self.period().div_ceil((self.period() / u64::from(max_decimation)).max(1))
            }
            Self::Delay | Self::Resample(_) => 1,
        }
    }

    /// The most outputs that one input makes due, under any of these steps.
    pub fn most_outputs(self, steps: &[u64]) -> usize {
        let step = match self {
            Self::Resample(Ratio::Fixed { inputs, .. }) => inputs,
            Self::Resample(Ratio::Port { .. }) => steps.iter().min().map_or(1, |&step| step.max(1)),
            Self::Delay | Self::Decimate(_) => return 1,
        };
        usize::try_from(self.period().div_ceil(step)).unwrap_or(usize::MAX)
    }
}

/// What a port is for, whatever the protocol calls it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    Clock,
    /// Synchronous: active high on `native`, active low on `axis`.
    Reset,
    Step,
    InValid,
    InReady,
    InData,
    InMu,
    OutValid,
    OutReady,
    OutData,
}

impl Role {
    /// Every role, in the order of the port list.
    pub const ALL: [Self; 10] = [
        Self::Clock,
        Self::Reset,
        Self::Step,
        Self::InValid,
        Self::InReady,
        Self::InData,
        Self::InMu,
        Self::OutValid,
        Self::OutReady,
        Self::OutData,
    ];

    /// The port's name.
    pub fn name(self, protocol: Protocol) -> &'static str {
        let (native, axis) = match self {
            Self::Clock => ("clk", "aclk"),
            Self::Reset => ("rst", "aresetn"),
            Self::Step => ("step", "step"),
            Self::InValid => ("in_valid", "s_axis_tvalid"),
            Self::InReady => ("in_ready", "s_axis_tready"),
            Self::InData => ("in_data", "s_axis_tdata"),
            Self::InMu => ("in_mu", "s_axis_tuser"),
            Self::OutValid => ("out_valid", "m_axis_tvalid"),
            Self::OutReady => ("out_ready", "m_axis_tready"),
            Self::OutData => ("out_data", "m_axis_tdata"),
        };
        if protocol == Protocol::Native { native } else { axis }
    }

    /// Whether the core drives the port.
    pub fn is_output(self) -> bool {
        matches!(self, Self::InReady | Self::OutValid | Self::OutData)
    }

    /// Whether the port holds a number, and so is a vector even when one bit wide.
    pub fn is_vector(self) -> bool {
        matches!(self, Self::Step | Self::InData | Self::InMu | Self::OutData)
    }
}

/// One port of a core.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Port {
    pub role: Role,
    pub name: &'static str,
    pub bits: u32,
}

/// Everything that the logic around a core has to know, except its latency.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Interface {
    pub protocol: Protocol,
    pub mode: Mode,
    /// Bits of an input sample.
    pub width: u32,
    /// Bits of an output sample at the input's full scale.
    pub out_width: u32,
    /// Integer bits on top of `out_width`.
    pub headroom: u32,
    pub mu_width: u32,
    /// Lanes that share mu, packed from the low bits up.
    pub channels: u32,
    /// Streams that take turns, one transfer each, from stream 0 after reset.
    pub interleave: u32,
    /// Consecutive samples in one transfer, the earliest in the low bits.
    pub samples_per_clock: u32,
    /// The least clocks between transfers on the faster side.
    pub clocks_per_sample: u32,
    /// The largest whole-sample delay, which lies above each mu in its port.
    pub max_delay: u32,
}

impl Interface {
    /// One lane of delay mode on the native ports, with mu and the output as wide as the input.
    pub fn delay(width: u32) -> Self {
        let (protocol, mode) = (Protocol::Native, Mode::Delay);
        Self {
            protocol,
            mode,
            width,
            out_width: width,
            headroom: 0,
            mu_width: width,
            channels: 1,
            interleave: 1,
            samples_per_clock: 1,
            clocks_per_sample: 1,
            max_delay: 0,
        }
    }

    /// Whether every field is within its [`limits`].
    pub fn is_within_limits(&self) -> bool {
        let ratio = match self.mode.ratio() {
            None => true,
            Some(Ratio::Port { step_width, max_decimation }) => {
                limits::STEP_WIDTH.contains(&step_width) && limits::DECIMATION.contains(&max_decimation)
            }
            Some(Ratio::Fixed { outputs, inputs }) => {
                [outputs, inputs].iter().all(|term| limits::RATIO_TERM.contains(term))
                    && match self.mode {
                        Mode::Decimate(_) => limits::can_decimate(outputs, inputs),
                        _ => limits::can_resample(outputs, inputs),
                    }
            }
        };
        ratio
            && limits::WIDTH.contains(&self.width)
            && limits::OUT_WIDTH.contains(&self.out_width)
            && limits::HEADROOM.contains(&self.headroom)
            && limits::MU_WIDTH.contains(&self.mu_width)
            && limits::CHANNELS.contains(&self.channels)
            && limits::INTERLEAVE.contains(&self.interleave)
            && limits::SAMPLES_PER_CLOCK.contains(&self.samples_per_clock)
            && limits::CLOCKS_PER_SAMPLE.contains(&self.clocks_per_sample)
            && limits::MAX_DELAY.contains(&self.max_delay)
            && (self.samples_per_clock == 1 || self.interleave == 1 && self.clocks_per_sample == 1)
            && (self.max_delay == 0 || self.mode == Mode::Delay)
    }

    /// The bits of mu that can be other than zero: fewer than `mu_width` if the phase is coarser.
    pub fn mu_bits(&self) -> u32 {
        let period = self.mode.period();
        if self.mode != Mode::Delay && period.is_power_of_two() {
            self.mu_width.min(period.ilog2())
        } else {
            self.mu_width
        }
    }

    /// Bits of the whole-sample delay.
    pub fn delay_bits(&self) -> u32 {
        u32::BITS - self.max_delay.leading_zeros()
    }

    /// Samples in one transfer: each channel, for each sample in time.
    pub fn lanes(&self) -> u32 {
        self.channels * self.samples_per_clock
    }

    /// The port of mu or of the step, if there is one, and the words in it.
    pub fn control(&self) -> (Option<Port>, u32) {
        let words = if self.mode == Mode::Delay { self.samples_per_clock } else { 1 };
        (self.port(Role::InMu).or(self.port(Role::Step)), words)
    }

    /// Bits of one such word, or 1 if there is none.
    pub fn control_bits(&self) -> u32 {
        let (port, words) = self.control();
        port.map_or(1, |port| port.bits / words)
    }

    /// Bits of an output sample.
    pub fn out_bits(&self) -> u32 {
        self.out_width + self.headroom
    }

    /// The weight of the output's last bit, as a power of two of the input's.
    pub fn out_lsb(&self) -> i32 {
        self.width as i32 - self.out_width as i32
    }

    /// Bits from one lane of the input port to the next.
    pub fn in_stride(&self) -> u32 {
        self.stride(self.width)
    }

    /// Bits from one lane of the output port to the next.
    pub fn out_stride(&self) -> u32 {
        self.stride(self.out_bits())
    }

    fn stride(&self, bits: u32) -> u32 {
        if self.protocol == Protocol::Axis { bits.next_multiple_of(8) } else { bits }
    }

    /// Whether the sink can stall the core.
    pub fn has_backpressure(&self) -> bool {
        self.protocol == Protocol::Axis || self.mode != Mode::Delay
    }

    /// Whether the output's data stays until the next output, once there has been one.
    pub fn keeps_output(&self) -> bool {
        self.protocol == Protocol::Native && self.clocks_per_sample > 1
    }

    /// The port with this role, if the core has one.
    pub fn port(&self, role: Role) -> Option<Port> {
        let bits = match (role, self.mode) {
            (Role::Step, Mode::Resample(Ratio::Port { step_width, .. })) => step_width + limits::STEP_INTEGER_BITS,
            (Role::Step, Mode::Decimate(Ratio::Port { step_width, .. })) => step_width + 1,
            (Role::InMu, Mode::Delay) => (self.mu_width + self.delay_bits()) * self.samples_per_clock,
            (Role::Step | Role::InMu, _) => return None,
            (Role::InReady, _) if self.clocks_per_sample > 1 => 1,
            (Role::InReady | Role::OutReady, _) if !self.has_backpressure() => return None,
            (Role::InData, _) => self.in_stride() * self.lanes(),
            (Role::OutData, _) => self.out_stride() * self.lanes(),
            _ => 1,
        };
        Some(Port { role, name: role.name(self.protocol), bits })
    }

    /// The core's ports, in order.
    pub fn ports(&self) -> Vec<Port> {
        Role::ALL.into_iter().filter_map(|role| self.port(role)).collect()
    }
}
