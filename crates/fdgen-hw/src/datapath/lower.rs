//! From a fixed-point graph to a circuit. Shifts, truncations and most offsets become wiring.

use std::collections::BTreeMap;

use fdgen_ir::fixed::{self, Fixed, NodeId, at_output_rate};
use fdgen_ir::netlist::{Bit, Bits, Cond, Op};
use fdgen_ir::stream::Format;
use itertools::Itertools;

use super::cell::{CellId, Feed, Position, Side, Source};
use super::circuit::Circuit;
use super::product::{Addend, Product, Sum};
use super::words::{Arithmetic, Word};
use crate::quantized::{Label, Quantized};
use crate::remark::Remark;
use crate::setup::Setup;

/// The circuit of one lane. If it `merges_terms`, a product is built as one with the sum that takes it.
pub fn lower(quantized: &Quantized, setup: &Setup, merges_terms: bool) -> Circuit {
    let fixed = &quantized.fixed;
    let merged = if merges_terms { merged_products(fixed) } else { BTreeMap::new() };
    let mut circuit = Circuit::new(1, 1);
    let cells = Arithmetic { circuit: &mut circuit, side: Side::Input };
    let mut lowering = Lowering { quantized, setup, cells, words: BTreeMap::new() };
    for (index, is_behind) in at_output_rate(&fixed.ops()).into_iter().enumerate() {
        let id = NodeId(index);
        lowering.cells.side = if is_behind { Side::Output } else { Side::Input };
        let bits = match merged.get(&id) {
            Some(merge) => lowering.product(merge.product, Some((merge.term, id))),
            None if merged.values().any(|merge| merge.product == id || merge.addend == id) => continue,
            None => lowering.node(id),
        };
        lowering.words.insert(id, Word { bits, lsb: fixed[id].format.lsb });
    }
    let format = fixed.signature.output;
    let result = lowering.words[&fixed.output()].fitted(format);
    lowering.cells.cell(Label::bare("y"), Source::Result(Position::default(), result), format);
    circuit
}

/// The two operands of a sum that is built as one with a product.
struct Merge {
    product: NodeId,
    /// The product as the sum reads it: itself, or its truncation.
    addend: NodeId,
    term: NodeId,
}

/// The sums that are the only user of a product.
fn merged_products(fixed: &Fixed) -> BTreeMap<NodeId, Merge> {
    let users = fixed.nodes.iter().flat_map(|node| node.op.operands()).map(|id| id.0).counts();
    let merge = |addend: NodeId, term: NodeId| {
        // A truncation does no harm if the term has no bits below it, since it can as well come after the sum.
        let (product, is_exact) = match fixed[addend].op {
            fixed::Op::Truncate { of, lsb } => (of, fixed[term].format.lsb >= lsb),
            _ => (addend, true),
        };
        let is_alone = users[&addend.0] == 1 && users[&product.0] == 1;
        let is_product = matches!(fixed[product].op, fixed::Op::Product(..));
        (is_product && is_exact && is_alone).then_some(Merge { product, addend, term })
    };
    let sums = fixed.nodes.iter().enumerate().filter_map(|(index, node)| {
        let fixed::Op::Add(a, b) = node.op else { return None };
        Some((NodeId(index), merge(b, a).or_else(|| merge(a, b))?))
    });
    sums.collect()
}

/// Builds the cells of one node after another.
struct Lowering<'a> {
    quantized: &'a Quantized,
    setup: &'a Setup,
    cells: Arithmetic<'a>,
    /// The nodes so far, but for those that are merged into a later one.
    words: BTreeMap<NodeId, Word>,
}

impl Lowering<'_> {
    fn label(&self, id: NodeId) -> Label {
        Label { name: self.quantized.fixed[id].name.clone(), ..self.quantized.labels[id.0].clone() }
    }

    fn node(&mut self, id: NodeId) -> Bits<CellId> {
        let fixed = &self.quantized.fixed;
        let (op, format, mut label) = (fixed[id].op, fixed[id].format, self.label(id));
        let has_offset = op.operands().any(|operand| matches!(fixed[operand].op, fixed::Op::Offset { .. }));
        if has_offset && matches!(op, fixed::Op::Add(..) | fixed::Op::Sub(..)) {
            label.remarks.insert(Remark::RoundingOffset);
        }
        let fitted = |operand: NodeId| self.words[&operand].fitted(format);
        match op {
            fixed::Op::Input => {
                self.cells.cell(label, Source::Feed(Feed::Sample { at: Position::default(), tap: 0 }), format)
            }
            fixed::Op::Add(a, b) => self.cells.add(label, fitted(a), fitted(b), format),
            fixed::Op::Sub(a, b) => self.cells.logic(label, Op::Sub(fitted(a), fitted(b)), format),
            fixed::Op::Neg(a) => self.cells.logic(label, Op::Sub(Bits::constant(0, format.bits), fitted(a)), format),
            fixed::Op::Shift(a, _) => self.words[&a].bits.clone(),
            fixed::Op::Truncate { of, .. } => fitted(of),
            fixed::Op::Delay(a) => self.cells.circuit.retapped(&self.words[&a].bits, 1, false),
            fixed::Op::Hold(a) => self.hold(label, fitted(a), format),
            fixed::Op::Dump(a) => self.dump(label, fitted(a), format),
            fixed::Op::Product(..) => self.product(id, None),
            fixed::Op::Offset { of, code, lsb } => {
                let offset = Word { bits: Bits::constant(code.into(), i64::BITS), lsb };
                self.offset(label, fitted(of), offset.fitted(format), format)
            }
            fixed::Op::Round { of, .. } => self.round(label, of, format),
            fixed::Op::Saturate(a) => self.saturate(label, a, format),
        }
    }

    /// The product `id` or, given a term and the node that adds it, that sum.
    fn product(&mut self, id: NodeId, sum: Option<(NodeId, NodeId)>) -> Bits<CellId> {
        let fixed = &self.quantized.fixed;
        let fixed::Op::Product(operand, factor, multiplier) = fixed[id].op else { unreachable!("it is a product") };
        let addend = |id: NodeId| Addend { word: self.words[&id].clone(), range: self.quantized.ranges[id.0] };
        let last = sum.map_or(id, |(_, sum)| sum);
        let sum = Sum { term: sum.map(|(term, _)| addend(term)), label: self.label(last), format: fixed[last].format };
        let product =
            Product { operand: addend(operand), factor, multiplier, label: self.label(id), setup: self.setup };
        product.build(&mut self.cells, sum)
    }

    fn hold(&mut self, label: Label, word: Bits<CellId>, format: Format) -> Bits<CellId> {
        if self.setup.outputs_ride_on_inputs() || self.setup.has_window {
            word
        } else if self.setup.pace.interleave > 1 || self.setup.pace.is_unfolded() {
            self.cells.cell(label, Source::Hold(word), format)
        } else {
            self.cells.circuit.retapped(&word, 0, true)
        }
    }

    fn dump(&mut self, label: Label, word: Bits<CellId>, format: Format) -> Bits<CellId> {
        // The delays that follow count outputs, which at ratio 1 are the inputs.
        if self.setup.law.period() == 1 {
            return word;
        }
        if !self.setup.pace.is_unfolded() {
            return self.cells.cell(label, Source::Integrator(word), format);
        }
        // Lanes cannot wait for each other's sums to restart, so they take differences of one that never does.
        let running = Label { note: "sum since reset, modulo its range".into(), ..label.suffixed("so_far") };
        let total = self.cells.cell(running, Source::Total(word), format);
        let before = self.cells.circuit.retapped(&total, 1, false);
        self.cells.logic(label, Op::Sub(total, before), format)
    }

    /// An offset that lies where the word has only zeros needs no adder.
    fn offset(&mut self, label: Label, word: Bits<CellId>, offset: Bits<CellId>, format: Format) -> Bits<CellId> {
        let apart = word.iter().zip(offset.iter()).map(|pair| match pair {
            (&bit, &Bit::Const(false)) | (&Bit::Const(false), &bit) => Some(bit),
            _ => None,
        });
        apart.collect::<Option<Bits<CellId>>>().unwrap_or_else(|| self.cells.add(label, word, offset, format))
    }

    /// Adds just under a half, and the rest of it only to an odd result, so that ties go to even.
    fn round(&mut self, label: Label, of: NodeId, format: Format) -> Bits<CellId> {
        let word = &self.words[&of];
        let dropped = (format.lsb - word.lsb) as u32;
        let wide = Format { bits: format.bits + dropped, lsb: word.lsb };
        let a = word.fitted(wide);
        let b = Bits::constant((1 << (dropped - 1)) - 1, wide.bits);
        self.cells.logic(label, Op::Add { carry: a[dropped as usize], a, b }, wide).above(dropped)
    }

    fn saturate(&mut self, label: Label, of: NodeId, format: Format) -> Bits<CellId> {
        let word = &self.words[&of];
        let sign = word.bits.sign();
        let excess = (word.top() - format.top()) as u32;
        let under_sign = word.fitted(Format { bits: excess, lsb: format.top() - 1 });
        let overflows = Cond::Differ(under_sign, Bits::from(sign).resized(excess));
        let limit = Bits::from(!sign).resized(format.bits - 1).below(&sign.into());
        self.cells.logic(label, Op::choice(overflows, limit, word.fitted(format)), format)
    }
}
