//! The name and type under which each net is printed, the same in both languages.

use std::collections::BTreeSet;
use std::ops::Index;

use fdgen_ir::netlist::{Driver, Kind, Module, Net, NetId, Op, Port};

use crate::keywords;

/// How a signal is declared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    Scalar,
    /// A port's bits, which VHDL tells apart from an unsigned number.
    Vector,
    Unsigned,
    Signed,
}

/// A net or a port, as the HDL knows it.
#[derive(Clone, Debug)]
pub struct Signal {
    pub name: String,
    pub ty: Type,
    pub width: u32,
    /// A port is declared in the port list alone.
    pub is_port: bool,
}

impl From<&Port> for Signal {
    fn from(port: &Port) -> Self {
        let ty = if port.is_vector { Type::Vector } else { Type::Scalar };
        Self { name: port.name.clone(), ty, width: port.bits, is_port: true }
    }
}

/// The signals of one core. Nets give way to the core's name and to reserved words, and labels give way to nets.
pub struct Signals {
    nets: Vec<Signal>,
    taken: BTreeSet<String>,
    /// The index of the generate loop.
    pub channel: String,
}

impl Signals {
    pub fn new(module: &Module, core: &str) -> Self {
        let barred: BTreeSet<_> = keywords::reserved().map(String::from).chain([core.to_ascii_lowercase()]).collect();
        let mut taken = barred.clone();
        taken.extend(module.nets.iter().map(|net| net.name.clone()));
        let mut signal = |net: &Net| {
            if let Some(port) = module.ports.iter().find(|port| port.name == net.name) {
                return port.into();
            }
            let name = if barred.contains(&net.name) { vacant(&taken, &net.name) } else { net.name.clone() };
            taken.insert(name.clone());
            Signal { name, ty: declared_type(net), width: net.width, is_port: false }
        };
        let nets = module.nets.iter().map(&mut signal).collect();
        Self { nets, channel: vacant(&taken, "lane"), taken }
    }

    /// `wish`, or a name like it if a net or the core has that one.
    pub fn label(&self, wish: &str) -> String {
        vacant(&self.taken, wish)
    }
}

impl Index<NetId> for Signals {
    type Output = Signal;

    fn index(&self, id: NetId) -> &Signal {
        &self.nets[id.0]
    }
}

fn vacant(taken: &BTreeSet<String>, wish: &str) -> String {
    let mut name = wish.to_owned();
    while taken.contains(&name) {
        name.push_str("_i");
    }
    name
}

fn declared_type(net: &Net) -> Type {
    match (net.kind, &net.driver) {
        // A cast around a Verilog product would cut it to the width of its operands.
        (Kind::Signed, _) | (_, Driver::Wire(Op::Mul(..))) => Type::Signed,
        // VHDL has no arithmetic on scalars.
        (Kind::Unsigned, _) | (_, Driver::Wire(Op::Add { .. } | Op::Sub(..))) => Type::Unsigned,
        (Kind::Flag, _) => Type::Scalar,
    }
}
