//! The choice of one word among many.

use fdgen_ir::netlist::{Bits, Cond, Op};
use itertools::Itertools;

use crate::builder::{Builder, Decl};

/// `words[index]`, by a tree of four-way muxes. A word that is `None` is never asked for, and so is the result if all are.
pub fn select(builder: &mut Builder, decl: &Decl, index: &Bits, words: &[Option<Bits>]) -> Option<Bits> {
    if words.len() <= 1 {
        return words.first().cloned().flatten();
    }
    let low = (words.len() - 1).ilog(4) * 2;
    let code = index.slice(low, (words.len() - 1).ilog2() + 1 - low);
    let mut arms: Vec<(Cond, Bits)> = Vec::new();
    for (number, part) in (0..).zip(words.chunks(1 << low)) {
        let word = select(builder, &decl.named(&number.to_string()), index, part);
        arms.extend(word.map(|word| (Cond::is(&code, number), word)));
    }
    let (_, otherwise) = arms.pop()?;
    let arms = arms.into_iter().filter(|(_, word)| *word != otherwise).collect_vec();
    Some(if arms.is_empty() { otherwise } else { builder.wire(decl.clone(), Op::Mux { arms, otherwise }) })
}
