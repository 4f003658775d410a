//! A cell: one word of the datapath, and where its value comes from.

use fdgen_ir::netlist::{Bit, Bits, Kind, Op};

use crate::quantized::Label;

/// A cell's place in its circuit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct CellId(pub usize);

/// The side of a rate change whose samples a register counts: inputs, outputs, or whichever comes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Side {
    Input,
    Output,
    Either,
}

/// One sample's place in a transfer. A cell that is per channel names channel 0, and stands for all.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    pub lane: u32,
    pub channel: u32,
}

/// What the controller hands to the datapath.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Feed {
    /// Taps past the first come only from the memory of a whole-sample delay.
    Sample {
        at: Position,
        tap: usize,
    },
    Mu {
        lane: u32,
    },
    Step,
    /// Across a rate change with lanes: the input lane that this output lane reads.
    Pick {
        lane: u32,
    },
    /// Whether the output lane takes its value from the transfer that is passing.
    Fresh {
        lane: u32,
    },
    /// Whether it keeps that value for an output that completes later.
    Store {
        lane: u32,
    },
}

/// A cell's value from `delay` transfers ago. If `held`, it stays while the resampler gives outputs without inputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Tap {
    pub of: CellId,
    pub delay: usize,
    pub held: bool,
}

/// Where a cell's value comes from. Its operands are bits of earlier cells, or of the nets that stand for them.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Source<Id = CellId> {
    Feed(Feed),
    Logic(Op<Id>),
    Tap(Tap),
    /// A long wire from one DSP block to the next. It is no logic, but needs a register at each end.
    Route(Bits<Id>),
    /// The running sum of a word since the last output.
    Integrator(Bits<Id>),
    /// The running sum since reset, modulo the width. Before unfolding, it stands for its value at each output.
    Total(Bits<Id>),
    /// The word of the newest input, where a held tap will not do: each stream or lane has its own.
    Hold(Bits<Id>),
    /// The word if `fresh`, and else the last one that it was told to `store`.
    Capture {
        word: Bits<Id>,
        fresh: Bit<Id>,
        store: Bit<Id>,
    },
    /// The sum of a product's recoded rows, on a shared multiplier. `operand` is twice the top row's multiplicand,
    /// and `codes` has two bits for each digit, the first on top. If `negative`, the top digit's code 3 means -2.
    Rows {
        operand: Bits<Id>,
        codes: Bits<Id>,
        negative: bool,
    },
    /// The word that enters the output register.
    Result(Position, Bits<Id>),
}

impl<Id: Copy> Source<Id> {
    /// The same source on other bits.
    pub fn map<Other>(&self, f: &mut impl FnMut(Bit<Id>) -> Bit<Other>) -> Source<Other> {
        match self {
            Self::Feed(feed) => Source::Feed(*feed),
            Self::Tap(tap) => Source::Tap(*tap),
            Self::Logic(op) => Source::Logic(op.map(f)),
            Self::Route(word) => Source::Route(word.map(f)),
            Self::Integrator(word) => Source::Integrator(word.map(f)),
            Self::Total(word) => Source::Total(word.map(f)),
            Self::Hold(word) => Source::Hold(word.map(f)),
            Self::Capture { word, fresh, store } => {
                Source::Capture { word: word.map(f), fresh: f(*fresh), store: f(*store) }
            }
            Self::Rows { operand, codes, negative } => {
                Source::Rows { operand: operand.map(f), codes: codes.map(f), negative: *negative }
            }
            Self::Result(at, word) => Source::Result(*at, word.map(f)),
        }
    }
}

/// One word of the datapath.
#[derive(Clone, Debug)]
pub struct Cell {
    pub source: Source,
    pub kind: Kind,
    pub width: u32,
    /// The weight of its last bit, if it is a number.
    pub lsb: Option<i32>,
    pub side: Side,
    /// Whether each channel has its own.
    pub per_channel: bool,
    pub label: Label,
}

impl Cell {
    /// A word that all channels share, and that is no number to the reader.
    pub fn control(source: Source, label: Label, width: u32) -> Self {
        Self { source, kind: Kind::Unsigned, width, lsb: None, side: Side::Input, per_channel: false, label }
    }

    /// Every bit that the cell reads, with repeats.
    pub fn reads(&self) -> Vec<Bit<CellId>> {
        let mut bits = Vec::new();
        self.source.map(&mut Bit::recorder(&mut bits));
        bits
    }

    /// The cell of each of those bits that is no constant.
    pub fn operands(&self) -> impl Iterator<Item = CellId> + use<> {
        self.reads().into_iter().filter_map(Bit::net)
    }

    /// The same cell with each operand taken from `word_of`.
    pub fn rewired<'a>(&self, word_of: impl Fn(CellId) -> &'a Bits<CellId>) -> Self {
        let source = self.source.map(&mut |bit| {
            let Bit::Net { net, index, inverted } = bit else { return bit };
            let moved = word_of(net)[index as usize];
            if inverted { !moved } else { moved }
        });
        Self { source, label: self.label.clone(), ..*self }
    }

    pub fn is_tap(&self) -> bool {
        matches!(self.source, Source::Tap(_))
    }

    pub fn is_result(&self) -> bool {
        matches!(self.source, Source::Result(..))
    }
}
