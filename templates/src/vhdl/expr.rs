//! VHDL operations and conditions.

use fdgen_ir::netlist::{Bit, Bits, Cond, Op};
use itertools::Itertools;

use super::Vhdl;
use super::word::{MAX_CONSTANT, string};
use crate::align::widest;
use crate::signals::{Signal, Type};
use crate::syntax::{Syntax, constant};

impl Vhdl<'_> {
    /// The lines of an operation that drives `target`.
    pub(super) fn op(&self, op: &Op, target: &Signal) -> Vec<String> {
        let operand = |bits: &Bits| self.extended_word(bits, target.ty, target.width).operand();
        let line = match op {
            Op::Copy(a) => self.value(a, target.ty),
            Op::Add { a, b, carry: Bit::ZERO } => format!("{} + {}", operand(a), operand(b)),
            Op::Add { a, b, carry } => {
                let carry = Bits::from(*carry).zero_extended(target.width.min(2));
                format!("{} + {} + {}", operand(a), operand(b), operand(&carry))
            }
            Op::Read { memory, address } => self.element(memory[0].net().expect("it is a memory"), address),
            Op::Sub(a, b) => format!("{} - {}", operand(a), operand(b)),
            Op::Mul(a, b) => format!("{} * {}", operand(a), operand(b)),
            Op::Mux { arms, otherwise } => return self.mux(arms, self.value(otherwise, target.ty), target.ty),
            Op::Logic(cond) => self.gates(cond).unwrap_or_else(|| format!("'1' when {} else '0'", self.cond(cond))),
        };
        vec![line]
    }

    fn mux(&self, arms: &[(Cond, Bits)], otherwise: String, ty: Type) -> Vec<String> {
        let whens = arms.iter().map(|(when, _)| self.cond(when)).collect_vec();
        let thens = arms.iter().map(|(_, then)| self.value(then, ty)).collect_vec();
        if let ([when], [then]) = (&whens[..], &thens[..]) {
            return vec![format!("{then} when {when} else {otherwise}")];
        }
        let (left, right) = (widest(&thens), widest(&whens));
        let arms = thens.iter().zip(&whens).map(|(then, when)| format!("{then:left$} when {when:right$} else"));
        arms.chain([otherwise]).collect()
    }

    /// A condition as a `std_logic`, if it compares nothing.
    fn gates(&self, cond: &Cond) -> Option<String> {
        let (terms, operator) = match cond {
            Cond::Bit(bit) => return Some(self.bit(*bit)),
            Cond::All(terms) if !terms.is_empty() => (terms, " and "),
            Cond::Any(terms) if !terms.is_empty() => (terms, " or "),
            _ => return None,
        };
        let terms: Option<Vec<_>> = terms.iter().map(|term| Some(bracket(term, self.gates(term)?))).collect();
        Some(terms?.join(operator))
    }

    /// A condition as a `boolean`.
    pub(super) fn cond(&self, cond: &Cond) -> String {
        let join = |terms: &[Cond], operator| terms.iter().map(|term| bracket(term, self.cond(term))).join(operator);
        match cond {
            Cond::Bit(Bit::Const(value)) => value.to_string(),
            &Cond::Bit(bit @ Bit::Net { inverted: true, .. }) => format!("{} = '0'", self.bit(!bit)),
            &Cond::Bit(bit) => format!("{} = '1'", self.bit(bit)),
            Cond::Equal(a, b) => self.compare(a, "=", b),
            Cond::Differ(a, b) => self.compare(a, "/=", b),
            Cond::All(terms) | Cond::Any(terms) if terms.is_empty() => matches!(cond, Cond::All(_)).to_string(),
            Cond::All(terms) => join(terms, " and "),
            Cond::Any(terms) => join(terms, " or "),
        }
    }

    /// Compares plain vectors, because numeric_std warns about every number that still holds a 'U'.
    fn compare(&self, a: &Bits, operator: &str, b: &Bits) -> String {
        if let ([a], [b]) = (&a[..], &b[..]) {
            let bit = |bit: &Bit| {
                if matches!(bit, Bit::Net { inverted: true, .. }) {
                    format!("({})", self.bit(*bit))
                } else {
                    self.bit(*bit)
                }
            };
            if a.net().is_some() {
                return format!("{} {operator} {}", bit(a), bit(b));
            }
        }
        let left = self.word(a, Type::Vector);
        let left = if left.text.contains(" & ") { format!("std_logic_vector'({})", left.text) } else { left.operand() };
        let right = match constant(b) {
            Some(value) if b.width() <= MAX_CONSTANT => string(value, b.width()),
            _ => self.word(b, Type::Vector).operand(),
        };
        format!("{left} {operator} {right}")
    }
}

/// VHDL gives `and` no precedence over `or`.
fn bracket(term: &Cond, text: String) -> String {
    if matches!(term, Cond::All(_) | Cond::Any(_)) { format!("({text})") } else { text }
}
