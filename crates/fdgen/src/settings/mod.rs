//! The options with their defaults filled in and their conflicts ruled out.

mod coeffs;
mod filter;
mod pace;
mod rate;
mod target;

use std::fmt::Display;
use std::ops::RangeInclusive;

use fdgen_ir::interface::{self, Protocol, limits};
use fdgen_opt::{Bases, Spec};
pub use filter::{ORDER, Origin, TAPS, origin};
use itertools::Itertools;
use pace::Pace;
pub use rate::{Rate, parse_ratio, step_for};
use serde::Serialize;

use self::filter::{Filter, Weights};
use crate::options::{Interface, Kernel, Lang, Mode, MuSense, Multipliers, Opt, Options, Structure, Target};
use crate::{Error, Result};

const MAX_LATENCY: u32 = 1024;

/// Every option, as the manifest records it. One that does not apply is `None`.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Settings {
    pub structure: Structure,
    pub kernel: Option<Kernel>,
    /// The copy in the core's folder, which has the plain layout and no scale.
    pub coeffs: Option<String>,
    pub coeffs_layout: (),
    pub coeffs_scale: (),
    pub order: u32,
    pub taps: Option<u32>,
    pub bandwidth: f64,
    pub compensate: Option<f64>,
    #[serde(skip)]
    pub weights: Weights,
    pub width: u32,
    pub out_width: u32,
    pub headroom: u32,
    pub mu_width: u32,
    pub mu_sense: Option<MuSense>,
    pub max_error: f64,
    #[serde(flatten)]
    pub rate: Rate,
    pub interface: Interface,
    pub channels: u32,
    #[serde(flatten)]
    pub pace: Pace,
    pub target: Target,
    pub multipliers: Multipliers,
    /// Only if it was pinned.
    pub latency: Option<u32>,
    pub opt: Opt,
    pub lang: Vec<Lang>,
    pub name: String,
}

impl Settings {
    pub fn new(options: &Options) -> Result<Self> {
        let width = within("width", options.width.unwrap_or(16), limits::WIDTH)?;
        let rate = Rate::new(options)?;
        let delays = rate.mode == Mode::Delay;
        only_with("mu-sense", options.mu_sense.is_some(), delays, "`--mode delay`")?;
        let max_error = options.max_error.unwrap_or(1.0);
        if !(max_error > 0.5 && max_error.is_finite()) {
            let help = "rounding alone costs half an LSB; for a finer result raise `--out-width`";
            return Err(Error::input(format!("`--max-error {max_error}` is out of range: it must be above 0.5"), help));
        }
        let bandwidth = options.bandwidth.unwrap_or(0.125);
        if !(bandwidth > 0.0 && bandwidth < 0.5) {
            let help = "give the band edge over the sample rate: 0.125 for 6 kHz at 48 kHz";
            return Err(Error::input(
                format!("`--bandwidth {bandwidth}` is out of range: it must lie between 0 and 0.5"),
                help,
            ));
        }
        let lang = options.lang.clone().unwrap_or(vec![Lang::Verilog]).into_iter().sorted().dedup().collect_vec();
        if lang.is_empty() {
            return Err(Error::input("`--lang` names no language", "use any of `verilog`, `vhdl` and `c`"));
        }
        if (options.structure, options.opt) == (Some(Structure::Auto), Some(Opt::None)) {
            return Err(Error::input(
                "`--opt none` builds a structure as published, and `auto` is a search",
                "name a structure, or leave out `--opt none`",
            ));
        }
        let target = options.target.unwrap_or(Target::Generic);
        let Filter { structure, kernel, order, taps, weights } =
            Filter::new(options, filter::band(bandwidth, rate.exact))?;
        let name = options.name.clone().unwrap_or_else(|| default_name(structure, order, width));
        fdgen_emit::check_name(&name).map_err(|error| Error::input(&error, error.help()))?;
        // Too short a latency is refused later, when the least is known.
        let latency = options.latency.map(|clocks| within("latency", clocks.max(1), 1..=MAX_LATENCY).map(|_| clocks));
        Ok(Self {
            structure,
            kernel,
            coeffs: kernel.is_none().then(|| format!("{name}.coeffs")),
            coeffs_layout: (),
            coeffs_scale: (),
            order,
            taps,
            bandwidth,
            compensate: options.compensate,
            weights,
            width,
            out_width: within("out-width", options.out_width.unwrap_or(width), limits::OUT_WIDTH)?,
            headroom: within("headroom", options.headroom.unwrap_or(0), limits::HEADROOM)?,
            mu_width: within("mu-width", options.mu_width.unwrap_or(width), limits::MU_WIDTH)?,
            mu_sense: delays.then(|| options.mu_sense.unwrap_or(MuSense::Delay)),
            max_error,
            rate,
            interface: options.interface.unwrap_or(Interface::Native),
            channels: within("channels", options.channels.unwrap_or(1), limits::CHANNELS)?,
            pace: Pace::new(options, delays)?,
            target,
            multipliers: target::multipliers(target, options.multipliers)?,
            latency: latency.transpose()?,
            opt: options.opt.unwrap_or(Opt::Full),
            lang,
            name,
        })
    }

    /// The band edge, in cycles per sample of the rate at which the kernel works.
    pub fn band(&self) -> f64 {
        filter::band(self.bandwidth, self.rate.exact)
    }

    /// The name and the text of the folder's copy of `--coeffs`, through which its flags reproduce the core.
    pub fn coeffs_file(&self) -> Option<(String, String)> {
        Some((self.coeffs.clone()?, coeffs::text(&self.weights.parts.bare)))
    }

    /// What the compiler is to build.
    pub fn spec(&self) -> Spec {
        let &Self { width, out_width, headroom, mu_width, channels, max_error, latency, .. } = self;
        let Pace { interleave, samples_per_clock, clocks_per_sample, max_delay } = self.pace;
        let protocol = if self.interface == Interface::Axis { Protocol::Axis } else { Protocol::Native };
        Spec {
            kernel: self.weights.parts.kernel(),
            compensated: Some(self.weights.parts.clone()).filter(|parts| !parts.gains.is_empty()),
            bases: match self.structure {
                Structure::Farrow => Some(Bases::Farrow),
                Structure::ModifiedFarrow => Some(Bases::ModifiedFarrow),
                Structure::Newton | Structure::SplineLcn => Some(Bases::Newton),
                Structure::Auto => None,
            },
            interface: interface::Interface {
                protocol,
                mode: self.rate.exact,
                width,
                out_width,
                headroom,
                mu_width,
                channels,
                interleave,
                samples_per_clock,
                clocks_per_sample,
                max_delay: max_delay.unwrap_or(0),
            },
            advances: self.mu_sense == Some(MuSense::Advance),
            max_error,
            target: target::data(self.target, self.multipliers),
            latency,
            optimize: self.opt == Opt::Full,
        }
    }

    /// The flags that give these settings: the main ones, and all that differ from their defaults.
    pub fn flags(&self) -> Vec<String> {
        const ALWAYS: [&str; 4] = ["structure", "kernel", "order", "width"];
        let main = Options {
            structure: Some(self.structure),
            order: Some(self.order.max(1)),
            width: Some(self.width),
            target: Some(self.target),
            ..Options::default()
        };
        let defaults = serde_json::json!(Self::new(&main).expect("these options passed before"));
        let text = |value: &serde_json::Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
        let all = serde_json::json!(self);
        let chosen = all.as_object().into_iter().flatten().filter(|&(key, value)| {
            let is_named = ALWAYS.contains(&key.as_str()) || key == "target" && self.target != Target::Generic;
            !value.is_null() && !self.rate.implies(key) && (is_named || defaults[key] != *value)
        });
        let flag = |(key, value): (&String, &serde_json::Value)| {
            let value = value.as_array().map_or_else(|| text(value), |words| words.iter().map(text).join(","));
            format!("--{} {value}", key.replace('_', "-"))
        };
        chosen.map(flag).collect()
    }
}

fn default_name(structure: Structure, order: u32, width: u32) -> String {
    format!("{}_o{order}_w{width}", structure.to_string().replace('-', "_"))
}

fn within<T: PartialOrd + Display>(flag: &str, value: T, range: RangeInclusive<T>) -> Result<T> {
    if range.contains(&value) {
        return Ok(value);
    }
    Err(Error::input(
        format!("`--{flag} {value}` is out of range"),
        format!("use a value from {} to {}", range.start(), range.end()),
    ))
}

/// Refuses an option that is `given` where it would have no effect.
fn only_with(flag: &str, given: bool, applies: bool, condition: &str) -> Result<()> {
    if given && !applies {
        return Err(Error::input(
            format!("`--{flag}` has an effect only with {condition}"),
            format!("leave it out, or use {condition}"),
        ));
    }
    Ok(())
}
