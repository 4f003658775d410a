//! A dataflow graph as equations and as a Graphviz drawing.

use std::fmt::{self, Write};

use fdgen_kernel::Polynomial;
use fdgen_kernel::rational::{Rational, whole};
use num_traits::{One, Signed, Zero};

use super::graph::{Dataflow, Op};
use crate::transfer::Transfer;

fn delay_text(delay: usize) -> String {
    if delay == 0 { String::new() } else { format!("z^-{delay}") }
}

fn words(parts: &[&str]) -> String {
    parts.iter().copied().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(" ")
}

/// A sum such as `x - 1/6 z^-1 diff2`, from the gain, delay and name of each term.
fn sum_text<'a>(terms: impl IntoIterator<Item = (&'a Rational, usize, &'a str)>) -> String {
    terms.into_iter().fold(String::new(), |text, (gain, delay, name)| {
        let sign = match (text.is_empty(), gain.is_negative()) {
            (true, false) => "",
            (true, true) => "-",
            (false, false) => " + ",
            (false, true) => " - ",
        };
        let bare = name.is_empty() && delay == 0;
        let size = if gain.abs().is_one() && !bare { String::new() } else { gain.abs().to_string() };
        format!("{text}{sign}{}", words(&[&size, &delay_text(delay), name]))
    })
}

/// A short formula in x for a signal that does not depend on mu, such as `1/6 (1 - z^-1)^2 x`.
pub fn describe(transfer: &Transfer) -> Option<String> {
    const MAX_LENGTH: usize = 48;
    let (shape, gain, delay) = transfer.normalized()?;
    let shape = shape.fir()?;
    let differences = shape.coefficients().len() - 1;
    let text = if shape == Polynomial::line(whole(1), -1).power(differences) {
        let name = match differences {
            0 => "x".into(),
            1 => "(1 - z^-1) x".into(),
            _ => format!("(1 - z^-1)^{differences} x"),
        };
        sum_text([(&gain, delay, name.as_str())])
    } else {
        let fir = transfer.fir()?;
        let taps = fir.coefficients().iter().enumerate().filter(|(_, gain)| !gain.is_zero());
        format!("({}) x", sum_text(taps.map(|(delay, gain)| (gain, delay, ""))))
    };
    (text.len() <= MAX_LENGTH).then_some(text)
}

impl fmt::Display for Dataflow {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let width = self.signals().into_iter().map(|signal| self[signal].name.len()).max().unwrap_or(0);
        self.signals().into_iter().try_for_each(|signal| {
            let terms = self.terms(signal);
            let sum = sum_text(terms.iter().map(|term| (&term.gain, term.delay, self[term.signal].name.as_str())));
            write!(f, "{:width$} = ", self[signal].name)?;
            match self[signal].op {
                Op::Input => writeln!(f, "input"),
                Op::Sum | Op::Output => writeln!(f, "{sum}"),
                Op::Product(factor) => writeln!(f, "{factor} * ({sum})"),
                Op::Hold => writeln!(f, "hold({sum})"),
                Op::Dump => writeln!(f, "dump({sum})"),
            }
        })
    }
}

impl Dataflow {
    /// The graph in Graphviz's language.
    pub fn to_dot(&self) -> String {
        let mut dot = String::from(
            "digraph fdgen {\n  rankdir=LR;\n  node [fontname=Helvetica];\n  edge [fontname=Helvetica];\n",
        );
        for signal in self.signals() {
            let (name, terms) = (&self[signal].name, self.terms(signal));
            let plus = if terms.len() > 1 { "+ " } else { "" };
            let (shape, action) = match self[signal].op {
                Op::Input => ("plaintext", String::new()),
                Op::Sum | Op::Output => ("ellipse", plus.trim().into()),
                Op::Product(factor) => ("box", format!("{plus}* {factor}")),
                Op::Hold => ("cds", format!("{plus}hold")),
                Op::Dump => ("cds", format!("{plus}integrate, dump")),
            };
            let _ = writeln!(
                dot,
                "  \"{name}\" [shape={shape}, label=\"{}\"];",
                words(&[name, &action]).replacen(' ', "\\n", 1)
            );
            for term in terms {
                let plain = term.gain.is_one() && term.delay == 0;
                let label = if plain { String::new() } else { sum_text([(&term.gain, term.delay, "")]) };
                let _ = writeln!(dot, "  \"{}\" -> \"{name}\" [label=\"{label}\"];", self[term.signal].name);
            }
        }
        dot + "}\n"
    }
}
