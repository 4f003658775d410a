//! The flags that travel along the pipeline with each slot, and so the enables of the registers that count samples.
//!
//! A slot moves on by one register in each frame. Here a resampler by 3/2 runs at one clock a frame, with inputs a, b
//! and c. The second slot gives an output from old inputs alone, and the source has nothing for the fourth:
//!
//! ```text
//! clock       0   1   2   3   4
//! taken       a   .   b   .   c     the slot that enters carries an input
//! due         1   1   1   .   1     it is due an output
//! taken_s2    .   a   .   b   .     the same, one frame on: a z^-1 of the input side loads here
//! due_s2      .   1   1   1   .     and one of the output side here
//! ```

use std::collections::BTreeSet;

use fdgen_ir::netlist::{Bit, Cond};

use super::frames::{CONTROL, Frames};
use crate::builder::{Builder, Decl};
use crate::datapath::Side;

pub struct Slots {
    pub frames: Frames,
    /// For each frame so far, whether its slot carries an input.
    taken: Vec<Bit>,
    /// And whether it is due an output.
    due: Vec<Bit>,
    /// Whether every slot that is due an output carries an input too.
    due_implies_taken: bool,
}

impl Slots {
    /// Starts the chains with the flags of the slot that enters.
    pub fn new(frames: Frames, taken: Bit, due: Bit, due_implies_taken: bool) -> Self {
        Self { frames, taken: vec![taken], due: vec![due], due_implies_taken }
    }

    /// Whether the slot at `time` has a sample of `side`. The flag's registers are made as far as they are asked for.
    pub fn has_sample(&mut self, builder: &mut Builder, side: Side, time: u32) -> Cond {
        let (chain, name) = match side {
            // With no change of rate, one chain serves both sides.
            _ if self.taken[0] == self.due[0] => (&mut self.taken, "valid"),
            Side::Input => (&mut self.taken, "taken"),
            Side::Output => (&mut self.due, "due"),
            Side::Either if self.due_implies_taken => (&mut self.taken, "taken"),
            Side::Either => {
                return self.has_sample(builder, Side::Input, time) | self.has_sample(builder, Side::Output, time);
            }
        };
        let frame = self.frames.frame(time) as usize;
        for next in chain.len()..=frame {
            let tick = self.frames.tick(builder, self.frames.start());
            let flag = builder.in_section(CONTROL).register(Decl::flag(&format!("{name}_s{}", next + 1), ""), Some(0));
            builder.drive(&flag, chain[next - 1].into(), tick);
            chain.push(flag[0]);
        }
        chain[frame].into()
    }

    /// When a register at `time` that counts the samples of `side` moves.
    pub fn enable(&mut self, builder: &mut Builder, side: Side, time: u32) -> Cond {
        self.frames.tick(builder, time) & self.has_sample(builder, side, time)
    }

    /// Completes the frames, once every flag is known. A slot in the last frame needs no further one.
    pub fn finish(self, builder: &mut Builder) {
        let under_way = [&self.taken, &self.due].into_iter().flat_map(|chain| &chain[..(chain.len() - 1).max(1)]);
        self.frames.finish(builder, under_way.copied().collect::<BTreeSet<_>>());
    }
}
