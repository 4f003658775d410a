//! The nodes of a fixed-point graph as C statements, in the order and with the meaning that the model gives them.

use std::collections::BTreeSet;

use fdgen_ir::fixed::{Factor, Fixed, Multiplier, Node, NodeId, Op, Part, at_output_rate};
use fdgen_ir::fresh_name;
use itertools::Itertools;

use super::expr::{Expr, Size};

/// The names that the templates use where the nodes are in scope.
const TAKEN: &str = "chain delay filter history mu nearest needed newest next output period phase quotient sample sar saturate \
                     state step take_input wide widen wrap";

/// Remarks start in this column, where a statement leaves room.
const REMARKS: usize = 84;

/// The filter's part of the model.
#[derive(Debug, Default)]
pub struct Body {
    /// Declarators of the state.
    pub fields: Vec<String>,
    /// Run for each input.
    pub at_input: Vec<String>,
    /// Run for each output of a rate change.
    pub at_output: Vec<String>,
    pub output: String,
}

impl Body {
    pub fn new(fixed: &Fixed) -> Self {
        let taken = TAKEN.split(' ').map(str::to_owned).collect();
        let mut printer = Printer { fixed, taken, values: Vec::new(), body: Self::default(), is_behind: false };
        for (node, is_behind) in fixed.nodes.iter().zip(at_output_rate(&fixed.ops())) {
            printer.is_behind = is_behind;
            printer.node(node);
        }
        let padding = fixed[fixed.output()].format.lsb - fixed.signature.output.lsb;
        Self { output: printer.value(fixed.output()).shift(padding, Size::Narrow).text, ..printer.body }
    }
}

struct Printer<'a> {
    fixed: &'a Fixed,
    taken: BTreeSet<String>,
    /// The variable of each node so far.
    values: Vec<Expr>,
    body: Body,
    /// Whether the present node lies behind the rate change.
    is_behind: bool,
}

impl Printer<'_> {
    fn node(&mut self, node: &Node) {
        let (name, format, size) = (self.fresh(&node.name), node.format, Size::of(node.format.bits));
        let gap = |id: NodeId| self.fixed[id].format.lsb - format.lsb;
        let aligned = |id: NodeId| self.value(id).shift(gap(id), size);
        // The hardware keeps only the format's bits, which shows when a decimator's step is below its range.
        let wrap = |value: Expr| value.call("wrap", format.bits);
        let exchange =
            |stored: &str, value: Expr| Expr::atom(format!("{}({stored}, {})", size.helper("delay"), value.text), size);
        let value = match node.op {
            Op::Input => wrap(Expr::atom("(uint64_t)sample", size)),
            Op::Add(a, b) => wrap(aligned(a).plus(aligned(b))),
            Op::Sub(a, b) => wrap(aligned(a).minus(aligned(b))),
            Op::Neg(a) => wrap(Expr::zero(size).minus(aligned(a))),
            Op::Shift(a, _) => self.value(a),
            Op::Truncate { of, .. } => wrap(aligned(of)),
            Op::Offset { of, code, lsb } => wrap(aligned(of).offset(code, lsb - format.lsb)),
            Op::Round { of, .. } => {
                let (value, places) = (self.value(of), gap(of).unsigned_abs());
                let work = value.size.max(Size::of(places));
                wrap(value.resize(work).call("nearest", places).resize(size))
            }
            Op::Saturate(a) => {
                let work = Size::of(self.fixed[a].format.bits + gap(a).unsigned_abs());
                self.value(a).shift(gap(a), work).call("saturate", format.bits).resize(size)
            }
            Op::Product(a, factor, multiplier) => wrap(self.product(&name, a, factor, multiplier, size)),
            Op::Delay(a) => {
                let (address, _) = self.field(&name, size);
                exchange(&address, self.value(a))
            }
            Op::Hold(a) | Op::Dump(a) => {
                let (address, stored) = self.field(&name, size);
                let (is_dump, new) = (matches!(node.op, Op::Dump(_)), self.value(a).resize(size));
                let new = if is_dump { wrap(stored.clone().plus(new)) } else { new };
                self.body.at_input.push(match size {
                    Size::Narrow => format!("{} = {};", stored.text, new.text),
                    Size::Wide => format!("{};", exchange(&address, new).text),
                });
                if is_dump { exchange(&address, Expr::zero(size)) } else { stored }
            }
        };
        let variable = self.define(name, value, &format.to_string());
        self.values.push(variable);
    }

    /// The sum of a multiplier's block and rows.
    fn product(&mut self, name: &str, a: NodeId, factor: Factor, multiplier: Multiplier, size: Size) -> Expr {
        let (operand, operand_lsb) = (self.value(a), self.fixed[a].format.lsb);
        let (lsb, bits) = (multiplier.lsb(operand_lsb), multiplier.bits());
        let dropped = factor.fraction_bits(self.fixed.signature.law) - bits;
        let code = Expr::atom(if factor == Factor::Step { "step" } else { "mu" }, Size::Narrow);
        let code = code.shift(-(dropped as i32), Size::Narrow);
        let rows = multiplier.rows(factor, operand_lsb);
        let reads = |part| rows.iter().any(|row| row.multiplicand == part || row.select == part && row.select_bits > 0);
        let mut word = |is_read: bool, role: &str, offset: i64, remark: &str| {
            let value = code.clone().offset(offset, 0);
            if !is_read || value.text == "mu" {
                return value;
            }
            let name = self.fresh(&format!("{name}_{role}"));
            self.define(name, value, remark)
        };
        let is_factor_read = multiplier.block().is_some() || reads(Part::Factor);
        let whole = word(is_factor_read, "factor", factor.codes(bits).0 as i64, &factor.to_string());
        let digits = word(reads(Part::Digits), "digits", multiplier.recoding() as i64, "radix 4");
        let read = |part| match part {
            Part::Operand(low) => operand.clone().shift(-(low as i32), operand.size),
            Part::Factor => whole.clone(),
            Part::Digits => digits.clone(),
        };

        let block = multiplier.block().zip(multiplier.block_lsb(operand_lsb));
        let block = block.map(|((low_operand, low_factor), block_lsb)| {
            let factor = read(Part::Factor).shift(-(low_factor as i32), size);
            read(Part::Operand(low_operand)).resize(size).times(factor).shift(block_lsb - lsb, size)
        });
        let up = multiplier.row_lsb().map_or(0, |rows| rows - lsb);
        rows.iter()
            .zip(1..)
            .fold(block, |sum, (row, number)| {
                let choice = |index: usize| match row.digits.get(index).copied().unwrap_or(0) {
                    0 => Expr::zero(size),
                    digit => {
                        let moved = read(row.multiplicand).shift(row.shift_for(digit), size);
                        if digit < 0 { moved.inverted() } else { moved }
                    }
                };
                let choices = (0..1 << row.select_bits).map(choice).collect_vec();
                let picked =
                    if row.select_bits == 0 { choice(0) } else { read(row.select).pick(row.select_low, &choices) };
                let term = picked.shift(up, size);
                let name = self.fresh(&format!("{name}_row{number}"));
                Some(self.define(name, sum.into_iter().fold(term, |term, sum| sum.plus(term)), ""))
            })
            .expect("a multiplier has a block or rows")
    }

    fn value(&self, id: NodeId) -> Expr {
        self.values[id.0].clone()
    }

    fn fresh(&mut self, name: &str) -> String {
        let name = fresh_name(name, |name| self.taken.contains(name));
        self.taken.insert(name.clone());
        name
    }

    /// Adds a field to the state, and gives its address and its value.
    fn field(&mut self, name: &str, size: Size) -> (String, Expr) {
        let (declarator, address, value) = match size {
            Size::Narrow => (name.to_owned(), format!("&state->{name}"), format!("state->{name}")),
            Size::Wide => (format!("{name}[2]"), format!("state->{name}"), format!("wide_load(state->{name})")),
        };
        self.body.fields.push(declarator);
        (address, Expr::atom(value, size))
    }

    fn define(&mut self, name: String, value: Expr, remark: &str) -> Expr {
        let statement = format!("const {} {name} = {};", value.size.type_name(), value.text);
        let line = if remark.is_empty() { statement } else { format!("{statement:REMARKS$} /* {remark} */") };
        if self.is_behind { &mut self.body.at_output } else { &mut self.body.at_input }.push(line);
        Expr::atom(name, value.size)
    }
}
