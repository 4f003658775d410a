//! Lowers a product: its `*`, its rows, and the tree that adds them to the next term of Horner's rule.

use std::collections::BTreeMap;

use crate::shape::Window;
use fdgen_ir::fixed::{self, Factor, Fixed, Multiplier, NodeId, Part, Row};
use fdgen_ir::netlist::{Bit, Bits, Cond, Op};
use fdgen_ir::stream::Format;
use itertools::Itertools;

use super::circuit::{Cell, Feed, Source};
use super::lower::{Lowering, Word};
use crate::quantized::Label;

/// For each sum that is the only user of a product: that product, and the other term.
///
/// A truncation between the two does no harm. The term has no bits below it, so it can as well come after the sum.
pub fn merged_products(fixed: &Fixed) -> BTreeMap<NodeId, (NodeId, NodeId)> {
    let users = fixed.nodes.iter().flat_map(|node| node.op.operands()).map(|id| id.0).counts();
    let product = |addend: NodeId, term: NodeId| {
        let (inner, is_exact) = match fixed[addend].op {
            fixed::Op::Truncate { of, lsb } => (of, fixed[term].format.lsb >= lsb),
            _ => (addend, true),
        };
        let is_alone = users[&addend.0] == 1 && users[&inner.0] == 1;
        (matches!(fixed[inner].op, fixed::Op::Product(..)) && is_exact && is_alone).then_some((inner, term))
    };
    let sums = fixed.nodes.iter().enumerate().filter_map(|(index, node)| {
        let fixed::Op::Add(a, b) = node.op else { return None };
        Some((NodeId(index), product(b, a).or_else(|| product(a, b))?))
    });
    sums.collect()
}

/// A word of the tree, with its least and greatest code.
#[derive(Clone, Debug)]
struct Addend {
    word: Word,
    range: (i128, i128),
}

impl Addend {
    fn top(&self) -> i32 {
        self.word.lsb + self.word.bits.width() as i32
    }
}

impl Lowering<'_> {
    /// The bits of the product `id` or, given a term and the node that adds it, of that sum.
    pub fn product(&mut self, id: NodeId, sum: Option<(NodeId, NodeId)>, words: &[Word]) -> Bits {
        let fixed::Op::Product(operand, factor, multiplier) = self.fixed[id].op else {
            unreachable!("it is a product")
        };
        let addend = |id: NodeId| Addend { word: words[id.0].clone(), range: self.quantized.ranges[id.0] };
        let (operand, term) = (addend(operand), sum.map(|(term, _)| addend(term)));
        let (last_label, format) = (self.label.clone(), self.fixed[sum.map_or(id, |(_, sum)| sum)].format);
        let own = Label { name: self.fixed[id].name.clone(), ..self.quantized.labels[id.0].clone() };
        let named =
            |suffix: String, note: String| Label { name: format!("{}_{suffix}", own.name), note, part: own.part };

        let (mut addends, mut rows) = (Vec::new(), multiplier.rows(factor, operand.word.lsb));
        let folds = self.shape.clocks_per_sample > 1;
        if folds && multiplier.block().is_none() {
            let digits = rows.extract_if(.., |row| row.select_bits > 0).collect_vec();
            self.label = if rows.is_empty() { own.clone() } else { named("rows".into(), String::new()) };
            addends.push(self.shared_rows(&digits, &operand.word, factor, multiplier, format));
        }
        for (index, row) in rows.iter().enumerate() {
            let digits = row.digits.iter().map(ToString::to_string).collect_vec();
            let note = digits.split_last().map(|(last, rest)| format!("times {} or {last}", rest.join(", ")));
            self.label = named(format!("row{index}"), note.unwrap_or_default());
            addends.push(self.row(row, &operand, factor, multiplier));
        }
        addends.extend(term);
        // The narrowest lie deepest in the tree, where their short carries have time for one more level.
        addends.sort_by_key(Addend::top);
        let block = multiplier.block().map(|low| {
            let is_all = multiplier.row_lsb().is_none();
            self.label =
                if is_all { own.clone() } else { named("high".into(), format!("{}, without the low bits", own.note)) };
            self.block(&operand.word, factor, multiplier, low)
        });
        let (mut left, mut count) = (addends.len() + usize::from(block.is_some()) - 1, 0);
        let mut add = |lowering: &mut Self, a: &Addend, b: &Addend| {
            (left, count) = (left - 1, count + 1);
            lowering.label = if left == 0 { last_label.clone() } else { named(format!("sum{count}"), String::new()) };
            lowering.partial_sum(a, b, format.top())
        };
        while addends.len() > 1 {
            let pairs = addends.len() - addends.len().next_power_of_two() / 2;
            let sums = addends.drain(..2 * pairs).tuples().map(|(a, b)| add(self, &a, &b)).collect_vec();
            addends.splice(..0, sums);
        }
        // The block comes last, where its own adder can take the sum.
        let total = block.into_iter().chain(addends).reduce(|a, b| add(self, &a, &b));
        total.expect("a multiplier has a block or rows").word.fitted(format)
    }

    /// The `*`, without `low` bits of the operand and of the factor.
    fn block(&mut self, operand: &Word, factor: Factor, multiplier: Multiplier, low: (u32, u32)) -> Addend {
        let without = |word: &Bits, low: u32| word.window(low as i32, word.width().saturating_sub(low).max(1));
        let (mut a, b) = (without(&operand.bits, low.0), without(&self.factor(factor, multiplier.bits()), low.1));
        if self.target.dsp().is_some_and(|dsp| dsp.input_registers)
            && self.shape.clocks_per_sample == 1
            && self.circuit.leaves_block(&a)
        {
            let label = self.label.clone();
            self.label = Label { name: format!("{}_operand", label.name), note: String::new(), part: "" };
            a = self.cell(Source::Route(a.clone()), Format { bits: a.width(), lsb: operand.lsb + low.0 as i32 });
            self.label = label;
        }
        let format =
            Format { bits: a.width() + b.width(), lsb: multiplier.block_lsb(operand.lsb).expect("it has a block") };
        let most = 1 << (format.bits - 2).min(125);
        Addend { word: Word { bits: self.logic(Op::Mul(a, b), format), lsb: format.lsb }, range: (-most, most) }
    }

    fn row(&mut self, row: &Row, operand: &Addend, factor: Factor, multiplier: Multiplier) -> Addend {
        let mut read = |part: Part| match part {
            Part::Operand(low) => {
                let (least, greatest) = operand.range;
                (
                    operand.word.bits.window(low as i32, operand.word.bits.width().max(low + 1) - low),
                    (least >> low, greatest >> low),
                )
            }
            Part::Factor => (self.factor(factor, multiplier.bits()), factor.codes(multiplier.bits())),
            Part::Digits => (self.digits(factor, multiplier), (0, 0)),
        };
        let (word, (least, greatest)) = read(row.multiplicand);
        let select = read(row.select).0.window(row.select_low as i32, row.select_bits);
        let extremes = row.digits.iter().cartesian_product([least, greatest]).map(|(&digit, code)| {
            let shift = row.shift_for(digit);
            let moved = if shift < 0 { code >> (-shift).min(127) } else { code << shift };
            [!moved, 0, moved][(digit.signum() + 1) as usize]
        });
        let range = extremes.minmax().into_option().expect("a row has a digit");
        let format =
            Format { bits: fdgen_ir::signed_bits(range.0, range.1), lsb: multiplier.row_lsb().expect("it has rows") };
        let times = |digit: i8| {
            let moved = word.window(-row.shift_for(digit), format.bits);
            if digit < 0 { !&moved } else { moved }
        };
        let picks = row.digits.iter().zip(0..).filter(|&(&digit, _)| digit != 0);
        let arms = picks.map(|(&digit, code)| (Cond::is(&select, code), times(digit))).collect_vec();
        let bits = match &arms[..] {
            [(Cond::Bit(Bit::ONE), word)] => word.clone(),
            [(Cond::Bit(Bit::ZERO), _)] => Bits::constant(0, format.bits),
            _ => self.logic(Op::Mux { arms, otherwise: Bits::constant(0, format.bits) }, format),
        };
        Addend { word: Word { bits, lsb: format.lsb }, range }
    }

    /// The sum of the digits' rows, modulo `format`, as a job for a shared multiplier.
    fn shared_rows(
        &mut self,
        rows: &[Row],
        operand: &Word,
        factor: Factor,
        multiplier: Multiplier,
        format: Format,
    ) -> Addend {
        let (digits, top) = (self.digits(factor, multiplier), rows[0]);
        let select = |row: &Row| digits.window(row.select_low as i32, row.select_bits);
        // A code is the digit plus 1, and -2 comes out as 3. The top digit's own bits count from its least value.
        let mut first = select(&top);
        if top.digits[0] != -1 {
            let arms = top
                .digits
                .iter()
                .zip(0..)
                .map(|(&digit, value)| (Cond::is(&first, value), Bits::constant((digit + 1).into(), 2)));
            let mut arms = arms.collect_vec();
            let (_, otherwise) = arms.pop().expect("a row has a digit");
            first = self.circuit.push(Cell::control(
                Source::Logic(Op::Mux { arms, otherwise }),
                format!("{}_top", self.label.name),
                2,
            ));
        }
        let lower = rows[1..]
            .iter()
            .map(|row| if row.select_bits == 2 { select(row) } else { Bits::from(Bit::ONE).below(&select(row)) });
        let codes = lower.fold(first, |higher, code| code.below(&higher));
        let twice = operand.bits.window(-top.shift - 1, (operand.bits.width() as i32 + top.shift + 1).max(1) as u32);
        let source = Source::Rows { operand: twice, codes, negative: top.digits[0] == -2 };
        let most = 1 << (format.bits - 1);
        Addend { word: Word { bits: self.cell(source, format), lsb: format.lsb }, range: (-most, most - 1) }
    }

    /// `a + b`, with no bits from 2^`top` up: the whole sum has none there, so they would cancel.
    fn partial_sum(&mut self, a: &Addend, b: &Addend, top: i32) -> Addend {
        let lsb = a.word.lsb.min(b.word.lsb);
        let aligned = |code: i128, from: i32| code.saturating_mul(1 << (from - lsb).min(126));
        let sum = |pick: fn((i128, i128)) -> i128| {
            aligned(pick(a.range), a.word.lsb).saturating_add(aligned(pick(b.range), b.word.lsb))
        };
        let range = (sum(|range| range.0), sum(|range| range.1));
        let format = Format { bits: fdgen_ir::signed_bits(range.0, range.1).min((top - lsb).max(1) as u32), lsb };
        Addend { word: Word { bits: self.add(a.word.fitted(format), b.word.fitted(format), format), lsb }, range }
    }

    /// The recoded factor, which all products and lanes share.
    fn digits(&mut self, factor: Factor, multiplier: Multiplier) -> Bits {
        let bits = multiplier.bits();
        let control = self.control(factor, bits).zero_extended(bits + 1);
        if multiplier.recoding() == 0 {
            return control;
        }
        let source = Source::Logic(Op::sum(control, Bits::constant(multiplier.recoding().into(), bits + 1)));
        let name = if factor == Factor::Step { "ratio_digits" } else { "mu_digits" }.into();
        let note = "below the top two, each pair of bits is a radix-4 digit plus 1".into();
        self.circuit.push(Cell { side: self.side, note, part: "recoding", ..Cell::control(source, name, bits + 1) })
    }

    /// What the controller gives for a factor: the top `bits` of its fraction, under its integer bit if it has one.
    fn control(&mut self, factor: Factor, bits: u32) -> Bits {
        let fraction = factor.fraction_bits(self.shape.law);
        let (feed, name, width) =
            if factor == Factor::Step { (Feed::Step, "ratio", fraction + 1) } else { (Feed::Mu(0), "mu", fraction) };
        let plain = Cell::control(Source::Feed(feed), name.into(), width);
        let cell = Cell { lsb: Some(-(fraction as i32)), side: self.side, ..plain };
        self.circuit.push(cell).window((fraction - bits) as i32, width - (fraction - bits))
    }

    /// A factor as a signed word with `bits` fraction bits. Its offset only rewires the top.
    fn factor(&mut self, factor: Factor, bits: u32) -> Bits {
        let (control, width) = (self.control(factor, bits), factor.width(bits));
        if factor == Factor::Step {
            return control.zero_extended(width);
        }
        let [without, with] = [0, 1].map(|half| Bits::constant((half - factor.halves()).into(), width + 1 - bits));
        let top = without.iter().zip(with.iter()).map(|pair| match pair {
            (&Bit::ZERO, &Bit::ONE) => control.sign(),
            (&Bit::ONE, &Bit::ZERO) => !control.sign(),
            (&constant, _) => constant,
        });
        control.window(0, bits - 1).below(&top.collect())
    }
}
