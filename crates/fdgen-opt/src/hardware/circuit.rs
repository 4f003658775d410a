//! The datapath in bits, before it is cut into stages.

use std::collections::BTreeMap;

use fdgen_ir::netlist::{Bit, Bits, Kind, NetId, Op};

/// The samples that a delay line counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Side {
    Input,
    Output,
}

/// What the controller hands to the first stage.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Feed {
    Sample,
    Mu,
    Step,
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
    /// The running sum of a word since the last output.
    Integrator(Bits),
    Tap(Tap),
    /// A long wire from one DSP block to the next. It is no logic, but needs a register at each end.
    Route(Bits),
    /// The word that enters the output register.
    Result(Bits),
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
    pub per_lane: bool,
    pub name: String,
    pub note: String,
    pub part: &'static str,
}

impl Cell {
    /// Every bit that the cell reads, with repeats.
    pub fn reads(&self) -> Vec<Bit> {
        match &self.source {
            Source::Logic(op) => op.reads(),
            Source::Integrator(word) | Source::Route(word) | Source::Result(word) => word.to_vec(),
            Source::Feed(_) | Source::Tap(_) => Vec::new(),
        }
    }
}

/// Cells in order, with no repeats. The last is the result.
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

    /// Whether a cell is a `*`, or an adder straight behind one.
    pub fn is_in_block(&self, id: NetId) -> bool {
        let is_product = |id: NetId| matches!(self.cells[id.0].source, Source::Logic(Op::Mul(..)));
        let adds_product = |word: &Bits| matches!(word[0], Bit::Net { net, index: 0, .. } if is_product(net));
        is_product(id) || matches!(&self.cells[id.0].source, Source::Logic(Op::Add { a, .. }) if adds_product(a))
    }

    /// Whether a word comes straight out of a DSP block.
    pub fn leaves_block(&self, word: &Bits) -> bool {
        matches!(word.sign(), Bit::Net { net, .. } if self.is_in_block(net))
    }

    /// The cell that a reference is to, and at what delay.
    pub fn tap(&self, id: NetId) -> Tap {
        if let Source::Tap(tap) = self.cells[id.0].source { tap } else { Tap { of: id, delay: 0, held: false } }
    }

    /// The word one sample later or, if `held`, across the resampler's rate change.
    pub fn retapped(&mut self, word: &Bits, held: bool) -> Bits {
        let mut retap = |net: NetId, index: u32| {
            let tap = self.tap(net);
            let tap = Tap { delay: tap.delay + usize::from(!held), held, ..tap };
            let known = self.ids.get(&Source::Tap(tap)).map(|&id| Bit::of(id, index));
            known.unwrap_or_else(|| {
                self.push(Cell { source: Source::Tap(tap), ..self.cells[tap.of.0].clone() })[index as usize]
            })
        };
        let moved = word.iter().map(|&bit| match bit {
            Bit::Net { net, index, inverted: false } => retap(net, index),
            Bit::Net { net, index, inverted: true } if held => !retap(net, index),
            Bit::ZERO => bit,
            _ => {
                assert!(held, "a delay starts at zero, so no constant one or inverted bit enters it");
                bit
            }
        });
        moved.collect()
    }
}
