//! The shared units of a folded core, and the muxes that feed them.
//!
//! An adder gives its sum on the clock of its turn. The multipliers take longer:
//!
//! ```text
//! clock of a turn    0               1               2          3          4
//! `*`                load operands   multiply        result
//! rows, two steps    load operands   form rows       add them
//!                                    shift operands  form rows  add them   result
//! ```

use fdgen_ir::netlist::{Bit, Bits, Cond, NetId, Op};
use itertools::Itertools;

use crate::builder::{Builder, Decl};
use crate::datapath::{Circuit, Source};
use crate::schedule::{Unit, Work};

/// The digits past a product's last. The code of zero is 1, so this is 0101 and so on in binary.
const ZERO_DIGITS: i128 = (u128::MAX / 3) as i128;
/// A unit's note names no more cells than this.
const NAMED_CELLS: usize = 4;

/// What a cell gives its unit.
struct Operands<Id = NetId> {
    a: Bits<Id>,
    b: Bits<Id>,
    /// An adder's carry, or whether the top digit of rows is negative.
    flag: Bit<Id>,
}

impl<Id: Copy> Operands<Id> {
    /// A subtraction is a sum with the inverse and a carry. A `*` has its wider operand first.
    fn of(source: Source<Id>) -> Self {
        match source {
            Source::Logic(Op::Add { a, b, carry }) => Self { a, b, flag: carry },
            Source::Logic(Op::Sub(a, b)) => Self { a, b: !&b, flag: Bit::ONE },
            Source::Logic(Op::Mul(a, b)) if a.width() < b.width() => Self { a: b, b: a, flag: Bit::ZERO },
            Source::Logic(Op::Mul(a, b)) => Self { a, b, flag: Bit::ZERO },
            Source::Rows { operand, codes, negative } => Self { a: operand, b: codes, flag: Bit::Const(negative) },
            _ => unreachable!("no other cell is shared"),
        }
    }
}

/// Takes one word from the operands of a turn.
type Operand = fn(&Operands) -> Bits;
const A: Operand = |operands| operands.a.clone();
const B: Operand = |operands| operands.b.clone();
const FLAG: Operand = |operands| operands.flag.into();

/// A unit whose result is declared, and whose operands are still being collected.
pub struct Shared {
    work: Work,
    name: String,
    a_width: u32,
    b_width: u32,
    /// An adder's operands and carry, which have to come before its result.
    wires_ahead: Vec<(Bits, Operand)>,
    pub result: Bits,
    /// When each turn comes, and what it brings.
    turns: Vec<(Cond, Operands)>,
}

/// A signed word with no number format, since that changes from turn to turn.
fn word(name: &str, width: u32, note: &str) -> Decl {
    Decl { lsb: None, ..Decl::signed(name, width, 0, note) }
}

impl Shared {
    pub fn new(builder: &mut Builder, unit: &Unit, number: usize, circuit: &Circuit) -> Self {
        let cells = unit.cells.iter().map(|&id| &circuit[id]).collect_vec();
        let operands = cells.iter().map(|cell| Operands::of(cell.source.clone())).collect_vec();
        let a_width = operands.iter().map(|operands| operands.a.width()).max().unwrap_or(1);
        let b_width = match unit.work {
            Work::Rows { rows, steps } => 2 * rows * steps,
            Work::Add | Work::Multiply => operands.iter().map(|operands| operands.b.width()).max().unwrap_or(1),
        };
        let name = format!("{}{number}", unit.work.noun());
        let more = if cells.len() > NAMED_CELLS { " and more" } else { "" };
        let note = format!("gives {}{more}", cells.iter().map(|cell| &cell.label.name).take(NAMED_CELLS).join(", "));
        let mut wires_ahead = Vec::new();
        let result = match unit.work {
            Work::Add => {
                let a = builder.wire_ahead(word(&format!("{name}_a"), a_width, ""));
                let b = builder.wire_ahead(word(&format!("{name}_b"), b_width, ""));
                let carry = builder.wire_ahead(Decl::flag(&format!("{name}_carry"), ""));
                wires_ahead = vec![(a.clone(), A), (b.clone(), B), (carry.clone(), FLAG)];
                builder.wire(word(&name, a_width, &note), Op::Add { a, b, carry: carry[0] })
            }
            Work::Multiply => builder.register(word(&name, a_width + b_width, &note), None),
            Work::Rows { .. } => {
                let width = cells.iter().map(|cell| cell.width).max().unwrap_or(1);
                builder.register(word(&name, width, &note), None)
            }
        };
        Self { work: unit.work, name, a_width, b_width, wires_ahead, result, turns: Vec::new() }
    }

    /// Lets the unit compute `source` on the clock at which `when` holds.
    pub fn add_turn(&mut self, when: Cond, source: Source<NetId>) {
        let Operands { a, b, flag } = Operands::of(source);
        let b = match self.work {
            Work::Rows { .. } => Bits::constant(ZERO_DIGITS, self.b_width - b.width()).below(&b),
            Work::Add | Work::Multiply => b.resized(self.b_width),
        };
        self.turns.push((when, Operands { a: a.resized(self.a_width), b, flag }));
    }

    pub fn finish(self, builder: &mut Builder, advance: &Cond) {
        match self.work {
            Work::Add => {
                self.wires_ahead.iter().for_each(|(wire, operand)| builder.define(wire, self.mux(*operand, None)))
            }
            Work::Multiply => {
                let a = self.load(builder, A, "a", None, advance);
                let b = self.load(builder, B, "b", None, advance);
                let product = builder.wire(self.word("product", self.result.width()), Op::Mul(a, b));
                builder.drive(&self.result, product, advance.clone());
            }
            Work::Rows { rows, steps } => self.finish_rows(builder, rows, steps, advance),
        }
    }

    fn word(&self, suffix: &str, width: u32) -> Decl {
        word(&format!("{}_{suffix}", self.name), width, "")
    }

    /// The mux for one operand. Between turns it gives `idle`, or whatever is cheapest.
    fn mux(&self, operand: Operand, idle: Option<Bits>) -> Op {
        let mut arms: Vec<(Cond, Bits)> = Vec::new();
        for (when, operands) in &self.turns {
            let word = operand(operands);
            match arms.iter_mut().find(|(_, known)| *known == word) {
                Some((known, _)) => *known = known.clone() | when.clone(),
                None => arms.push((when.clone(), word)),
            }
        }
        let otherwise = idle.unwrap_or_else(|| arms.pop().expect("a unit has a turn").1);
        if arms.is_empty() { Op::Copy(otherwise) } else { Op::Mux { arms, otherwise } }
    }

    /// A register for one operand. Between turns it moves left by `shift`, if there is one.
    fn load(&self, builder: &mut Builder, operand: Operand, suffix: &str, shift: Option<i32>, advance: &Cond) -> Bits {
        let decl = self.word(suffix, operand(&self.turns[0].1).width());
        let register = builder.register(decl.clone(), None);
        let shifted = shift.map(|shift| register.scaled(shift).resized(decl.width));
        let next = match self.mux(operand, shifted) {
            Op::Copy(word) => word,
            mux => builder.wire(decl.named("next"), mux),
        };
        builder.drive(&register, next, advance.clone());
        register
    }

    /// On each step the operand moves right and the digits move left, by as many digits as there are rows.
    fn finish_rows(&self, builder: &mut Builder, rows: u32, steps: u32, advance: &Cond) {
        let shift = (steps > 1).then_some(2 * rows as i32);
        let operand = self.load(builder, A, "operand", shift.map(|shift| -shift), advance);
        let codes = self.load(builder, B, "digits", shift, advance);
        let is_loaded = self.after_turns(builder, "loaded", "a product starts", |_| true, advance);
        let is_negative = |operands: &Operands| operands.flag == Bit::ONE;
        let negative = self.after_turns(builder, "negative", "the top digit's code 3 means -2", is_negative, advance);
        let first = Decl::flag(&format!("{}_first", self.name), "the rows are a product's first");
        let is_first = builder.registered(first, is_loaded.into(), advance.clone())[0];

        let mut addends = Vec::new();
        for index in (0..rows).rev() {
            let code = codes.slice(codes.width() - 2 - 2 * index, 2);
            let negative = if index == 0 { negative } else { Bit::ZERO };
            addends.push(self.row(builder, index, &operand, &code, negative, advance));
        }
        let sum = addends.into_iter().tree_reduce(|a, b| self.add(builder, &a, &b)).expect("there is a row");
        let mut next = sum.resized(self.result.width());
        if steps > 1 {
            let accumulated = self.add(builder, &self.result, &next);
            next = builder.wire(self.word("next", next.width()), Op::choice(is_first, next, accumulated));
        }
        builder.drive(&self.result, next, advance.clone());
    }

    /// A flag that is set on the clock after each turn to which it `applies`.
    fn after_turns(
        &self,
        builder: &mut Builder,
        suffix: &str,
        note: &str,
        applies: fn(&Operands) -> bool,
        advance: &Cond,
    ) -> Bit {
        let turns = self.turns.iter().filter(|(_, operands)| applies(operands));
        let when = turns.fold(Cond::FALSE, |any, (when, _)| any | when.clone());
        if when == Cond::FALSE {
            return Bit::ZERO;
        }
        let flag = builder.register(Decl::flag(&format!("{}_{suffix}", self.name), note), None);
        let next = builder.flag(&format!("{}_{suffix}_next", self.name), "", when);
        builder.drive(&flag, next.into(), advance.clone());
        flag[0]
    }

    /// The register of one row: the operand times the digit that `code` stands for.
    fn row(
        &self,
        builder: &mut Builder,
        index: u32,
        operand: &Bits,
        code: &Bits,
        negative: Bit,
        advance: &Cond,
    ) -> Bits {
        let bits = operand.width().saturating_sub(2 * index).clamp(1, self.result.width());
        let decl = word(&format!("{}_row{index}", self.name), bits, "times -1, 0, 1 or 2");
        let twice = operand.scaled(-2 * index as i32);
        let once = twice.scaled(-1);
        let size = builder.wire(decl.named("size"), Op::choice(code[0], twice.resized(bits), once.resized(bits)));
        let inverts = Cond::is(code, 0) | Cond::is(code, 3) & negative;
        // The zero comes first, so that it becomes the register's reset and the rest fits one LUT.
        let arms = vec![(Cond::is(code, 1), Bits::constant(0, bits)), (inverts, !&size)];
        let next = builder.wire(decl.named("next"), Op::Mux { arms, otherwise: size });
        builder.registered(decl, next, advance.clone())
    }

    /// A sum, with no bits above the result's.
    fn add(&self, builder: &mut Builder, a: &Bits, b: &Bits) -> Bits {
        let bits = (a.width().max(b.width()) + 1).min(self.result.width());
        builder.wire(self.word("sum", bits), Op::sum(a.resized(bits), b.resized(bits)))
    }
}
