//! The options of a converter, with their defaults filled in and their conflicts ruled out.

use fdgen_hw::converter::Clocking;
use fdgen_ir::rate::Ratio;
use fdgen_ir::stream::Format;

use super::band::Edges;
use super::clock::Clock;
use super::pins::Pins;
use super::{idle, widths};
use crate::error::{Error, Result};
use crate::options::choices::{Interface, Lang, Multipliers, Target};
use crate::options::given::Options;
use crate::options::rates::{Rates, converter_ratio, fixed_ratio};
use crate::options::{limits, ranges, request, target};

pub const USUAL_RIPPLE_DB: f64 = 0.1;

#[derive(Clone, Debug)]
pub struct ConverterSettings {
    pub ratio: Ratio,
    pub rates: Option<Rates>,
    pub edges: Edges,
    pub rejection_db: f64,
    pub ripple_db: f64,
    pub clock: Clock,
    pub pins: Pins,
    /// Which of the plans that can be built, from 1.
    pub plan: u32,
    pub width: u32,
    pub out_width: u32,
    pub headroom: u32,
    pub max_error: f64,
    pub interface: Interface,
    pub channels: u32,
    pub target: Target,
    pub multipliers: Multipliers,
    pub lang: Vec<Lang>,
    pub name: String,
}

impl ConverterSettings {
    pub fn new(options: &Options) -> Result<Self> {
        if let Some((_, error)) = ranges::fault(options) {
            return Err(error);
        }
        idle::refuse(options)?;
        let Some(rejection_db) = options.rejection else {
            let help = "add one in dB, such as `--rejection 80`";
            return Err(Error::input("`--mode convert` needs a rejection", help));
        };
        let rates = Rates::new(options)?;
        let Some(ratio) = fixed_ratio(options, rates.as_ref())? else {
            let help = "add `--rate-in 44.1k --rate-out 48k`, or `--ratio 160/147`; for a delay, see `fdgen explore`";
            return Err(Error::input("`--rejection` asks for a rate converter, which needs its rates", help));
        };
        let ratio = converter_ratio(&ratio)?;
        let edges = Edges::new(options, rates.as_ref().map(Rates::lower))?;
        widths::check(options, rejection_db, ratio)?;
        let width = options.width.unwrap_or(limits::USUAL_WIDTH);
        let target = options.target.unwrap_or(Target::Generic);
        Ok(Self {
            ratio,
            edges,
            rejection_db,
            ripple_db: options.ripple.unwrap_or(USUAL_RIPPLE_DB),
            clock: Clock::new(options, rates.as_ref(), ratio)?,
            rates,
            pins: Pins::new(options)?,
            plan: options.plan.unwrap_or(1),
            width,
            out_width: options.out_width.unwrap_or(width),
            headroom: options.headroom.unwrap_or(0),
            max_error: options.max_error.unwrap_or(1.0),
            interface: options.interface.unwrap_or(Interface::Native),
            channels: options.channels.unwrap_or(1),
            target,
            multipliers: target::multipliers(target, options.multipliers)?,
            lang: request::languages(options)?,
            name: options.name.clone().unwrap_or_else(|| default_name(ratio, width)),
        })
    }

    pub fn output(&self) -> Format {
        Format { bits: self.out_width + self.headroom, lsb: self.width as i32 - self.out_width as i32 }
    }

    pub fn clocking(&self) -> Clocking {
        Clocking {
            channels: self.channels,
            clocks_per_input: self.clock.per_input(self.ratio),
            lanes: self.clock.lanes(self.ratio),
            target: target::data(self.target, self.multipliers),
        }
    }

    /// The folder's copy of `--coeffs`.
    pub fn coeffs_file(&self) -> Option<String> {
        self.pins.file.as_ref().map(|_| format!("{}.coeffs", self.name))
    }
}

/// Such as `convert_160_147_w16`, or `convert_up_w16` if the terms are long.
pub fn default_name(ratio: Ratio, width: u32) -> String {
    const MOST_TERM: u64 = 99_999;
    let Ratio { outputs, inputs } = ratio;
    if outputs.max(inputs) <= MOST_TERM {
        format!("convert_{outputs}_{inputs}_w{width}")
    } else {
        format!("convert_{}_w{width}", if ratio.lowers_rate() { "down" } else { "up" })
    }
}
