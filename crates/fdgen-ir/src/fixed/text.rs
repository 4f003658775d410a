//! A fixed-point graph as text, one node a line.

use std::fmt;

use super::graph::{Fixed, NodeId, Op};

impl fmt::Display for Fixed {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let width = self.nodes.iter().map(|node| node.name.len()).max().unwrap_or(0);
        let name = |id: NodeId| &self[id].name;
        self.nodes.iter().try_for_each(|node| {
            write!(f, "{:width$} : {:7} = ", node.name, node.format)?;
            match node.op {
                Op::Input => writeln!(f, "input"),
                Op::Add(a, b) => writeln!(f, "{} + {}", name(a), name(b)),
                Op::Sub(a, b) => writeln!(f, "{} - {}", name(a), name(b)),
                Op::Neg(a) => writeln!(f, "-{}", name(a)),
                Op::Shift(a, by) => writeln!(f, "{} * 2^{by}", name(a)),
                Op::Delay(a) => writeln!(f, "z^-1 {}", name(a)),
                Op::Product(a, factor, multiplier) => writeln!(f, "{} * {factor}, {multiplier}", name(a)),
                Op::Truncate { of, .. } => writeln!(f, "truncate({})", name(of)),
                Op::Round { of, .. } => writeln!(f, "round({})", name(of)),
                Op::Offset { of, code, lsb } => writeln!(f, "{} + {code} * 2^{lsb}", name(of)),
                Op::Hold(a) => writeln!(f, "hold({})", name(a)),
                Op::Dump(a) => writeln!(f, "dump({})", name(a)),
                Op::Saturate(a) => writeln!(f, "saturate({})", name(a)),
            }
        })
    }
}
