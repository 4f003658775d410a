//! Passes a recording through a stored core, block by block.

use std::path::{Path, PathBuf};

use fdgen_ir::fixed::Model;
use fdgen_ir::interface::{Interface, Mode, Ratio};
use fdgen_kernel::rational::{self, Rational, power_of_two, to_f64, whole};
use fdgen_tools::recording::{self, MuReader, Reader, Writer};
use fdgen_tools::sim::Playback;
use itertools::Itertools;
use num_traits::ToPrimitive;

use crate::options::Simulator;
use crate::settings::{parse_ratio, step_for};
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
        let (mut control, ratio) = self.control(options)?;
        let mut reader = Reader::open(input, interface.width).map_err(Error::from_recording)?;
        let (channels, mut warnings) = (reader.channels(), Vec::new());
        let rate = self.output_rate(input, reader.rate(), &ratio, &mut warnings)?;
        let spec = recording::Spec { channels, rate, out_width: interface.out_width, headroom: interface.headroom };
        let mut engine = Engine::new(self, options.sim, channels)?;
        let lag = if options.align { self.lag(&ratio) } else { 0 };
        let mut sink = Sink {
            writer: Writer::create(output, spec).map_err(Error::from_recording)?,
            channels,
            skip: lag,
            room: u64::MAX,
        };
        let frames = (BLOCK / channels / interface.mode.most_outputs(&[control.last])).max(1);
        let (mut block, mut inputs) = (Vec::new(), 0);
        while let count @ 1.. = reader.read(&mut block, frames).map_err(Error::from_recording)? {
            engine.process(&block, &control.take(count)?, &mut sink)?;
            inputs += count as u64;
            if options.sim.is_none() {
                progress(reader.progress().0, reader.progress().1);
            }
        }
        warnings.extend(control.finish(inputs));
        warnings.extend(
            (reader.clipped() > 0)
                .then(|| format!("{} of the input clipped to the core's range", counted(reader.clipped(), "sample"))),
        );
        drop(reader);

        // Zeros push out what the delay held back.
        let due = whole(inputs) * &ratio;
        let due = if matches!(interface.mode, Mode::Resample(_)) { due.ceil() } else { due.floor() }
            .to_u64()
            .unwrap_or(u64::MAX);
        sink.room = due - (u64::MAX - sink.room);
        let flush = (whole(lag) / &ratio).ceil().to_u64().unwrap_or(0);
        for _ in 0..flush {
            engine.process(&vec![0; channels], &[control.last], &mut sink)?;
        }
        engine.finish(&mut sink, inputs + flush, progress)?;
        let written = sink.writer.finish().map_err(Error::from_recording)?;
        warnings.extend(
            (written.clipped > 0)
                .then(|| format!("{} clipped to the output file's range", counted(written.clipped, "sample"))),
        );
        warnings.extend((written.bits_dropped > 0).then(|| {
            format!("the output file holds {} fewer than the core gives", counted(written.bits_dropped, "bit"))
        }));
        Ok(RunReport { inputs, outputs: written.frames, channels, warnings })
    }

    /// The source of mu or the step, and the exact ratio that results.
    fn control(&self, options: &RunOptions) -> Result<(Control, Rational)> {
        let Interface { mode, mu_width, max_delay, .. } = self.fixed.interface;
        if mode != Mode::Delay && (options.mu.is_some() || options.mu_file.is_some()) {
            return Err(Error::input("a rate converter makes its own mu", "leave out `--mu` and `--mu-file`"));
        }
        let steady = |last: u64| Control { last, file: None };
        match (mode.ratio(), &options.ratio) {
            (None, None) => match (&options.mu, &options.mu_file) {
                (Some(_), Some(_)) => Err(Error::input("`--mu` and `--mu-file` exclude each other", "give only one")),
                (_, Some(path)) => {
                    let reader = MuReader::open(path, mu_width, max_delay).map_err(Error::from_recording)?;
                    Ok((Control { last: 0, file: Some((path.clone(), reader, 0)) }, whole(1)))
                }
                (mu, None) => {
                    let code = recording::parse_mu(mu.as_deref().unwrap_or("0"), mu_width, max_delay);
                    Ok((
                        steady(code.map_err(|fault| Error::input(format!("`--mu`: {fault}"), fault.help()))?),
                        whole(1),
                    ))
                }
            },
            (Some(Ratio::Fixed { outputs, inputs }), None) => Ok((steady(0), whole(outputs) / whole(inputs))),
            (Some(Ratio::Port { step_width, .. }), Some(text)) => {
                let code = step_for(mode, step_width, &parse_ratio(text)?)?;
                let step = whole(code) * power_of_two(-(step_width as i32));
                if mode.period().div_ceil(code) > mode.most_inputs() && matches!(mode, Mode::Decimate(_)) {
                    let message = format!("`--ratio {text}` decimates by more than the core's `--max-decimation`");
                    return Err(Error::input(message, "generate the core with a larger `--max-decimation`"));
                }
                Ok((steady(code), if matches!(mode, Mode::Decimate(_)) { step } else { step.recip() }))
            }
            (Some(Ratio::Port { .. }), None) => {
                Err(Error::input("this core takes its ratio at run time", "add one, such as `--ratio 147/160`"))
            }
            (_, Some(_)) => Err(Error::input(
                "`--ratio` has an effect only on a core with a `step` port",
                "leave it out, or generate the core with `--ratio port`",
            )),
        }
    }

    fn output_rate(
        &self,
        input: &Path,
        rate: Option<u32>,
        ratio: &Rational,
        warnings: &mut Vec<String>,
    ) -> Result<Option<u32>> {
        let built_for = self.manifest.options.get("rate_in").and_then(|rate| rational::parse(rate.as_str()?));
        if let Some((rate, built_for)) =
            rate.zip(built_for.as_ref()).filter(|(rate, built_for)| whole(*rate) != **built_for)
        {
            let message = format!(
                "`{}` is sampled at {rate} Hz, but the core was built with `--rate-in {built_for}`",
                input.display()
            );
            return Err(Error::input(
                message,
                format!("generate a core with `--rate-in {rate}`, or with `--ratio` to take any rate"),
            ));
        }
        let Some(exact) = rate.map(whole).or(built_for).map(|rate| rate * ratio) else { return Ok(None) };
        let rounded = exact.round().to_u32().filter(|&rate| rate > 0);
        if rate.is_some() && to_f64(&(&exact - exact.round())).abs() > 0.01 {
            warnings.push(format!(
                "the new rate is {:.2} Hz, which a WAV holds as {} Hz",
                to_f64(&exact),
                exact.round()
            ));
        }
        Ok(rounded)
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

/// The word beside each sample: mu or the step.
struct Control {
    last: u64,
    /// A file of mu, and how many values it has given.
    file: Option<(PathBuf, MuReader, usize)>,
}

impl Control {
    fn take(&mut self, count: usize) -> Result<Vec<u64>> {
        let Some((path, reader, given)) = &mut self.file else { return Ok(vec![self.last; count]) };
        let codes: Vec<u64> = reader.take(count).try_collect().map_err(Error::from_recording)?;
        *given += codes.len();
        if codes.len() < count {
            let message =
                format!("`{}` ends after {}, before the recording does", path.display(), counted(*given, "value"));
            return Err(Error::input(message, "give one mu for each sample, or a steady one with `--mu`"));
        }
        self.last = codes[count - 1];
        Ok(codes)
    }

    fn finish(&mut self, inputs: u64) -> Option<String> {
        let (path, reader, _) = self.file.as_mut()?;
        reader
            .next()
            .map(|_| format!("`{}` has more values than the recording's {inputs}; the rest are unused", path.display()))
    }
}

/// Writes frames, less the first `skip` and any past `room`.
struct Sink {
    writer: Writer,
    channels: usize,
    skip: u64,
    room: u64,
}

impl Sink {
    fn write(&mut self, samples: &[i64]) -> Result<()> {
        let frames = (samples.len() / self.channels) as u64;
        let skipped = self.skip.min(frames);
        let kept = self.room.min(frames - skipped);
        (self.skip, self.room) = (self.skip - skipped, self.room - kept);
        self.writer
            .write(&samples[skipped as usize * self.channels..][..kept as usize * self.channels])
            .map_err(Error::from_recording)
    }
}

/// What filters the samples: a model for each channel, or a simulation for each group that fills the core's channels and streams.
enum Engine {
    Models(Vec<Model>),
    Hdl { lanes: usize, groups: Vec<Playback> },
}

impl Engine {
    fn new(core: &StoredCore, simulator: Option<Simulator>, channels: usize) -> Result<Self> {
        let Some(simulator) = simulator else { return Ok(Self::Models(vec![Model::new(&core.fixed); channels])) };
        let Interface { channels: side_by_side, interleave, .. } = core.fixed.interface;
        let ((tool, source), lanes) = (core.source(simulator)?, (side_by_side * interleave) as usize);
        let groups = (0..channels.div_ceil(lanes)).map(|_| Playback::start(&core.dut(), tool, &source)).try_collect();
        Ok(Self::Hdl { lanes, groups: groups.map_err(Error::from_simulation)? })
    }

    fn process(&mut self, samples: &[i64], control: &[u64], sink: &mut Sink) -> Result<()> {
        let channels = sink.channels;
        match self {
            Self::Models(models) => {
                let mut frames = Vec::new();
                for (channel, model) in models.iter_mut().enumerate() {
                    let mut y = Vec::new();
                    model.process(&samples[channel..].iter().step_by(channels).copied().collect_vec(), control, &mut y);
                    frames.resize(y.len() * channels, 0);
                    frames.iter_mut().skip(channel).step_by(channels).zip(y).for_each(|(slot, sample)| *slot = sample);
                }
                sink.write(&frames)
            }
            Self::Hdl { lanes, groups } => samples.chunks(channels).zip(control).try_for_each(|(frame, &control)| {
                groups.iter_mut().zip(frame.chunks(*lanes)).try_for_each(|(group, part)| {
                    group
                        .push(&part.iter().copied().pad_using(*lanes, |_| 0).collect_vec(), control)
                        .map_err(Error::from_simulation)
                })
            }),
        }
    }

    /// Runs the simulations, which have only collected their `inputs` so far.
    fn finish(self, sink: &mut Sink, inputs: u64, mut progress: impl FnMut(u64, Option<u64>)) -> Result<()> {
        let Self::Hdl { groups, .. } = self else { return Ok(()) };
        let total = inputs * groups.len() as u64;
        let simulate =
            |(index, group): (u64, Playback)| group.finish(|taken| progress(index * inputs + taken, Some(total)));
        let mut logs: Vec<_> = (0..).zip(groups).map(simulate).try_collect().map_err(Error::from_simulation)?;
        while let Some(parts) = logs.iter_mut().map(Iterator::next).collect::<Option<Vec<_>>>() {
            let frame: Vec<i64> = parts.into_iter().flatten_ok().try_collect().map_err(Error::from_simulation)?;
            sink.write(&frame[..sink.channels])?;
        }
        if sink.room > 0 {
            return Err(Error::failed(
                format!("the HDL gave {} too few", counted(sink.room, "output")),
                "check it with `fdgen verify`",
            ));
        }
        Ok(())
    }
}
