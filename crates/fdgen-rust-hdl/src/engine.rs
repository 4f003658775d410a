//! The cycle-accurate model behind a block, in rust-hdl's types.

use std::collections::BTreeMap;

use fdgen_ir::interface::{Interface, Role};
use fdgen_ir::netlist::{Interpreter, PortId};
use rust_hdl_core::prelude::{Bits, Block, Logic, Probe, Wrapper};

use crate::wrapper::wrapper;

pub struct Engine {
    pub interface: Interface,
    pub wrapper: Wrapper,
    /// Where the interpreter has each port of the core.
    ports: BTreeMap<Role, PortId>,
    interpreter: Interpreter,
}

impl Engine {
    pub fn new(core: &fdgen::Core) -> Self {
        let interface = *core.interface();
        let ports = Role::ALL.into_iter().filter_map(|role| Some((role, interface.port_id(role)?))).collect();
        Self { interface, wrapper: wrapper(core), ports, interpreter: Interpreter::new(core.netlist()) }
    }

    pub fn has(&self, role: Role) -> bool {
        self.ports.contains_key(&role)
    }

    /// The port behind the block's `control`, which the core may lack.
    pub fn control(&self) -> Role {
        if self.has(Role::Step) { Role::Step } else { Role::InMu }
    }

    pub fn set_reset(&mut self, is_active: bool) {
        self.set::<1>(Role::Reset, (is_active != self.interface.protocol.inverts_reset()).into());
    }

    /// Drives an input, if the core has it.
    pub fn set<const N: usize>(&mut self, role: Role, value: Bits<N>) {
        if let Some(&port) = self.ports.get(&role) {
            (0..N).for_each(|bit| self.interpreter.set(port, bit as u32, 1, value.get_bit(bit).into()));
        }
    }

    /// Brings the outputs up to date, after a rising edge if there is one.
    pub fn settle(&mut self, has_edge: bool) {
        self.interpreter.settle();
        if has_edge {
            self.interpreter.tick();
            self.interpreter.settle();
        }
    }

    /// A handshake that the core lacks counts as high.
    pub fn is_high(&self, role: Role) -> bool {
        self.ports.get(&role).is_none_or(|&port| self.interpreter.get(port, 0, 1) == 1)
    }

    pub fn out_data<const N: usize>(&self) -> Bits<N> {
        let port = self.ports[&Role::OutData];
        word(|bit| self.interpreter.get(port, bit as u32, 1) == 1)
    }
}

/// A word of any width, from its bits.
pub fn word<const N: usize>(is_set: impl Fn(usize) -> bool) -> Bits<N> {
    (0..N).filter(|&bit| is_set(bit)).fold(Bits::default(), |word, bit| word.replace_bit(bit, true))
}

// Every field of a block has to be a block. This one has no signals.
impl Logic for Engine {
    fn update(&mut self) {}
}

impl Block for Engine {
    fn connect_all(&mut self) {}

    fn update_all(&mut self) {}

    fn has_changed(&self) -> bool {
        false
    }

    fn accept(&self, _: &str, _: &mut dyn Probe) {}
}
