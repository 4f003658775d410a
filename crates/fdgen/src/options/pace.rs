//! The options that fit a core to its clock: parallel samples, shared units, streams in turn, and long delays.

use fdgen_ir::pace::Pace;
use serde::Serialize;

use super::given::{Options, only_with};
use crate::error::{Error, Result};

/// The most samples of history: past this no FPGA has the memory, and no simulator the time.
const MOST_HISTORY: u64 = 1 << 24;

/// Those options as the manifest records them.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct PaceSettings {
    pub interleave: u32,
    pub samples_per_clock: u32,
    pub clocks_per_sample: u32,
    pub max_delay: Option<u32>,
}

impl PaceSettings {
    pub fn new(options: &Options, delays: bool) -> Result<Self> {
        let interleave = options.interleave.unwrap_or(1);
        let samples_per_clock = options.samples_per_clock.unwrap_or(1);
        let clocks_per_sample = options.clocks_per_sample.unwrap_or(1);
        let max_delay = options.max_delay.unwrap_or(0);
        only_with("max-delay", options.max_delay.is_some(), delays, "`--mode delay`")?;
        if samples_per_clock > 1 && clocks_per_sample > 1 {
            let message = "`--samples-per-clock` and `--clocks-per-sample` exclude each other";
            return Err(Error::input(
                message,
                "use the first if samples come faster than the clock, and the second if slower",
            ));
        }
        if samples_per_clock > 1 && interleave > 1 {
            return Err(Error::input(
                "`--samples-per-clock` and `--interleave` exclude each other",
                "use `--channels` for streams side by side",
            ));
        }
        let copies = [interleave, samples_per_clock, options.channels.unwrap_or(1)];
        let history = copies.into_iter().map(u64::from).product::<u64>() * u64::from(max_delay);
        if history > MOST_HISTORY {
            let message = format!("this core would hold {history} samples of history, and the limit is {MOST_HISTORY}");
            return Err(Error::input(
                message,
                "lower `--max-delay`, or split the streams and channels over several cores",
            ));
        }
        Ok(Self { interleave, samples_per_clock, clocks_per_sample, max_delay: delays.then_some(max_delay) })
    }

    pub fn pace(self) -> Pace {
        let Self { interleave, samples_per_clock, clocks_per_sample, .. } = self;
        Pace { interleave, samples_per_clock, clocks_per_sample }
    }
}
