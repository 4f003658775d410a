//! The options of a rate change.

use fdgen_ir::rate::{RateLaw, Ratio, Step, StepPort};
use fdgen_kernel::rational::{self, Rational, whole};
use num_traits::{Signed, ToPrimitive};
use serde::Serialize;

use super::choices::Mode;
use super::given::{Options, only_with};
use crate::error::{Error, Result};

const STEP_WIDTH: u32 = 32;
const MAX_DECIMATION: u32 = 64;

/// The rate options as the manifest records them.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Rate {
    pub mode: Mode,
    pub ratio: Option<String>,
    /// In Hz, as exact fractions.
    pub rate_in: Option<String>,
    pub rate_out: Option<String>,
    pub step_width: Option<u32>,
    pub max_decimation: Option<u32>,
    #[serde(skip)]
    pub law: RateLaw,
}

impl Rate {
    pub fn new(options: &Options, mu_width: u32) -> Result<Self> {
        let mode = options.mode.unwrap_or(Mode::Delay);
        let is_port = options.ratio.as_deref() == Some("port");
        let rate = |flag: &str, text: &Option<String>| text.as_deref().map(|text| parse_rate(flag, text)).transpose();
        let (rate_in, rate_out) = (rate("rate-in", &options.rate_in)?, rate("rate-out", &options.rate_out)?);
        let given = options.ratio.as_deref().filter(|_| !is_port).map(parse_ratio).transpose()?;
        let fixed = match (&rate_in, &rate_out) {
            (None, None) => given,
            (Some(from), Some(to)) if !is_port && given.as_ref().is_none_or(|ratio| *ratio == to / from) => {
                Some(to / from)
            }
            (Some(from), Some(to)) => {
                let message =
                    format!("`--rate-in` and `--rate-out` give the ratio {}, and `--ratio` gives another", to / from);
                return Err(Error::input(message, "give either the two rates or the ratio"));
            }
            _ => return Err(Error::input("`--rate-in` and `--rate-out` go together", "give both, or use `--ratio`")),
        };
        only_with("step-width", options.step_width.is_some(), is_port, "`--ratio port`")?;
        let is_bounded = is_port && mode == Mode::Decimate;
        only_with("max-decimation", options.max_decimation.is_some(), is_bounded, "`--mode decimate --ratio port`")?;
        let step_width = options.step_width.unwrap_or(STEP_WIDTH);
        let max_decimation = options.max_decimation.unwrap_or(MAX_DECIMATION);
        let step = match &fixed {
            Some(ratio) => Some(Step::Fixed(check_range(mode, ratio)?)),
            None => is_port.then_some(Step::Port(StepPort { fraction_bits: step_width, max_decimation })),
        };
        let law = match (mode, step) {
            (Mode::Delay, None) => RateLaw::delay(mu_width, options.max_delay.unwrap_or(0)),
            (Mode::Resample, Some(step)) => RateLaw::resample(step, mu_width),
            (Mode::Decimate, Some(step)) => RateLaw::decimate(step, mu_width),
            (Mode::Delay, Some(_)) => {
                return Err(Error::input(
                    "`--ratio port` has no effect in delay mode",
                    "add `--mode resample` or `--mode decimate`",
                ));
            }
            (_, None) => {
                let help = "add `--ratio 160/147`, `--rate-in 44.1k --rate-out 48k`, or `--ratio port`";
                return Err(Error::input(format!("`--mode {mode}` needs a ratio"), help));
            }
        };
        Ok(Self {
            mode,
            ratio: fixed.map(|ratio| ratio.to_string()).or(is_port.then(|| "port".into())),
            rate_in: rate_in.map(|rate| rate.to_string()),
            rate_out: rate_out.map(|rate| rate.to_string()),
            step_width: is_port.then_some(step_width),
            max_decimation: is_bounded.then_some(max_decimation),
            law,
        })
    }

    /// The band edge in cycles per sample of the rate at which the kernel works. That is the lower rate, in which
    /// `bandwidth` is given, unless the direct form lowers the rate.
    pub fn band(&self, bandwidth: f64) -> f64 {
        match self.law.fixed_ratio() {
            Some(ratio) if self.law.resamples() && ratio.lowers_rate() => {
                bandwidth * ratio.outputs as f64 / ratio.inputs as f64
            }
            _ => bandwidth,
        }
    }

    /// Whether the value under `key` follows from the other options, and so needs no flag.
    pub fn implies(&self, key: &str) -> bool {
        match key {
            "ratio" => self.rate_in.is_some(),
            "step_width" => self.step_width == Some(STEP_WIDTH),
            "max_decimation" => self.max_decimation == Some(MAX_DECIMATION),
            _ => false,
        }
    }
}

/// A positive ratio.
pub fn parse_ratio(text: &str) -> Result<Rational> {
    let help =
        "give the output rate over the input rate: above 1 with `--mode resample`, below 1 with `--mode decimate`";
    match rational::parse(text) {
        Some(ratio) if ratio.is_positive() => Ok(ratio),
        Some(_) => Err(Error::input(format!("`--ratio {text}` is not above zero"), help)),
        None => Err(Error::input(
            format!("`--ratio {}` is not a ratio", text.escape_debug()),
            "write it like 160/147 or 1.25",
        )),
    }
}

pub fn parse_rate(flag: &str, text: &str) -> Result<Rational> {
    let bare = text.trim().trim_end_matches("Hz").trim_end_matches("hz").trim_end();
    let prefixes = [('k', 1_000), ('K', 1_000), ('M', 1_000_000), ('G', 1_000_000_000)];
    let (digits, scale) =
        prefixes.iter().find_map(|&(prefix, scale)| Some((bare.strip_suffix(prefix)?, scale))).unwrap_or((bare, 1));
    let rate = rational::parse(digits).filter(Signed::is_positive).map(|rate| rate * whole(scale));
    rate.ok_or_else(|| {
        Error::input(
            format!("`--{flag} {}` is not a rate above zero", text.escape_debug()),
            "write it like 48000, 44.1k or 61.44M",
        )
    })
}

/// Refuses a `--ratio` that no mode takes. The message speaks of `mode`.
pub fn check_ratio(text: &str, mode: Option<Mode>) -> Result<()> {
    if text == "port" {
        return Ok(());
    }
    let ratio = parse_ratio(text)?;
    let fits = |mode| check_range(mode, &ratio).map(drop);
    fits(Mode::Resample).or(fits(Mode::Decimate)).or(fits(mode.unwrap_or(Mode::Delay)))
}

/// The ratio as a core takes it, or an error that names the mode which would.
fn check_range(mode: Mode, ratio: &Rational) -> Result<Ratio> {
    let term = |term: Option<u64>| term.filter(|term| (1..=Ratio::MOST_TERM).contains(term));
    let Some((outputs, inputs)) = term(ratio.numer().to_u64()).zip(term(ratio.denom().to_u64())) else {
        let help = "use a fraction whose terms are at most 2^62, from 1/4096 with `--mode decimate` to 65536 with `--mode resample`";
        return Err(Error::input("the ratio has too many digits", help));
    };
    let terms = Ratio { outputs, inputs };
    let (resamples, decimates) = (RateLaw::can_resample(terms), RateLaw::can_decimate(terms));
    let message = match mode {
        Mode::Resample if !resamples => {
            format!("`--mode resample` takes a ratio above 1/16 and up to 65536, not {ratio}")
        }
        Mode::Decimate if !decimates => format!("`--mode decimate` takes a ratio from 1/4096 to 1, not {ratio}"),
        Mode::Delay => format!("the ratio {ratio} has no effect in delay mode"),
        _ => return Ok(terms),
    };
    let help = match (resamples, decimates) {
        (_, true) => "use `--mode decimate`",
        (true, _) => "use `--mode resample`",
        _ if outputs > inputs => "use two cores in a row, each with `--mode resample` and a ratio up to 65536",
        _ => "use two cores in a row, each with `--mode decimate` and a ratio of 1/4096 or more",
    };
    Err(Error::input(message, help))
}

/// The code that comes nearest to `ratio`, for a law with a step port.
pub fn step_for(law: RateLaw, ratio: &Rational) -> Result<u64> {
    check_range(if law.decimates() { Mode::Decimate } else { Mode::Resample }, ratio)?;
    let code = law.nearest_code(ratio).and_then(|code| code.to_u64()).filter(|&code| code > 0);
    let too_fine = || {
        Error::input(
            format!("the ratio {ratio} rounds to a step of zero"),
            "generate the core with a larger `--step-width`",
        )
    };
    // A ratio just above 1/16 may round to a step of 16, which the port's 4 integer bits cannot hold.
    Ok(code.ok_or_else(too_fine)?.min(*law.codes().end()))
}
