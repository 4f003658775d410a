//! What filters the samples of a recording: the bit-true model, or a simulator.

use fdgen_ir::fixed::Model;
use fdgen_ir::interface::Interface;
use fdgen_tools::sim::Playback;
use itertools::Itertools;

use super::sink::Sink;
use crate::options::Simulator;
use crate::text::counted;
use crate::{Error, Result, StoredCore};

pub enum Engine {
    /// One for each channel of the recording.
    Models(Vec<Model>),
    /// One simulation for each group of `lanes` channels, which fill the core's channels and streams.
    Hdl { lanes: usize, groups: Vec<Playback> },
}

impl Engine {
    pub fn new(core: &StoredCore, simulator: Option<Simulator>, channels: usize) -> Result<Self> {
        let Some(simulator) = simulator else { return Ok(Self::Models(vec![Model::new(&core.fixed); channels])) };
        let Interface { channels: side_by_side, interleave, .. } = core.fixed.interface;
        let ((tool, source), lanes) = (core.source(simulator)?, (side_by_side * interleave) as usize);
        let groups = (0..channels.div_ceil(lanes)).map(|_| Playback::start(&core.dut(), tool, &source)).try_collect();
        Ok(Self::Hdl { lanes, groups: groups.map_err(Error::from_simulation)? })
    }

    /// Takes interleaved frames, with one code of `control` for each.
    pub fn process(&mut self, samples: &[i64], control: &[u64], sink: &mut Sink) -> Result<()> {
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
            Self::Hdl { lanes, groups } => {
                for (frame, &code) in samples.chunks(channels).zip(control) {
                    for (group, part) in groups.iter_mut().zip(frame.chunks(*lanes)) {
                        let padded = part.iter().copied().pad_using(*lanes, |_| 0).collect_vec();
                        group.push(&padded, code).map_err(Error::from_simulation)?;
                    }
                }
                Ok(())
            }
        }
    }

    /// Runs the simulations, which have only collected their `inputs` so far.
    pub fn finish(self, sink: &mut Sink, inputs: u64, mut progress: impl FnMut(u64, Option<u64>)) -> Result<()> {
        let Self::Hdl { groups, .. } = self else { return Ok(()) };
        let total = inputs * groups.len() as u64;
        let simulate =
            |(index, group): (u64, Playback)| group.finish(|taken| progress(index * inputs + taken, Some(total)));
        let mut logs: Vec<_> = (0..).zip(groups).map(simulate).try_collect().map_err(Error::from_simulation)?;
        while let Some(parts) = logs.iter_mut().map(Iterator::next).collect::<Option<Vec<_>>>() {
            let frame: Vec<i64> = parts.into_iter().flatten_ok().try_collect().map_err(Error::from_simulation)?;
            sink.write(&frame[..sink.channels])?;
        }
        if sink.missing() > 0 {
            return Err(Error::failed(
                format!("the HDL gave {} too few", counted(sink.missing(), "output")),
                "check it with `fdgen verify`",
            ));
        }
        Ok(())
    }
}
