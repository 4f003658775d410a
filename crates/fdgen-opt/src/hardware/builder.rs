//! Assembles a netlist: unique names, ports, and registers whose inputs come later.

use std::collections::BTreeSet;

use fdgen_ir::interface::{Interface, Role};
use fdgen_ir::netlist::{Bit, Bits, Cond, Driver, Field, Kind, Net, NetId, Netlist, Op, Output};

/// A net without its driver.
#[derive(Clone, Debug)]
pub struct Decl {
    pub name: String,
    pub kind: Kind,
    pub width: u32,
    /// The weight of its last bit, if the reader should be told.
    pub lsb: Option<i32>,
    pub per_lane: bool,
    pub note: String,
}

impl Decl {
    pub fn flag(name: &str, note: &str) -> Self {
        Self { name: name.into(), kind: Kind::Flag, width: 1, lsb: None, per_lane: false, note: note.into() }
    }

    /// An unsigned word that the lanes share.
    pub fn unsigned(name: &str, width: u32, lsb: i32, note: &str) -> Self {
        Self { kind: Kind::Unsigned, width, lsb: Some(lsb), ..Self::flag(name, note) }
    }

    /// A signed word that the lanes share.
    pub fn signed(name: &str, width: u32, lsb: i32, note: &str) -> Self {
        Self { kind: Kind::Signed, ..Self::unsigned(name, width, lsb, note) }
    }

    /// A net like this one, named after it.
    pub fn named(&self, suffix: &str) -> Self {
        Self { name: format!("{}_{suffix}", self.name), note: String::new(), ..self.clone() }
    }
}

pub struct Builder {
    pub netlist: Netlist,
    /// Where new nets go.
    pub section: usize,
    names: BTreeSet<String>,
}

impl Builder {
    pub fn new(interface: Interface, latency: u32, sections: Vec<String>) -> Self {
        let netlist = Netlist { interface, latency, reset: Bit::ZERO, sections, nets: Vec::new(), outputs: Vec::new() };
        let names = interface.ports().iter().map(|port| port.name.to_owned()).collect();
        let mut builder = Self { netlist, section: 0, names };
        let reset = builder.port(Role::Reset)[0];
        builder.netlist.reset = if interface.protocol.inverts_reset() { !reset } else { reset };
        builder
    }

    /// A whole input port, under its own name.
    pub fn port(&mut self, role: Role) -> Bits {
        let port = self.netlist.interface.port(role).expect("the controller reads only ports that its mode has");
        self.names.remove(port.name);
        let kind = if role.is_vector() { Kind::Unsigned } else { Kind::Flag };
        self.net(Decl { kind, width: port.bits, ..Decl::flag(port.name, "") }, Driver::Input(Field::shared(role)))
    }

    pub fn net(&mut self, decl: Decl, driver: Driver) -> Bits {
        let Decl { name, kind, width, lsb, per_lane, note } = decl;
        let name = fdgen_ir::fresh_name(&name, |name| self.names.contains(name));
        self.names.insert(name.clone());
        self.netlist.nets.push(Net { name, kind, width, driver, per_lane, section: self.section, lsb, note });
        Bits::of(NetId(self.netlist.nets.len() - 1), width)
    }

    pub fn wire(&mut self, decl: Decl, op: Op) -> Bits {
        self.net(decl, Driver::Wire(op))
    }

    /// A named condition; one that is a plain bit needs no wire.
    pub fn flag(&mut self, name: &str, note: &str, cond: Cond) -> Bit {
        if let Cond::Bit(bit) = cond { bit } else { self.wire(Decl::flag(name, note), Op::Logic(cond))[0] }
    }

    /// A register that [`Self::drive`] completes.
    pub fn register(&mut self, decl: Decl, reset: Option<u128>) -> Bits {
        self.net(decl, Driver::Register { next: Bits::default(), enable: Cond::TRUE, reset })
    }

    pub fn drive(&mut self, register: &Bits, with: Bits, when: Cond) {
        let Bit::Net { net, .. } = register[0] else { unreachable!("a register is a net") };
        let Driver::Register { next, enable, .. } = &mut self.netlist.nets[net.0].driver else {
            unreachable!("it is a register")
        };
        (*next, *enable) = (with, when);
    }

    /// How a register was declared, and its reset.
    pub fn declaration(&self, register: &Bits) -> (Decl, Option<u128>) {
        let Net { name, kind, width, driver, per_lane, lsb, note, .. } =
            self.netlist[register[0].net().expect("a register is a net")].clone();
        (
            Decl { name, kind, width, lsb, per_lane, note },
            if let Driver::Register { reset, .. } = driver { reset } else { None },
        )
    }

    /// Gives a wire that was declared ahead its operation.
    pub fn define(&mut self, wire: &Bits, op: Op) {
        self.netlist.nets[wire[0].net().expect("a wire is a net").0].driver = Driver::Wire(op);
    }

    /// Whether a signed word is at least `bound`, which is not negative.
    pub fn at_least(&mut self, name: &str, word: &Bits, bound: i128) -> Bit {
        if bound == 0 {
            return !word.sign();
        }
        let width = word.width().max(fdgen_ir::signed_bits(0, bound)) + 1;
        let difference = Op::Sub(word.window(0, width), Bits::constant(bound, width));
        !self.wire(Decl::signed(name, width, 0, &format!("not negative from {bound} up")), difference).sign()
    }

    /// One more than `count`, or zero at `modulus`.
    pub fn counted(&mut self, name: &str, count: &Bits, modulus: u32) -> Bits {
        let (width, decl) = (count.width(), Decl::unsigned(name, count.width(), 0, ""));
        let sum = Op::sum(count.clone(), Bits::constant(1, width));
        if modulus.is_power_of_two() {
            return self.wire(decl, sum);
        }
        let otherwise = self.wire(decl.named("unwrapped"), sum);
        self.wire(decl, Op::choice(Cond::is(count, i128::from(modulus) - 1), Bits::constant(0, width), otherwise))
    }

    pub fn output(&mut self, field: Field, bits: Bits) {
        self.netlist.outputs.push(Output { field, bits });
    }
}
