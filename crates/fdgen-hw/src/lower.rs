//! From a fixed-point graph to a circuit. Shifts, truncations and most offsets become wiring.

use crate::shape::Window;
use fdgen_ir::fixed::{self, Fixed, NodeId, at_output_rate};
use fdgen_ir::netlist::{Bit, Bits, Cond, Kind, Op};
use fdgen_ir::stream::Format;

use super::circuit::{Cell, Circuit, Feed, Side, Source};
use super::phase::outputs_ride_on_inputs;
use crate::fit::Fit;
use crate::quantized::Label;
use crate::quantized::Quantized;
use crate::remark::add_remark;
use crate::shape::Shape;
use crate::target::Target;

/// A signed number: its bits, and the weight of the last.
#[derive(Clone, Debug)]
pub(super) struct Word {
    pub bits: Bits,
    pub lsb: i32,
}

impl Word {
    /// The same number in another format, cut or extended at either end.
    pub fn fitted(&self, format: Format) -> Bits {
        self.bits.window(format.lsb - self.lsb, format.bits)
    }
}

/// Builds the cells of one node after another.
pub(super) struct Lowering<'a> {
    pub fixed: &'a Fixed,
    pub quantized: &'a Quantized,
    pub target: &'a Target,
    pub shape: Shape,
    pub circuit: Circuit,
    /// The name, note and side that new cells take.
    pub label: Label,
    pub side: Side,
}

pub fn lower(quantized: &Quantized, spec: &Fit) -> Circuit {
    let target = &spec.target;
    let Quantized { fixed, labels, .. } = quantized;
    let merged = if spec.merges_term() { super::product::merged_products(fixed) } else { Default::default() };
    let mut lowering = Lowering {
        fixed,
        quantized,
        target,
        shape: Shape::new(&fixed.signature, spec),
        circuit: Circuit::default(),
        label: Label::default(),
        side: Side::Input,
    };
    let behind = at_output_rate(&fixed.ops());
    let mut words: Vec<Word> = Vec::new();
    for (index, node) in fixed.nodes.iter().enumerate() {
        lowering.label = Label { name: node.name.clone(), ..labels[index].clone() };
        lowering.side = if behind[index] { Side::Output } else { Side::Input };
        let id = NodeId(index);
        if node.op.operands().any(|a| matches!(fixed[a].op, fixed::Op::Offset { .. }))
            && matches!(node.op, fixed::Op::Add(..) | fixed::Op::Sub(..))
            && !merged.contains_key(&id)
        {
            add_remark(&mut lowering.label.note, "with a rounding offset");
        }
        let bits = match merged.get(&id) {
            Some(&(product, term)) => lowering.product(product, Some((term, id)), &words),
            None if merged.values().any(|&(product, _)| product == id) => Bits(Vec::new()),
            None => lowering.node(id, &words),
        };
        words.push(Word { bits, lsb: node.format.lsb });
    }
    let format = fixed.signature.output;
    lowering.label = Label { name: "y".into(), ..Label::default() };
    lowering.cell(Source::Result(0, words[words.len() - 1].fitted(format)), format);
    lowering.circuit
}

impl Lowering<'_> {
    fn node(&mut self, id: NodeId, words: &[Word]) -> Bits {
        let (format, interface) = (self.fixed[id].format, self.shape);
        let fitted = |operand: NodeId| words[operand.0].fitted(format);
        match self.fixed[id].op {
            fixed::Op::Input => self.cell(Source::Feed(Feed::Sample { lane: 0, tap: 0 }), format),
            fixed::Op::Add(a, b) => self.add(fitted(a), fitted(b), format),
            fixed::Op::Sub(a, b) => self.logic(Op::Sub(fitted(a), fitted(b)), format),
            fixed::Op::Neg(a) => self.logic(Op::Sub(Bits::constant(0, format.bits), fitted(a)), format),
            fixed::Op::Shift(a, _) => words[a.0].bits.clone(),
            fixed::Op::Truncate { of, .. } => fitted(of),
            fixed::Op::Delay(a) => self.circuit.retapped(&words[a.0].bits, 1, false),
            fixed::Op::Hold(a) if outputs_ride_on_inputs(&interface) => words[a.0].bits.clone(),
            fixed::Op::Hold(a) if interface.interleave > 1 || interface.samples_per_clock > 1 => {
                self.cell(Source::Hold(fitted(a)), format)
            }
            fixed::Op::Hold(a) => self.circuit.retapped(&words[a.0].bits, 0, true),
            // The delays that follow count outputs, which at ratio 1 are the inputs.
            fixed::Op::Dump(a) if interface.law.period() == 1 => fitted(a),
            // Lanes cannot wait for each other's sums to restart, so they take differences of one that never does.
            fixed::Op::Dump(a) if interface.samples_per_clock > 1 => {
                let label = self.label.clone();
                (self.label.name, self.label.note) =
                    (format!("{}_so_far", label.name), "sum since reset, modulo its range".into());
                let total = self.cell(Source::Total(fitted(a)), format);
                let before = self.circuit.retapped(&total, 1, false);
                self.label = label;
                self.logic(Op::Sub(total, before), format)
            }
            fixed::Op::Dump(a) => self.cell(Source::Integrator(fitted(a)), format),
            fixed::Op::Product(..) => self.product(id, None, words),
            fixed::Op::Offset { of, code, lsb } => {
                let (word, offset) = (fitted(of), Word { bits: Bits::constant(code.into(), 64), lsb }.fitted(format));
                let apart = word.iter().zip(offset.iter()).map(|pair| match pair {
                    (&bit, &Bit::ZERO) | (&Bit::ZERO, &bit) => Some(bit),
                    _ => None,
                });
                apart.collect::<Option<Bits>>().unwrap_or_else(|| self.add(word, offset, format))
            }
            fixed::Op::Round { of, lsb } => {
                let dropped = (lsb - words[of.0].lsb) as u32;
                let wide = Format { bits: format.bits + dropped, lsb: words[of.0].lsb };
                let (a, b) = (words[of.0].fitted(wide), Bits::constant((1 << (dropped - 1)) - 1, wide.bits));
                self.logic(Op::Add { carry: a[dropped as usize], a, b }, wide).window(dropped as i32, format.bits)
            }
            fixed::Op::Saturate(a) => self.saturate(&words[a.0], format),
        }
    }

    pub fn cell(&mut self, source: Source, format: Format) -> Bits {
        let Label { name, note, part } = self.label.clone();
        let (width, lsb) = (format.bits, Some(format.lsb));
        self.circuit.push(Cell {
            source,
            kind: Kind::Signed,
            width,
            lsb,
            side: self.side,
            per_channel: true,
            name,
            note,
            part,
        })
    }

    pub fn logic(&mut self, op: Op, format: Format) -> Bits {
        self.cell(Source::Logic(op), format)
    }

    /// The sum of two words that are already in `format`.
    pub fn add(&mut self, a: Bits, b: Bits, format: Format) -> Bits {
        // In a + (a >> k) both signs are one net. Adding it to itself only copies it, and can hang a router.
        let shared = a.iter().zip(b.iter()).rev().take_while(|&(x, y)| x == y && *x == a.sign()).count() as u32;
        if shared == 0 || shared == format.bits || matches!(a.sign(), Bit::Const(_)) {
            return self.logic(Op::sum(a, b), format);
        }
        let own = format.bits - shared;
        add_remark(&mut self.label.note, "same sign");
        let [low_a, low_b] = [&a, &b].map(|word| word.window(0, own).zero_extended(own + 1));
        let sum = self.logic(Op::sum(low_a, low_b), Format { bits: own + 1, ..format });
        sum.below(&a.window(own as i32, shared - 1))
    }

    fn saturate(&mut self, word: &Word, format: Format) -> Bits {
        let (sign, excess) = (word.bits.sign(), (word.lsb + word.bits.width() as i32 - format.top()) as u32);
        let under_sign = word.fitted(Format { bits: excess, lsb: format.top() - 1 });
        let overflows = Cond::Differ(under_sign, std::iter::repeat_n(sign, excess as usize).collect());
        let limit = std::iter::repeat_n(!sign, format.bits as usize - 1).chain([sign]).collect();
        self.logic(Op::choice(overflows, limit, word.fitted(format)), format)
    }
}
