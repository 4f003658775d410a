//! The shared units of a folded core, and the muxes that feed them.

use crate::shape::Window;
use fdgen_ir::netlist::{Bit, Bits, Cond, Op};
use itertools::Itertools;

use super::builder::{Builder, Decl};
use super::circuit::{Cell, Source};
use super::fold::Work;

/// The digits past a product's last. The code of zero is 1, so this is 0101 and so on in binary.
const ZERO_DIGITS: i128 = (u128::MAX / 3) as i128;

/// A unit whose result is declared, and whose operands are still being collected.
pub struct Shared {
    work: Work,
    name: String,
    /// The widths of its operands.
    widths: [u32; 2],
    /// An adder's two operands and its carry, which come before its result.
    operands: Vec<Bits>,
    pub result: Bits,
    /// For each turn: when it comes, two operands, and a carry or the top digit's sign.
    turns: Vec<(Cond, [Bits; 3])>,
}

/// What a cell gives its unit. A subtraction is a sum with the inverse and a carry.
fn operands(source: &Source) -> [Bits; 3] {
    match source.clone() {
        Source::Logic(Op::Add { a, b, carry }) => [a, b, carry.into()],
        Source::Logic(Op::Sub(a, b)) => [a, !&b, Bit::ONE.into()],
        Source::Logic(Op::Mul(a, b)) if a.width() < b.width() => [b, a, Bit::ZERO.into()],
        Source::Logic(Op::Mul(a, b)) => [a, b, Bit::ZERO.into()],
        Source::Rows { operand, codes, negative } => [operand, codes, Bit::Const(negative).into()],
        _ => unreachable!("no other cell is shared"),
    }
}

fn word(name: String, width: u32, note: &str) -> Decl {
    Decl { lsb: None, ..Decl::signed(&name, width, 0, note) }
}

impl Shared {
    pub fn new(builder: &mut Builder, work: Work, number: usize, cells: &[&Cell]) -> Self {
        let widest =
            |operand: usize| cells.iter().map(|cell| operands(&cell.source)[operand].width()).max().unwrap_or(1);
        let name = format!("{}{number}", if work == Work::Add { "adder" } else { "multiplier" });
        let note = format!("gives {}", cells.iter().map(|cell| &cell.name).take(4).join(", "))
            + if cells.len() > 4 { " and more" } else { "" };
        let (mut widths, mut operands) = ([widest(0), widest(1)], Vec::new());
        let result = match work {
            Work::Add => {
                let decls = [
                    word(format!("{name}_a"), widths[0], ""),
                    word(format!("{name}_b"), widths[1], ""),
                    Decl::flag(&format!("{name}_carry"), ""),
                ];
                operands = decls.map(|decl| builder.wire_ahead(decl)).into();
                let sum = Op::Add { a: operands[0].clone(), b: operands[1].clone(), carry: operands[2][0] };
                builder.wire(word(name.clone(), widths[0], &note), sum)
            }
            Work::Multiply => builder.register(word(name.clone(), widths[0] + widths[1], &note), None),
            Work::Rows { rows, steps } => {
                widths[1] = 2 * rows * steps;
                builder
                    .register(word(name.clone(), cells.iter().map(|cell| cell.width).max().unwrap_or(1), &note), None)
            }
        };
        Self { work, name, widths, operands, result, turns: Vec::new() }
    }

    /// Lets the unit compute `source` on the clock at which `when` holds.
    pub fn add_turn(&mut self, when: Cond, source: &Source) {
        let [a, b, flag] = operands(source);
        let b = match self.work {
            Work::Rows { .. } => Bits::constant(ZERO_DIGITS, self.widths[1] - b.width()).below(&b),
            Work::Add | Work::Multiply => b.window(0, self.widths[1]),
        };
        self.turns.push((when, [a.window(0, self.widths[0]), b, flag]));
    }

    /// The mux for one operand. Between turns it gives `idle`, or whatever is cheapest.
    fn mux(&self, operand: usize, idle: Option<Bits>) -> Op {
        let mut arms: Vec<(Cond, Bits)> = Vec::new();
        for (when, words) in &self.turns {
            match arms.iter_mut().find(|arm| arm.1 == words[operand]) {
                Some(arm) => arm.0 = arm.0.clone() | when.clone(),
                None => arms.push((when.clone(), words[operand].clone())),
            }
        }
        let otherwise = idle.unwrap_or_else(|| arms.pop().expect("a unit has a turn").1);
        if arms.is_empty() { Op::Copy(otherwise) } else { Op::Mux { arms, otherwise } }
    }

    pub fn finish(self, builder: &mut Builder, advance: &Cond) {
        match self.work {
            Work::Add => self
                .operands
                .iter()
                .enumerate()
                .for_each(|(operand, wire)| builder.define(wire, self.mux(operand, None))),
            Work::Multiply => {
                let [a, b] = [(0, "a"), (1, "b")]
                    .map(|(operand, suffix)| self.load(builder, operand, suffix, advance, |_| None));
                let product =
                    builder.wire(word(format!("{}_product", self.name), self.result.width(), ""), Op::Mul(a, b));
                builder.drive(&self.result, product, advance.clone());
            }
            Work::Rows { rows, steps } => self.finish_rows(builder, rows, steps, advance),
        }
    }

    /// A register for one operand, which between turns takes what `idle` makes of its value.
    fn load(
        &self,
        builder: &mut Builder,
        operand: usize,
        suffix: &str,
        advance: &Cond,
        idle: impl Fn(&Bits) -> Option<Bits>,
    ) -> Bits {
        let decl = word(format!("{}_{suffix}", self.name), self.turns[0].1[operand].width(), "");
        let register = builder.register(decl.clone(), None);
        let next = match self.mux(operand, idle(&register)) {
            Op::Copy(word) => word,
            mux => builder.wire(decl.named("next"), mux),
        };
        builder.drive(&register, next, advance.clone());
        register
    }

    /// On each step the operand moves right and the digits move left, by as many digits as there are rows.
    fn finish_rows(&self, builder: &mut Builder, rows: u32, steps: u32, advance: &Cond) {
        let moved = |by: i32| move |word: &Bits| (steps > 1).then(|| word.window(by, word.width()));
        let operand = self.load(builder, 0, "operand", advance, moved(2 * rows as i32));
        let codes = self.load(builder, 1, "digits", advance, moved(-2 * rows as i32));
        let mut on_turns = |suffix: &str, note: &str, applies: fn(&Bits) -> bool| {
            let when = self
                .turns
                .iter()
                .filter(|turn| applies(&turn.1[2]))
                .fold(Cond::FALSE, |any, turn| any | turn.0.clone());
            if when == Cond::FALSE {
                return Bit::ZERO;
            }
            let flag = builder.register(Decl::flag(&format!("{}_{suffix}", self.name), note), None);
            let next = builder.flag(&format!("{}_{suffix}_next", self.name), "", when);
            builder.drive(&flag, next.into(), advance.clone());
            flag[0]
        };
        let is_loaded = on_turns("loaded", "a product starts", |_| true);
        let negative = on_turns("negative", "the top digit's code 3 means -2", |flag| flag[0] == Bit::ONE);
        let is_first =
            builder.register(Decl::flag(&format!("{}_first", self.name), "the rows are a product's first"), None);
        builder.drive(&is_first, is_loaded.into(), advance.clone());
        let width = self.result.width();
        let row = |index: u32| {
            let code = codes.window((codes.width() - 2 - 2 * index) as i32, 2);
            let bits = operand.width().saturating_sub(2 * index).clamp(1, width);
            let decl = word(format!("{}_row{index}", self.name), bits, "times -1, 0, 1 or 2");
            let is_twice = Cond::is(&code, 3);
            let inverts = Cond::is(&code, 0) | is_twice.clone() & if index == 0 { negative } else { Bit::ZERO };
            let [once, twice] = [1, 0].map(|less| operand.window(2 * index as i32 + less, bits));
            let size = builder.wire(decl.named("size"), Op::choice(code[0], twice, once));
            // The zero comes first, so that it becomes the register's reset and the rest fits one LUT.
            let arms = vec![(Cond::is(&code, 1), Bits::constant(0, bits)), (inverts, !&size)];
            let (next, row) =
                (builder.wire(decl.named("next"), Op::Mux { arms, otherwise: size }), builder.register(decl, None));
            builder.drive(&row, next, advance.clone());
            row
        };
        let addends = (0..rows).rev().map(row).collect_vec();
        let mut add = |a: Bits, b: Bits| {
            let bits = (a.width().max(b.width()) + 1).min(width);
            builder.wire(word(format!("{}_sum", self.name), bits, ""), Op::sum(a.window(0, bits), b.window(0, bits)))
        };
        let mut next = addends.into_iter().tree_reduce(&mut add).expect("there is a row").window(0, width);
        if steps > 1 {
            let otherwise = add(self.result.clone(), next.clone());
            next =
                builder.wire(word(format!("{}_next", self.name), width, ""), Op::choice(is_first[0], next, otherwise));
        }
        builder.drive(&self.result, next, advance.clone());
    }
}
