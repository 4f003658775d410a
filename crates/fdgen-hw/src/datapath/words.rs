//! Signed numbers in a circuit, and the cells that hold and add them.

use fdgen_ir::netlist::{Bit, Bits, Kind, Op};
use fdgen_ir::stream::Format;

use super::cell::{Cell, CellId, Side, Source};
use super::circuit::Circuit;
use crate::quantized::Label;
use crate::remark::Remark;

/// A signed number: its bits, and the weight of the last.
#[derive(Clone, Debug)]
pub struct Word {
    pub bits: Bits<CellId>,
    pub lsb: i32,
}

impl Word {
    /// The same number in another format, cut or extended at either end.
    pub fn fitted(&self, format: Format) -> Bits<CellId> {
        self.bits.scaled(self.lsb - format.lsb).resized(format.bits)
    }

    /// The exponent just above the sign bit.
    pub fn top(&self) -> i32 {
        self.lsb + self.bits.width() as i32
    }
}

/// Adds signed cells, which each channel has, to one side of a circuit's rate change.
pub struct Arithmetic<'a> {
    pub circuit: &'a mut Circuit,
    pub side: Side,
}

impl Arithmetic<'_> {
    pub fn cell(&mut self, label: Label, source: Source, format: Format) -> Bits<CellId> {
        let (width, lsb) = (format.bits, Some(format.lsb));
        self.circuit.push(Cell { source, kind: Kind::Signed, width, lsb, side: self.side, per_channel: true, label })
    }

    pub fn logic(&mut self, label: Label, op: Op<CellId>, format: Format) -> Bits<CellId> {
        self.cell(label, Source::Logic(op), format)
    }

    /// The sum of two words that are already in `format`.
    pub fn add(&mut self, mut label: Label, a: Bits<CellId>, b: Bits<CellId>, format: Format) -> Bits<CellId> {
        // In a + (a >> k) both signs are one net. Adding it to itself only copies it, and can hang a router.
        let shared = a.iter().zip(b.iter()).rev().take_while(|&(x, y)| x == y && *x == a.sign()).count() as u32;
        if shared == 0 || shared == format.bits || matches!(a.sign(), Bit::Const(_)) {
            return self.logic(label, Op::sum(a, b), format);
        }
        let own = format.bits - shared;
        label.remarks.insert(Remark::SameSign);
        let [low_a, low_b] = [&a, &b].map(|word| word.slice(0, own).zero_extended(own + 1));
        let sum = self.logic(label, Op::sum(low_a, low_b), Format { bits: own + 1, ..format });
        sum.below(&a.slice(own, shared - 1))
    }
}
