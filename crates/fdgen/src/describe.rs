//! The wording that a core's header, its datasheet and its summary share.

use fdgen_ir::dataflow::Operations;
use fdgen_ir::interface::{Interface, Mode, Protocol, Ratio, Role};
use fdgen_kernel::rational::whole;
use fdgen_opt::Spec;

use crate::options::{Kernel, Structure};
use crate::settings::Settings;
use crate::text::counted;

/// Such as `B-spline fractional delay of order 3, spline LCN structure`.
pub fn title(settings: &Settings) -> String {
    let taps = settings.weights.parts.bare.taps();
    let kernel = match settings.kernel {
        Some(Kernel::Lagrange) => "Lagrange".into(),
        Some(Kernel::Bspline) => "B-spline".into(),
        Some(Kernel::Hermite) => "Catmull-Rom".into(),
        Some(Kernel::Parabolic) => "piecewise-parabolic".into(),
        Some(Kernel::Omoms) => "O-MOMS".into(),
        Some(designed @ (Kernel::Minimax | Kernel::MaxRejection)) => format!("{taps}-tap {designed}"),
        None => format!("{taps}-tap custom"),
    };
    let job = match settings.rate.exact {
        Mode::Delay => "fractional delay",
        Mode::Resample(_) => "resampler",
        Mode::Decimate(_) => "decimator",
    };
    let structure = match settings.structure {
        Structure::Farrow => "Farrow",
        Structure::ModifiedFarrow => "modified Farrow",
        Structure::Newton => "Newton",
        Structure::SplineLcn => "spline LCN",
        Structure::Auto => "searched",
    };
    let transposed = if matches!(settings.rate.exact, Mode::Decimate(_)) { "transposed " } else { "" };
    let compensated = if settings.weights.parts.gains.is_empty() { "" } else { ", compensated" };
    format!("{kernel} {job} of order {}, {transposed}{structure} structure{compensated}", settings.order)
}

/// Such as `9 adders, 3 multipliers and 1 constant gain`.
pub fn operations(operations: Operations) -> String {
    let Operations { adders, multipliers, constant_multipliers } = operations;
    format!(
        "{}, {} and {}",
        counted(adders, "adder"),
        counted(multipliers, "multiplier"),
        counted(constant_multipliers, "constant gain")
    )
}

/// The command line that generates the core again.
pub fn command(settings: &Settings) -> String {
    format!("fdgen {}", settings.flags().join(" "))
}

/// What the core computes, as lines of text.
pub fn formula(spec: &Spec) -> Vec<String> {
    let (last, base) = (spec.kernel.taps() - 1, spec.kernel.base_delay());
    let next = &base + whole(1);
    let bits = spec.interface.mu_width;
    let ratio = |ratio: Ratio| match ratio {
        Ratio::Fixed { outputs, inputs } => Some(whole(outputs) / whole(inputs)),
        Ratio::Port { .. } => None,
    };
    match spec.interface.mode {
        Mode::Delay => {
            let k = if spec.interface.max_delay > 0 { " - k[n]" } else { "" };
            let (mu, time) = if spec.advances {
                ("1 - mu[n]", format!("{next} + mu[n]"))
            } else {
                ("mu[n]", format!("{base} - mu[n]"))
            };
            let sum =
                format!("y[n] = sum of w_i({mu}) x[n{k} - i] for i = 0 to {last}, which estimates x(n{k} - {time}).");
            let limit = format!(
                "The whole-sample delay k may jump on any sample. Past {0} it counts as {0}.",
                spec.interface.max_delay
            );
            [sum].into_iter().chain((!k.is_empty()).then_some(limit)).collect()
        }
        Mode::Resample(rate) => {
            let time =
                ratio(rate).map_or("the sum of the steps so far".into(), |ratio| format!("k * {}", ratio.recip()));
            vec![
                format!("Output k lies at t = {time}. With n = floor(t) and mu = t - n cut to {bits} bits,"),
                format!("y[k] = sum of w_i(1 - mu) x[n - i] for i = 0 to {last}, which estimates x(t - {next})."),
            ]
        }
        Mode::Decimate(rate) => {
            let gain = ratio(rate).map_or("step".into(), |ratio| ratio.to_string());
            let time = ratio(rate).map_or("the sum of the steps so far".into(), |ratio| format!("j * {ratio}"));
            vec![
                format!("Input j lies at t = {time}. With m = floor(t) and mu = t - m cut to {bits} bits,"),
                format!(
                    "it adds {gain} w_i(mu) x[j] to y[m + i] for i = 0 to {last}. The delay in output samples is {base}."
                ),
            ]
        }
    }
}

/// How often the core moves a transfer, as sentences to follow its latency.
pub fn pace(interface: &Interface) -> String {
    let when = match interface.clocks_per_sample {
        1 => "on every clock".into(),
        clocks => format!("once in {clocks} clocks"),
    };
    let what = match interface.samples_per_clock {
        1 => "a sample and its mu".into(),
        samples => format!("{samples} samples, each with its mu,"),
    };
    let turns = match interface.interleave {
        1 => String::new(),
        streams => format!(" {streams} streams take turns, one transfer each, from stream 0 after reset."),
    };
    match interface.mode {
        Mode::Delay => format!("It takes {what} {when}, or with any gaps.{turns}"),
        _ => {
            format!("That is from the last input that an output needs. Unstalled, the faster side moves {when}.{turns}")
        }
    }
}

/// A port's format and meaning; empty for a handshake.
pub fn port_note(role: Role, interface: &Interface) -> String {
    let lanes = |stride: u32| match (interface.samples_per_clock, interface.channels) {
        (1, 1) => String::new(),
        (1, channels) => format!(", {channels} lanes of {stride} bits with channel 0 lowest"),
        (samples, 1) => format!(", {samples} samples of {stride} bits with the earliest lowest"),
        (samples, channels) => {
            format!(", {samples} samples of {channels} x {stride} bits, the earliest and channel 0 lowest")
        }
    };
    let extended = |bits: u32, stride: u32| if bits == stride { "" } else { ", sign-extended" };
    let (out_bits, out_lsb) = (interface.out_bits(), interface.out_lsb());
    match (role, interface.mode) {
        (Role::Clock, _) => "rising edge".into(),
        (Role::Reset, _) => {
            format!(
                "synchronous, active {}; one clock is enough",
                if interface.protocol == Protocol::Axis { "low" } else { "high" }
            )
        }
        (Role::Step, Mode::Resample(Ratio::Port { step_width, .. })) => {
            format!("u4.{step_width}  input rate over output rate")
        }
        (Role::Step, mode) => format!("u1.{}  output rate over input rate", mode.period().ilog2()),
        (Role::InData, _) => {
            format!(
                "s{}.0  x{}{}",
                interface.width,
                lanes(interface.in_stride()),
                extended(interface.width, interface.in_stride())
            )
        }
        (Role::InMu, _) => {
            let what = if interface.max_delay > 0 { "k + mu" } else { "mu, from 0 to just under 1" };
            let each = if interface.samples_per_clock > 1 { "; one for each sample" } else { "" };
            format!("u{}.{}  {what}{each}", interface.delay_bits(), interface.mu_width)
        }
        (Role::OutData, _) => {
            let stride = interface.out_stride();
            format!("s{}.{}  y{}{}", out_bits as i32 + out_lsb, -out_lsb, lanes(stride), extended(out_bits, stride))
        }
        (Role::InValid | Role::InReady | Role::OutValid | Role::OutReady, _) => String::new(),
    }
}
