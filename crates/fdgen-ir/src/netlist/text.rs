//! The text form of a netlist: one net a line, words written most significant bit first.

use std::fmt;

use itertools::Itertools;

use super::{Bit, Bits, Cond, Driver, Field, Kind, Module, Net, NetId, Netlist, Op, Run};

impl fmt::Display for Netlist {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.modules.iter().format("\n"))
    }
}

impl fmt::Display for Module {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (channels, reset) = (self.channels, self.word_text(&self.reset.into()));
        writeln!(f, "module: channels {channels}, reset {reset}")?;
        for (section, ids) in &self.order().into_iter().chunk_by(|&id| self[id].section) {
            writeln!(f, "\n# {}", self.sections.get(section).map_or("?", String::as_str))?;
            for id in ids {
                writeln!(f, "{}", self.net_text(&self[id]))?;
            }
        }
        writeln!(f)?;
        self.outputs.iter().try_for_each(|output| {
            let field = self.field_text(output.field, output.bits.width());
            writeln!(f, "output {field} = {}", self.word_text(&output.bits))
        })
    }
}

impl Module {
    fn net_text(&self, net: &Net) -> String {
        let kind = match net.kind {
            Kind::Flag => "flag".to_owned(),
            Kind::Unsigned => format!("u{}", net.width),
            Kind::Signed => format!("s{}", net.width),
        };
        let driver = match &net.driver {
            Driver::Input(field) => format!("= input {}", self.field_text(*field, net.width)),
            Driver::Memory { address, data, enable } => {
                format!("[{}] <- {} if {}", self.word_text(address), self.word_text(data), self.cond_text(enable))
            }
            Driver::Rom(words) => format!("= rom {words:?}"),
            Driver::Wire(op) => format!("= {}", self.op_text(op)),
            Driver::Register { next, enable, reset } => {
                let enable = (*enable != Cond::TRUE).then(|| format!(" if {}", self.cond_text(enable)));
                let reset = reset.map(|value| format!(", reset {value}"));
                format!("<- {}{}{}", self.word_text(next), enable.unwrap_or_default(), reset.unwrap_or_default())
            }
        };
        let lane = if net.per_channel { "lane " } else { "" };
        let remark = [&net.format(), &net.note].into_iter().filter(|text| !text.is_empty()).join("  ");
        let mark = if remark.is_empty() { "" } else { "  # " };
        format!("{}: {lane}{kind} {driver}{mark}{remark}", net.name)
    }

    fn field_text(&self, Field { port, low, stride }: Field, width: u32) -> String {
        let step = if stride > 0 { format!(" + {stride} lane") } else { String::new() };
        format!("{}[{low}{step} +: {width}]", self[port].name)
    }

    fn op_text(&self, op: &Op) -> String {
        let word = |bits| self.word_text(bits);
        match op {
            Op::Copy(a) => word(a),
            Op::Read { memory, address } => format!("{}[{}]", word(memory), word(address)),
            Op::Add { a, b, carry: Bit::ZERO } => format!("{} + {}", word(a), word(b)),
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

    fn cond_text(&self, cond: &Cond) -> String {
        match cond {
            &Cond::Bit(bit) => self.word_text(&bit.into()),
            Cond::Equal(a, b) => format!("{} == {}", self.word_text(a), self.word_text(b)),
            Cond::Differ(a, b) => format!("{} != {}", self.word_text(a), self.word_text(b)),
            Cond::All(terms) => format!("all({})", terms.iter().map(|term| self.cond_text(term)).join(", ")),
            Cond::Any(terms) => format!("any({})", terms.iter().map(|term| self.cond_text(term)).join(", ")),
        }
    }

    fn word_text(&self, bits: &Bits) -> String {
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

    /// Copes with a net that does not exist, since broken netlists are the ones that get printed.
    fn slice_text(&self, id: NetId, low: u32, width: u32, inverted: bool) -> String {
        let not = if inverted { "~" } else { "" };
        let (name, whole) = self.nets.get(id.0).map_or(("?", 0), |net| (&net.name, net.width));
        match width {
            _ if (low, width) == (0, whole) => format!("{not}{name}"),
            1 => format!("{not}{name}[{low}]"),
            _ => format!("{not}{name}[{}:{low}]", low + width - 1),
        }
    }
}
