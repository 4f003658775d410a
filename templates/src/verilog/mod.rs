//! Prints a netlist as a Verilog-2005 module.

mod expr;
mod unused;

use std::collections::BTreeSet;

use askama::Template;
use fdgen_ir::netlist::{Bits, Cond, Direction, Driver, Module, NetId, Port};
use itertools::Itertools;

use crate::Header;
use crate::align::{self, Row, indent, paragraphs};
use crate::layout::{Layout, Place, Scope, Section};
use crate::signals::{Signal, Type};
use crate::syntax::{Branch, Syntax};

#[derive(Template)]
#[template(path = "verilog/core.v", escape = "none")]
struct File<'a> {
    name: &'a str,
    banner: Vec<String>,
    ports: Vec<String>,
    shared: Vec<String>,
    channels: u32,
    lane: &'a str,
    lanes: String,
    per_channel: Vec<String>,
    ending: Vec<String>,
}

pub fn print(module: &Module, header: &Header) -> String {
    let verilog = Verilog { layout: Layout::new(module, &header.name) };
    let signals = &verilog.layout.signals;
    let ending = |scope, unused| paragraphs([verilog.outputs(scope), verilog.unused(scope, signals.label(unused))]);
    let per_channel = paragraphs([verilog.sections(Scope::Channel), ending(Scope::Channel, "lane_unused")]);
    let file = File {
        name: &header.name,
        banner: Verilog::banner(header),
        ports: indent(verilog.ports(header)),
        shared: indent(verilog.sections(Scope::Module)),
        channels: module.channels,
        lane: &signals.channel,
        lanes: signals.label("lanes"),
        per_channel: indent(indent(indent(per_channel))),
        ending: indent(ending(Scope::Module, "unused")),
    };
    format!("{file}\n")
}

struct Verilog<'a> {
    layout: Layout<'a>,
}

impl Verilog<'_> {
    fn ports(&self, header: &Header) -> Vec<String> {
        let cells = |port: &Port| {
            let direction = if port.direction == Direction::Out { "output" } else { "input" };
            vec![direction.into(), "wire".into(), range(&port.into()), port.name.clone()]
        };
        let mut lines = Vec::new();
        for (port, line) in self.layout.module.ports.iter().zip(self.port_list(header, ",", cells)) {
            let attributes = port.attributes.iter();
            lines.extend(attributes.map(|(name, value)| format!("(* {name} = \"{value}\" *)")).chain([line]));
        }
        lines
    }

    fn sections(&self, scope: Scope) -> Vec<String> {
        let sections = self.layout.sections(scope);
        let mut undeclared =
            sections.iter().flat_map(|section| section.registers.iter().chain(&section.wires)).copied().collect();
        paragraphs(sections.iter().map(|section| self.section(section, &mut undeclared)))
    }

    /// Verilog wants a net declared before it is read, so a section also declares the later nets that it reads.
    fn section(&self, section: &Section, undeclared: &mut BTreeSet<NetId>) -> Vec<String> {
        let wires = section.wires.iter().map(|&id| self.wire(id, undeclared.remove(&id))).collect_vec();
        let ahead = section.registers.iter().copied().chain(self.reads(section)).filter(|id| undeclared.remove(id));
        let declarations = ahead.map(|id| self.net_row(id, self.declaration(id), Vec::new())).collect_vec();
        let tables = [declarations, wires].map(|rows| align::table(&rows, Self::COMMENT));
        Self::titled(section.title, paragraphs(tables.into_iter().chain([self.clocked(section)])))
    }

    fn reads(&self, section: &Section) -> BTreeSet<NetId> {
        let module = self.layout.module;
        let bits = section.registers.iter().chain(&section.wires).flat_map(|&id| {
            let driver = &module[id].driver;
            let resets = matches!(driver, Driver::Register { reset: Some(_), .. });
            driver.reads().into_iter().chain(resets.then_some(module.reset))
        });
        bits.filter_map(|bit| bit.net()).collect()
    }

    fn declaration(&self, id: NetId) -> Vec<String> {
        let signal = &self.layout.signals[id];
        let keyword = if self.layout.module[id].driver.is_state() { "reg" } else { "wire" };
        let sign = if signal.ty == Type::Signed { "signed" } else { "" };
        let words = self.layout.last_address(id).map_or(String::new(), |last| format!(" [0:{last}]"));
        vec![keyword.into(), sign.into(), range(signal), format!("{}{words}", signal.name)]
    }

    fn wire(&self, id: NetId, declare: bool) -> Row {
        let signal = &self.layout.signals[id];
        let value = match &self.layout.module[id].driver {
            Driver::Input(field) => {
                vec![expr::cast(self.place(&self.layout.place(*field, signal.width)), false, signal.ty)]
            }
            Driver::Wire(op) => self.op(op, signal.ty),
            Driver::Register { .. } | Driver::Memory { .. } | Driver::Rom(_) => {
                unreachable!("a section lists its registers apart")
            }
        };
        let target =
            if declare { self.declaration(id) } else { ["assign", "", "", &signal.name].map(String::from).into() };
        self.net_row(id, [target, vec!["=".into()]].concat(), value)
    }

    fn unused(&self, scope: Scope, name: String) -> Vec<String> {
        let slices = self.unread(scope);
        if slices.is_empty() {
            return Vec::new();
        }
        let tail = vec![format!("&{{1'b0, {}}}", slices.join(", "))];
        let row = Row { cells: vec![format!("wire {name} =")], tail, end: ";", ..Row::default() };
        let title = "Bits that are dropped on purpose, listed so that lint can report any others. This makes no logic.";
        Self::titled(title, align::table(&[row], Self::COMMENT))
    }
}

fn range(signal: &Signal) -> String {
    if signal.ty == Type::Scalar { String::new() } else { format!("[{}:0]", signal.width - 1) }
}

impl Syntax for Verilog<'_> {
    const COMMENT: &'static str = "//";
    const ASSIGN: [&'static str; 2] = ["assign", "="];

    fn layout(&self) -> &Layout<'_> {
        &self.layout
    }

    fn value(&self, bits: &Bits, ty: Type) -> String {
        self.word(bits, ty)
    }

    fn test(&self, cond: &Cond) -> String {
        self.cond(cond)
    }

    fn place(&self, place: &Place) -> String {
        match place.stride {
            0 => expr::slice(&place.port, place.low, place.width),
            _ => format!("{}[{} +: {}]", place.port.name, self.layout.index(place, 0), place.width),
        }
    }

    fn element(&self, memory: NetId, address: &Bits) -> String {
        format!("{}[{}]", self.layout.signals[memory].name, self.word(address, Type::Unsigned))
    }

    fn branch(branch: Branch) -> String {
        match branch {
            Branch::If(test) => format!("if ({test}) begin"),
            Branch::ElseIf(test) => format!("end else if ({test}) begin"),
            Branch::Else => "end else begin".into(),
            Branch::End => "end".into(),
        }
    }

    fn on_edge(clock: &str, body: Vec<String>) -> Vec<String> {
        [vec![format!("always @(posedge {clock}) begin")], indent(body), vec!["end".into()]].concat()
    }
}
