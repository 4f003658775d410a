//! What filters the samples of a recording: the bit-true model, or a simulator.

use fdgen_ir::chain::ChainModel;
use fdgen_verify::sim::Playback;
use itertools::Itertools;

use super::sink::Sink;
use crate::error::{Error, Result};
use crate::options::Simulator;
use crate::stored::StoredCore;
use crate::text::counted;

pub enum Engine {
    /// One for each channel of the recording.
    Models(Vec<ChainModel>),
    /// One simulation for each group of `group_size` channels, which fill the core's channels and streams.
    Hdl { group_size: usize, groups: Vec<Playback> },
}

impl Engine {
    pub fn new(core: &StoredCore, simulator: Option<Simulator>, channels: usize) -> Result<Self> {
        let Some(simulator) = simulator else {
            return Ok(Self::Models(vec![ChainModel::new(&core.contents.chain); channels]));
        };
        let (tool, source) = core.source(simulator)?;
        let input = core.contents.interface.input;
        let group_size = (input.channels * input.interleave) as usize;
        let groups = (0..channels.div_ceil(group_size))
            .map(|_| Playback::start(&core.contents.dut(), tool, &source))
            .try_collect();
        Ok(Self::Hdl { group_size, groups: groups.map_err(Error::from_simulation)? })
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
            Self::Hdl { group_size, groups } => {
                for (frame, &code) in samples.chunks(channels).zip(control) {
                    for (group, part) in groups.iter_mut().zip(frame.chunks(*group_size)) {
                        let padded = part.iter().copied().pad_using(*group_size, |_| 0).collect_vec();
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
