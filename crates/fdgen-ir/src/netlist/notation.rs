//! Words, conditions and operations as text, the most significant bit first.

use itertools::Itertools;

use super::bits::{Bit, Bits};
use super::cond::Cond;
use super::op::Op;
use super::runs::Run;

/// Whatever knows the words that `Id` names, and so can write what is made of their bits.
pub trait Notation<Id: Copy + Eq> {
    /// The name and the width of a word, if there is one.
    fn declared(&self, id: Id) -> Option<(&str, u32)>;

    fn op_text(&self, op: &Op<Id>) -> String {
        let word = |bits| self.word_text(bits);
        match op {
            Op::Copy(a) => word(a),
            Op::Read { memory, address } => format!("{}[{}]", word(memory), word(address)),
            Op::Add { a, b, carry: Bit::Const(false) } => format!("{} + {}", word(a), word(b)),
            Op::Add { a, b, carry } => format!("{} + {} + {}", word(a), word(b), self.word_text(&(*carry).into())),
            Op::Sub(a, b) => format!("{} - {}", word(a), word(b)),
            Op::Mul(a, b) => format!("{} * {}", word(a), word(b)),
            Op::Mux { arms, otherwise } => {
                let arms = arms.iter().map(|(when, then)| format!("{} ? {}", self.cond_text(when), word(then)));
                arms.chain([word(otherwise)]).join(" : ")
            }
            Op::Logic(cond) => self.cond_text(cond),
        }
    }

    fn cond_text(&self, cond: &Cond<Id>) -> String {
        match cond {
            &Cond::Bit(bit) => self.word_text(&bit.into()),
            Cond::Equal(a, b) => format!("{} == {}", self.word_text(a), self.word_text(b)),
            Cond::Differ(a, b) => format!("{} != {}", self.word_text(a), self.word_text(b)),
            Cond::All(terms) => format!("all({})", terms.iter().map(|term| self.cond_text(term)).join(", ")),
            Cond::Any(terms) => format!("any({})", terms.iter().map(|term| self.cond_text(term)).join(", ")),
        }
    }

    fn word_text(&self, bits: &Bits<Id>) -> String {
        let runs = bits.runs().into_iter().rev().map(|run| match run {
            Run::Const { value, width } => format!("{width}'d{value}"),
            Run::Slice { net, low, width, inverted } => self.slice_text(net, low, width, inverted),
            Run::Repeat { net, index, width: 1, inverted } => self.slice_text(net, index, 1, inverted),
            Run::Repeat { net, index, width, inverted } => {
                format!("{width}{{{}}}", self.slice_text(net, index, 1, inverted))
            }
        });
        match &runs.collect_vec()[..] {
            [run] => run.clone(),
            runs => format!("{{{}}}", runs.join(", ")),
        }
    }

    /// Copes with a word that does not exist, since broken graphs are the ones that get printed.
    fn slice_text(&self, id: Id, low: u32, width: u32, inverted: bool) -> String {
        let not = if inverted { "~" } else { "" };
        let (name, whole) = self.declared(id).unwrap_or(("?", 0));
        match width {
            _ if (low, width) == (0, whole) => format!("{not}{name}"),
            1 => format!("{not}{name}[{low}]"),
            _ => format!("{not}{name}[{}:{low}]", low + (width - 1)),
        }
    }
}
