//! The outputs that a core owes, from the bit-true model.

use std::collections::VecDeque;

use fdgen_ir::fixed::Model;

use super::Dut;
use super::cycle::Cycle;

/// One transfer that the core took.
#[derive(Clone, Debug)]
pub struct Input {
    pub clock: u64,
    pub control: u64,
    pub data: Vec<i64>,
}

/// Runs the model one input at a time, and only when asked, since one input may bring 65536 outputs.
#[derive(Clone)]
pub struct Reference {
    /// One a channel, with its outputs for the newest input in `history`.
    lanes: Vec<(Model, Vec<i64>)>,
    /// How many of those outputs have come.
    delivered: usize,
    waiting: VecDeque<Input>,
    history: VecDeque<Input>,
    taps: usize,
}

impl Reference {
    /// The state after a reset.
    pub fn new(dut: &Dut) -> Self {
        let lanes = vec![(Model::new(dut.fixed), Vec::new()); dut.fixed.interface.channels as usize];
        Self { lanes, delivered: 0, waiting: VecDeque::new(), history: VecDeque::new(), taps: dut.taps.max(1) }
    }

    pub fn take(&mut self, clock: u64, cycle: &Cycle) {
        self.waiting.push_back(Input { clock, control: cycle.control, data: cycle.in_data.clone() });
    }

    /// The last input that the next output needs, if an output is owed.
    pub fn owed(&mut self) -> Option<&Input> {
        while self.delivered == self.lanes.first()?.1.len() {
            let input = self.waiting.pop_front()?;
            for ((model, outputs), &sample) in self.lanes.iter_mut().zip(&input.data) {
                outputs.clear();
                model.process(&[sample], &[input.control], outputs);
            }
            self.delivered = 0;
            if self.history.len() == self.taps {
                self.history.pop_front();
            }
            self.history.push_back(input);
        }
        self.history.back()
    }

    /// The output that is [`owed`](Self::owed), by channel.
    pub fn expected(&self) -> impl Iterator<Item = i64> {
        self.lanes.iter().map(|(_, outputs)| outputs[self.delivered])
    }

    /// The inputs that led to it, oldest first.
    pub fn inputs(&self, channel: usize) -> Vec<i64> {
        self.history.iter().map(|input| input.data[channel]).collect()
    }

    pub fn deliver(&mut self) {
        self.delivered += 1;
    }
}
