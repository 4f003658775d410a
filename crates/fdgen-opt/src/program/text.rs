//! A program as text, one operation a line.

use std::collections::BTreeSet;
use std::fmt;

use fdgen_ir::fixed::Op;

use super::ops::Program;

impl Program {
    /// The names of the labels, made to differ.
    pub fn names(&self) -> Vec<String> {
        let (mut names, mut taken) = (Vec::new(), BTreeSet::new());
        for label in &self.labels {
            let name = fdgen_ir::fresh_name(&label.name, |name| taken.contains(name));
            taken.insert(name.clone());
            names.push(name);
        }
        names
    }
}

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let names = self.names();
        let width = names.iter().map(String::len).max().unwrap_or(0);
        for ((op, label), name) in self.ops.iter().zip(&self.labels).zip(&names) {
            let text = match op {
                // How it is multiplied is still open.
                Op::Product(operand, factor, _) => format!("{} * {factor}", names[operand.0]),
                _ => op.text(|operand| &names[operand.0]),
            };
            let mark = if label.note.is_empty() { "" } else { "  # " };
            writeln!(f, "{name:width$} = {text}{mark}{}", label.note)?;
        }
        Ok(())
    }
}
