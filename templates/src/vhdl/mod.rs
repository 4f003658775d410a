//! Prints a netlist as a VHDL entity that analyses as both 93 and 2008.

mod expr;
mod word;

use std::cell::Cell;

use askama::Template;
use fdgen_ir::netlist::{Bit, Bits, Cond, Direction, Driver, Field, Module, NetId, Port};
use itertools::Itertools;

use self::word::{Expr, type_mark};
use crate::Header;
use crate::align::{self, Row, indent, paragraphs};
use crate::layout::{Layout, Place, Scope, Section};
use crate::signals::{Signal, Type};
use crate::syntax::{Branch, Syntax};

/// The signals that are tied to '0' and to '1'.
const TIES: [&str; 2] = ["gnd", "vcc"];

#[derive(Template)]
#[template(path = "vhdl/core.vhd", escape = "none")]
struct File<'a> {
    name: &'a str,
    banner: Vec<String>,
    ports: Vec<String>,
    attributes: Vec<String>,
    architecture: String,
    shared_signals: Vec<String>,
    shared: Vec<String>,
    last_lane: u32,
    lane: &'a str,
    lanes: String,
    lane_signals: Vec<String>,
    per_channel: Vec<String>,
    outputs: Vec<String>,
}

pub fn print(module: &Module, header: &Header) -> String {
    let vhdl = Vhdl { layout: Layout::new(module, &header.name), tied: Default::default() };
    let signals = &vhdl.layout.signals;
    let (shared, outputs) = (vhdl.statements(Scope::Module), vhdl.outputs(Scope::Module));
    let per_channel = paragraphs([vhdl.statements(Scope::Channel), vhdl.outputs(Scope::Channel)]);
    // Only now is it known which ties the statements use.
    let (tie_signals, ties) = vhdl.ties();
    let port = |port: &Port| {
        let direction = if port.direction == Direction::Out { "out" } else { "in" };
        vec![port.name.clone(), ":".into(), direction.into(), subtype(&port.into())]
    };
    let file = File {
        name: &header.name,
        banner: Vhdl::banner(header),
        ports: indent(indent(vhdl.port_list(header, ";", port))),
        attributes: indent(vhdl.attributes()),
        architecture: signals.label("rtl"),
        shared_signals: indent(paragraphs([tie_signals, vhdl.declarations(Scope::Module)])),
        shared: indent(paragraphs([ties, shared])),
        last_lane: module.channels - 1,
        lane: &signals.channel,
        lanes: signals.label("lanes"),
        lane_signals: indent(indent(vhdl.declarations(Scope::Channel))),
        per_channel: indent(indent(per_channel)),
        outputs: indent(outputs),
    };
    format!("{file}\n")
}

struct Vhdl<'a> {
    layout: Layout<'a>,
    /// Which of [`TIES`] have been printed.
    tied: [Cell<bool>; 2],
}

impl Vhdl<'_> {
    fn attributes(&self) -> Vec<String> {
        let ports = self.layout.module.ports.iter();
        let all = ports.flat_map(|port| port.attributes.iter().map(move |pair| (&port.name, pair)));
        let all = all.sorted_by_key(|(_, (name, _))| *name).collect_vec();
        paragraphs(all.chunk_by(|(_, (a, _)), (_, (b, _))| a == b).map(|specifications| {
            let (_, (name, _)) = specifications[0];
            let rows = specifications.iter().map(|(port, (_, value))| {
                let cells = vec![format!("attribute {name} of {port}"), format!(": signal is \"{value}\"")];
                Row { cells, end: ";", ..Row::default() }
            });
            [vec![format!("attribute {name} : string;")], align::table(&rows.collect_vec(), Self::COMMENT)].concat()
        }))
    }

    fn declarations(&self, scope: Scope) -> Vec<String> {
        paragraphs(self.layout.sections(scope).iter().map(|section| {
            let array = |id: NetId| self.layout.signals.label(&format!("{}_type", self.layout.signals[id].name));
            let declare = |&id: &NetId| {
                let signal = &self.layout.signals[id];
                let ty = if self.layout.last_address(id).is_some() { array(id) } else { subtype(signal) };
                self.net_row(id, vec![format!("signal {}", signal.name), ":".into(), ty], Vec::new())
            };
            let types = section.registers.iter().filter_map(|&id| {
                let last = self.layout.last_address(id)?;
                Some(format!("type {} is array (0 to {last}) of {};", array(id), subtype(&self.layout.signals[id])))
            });
            // A wire's note stands beside its expression.
            let wires = section.wires.iter().map(|id| Row { note: String::new(), ..declare(id) });
            let rows = section.registers.iter().map(declare).chain(wires).collect_vec();
            Self::titled(section.title, types.chain(align::table(&rows, Self::COMMENT)).collect())
        }))
    }

    fn statements(&self, scope: Scope) -> Vec<String> {
        paragraphs(self.layout.sections(scope).iter().map(|section| self.section(section)))
    }

    fn section(&self, section: &Section) -> Vec<String> {
        let wires = section.wires.iter().map(|&id| {
            let signal = &self.layout.signals[id];
            let value = match &self.layout.module[id].driver {
                Driver::Input(field) => vec![self.input(*field, signal)],
                Driver::Wire(op) => self.op(op, signal),
                Driver::Register { .. } | Driver::Memory { .. } | Driver::Rom(_) => {
                    unreachable!("a section lists its registers apart")
                }
            };
            self.net_row(id, vec![signal.name.clone(), "<=".into()], value)
        });
        let wires = align::table(&wires.collect_vec(), Self::COMMENT);
        Self::titled(section.title, paragraphs([wires, self.clocked(section)]))
    }

    fn input(&self, field: Field, target: &Signal) -> String {
        let place = self.layout.place(field, target.width);
        match (place.port.ty, target.ty) {
            (Type::Scalar, Type::Scalar) => place.port.name,
            (Type::Scalar, ty) => format!("{}'(0 => {})", type_mark(ty), place.port.name),
            (_, Type::Scalar) => format!("{}({})", place.port.name, self.layout.index(&place, 0)),
            (from, to) => Expr::convert(self.place(&place), from, to).text,
        }
    }

    /// The signal that is tied to `value`.
    fn tie(&self, value: bool) -> String {
        self.tied[usize::from(value)].set(true);
        self.layout.signals.label(TIES[usize::from(value)])
    }

    /// The declarations and the drivers of the ties in use.
    fn ties(&self) -> (Vec<String>, Vec<String>) {
        let used = [false, true].into_iter().filter(|&value| self.tied[usize::from(value)].get());
        let lines = |value| {
            let name = self.tie(value);
            (format!("signal {name} : std_logic;"), format!("{name} <= {};", self.bit(Bit::Const(value))))
        };
        let (signals, drivers) = used.map(lines).unzip();
        let why = "Wide constants start with a tied bit, because GHDL 2 mistranslates a literal of over 32 bits";
        (Self::titled(why, signals), Self::titled("Tied bits", drivers))
    }
}

fn subtype(signal: &Signal) -> String {
    let mark = type_mark(signal.ty);
    if signal.ty == Type::Scalar { mark.into() } else { format!("{mark}({} downto 0)", signal.width - 1) }
}

impl Syntax for Vhdl<'_> {
    const COMMENT: &'static str = "--";
    const ASSIGN: [&'static str; 2] = ["", "<="];

    fn layout(&self) -> &Layout<'_> {
        &self.layout
    }

    fn value(&self, bits: &Bits, ty: Type) -> String {
        let is_zero = ty != Type::Scalar && bits.iter().all(|&bit| bit == Bit::ZERO);
        if is_zero { "(others => '0')".into() } else { self.word(bits, ty).text }
    }

    fn test(&self, cond: &Cond) -> String {
        self.cond(cond)
    }

    fn place(&self, place: &Place) -> String {
        if place.width == place.port.width {
            return place.port.name.clone();
        }
        let (high, low) = (self.layout.index(place, place.width - 1), self.layout.index(place, 0));
        format!("{}({high} downto {low})", place.port.name)
    }

    fn element(&self, memory: NetId, address: &Bits) -> String {
        format!("{}(to_integer({}))", self.layout.signals[memory].name, self.word(address, Type::Unsigned).text)
    }

    fn branch(branch: Branch) -> String {
        match branch {
            Branch::If(test) => format!("if {test} then"),
            Branch::ElseIf(test) => format!("elsif {test} then"),
            Branch::Else => "else".into(),
            Branch::End => "end if;".into(),
        }
    }

    fn on_edge(clock: &str, body: Vec<String>) -> Vec<String> {
        let edge = [vec![format!("if rising_edge({clock}) then")], indent(body), vec!["end if;".into()]].concat();
        [vec![format!("process ({clock})"), "begin".into()], indent(edge), vec!["end process;".into()]].concat()
    }
}
