//! The signals that pass between the streams, the controller and the datapath.

use std::collections::BTreeMap;

use fdgen_ir::netlist::{Bit, Bits, Cond};

use crate::builder::Decl;
use crate::datapath::{Feed, Position};

/// One sample of a transfer, and how the nets that carry it are declared.
#[derive(Clone, Debug)]
pub struct Sample {
    pub at: Position,
    pub decl: Decl,
    pub bits: Bits,
}

/// The delay that comes with one lane.
#[derive(Clone, Debug)]
pub struct Delay {
    pub mu: Bits,
    /// The whole samples, if the stage has a history.
    pub whole: Option<Bits>,
}

/// What the source and the sink give a stage.
pub struct Incoming {
    /// Whether the source offers a transfer.
    pub valid: Bit,
    /// Whether the sink would take one.
    pub ready: Cond,
    pub samples: Vec<Sample>,
    /// One for each lane, unless the rate changes.
    pub delays: Vec<Delay>,
    pub step: Option<Bits>,
}

/// What a stage gives its sink.
pub struct Outgoing {
    pub valid: Bit,
    pub samples: Vec<Sample>,
}

/// The slot that enters the pipeline.
pub struct Head {
    /// Whether it has room for an input.
    pub wants: Cond,
    /// Whether it carries one.
    pub taken: Bit,
    /// Whether it is due an output.
    pub due: Bit,
    pub feeds: BTreeMap<Feed, Bits>,
}

impl Head {
    /// One that takes every input that is `offered`.
    pub fn always_ready(offered: Bit, due: Bit) -> Self {
        Self { wants: Cond::TRUE, taken: offered, due, feeds: BTreeMap::new() }
    }

    /// Feeds a lane its mu, unless that is always zero.
    pub fn feed_mu(&mut self, lane: u32, mu: Option<Bits>) {
        self.feeds.extend(mu.map(|mu| (Feed::Mu { lane }, mu)));
    }
}
