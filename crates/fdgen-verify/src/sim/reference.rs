//! The outputs that a core owes, from the bit-true model.

use std::collections::VecDeque;

use fdgen_ir::chain::ChainModel;

use super::cycle::Cycle;
use crate::dut::Dut;

/// The inputs that a failure shows, of the million that an output may depend on.
const MOST_SHOWN: usize = 64;

/// One transfer that the core took.
#[derive(Clone, Debug)]
pub struct Input {
    pub clock: u64,
    pub control: Vec<u64>,
    pub data: Vec<i64>,
}

/// Runs the model one input at a time, and only when asked, since one input may bring 65536 outputs.
#[derive(Clone)]
pub struct Reference {
    streams: Vec<Stream>,
    /// The stream whose turn it is to give an input.
    in_turn: usize,
    /// The stream whose turn it is to take an output.
    out_turn: usize,
    in_lanes: usize,
    out_lanes: usize,
    /// The transfers that a failure shows.
    shown: usize,
}

#[derive(Clone)]
struct Stream {
    /// One a channel, with the outputs that it still owes.
    channels: Vec<(ChainModel, VecDeque<i64>)>,
    waiting: VecDeque<Input>,
    history: VecDeque<Input>,
}

impl Reference {
    /// The state after a reset.
    pub fn new(dut: &Dut) -> Self {
        let interface = dut.interface;
        let channels = vec![(ChainModel::new(dut.chain), VecDeque::new()); interface.input.channels as usize];
        let streams = vec![
            Stream { channels, waiting: VecDeque::new(), history: VecDeque::new() };
            interface.input.interleave as usize
        ];
        let (in_lanes, out_lanes) = (interface.input.lanes as usize, interface.output.lanes as usize);
        let shown = dut.taps.min(MOST_SHOWN).saturating_sub(1).div_ceil(in_lanes) + 1;
        Self { streams, in_turn: 0, out_turn: 0, in_lanes, out_lanes, shown }
    }

    pub fn take(&mut self, clock: u64, cycle: &Cycle) {
        self.streams[self.in_turn].waiting.push_back(Input {
            clock,
            control: cycle.control.clone(),
            data: cycle.in_data.clone(),
        });
        self.in_turn = (self.in_turn + 1) % self.streams.len();
    }

    /// The last input that the next output needs, if an output is owed.
    pub fn owed(&mut self) -> Option<&Input> {
        let Stream { channels, waiting, history } = &mut self.streams[self.out_turn];
        while channels.first()?.1.len() < self.out_lanes {
            let (input, count) = (waiting.pop_front()?, channels.len());
            let control: Vec<_> = input.control.iter().copied().cycle().take(self.in_lanes).collect();
            for (channel, (model, owed)) in channels.iter_mut().enumerate() {
                let mut outputs = Vec::new();
                model.process(&input.channel(channel, count).collect::<Vec<_>>(), &control, &mut outputs);
                owed.extend(outputs);
            }
            if history.len() == self.shown {
                history.pop_front();
            }
            history.push_back(input);
        }
        history.back()
    }

    /// The output that is [`owed`](Self::owed): each channel of each lane.
    pub fn expected(&self) -> impl Iterator<Item = i64> {
        let channels = &self.streams[self.out_turn].channels;
        (0..self.out_lanes).flat_map(|lane| channels.iter().map(move |(_, owed)| owed[lane]))
    }

    /// The inputs that led to it, oldest first.
    pub fn inputs(&self, channel: usize) -> Vec<i64> {
        let Stream { channels, history, .. } = &self.streams[self.out_turn];
        history.iter().flat_map(|input| input.channel(channel, channels.len())).collect()
    }

    pub fn deliver(&mut self) {
        self.streams[self.out_turn].channels.iter_mut().for_each(|(_, owed)| _ = owed.drain(..self.out_lanes));
        self.out_turn = (self.out_turn + 1) % self.streams.len();
    }
}

impl Input {
    fn channel(&self, channel: usize, channels: usize) -> impl Iterator<Item = i64> {
        self.data.iter().copied().skip(channel).step_by(channels)
    }
}
