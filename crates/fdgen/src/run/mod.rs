//! Passes a recording through a stored core, block by block.

mod control;
mod engine;
mod sink;

use std::path::{Path, PathBuf};

use fdgen_ir::interface::Mode;
use fdgen_kernel::rational::{self, Rational, to_f64, whole};
use fdgen_tools::recording::{self, Reader};
use num_traits::ToPrimitive;

use self::control::Control;
use self::engine::Engine;
use self::sink::Sink;
use crate::options::Simulator;
use crate::text::counted;
use crate::{Error, Result, StoredCore};

/// Samples in a block, on the faster side.
const BLOCK: usize = 1 << 14;

/// How [`StoredCore::run`] drives a core. Each field is the flag of the same name.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(about = None, long_about = None)]
#[non_exhaustive]
pub struct RunOptions {
    /// A steady mu in [0, 1), such as 0.25 or 1/3, plus whole samples up to the core's --max-delay (default: 0)
    #[arg(long, value_name = "X", allow_hyphen_values = true)]
    pub mu: Option<String>,
    /// A text column with one mu for each sample
    #[arg(long, value_name = "FILE")]
    pub mu_file: Option<PathBuf>,
    /// For a core with `--ratio port`: the output rate over the input rate
    #[arg(long, allow_hyphen_values = true)]
    pub ratio: Option<String>,
    /// Simulate the HDL instead of running the model
    #[arg(long, value_name = "NAME")]
    pub sim: Option<Simulator>,
    /// Remove the whole samples of the filter's own delay, and keep the length
    #[arg(long)]
    pub align: bool,
}

/// What [`StoredCore::run`] did.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RunReport {
    /// Frames read.
    pub inputs: u64,
    /// Frames written.
    pub outputs: u64,
    /// Samples in a frame.
    pub channels: usize,
    /// Clipping and the like.
    pub warnings: Vec<String>,
}

impl StoredCore {
    /// Filters each channel of the recording `input`, and replaces `output`. Memory does not grow with its length.
    ///
    /// `progress` hears the work done and its total, in units of its own, if the total is known.
    pub fn run(
        &self,
        input: &Path,
        output: &Path,
        options: &RunOptions,
        mut progress: impl FnMut(u64, Option<u64>),
    ) -> Result<RunReport> {
        let interface = self.fixed.interface;
        if self.owns(output) {
            return Err(Error::input(
                format!("`{}` is one of the core's own files", output.display()),
                "choose another file with `-o`",
            ));
        }
        let mut control = Control::new(&interface, options)?;
        let ratio = control.ratio.clone();
        let mut reader = Reader::open(input, interface.width).map_err(Error::from_recording)?;
        let (channels, mut warnings) = (reader.channels(), Vec::from_iter(control.rounding.take()));
        let new_rate = self.input_rate(input, reader.rate())?.map(|rate| rate * &ratio);
        let rate = new_rate
            .filter(|_| recording::holds_rate(output))
            .map(|rate| wav_rate(&rate, &mut warnings))
            .transpose()?;
        let spec = recording::Spec { channels, rate, out_width: interface.out_width, headroom: interface.headroom };
        let mut engine = Engine::new(self, options.sim, channels)?;
        let lag = if options.align { self.lag(&ratio) } else { 0 };
        let mut sink = Sink::create(output, spec, lag)?;

        let frames = (BLOCK / channels / interface.mode.most_outputs(&[control.last])).max(1);
        let (mut block, mut inputs) = (Vec::new(), 0);
        while let count @ 1.. = reader.read(&mut block, frames).map_err(Error::from_recording)? {
            engine.process(&block, &control.take(count)?, &mut sink)?;
            inputs += count as u64;
            // A simulation does its work at the end.
            if options.sim.is_none() {
                let (done, total) = reader.progress();
                progress(done, total);
            }
        }
        warnings.extend(control.unused(inputs));
        if reader.clipped() > 0 {
            warnings.push(format!("{} of the input clipped to the core's range", counted(reader.clipped(), "sample")));
        }
        // The output may replace the input, which Windows refuses while that is open.
        drop(reader);

        sink.end_at(outputs_due(interface.mode, inputs, &ratio));
        // Zeros push out what the delay held back.
        let flush = (whole(lag) / &ratio).ceil().to_u64().unwrap_or(0);
        for _ in 0..flush {
            engine.process(&vec![0; channels], &[control.last], &mut sink)?;
        }
        engine.finish(&mut sink, inputs + flush, progress)?;
        let outputs = sink.finish(&mut warnings)?;
        Ok(RunReport { inputs, outputs, channels, warnings })
    }

    /// The rate of the recording, or else the one that the core was built for. If both are known they must agree.
    fn input_rate(&self, input: &Path, recorded: Option<u32>) -> Result<Option<Rational>> {
        let built_for = self.manifest.options.get("rate_in").and_then(|rate| rational::parse(rate.as_str()?));
        match (recorded.map(whole), built_for) {
            (Some(rate), Some(built_for)) if rate != built_for => Err(Error::input(
                format!(
                    "`{}` is sampled at {rate} Hz, but the core was built with `--rate-in {built_for}`",
                    input.display()
                ),
                format!("generate a core with `--rate-in {rate}`, or with `--ratio` to take any rate"),
            )),
            (recorded, built_for) => Ok(recorded.or(built_for)),
        }
    }

    /// The whole output samples of the filter's own delay.
    fn lag(&self, ratio: &Rational) -> u64 {
        let base = rational::ratio(self.manifest.taps as i64 - 2, 2);
        let advances = self.manifest.options.get("mu_sense").is_some_and(|sense| sense == "advance");
        let lag = match self.fixed.interface.mode {
            Mode::Resample(_) => (base + whole(1)) * ratio,
            Mode::Delay | Mode::Decimate(_) => base + whole(u8::from(advances)),
        };
        lag.floor().to_u64().unwrap_or(0)
    }
}

fn outputs_due(mode: Mode, inputs: u64, ratio: &Rational) -> u64 {
    let exact = whole(inputs) * ratio;
    let due = if matches!(mode, Mode::Resample(_)) { exact.ceil() } else { exact.floor() };
    due.to_u64().unwrap_or(u64::MAX)
}

/// The whole number of hertz that stands for `exact` in a WAV.
fn wav_rate(exact: &Rational, warnings: &mut Vec<String>) -> Result<u32> {
    let hertz = to_f64(exact);
    let Some(rate) = exact.round().to_u32().filter(|&rate| rate > 0) else {
        let message = format!("the new rate is {hertz:.2} Hz, which a WAV cannot hold");
        return Err(Error::input(message, "write text or raw I/Q, which hold no rate"));
    };
    if (hertz - f64::from(rate)).abs() > 0.01 {
        warnings.push(format!("the new rate is {hertz:.2} Hz, which a WAV holds as {rate} Hz"));
    }
    Ok(rate)
}
