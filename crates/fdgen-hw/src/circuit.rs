//! The datapath in bits, before it is cut into stages.

use std::collections::BTreeMap;

use crate::shape::Shape;
use fdgen_ir::netlist::{Bit, Bits, Kind, NetId, Op};

/// The slots that a register counts: those with an input, those due an output, or both.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Side {
    Input,
    Output,
    Either,
}

/// What the controller hands to the datapath. A lane is a sample of a transfer, or a channel of a folded core.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Feed {
    /// Taps past the first come only from the memory of a whole-sample delay.
    Sample {
        lane: u32,
        tap: usize,
    },
    Mu(u32),
    Step,
    /// Across a rate change of parallel samples: the input lane that an output lane reads.
    Pick(u32),
    /// Whether the output lane takes its value from this slot, and whether it keeps that value for a later one.
    Fresh(u32),
    Store(u32),
}

impl Feed {
    /// The clocks from taking an input until the feed is there.
    pub fn delay(self, interface: &Shape) -> u32 {
        if matches!(self, Self::Sample { .. }) && interface.max_delay > 0 { super::history::CLOCKS } else { 0 }
    }
}

/// A cell's value from `delay` samples ago. If `held`, it stays while the resampler gives outputs without inputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Tap {
    pub of: NetId,
    pub delay: usize,
    pub held: bool,
}

/// Where a cell's value comes from. Its operands are bits of earlier cells.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Source {
    Feed(Feed),
    Logic(Op),
    Tap(Tap),
    /// A long wire from one DSP block to the next. It is no logic, but needs a register at each end.
    Route(Bits),
    /// The running sum of a word since the last output.
    Integrator(Bits),
    /// The running sum since reset, modulo the width. Before unfolding, it stands for its value at each output.
    Total(Bits),
    /// The word of the newest input, where a held tap will not do: each stream or lane has its own.
    Hold(Bits),
    /// The word if `fresh`, and else the last one that it was told to `store`.
    Capture {
        word: Bits,
        fresh: Bit,
        store: Bit,
    },
    /// The sum of a product's recoded rows, on a shared multiplier. `operand` is twice the top row's multiplicand,
    /// and `codes` has two bits for each digit, the first on top. If `negative`, the top digit's code 3 means -2.
    Rows {
        operand: Bits,
        codes: Bits,
        negative: bool,
    },
    /// The word that enters the output register of a lane.
    Result(u32, Bits),
}

impl Source {
    /// The same source on other bits.
    pub fn map(&self, f: &mut impl FnMut(Bit) -> Bit) -> Self {
        match self {
            Self::Feed(_) | Self::Tap(_) => self.clone(),
            Self::Logic(op) => Self::Logic(op.map(f)),
            Self::Route(word) => Self::Route(word.map(f)),
            Self::Integrator(word) => Self::Integrator(word.map(f)),
            Self::Total(word) => Self::Total(word.map(f)),
            Self::Hold(word) => Self::Hold(word.map(f)),
            Self::Capture { word, fresh, store } => {
                Self::Capture { word: word.map(f), fresh: f(*fresh), store: f(*store) }
            }
            Self::Rows { operand, codes, negative } => {
                Self::Rows { operand: operand.map(f), codes: codes.map(f), negative: *negative }
            }
            Self::Result(lane, word) => Self::Result(*lane, word.map(f)),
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
    pub name: String,
    pub note: String,
    pub part: &'static str,
}

impl Cell {
    /// A word that all channels share, and that is no number to the reader.
    pub fn control(source: Source, name: String, width: u32) -> Self {
        let (kind, note) = (Kind::Unsigned, String::new());
        Self { source, kind, width, lsb: None, side: Side::Input, per_channel: false, name, note, part: "" }
    }

    /// Every bit that the cell reads, with repeats.
    pub fn reads(&self) -> Vec<Bit> {
        let mut bits = Vec::new();
        self.source.map(&mut Bit::recorder(&mut bits));
        bits
    }
}

/// Cells in order, with no repeats. The results are last.
#[derive(Clone, Debug, Default)]
pub struct Circuit {
    pub cells: Vec<Cell>,
    ids: BTreeMap<Source, NetId>,
}

impl Circuit {
    /// The bits of `cell`, or of an earlier cell that is the same.
    pub fn push(&mut self, cell: Cell) -> Bits {
        let width = cell.width;
        let id = *self.ids.entry(cell.source.clone()).or_insert(NetId(self.cells.len()));
        if id.0 == self.cells.len() {
            self.cells.push(cell);
        }
        Bits::of(id, width)
    }

    /// Lets the next cell from `source` be a new one, if `is_unfit` holds for the one that there is.
    pub fn forget_if(&mut self, source: &Source, is_unfit: impl FnOnce(NetId) -> bool) {
        if self.ids.get(source).copied().is_some_and(is_unfit) {
            self.ids.remove(source);
        }
    }

    /// Whether a cell is a `*`, or an adder straight behind one.
    pub fn is_in_block(&self, id: NetId) -> bool {
        let is_product = |id: NetId| matches!(self.cells[id.0].source, Source::Logic(Op::Mul(..)));
        let adds_product = |word: &Bits| matches!(word[0], Bit::Net { net, index: 0, .. } if is_product(net));
        is_product(id) || matches!(&self.cells[id.0].source, Source::Logic(Op::Add { a, .. }) if adds_product(a))
    }

    /// Whether a word comes straight out of a DSP block.
    pub fn leaves_block(&self, word: &Bits) -> bool {
        word.sign().net().is_some_and(|net| self.is_in_block(net))
    }

    /// The cell that a reference is to, and at what delay.
    pub fn tap(&self, id: NetId) -> Tap {
        if let Source::Tap(tap) = self.cells[id.0].source { tap } else { Tap { of: id, delay: 0, held: false } }
    }

    /// The word `delay` samples later and, if `held`, across the resampler's rate change.
    pub fn retapped(&mut self, word: &Bits, delay: usize, held: bool) -> Bits {
        if delay == 0 && !held {
            return word.clone();
        }
        word.map(&mut |bit| {
            let starts_at_zero = matches!(bit, Bit::ZERO | Bit::Net { inverted: false, .. });
            assert!(held || starts_at_zero, "a delay starts at zero, so no constant one or inverted bit enters it");
            let Bit::Net { net, index, inverted } = bit else { return bit };
            let tap = self.tap(net);
            let source = Source::Tap(Tap { delay: tap.delay + delay, held, ..tap });
            if !self.ids.contains_key(&source) {
                self.push(Cell { source: source.clone(), ..self.cells[tap.of.0].clone() });
            }
            Bit::Net { net: self.ids[&source], index, inverted }
        })
    }
}
