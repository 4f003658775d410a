//! The name and type under which each net and port is printed, the same in both languages.

use std::collections::BTreeSet;
use std::ops::Index;

use fdgen_ir::netlist::{Driver, Kind, Module, Net, NetId, Netlist, Op, PortId};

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
    /// A net that is a port needs no declaration of its own.
    pub is_port: bool,
}

/// The names in one module. Each gives way to the core's name, to the module's and to reserved words.
pub struct Signals {
    /// The module's own name.
    pub module: String,
    ports: Vec<Signal>,
    nets: Vec<Signal>,
    pub instances: Vec<String>,
    taken: BTreeSet<String>,
    /// The index of the generate loop.
    pub channel: String,
}

impl Signals {
    /// The names in each module of a netlist.
    pub fn of_modules(netlist: &Netlist, core: &str) -> Vec<Self> {
        let mut all = Vec::new();
        for (module, name) in netlist.modules.iter().zip(module_names(netlist, core)) {
            all.push(Self::new(module, name, core, &all));
        }
        all
    }

    fn new(module: &Module, name: String, core: &str, earlier: &[Self]) -> Self {
        let units = [core, &name].map(str::to_ascii_lowercase);
        let barred: BTreeSet<_> = keywords::reserved().map(String::from).chain(units).collect();
        let mut taken = barred.clone();
        taken.extend(module.ports.iter().map(|port| port.name.clone()));
        taken.extend(module.nets.iter().map(|net| net.name.clone()));
        taken.extend(module.instances.iter().map(|instance| instance.name.clone()));
        let mut keep = |wish: &String| if barred.contains(wish) { claim(&mut taken, wish) } else { wish.clone() };

        let mut ports = Vec::new();
        for port in &module.ports {
            let ty = if port.is_vector { Type::Vector } else { Type::Scalar };
            ports.push(Signal { name: keep(&port.name), ty, width: port.bits, is_port: true });
        }
        let signal = |net: &Net| match module.port_named(&net.name) {
            Some(port) => ports[port.0].clone(),
            None => Signal { name: keep(&net.name), ty: declared_type(net), width: net.width, is_port: false },
        };
        let nets = module.nets.iter().map(signal).collect();

        // Verilator warns of a signal that bears the name of the instance around it.
        let mut instances = Vec::new();
        for instance in &module.instances {
            let inside = &earlier[instance.module.0];
            let mut label = instance.name.clone();
            if barred.contains(&label) || inside.declares(&label) {
                label = vacant(&(&taken | &inside.taken), &label);
                taken.insert(label.clone());
            }
            instances.push(label);
        }
        Self { module: name, ports, nets, instances, channel: vacant(&taken, "lane"), taken }
    }

    fn declares(&self, name: &str) -> bool {
        name == self.channel || self.ports.iter().chain(&self.nets).any(|signal| signal.name == name)
    }

    /// `wish`, or a name like it if that one is taken.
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

impl Index<PortId> for Signals {
    type Output = Signal;

    fn index(&self, id: PortId) -> &Signal {
        &self.ports[id.0]
    }
}

/// `CORE_child` for each inner module, unless that is a reserved word or the shipped bench, and then the core's name.
fn module_names(netlist: &Netlist, core: &str) -> Vec<String> {
    let full = |child: &str| format!("{core}_{child}");
    let is_barred =
        |child: &str| child == "tb" || keywords::reserved().any(|word| word.eq_ignore_ascii_case(&full(child)));
    let mut taken = netlist.modules.iter().map(|module| module.name.clone()).collect();
    let name = |module: &Module| match module.name.as_str() {
        "" => core.to_owned(),
        child if is_barred(child) => full(&claim(&mut taken, child)),
        child => full(child),
    };
    netlist.modules.iter().map(name).collect()
}

fn claim(taken: &mut BTreeSet<String>, wish: &str) -> String {
    let name = vacant(taken, wish);
    taken.insert(name.clone());
    name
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
