//! The first half of the checks: all that comes before a kernel can be made.

use itertools::Itertools;

use super::choices::{Lang, MuSense, Opt, Structure};
use super::filter::KernelSource;
use super::given::{Options, only_with};
use super::ranges;
use super::rate::Rate;
use crate::error::{Error, Result};

/// The filter that the options ask for, with the defaults filled in.
#[derive(Clone, Debug)]
pub struct Request {
    pub source: KernelSource,
    pub compensate: Option<f64>,
    pub(super) bandwidth: f64,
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
        let width = options.width.unwrap_or(16);
        let rate = Rate::new(options, options.mu_width.unwrap_or(width))?;
        let delays = rate.law.delays();
        only_with("mu-sense", options.mu_sense.is_some(), delays, "`--mode delay`")?;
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
            bandwidth: options.bandwidth.unwrap_or(0.125),
            width,
            rate,
            mu_sense: delays.then(|| options.mu_sense.unwrap_or(MuSense::Delay)),
            lang,
        })
    }

    /// The band edge, in cycles per sample of the rate at which the kernel works.
    pub fn band(&self) -> f64 {
        self.rate.band(self.bandwidth)
    }
}

/// Each language once, in a fixed order.
fn languages(options: &Options) -> Result<Vec<Lang>> {
    let lang = options.lang.clone().unwrap_or(vec![Lang::Verilog]).into_iter().sorted().dedup().collect_vec();
    if lang.is_empty() {
        return Err(Error::input("`--lang` names no language", "use any of `verilog`, `vhdl` and `c`"));
    }
    Ok(lang)
}
