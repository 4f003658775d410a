//! A small builder of netlists.

use fdgen_emit::{Hdl, Header};
use fdgen_ir::interface::{Interface, Role};
use fdgen_ir::netlist::{Bit, Bits, Cond, Driver, Field, Kind, Net, NetId, Netlist, Op, Output};

pub struct Builder {
    pub netlist: Netlist,
    /// Applies to the nets that are added next.
    pub per_channel: bool,
}

impl Builder {
    pub fn new(interface: Interface) -> Self {
        let (sections, nets, outputs) = (vec!["Inputs".into()], Vec::new(), Vec::new());
        let netlist = Netlist { interface, latency: 0, reset: Bit::ZERO, sections, nets, outputs };
        let mut builder = Self { netlist, per_channel: false };
        let reset = builder.port(Role::Reset)[0];
        builder.netlist.reset = if interface.protocol.inverts_reset() { !reset } else { reset };
        builder
    }

    pub fn section(&mut self, title: &str) {
        self.netlist.sections.push(title.into());
    }

    pub fn net(&mut self, name: &str, kind: Kind, width: u32, driver: Driver) -> Bits {
        let (name, section, per_channel) = (name.into(), self.netlist.sections.len() - 1, self.per_channel);
        let (lsb, note) = Default::default();
        self.netlist.nets.push(Net { name, kind, width, driver, per_channel, section, lsb, note });
        Bits::of(NetId(self.netlist.nets.len() - 1), width)
    }

    /// Describes the last net.
    pub fn note(&mut self, lsb: Option<i32>, note: &str) {
        let net = self.netlist.nets.last_mut().unwrap();
        (net.lsb, net.note) = (lsb, note.into());
    }

    /// A whole port, under its own name.
    pub fn port(&mut self, role: Role) -> Bits {
        let port = self.netlist.interface.port(role).unwrap();
        let kind = if role.is_vector() { Kind::Unsigned } else { Kind::Flag };
        self.net(port.name, kind, port.bits, Driver::Input(Field::shared(role)))
    }

    pub fn signed(&mut self, name: &str, width: u32, op: Op) -> Bits {
        self.net(name, Kind::Signed, width, Driver::Wire(op))
    }

    pub fn flag(&mut self, name: &str, cond: Cond) -> Bit {
        self.net(name, Kind::Flag, 1, Driver::Wire(Op::Logic(cond)))[0]
    }

    pub fn register(
        &mut self,
        name: &str,
        kind: Kind,
        next: &Bits,
        enable: impl Into<Cond>,
        reset: Option<u128>,
    ) -> Bits {
        self.net(name, kind, next.width(), Driver::Register { next: next.clone(), enable: enable.into(), reset })
    }

    /// Closes a loop: gives `register` an input that did not exist when it was added.
    pub fn feed(&mut self, register: &Bits, word: Bits, when: Cond) {
        let Bit::Net { net, .. } = register[0] else { panic!("a register is a net") };
        let Driver::Register { next, enable, .. } = &mut self.netlist.nets[net.0].driver else {
            panic!("not a register")
        };
        (*next, *enable) = (word, when);
    }

    pub fn output(&mut self, port: Role, bits: Bits) {
        let stride = if port == Role::OutData { bits.width() } else { 0 };
        self.netlist.outputs.push(Output { field: Field { port, low: 0, stride }, bits });
    }

    pub fn finish(self, name: &str, reset_clocks: usize) -> Design {
        assert_eq!(self.netlist.verify(), Ok(()), "{}", self.netlist);
        let lines = vec![format!("{name}: a test of the back ends"), String::new(), "fdgen --name test \\".into()];
        let port_notes = vec![(Role::Reset, "synchronous".into()), (Role::OutData, "the result".into())];
        Design { netlist: self.netlist, header: Header { name: name.into(), lines, port_notes }, reset_clocks }
    }
}

pub struct Design {
    pub netlist: Netlist,
    pub header: Header,
    /// After this many clocks of reset, no output depends on a power-up value.
    pub reset_clocks: usize,
}

impl Design {
    pub fn print(&self, hdl: Hdl) -> String {
        fdgen_emit::core(&self.netlist, hdl, &self.header)
    }
}
