//! The options with their defaults filled in and their conflicts ruled out.

mod coeffs;
mod filter;
mod pace;
mod ranges;
mod rate;
mod target;

use fdgen_ir::interface::{self, Protocol};
use fdgen_opt::{Bases, Spec};
use itertools::Itertools;
use serde::Serialize;
use serde_json::{Value, json};

use self::filter::{Filter, Weights};
pub use self::filter::{Origin, origin};
use self::pace::Pace;
pub use self::ranges::{ORDER, TAPS, fault as range_fault};
use self::rate::Rate;
pub use self::rate::{parse_ratio, step_for};
use crate::options::{Interface, Kernel, Lang, Mode, MuSense, Multipliers, Opt, Options, Structure, Target};
use crate::{Error, Result};

/// Every option, as the manifest records it. One that does not apply is `None`.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Settings {
    pub structure: Structure,
    pub kernel: Option<Kernel>,
    /// The copy in the core's folder.
    pub coeffs: Option<String>,
    /// These two are always null, since that copy has the plain layout and no scale.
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
        if let Some((_, error)) = range_fault(options) {
            return Err(error);
        }
        let width = options.width.unwrap_or(16);
        let rate = Rate::new(options)?;
        let delays = rate.mode == Mode::Delay;
        only_with("mu-sense", options.mu_sense.is_some(), delays, "`--mode delay`")?;
        let bandwidth = options.bandwidth.unwrap_or(0.125);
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
            out_width: options.out_width.unwrap_or(width),
            headroom: options.headroom.unwrap_or(0),
            mu_width: options.mu_width.unwrap_or(width),
            mu_sense: delays.then(|| options.mu_sense.unwrap_or(MuSense::Delay)),
            max_error: options.max_error.unwrap_or(1.0),
            rate,
            interface: options.interface.unwrap_or(Interface::Native),
            channels: options.channels.unwrap_or(1),
            pace: Pace::new(options, delays)?,
            target,
            multipliers: target::multipliers(target, options.multipliers)?,
            latency: options.latency,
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
        // Some defaults follow from these. Only the user's own kernel can have order 0.
        let main = Options {
            structure: Some(self.structure),
            order: Some(self.order.max(1)),
            width: Some(self.width),
            target: Some(self.target),
            ..Options::default()
        };
        let defaults = json!(Self::new(&main).expect("these options passed before"));
        let is_needed = |key: &str, value: &Value| match key {
            _ if value.is_null() || self.rate.implies(key) => false,
            "structure" | "kernel" | "order" | "width" => true,
            "target" => self.target != Target::Generic,
            _ => *value != defaults[key],
        };
        let all = json!(self);
        let needed = all.as_object().into_iter().flatten().filter(|(key, value)| is_needed(key, value));
        needed.map(|(key, value)| format!("--{} {}", key.replace('_', "-"), argument(value))).collect()
    }
}

/// A value as the command line spells it.
fn argument(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Array(words) => words.iter().map(argument).join(","),
        number => number.to_string(),
    }
}

fn default_name(structure: Structure, order: u32, width: u32) -> String {
    format!("{}_o{order}_w{width}", structure.to_string().replace('-', "_"))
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
