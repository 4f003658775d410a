//! The circuit: cells in order, before any of them has a time.

use std::collections::BTreeMap;

use fdgen_ir::netlist::{Bit, Bits, Op};

use super::cell::{Cell, CellId, Source, Tap};

/// Cells in order. The results are last.
#[derive(Clone, Debug)]
pub struct Circuit {
    pub cells: Vec<Cell>,
    /// The lanes that have cells of their own: one, until it is unfolded.
    pub lanes: u32,
    /// The channels that have cells of their own: one, unless it is to be folded.
    pub channels: u32,
    ids: BTreeMap<Source, CellId>,
}

impl std::ops::Index<CellId> for Circuit {
    type Output = Cell;

    fn index(&self, id: CellId) -> &Cell {
        &self.cells[id.0]
    }
}

impl Circuit {
    pub fn new(lanes: u32, channels: u32) -> Self {
        Self { cells: Vec::new(), lanes, channels, ids: BTreeMap::new() }
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (CellId, &Cell)> {
        self.cells.iter().enumerate().map(|(index, cell)| (CellId(index), cell))
    }

    /// The bits of `cell`, or of an earlier cell that is the same.
    pub fn push(&mut self, cell: Cell) -> Bits<CellId> {
        let width = cell.width;
        let id = *self.ids.entry(cell.source.clone()).or_insert(CellId(self.cells.len()));
        if id.0 == self.cells.len() {
            self.cells.push(cell);
        }
        Bits::of(id, width)
    }

    /// Lets the next cell from `source` be a new one, if `is_unfit` holds for the one that there is.
    pub fn forget_if(&mut self, source: &Source, is_unfit: impl FnOnce(CellId) -> bool) {
        if self.ids.get(source).copied().is_some_and(is_unfit) {
            self.ids.remove(source);
        }
    }

    /// Whether a cell is a `*`, or an adder straight behind one.
    pub fn is_in_block(&self, id: CellId) -> bool {
        let is_product = |id: CellId| matches!(self[id].source, Source::Logic(Op::Mul(..)));
        let adds_product = |word: &Bits<CellId>| matches!(word[0], Bit::Net { net, index: 0, .. } if is_product(net));
        is_product(id) || matches!(&self[id].source, Source::Logic(Op::Add { a, .. }) if adds_product(a))
    }

    /// Whether a word comes straight out of a DSP block.
    pub fn leaves_block(&self, word: &Bits<CellId>) -> bool {
        word.sign().net().is_some_and(|net| self.is_in_block(net))
    }

    /// The cell that a reference is to, and at what delay.
    pub fn tap(&self, id: CellId) -> Tap {
        if let Source::Tap(tap) = self[id].source { tap } else { Tap { of: id, delay: 0, held: false } }
    }

    /// The word `delay` transfers later and, if `held`, across the resampler's rate change.
    pub fn retapped(&mut self, word: &Bits<CellId>, delay: usize, held: bool) -> Bits<CellId> {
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
                self.push(Cell { source: source.clone(), ..self[tap.of].clone() });
            }
            Bit::Net { net: self.ids[&source], index, inverted }
        })
    }
}
