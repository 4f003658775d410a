//! The first half of the checks: all that comes before a kernel can be made.

use itertools::Itertools;

use super::choices::{Lang, MuSense, Opt, Structure};
use super::filter::KernelSource;
use super::given::{Options, only_with};
use super::rate::Rate;
use super::rates::Rates;
use super::{hertz, limits, ranges};
use crate::error::{Error, Result};

/// The filter that the options ask for, with the defaults filled in.
#[derive(Clone, Debug)]
pub struct Request {
    pub source: KernelSource,
    pub compensate: Option<f64>,
    /// As it was given, and as a fraction of the lower rate.
    pub(super) bandwidth: f64,
    pub(super) passband: f64,
    pub(super) width: u32,
    pub(super) rate: Rate,
    pub(super) mu_sense: Option<MuSense>,
    pub(super) lang: Vec<Lang>,
}

impl Request {
    pub fn new(options: &Options) -> Result<Self> {
        if let Some((_, error)) = ranges::fault(options) {
            return Err(error);
        }
        refuse_specification(options)?;
        let width = options.width.unwrap_or(limits::USUAL_WIDTH);
        let rate = Rate::new(options, options.mu_width.unwrap_or(width))?;
        let delays = rate.law.delays();
        only_with("mu-sense", options.mu_sense.is_some(), delays, "`--mode delay`")?;
        only_with("clock-domains", options.clock_domains.is_some(), !delays, "a rate change")?;
        let bandwidth = options.bandwidth.unwrap_or(0.125);
        let lang = languages(options)?;
        if (options.structure, options.opt) == (Some(Structure::Auto), Some(Opt::None)) {
            return Err(Error::input(
                "`--opt none` builds a structure as published, and `auto` is a search",
                "name a structure, or leave out `--opt none`",
            ));
        }
        Ok(Self {
            source: KernelSource::new(options)?,
            compensate: options.compensate,
            bandwidth,
            passband: hertz::passband(bandwidth, rate.rates.as_ref().map(Rates::lower))?,
            width,
            rate,
            mu_sense: delays.then(|| options.mu_sense.unwrap_or(MuSense::Delay)),
            lang,
        })
    }

    /// The band edge, in cycles per sample of the rate at which the kernel works.
    pub fn band(&self) -> f64 {
        self.rate.band(self.passband)
    }
}

/// Refuses the options of a converter.
fn refuse_specification(options: &Options) -> Result<()> {
    if let Some(mode) = options.mode.filter(|_| options.rejection.is_some()) {
        return Err(Error::input(
            format!("`--rejection` asks for a whole converter, and `--mode {mode}` for one stage"),
            "leave out `--mode`, or let `fdgen explore` find the one stage that reaches this rejection",
        ));
    }
    only_with("stopband", options.stopband.is_some(), false, "`--rejection`")?;
    only_with("ripple", options.ripple.is_some(), false, "`--rejection`")?;
    only_with("plan", options.plan.is_some(), false, "`--rejection`")
}

/// Each language once, in a fixed order.
pub(super) fn languages(options: &Options) -> Result<Vec<Lang>> {
    let lang = options.lang.clone().unwrap_or(vec![Lang::Verilog]).into_iter().sorted().dedup().collect_vec();
    if lang.is_empty() {
        return Err(Error::input("`--lang` names no language", "use any of `verilog`, `vhdl` and `c`"));
    }
    Ok(lang)
}
