//! A fixed-point graph as text, one node a line.

use std::fmt;

use super::graph::{Fixed, NodeId, Op};

impl Op {
    /// As the right-hand side of an equation.
    pub fn text<'a>(self, name: impl Fn(NodeId) -> &'a str) -> String {
        match self {
            Self::Input => "input".into(),
            Self::Add(a, b) => format!("{} + {}", name(a), name(b)),
            Self::Sub(a, b) => format!("{} - {}", name(a), name(b)),
            Self::Neg(a) => format!("-{}", name(a)),
            Self::Shift(a, by) => format!("{} * 2^{by}", name(a)),
            Self::Delay(a) => format!("z^-1 {}", name(a)),
            Self::Product(a, factor, multiplier) => format!("{} * {factor}, {multiplier}", name(a)),
            Self::Truncate { of, .. } => format!("truncate({})", name(of)),
            Self::Round { of, .. } => format!("round({})", name(of)),
            Self::Offset { of, code, lsb } => format!("{} + {code} * 2^{lsb}", name(of)),
            Self::Hold(a) => format!("hold({})", name(a)),
            Self::Dump(a) => format!("dump({})", name(a)),
            Self::Saturate(a) => format!("saturate({})", name(a)),
        }
    }
}

impl fmt::Display for Fixed {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let width = self.nodes.iter().map(|node| node.name.len()).max().unwrap_or(0);
        self.nodes.iter().try_for_each(|node| {
            writeln!(f, "{:width$} : {:7} = {}", node.name, node.format, node.op.text(|id| &self[id].name))
        })
    }
}
