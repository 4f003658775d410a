//! The driver for the cycle-accurate model. It acts as the HDL drivers do, clock for clock.

use fdgen_ir::interface::{Interface, Role};
use fdgen_ir::netlist::{Interpreter, Netlist, PortId};

use super::cycle::Cycle;
use super::error::{Fault, SimError};
use super::order::{Order, Until, signed};

/// Carries out `orders` for at most `most_clocks`, and shows every clock to `observe`.
pub fn drive(
    netlist: &Netlist,
    interface: &Interface,
    orders: impl Iterator<Item = Order>,
    watchdog: u32,
    most_clocks: u64,
    mut observe: impl FnMut(&Cycle) -> Result<(), Fault>,
) -> Result<(), SimError> {
    let mut core = Core::new(netlist, interface);
    let (mut cycle, mut clock, mut stalled) = (Cycle::default(), 0_u64, false);
    for Order { reset, valid, until, sink, control, data } in orders {
        (cycle.reset, cycle.in_valid, cycle.control, cycle.in_data) = (reset, valid, control, data);
        core.apply(&cycle);
        let (Until::Clocks(count) | Until::Taken(count) | Until::Quiet(count)) = until;
        let (mut counted, mut waited) = (0, 0);
        while counted < count {
            if clock == most_clocks {
                return Ok(());
            }
            if waited == watchdog {
                return Err(Fault::Stuck { clock }.into());
            }
            cycle.out_ready = sink.pattern >> (clock % 16) & 1 == 1 && (stalled || !sink.waits);
            core.clock(&mut cycle);
            observe(&cycle)?;
            let out_valid = cycle.out_valid == Some(true);
            (counted, waited) = match until {
                Until::Quiet(_) => (if out_valid { 0 } else { counted + 1 }, waited + 1),
                Until::Taken(_) if cycle.in_ready != Some(true) => (counted, waited + 1),
                Until::Taken(_) | Until::Clocks(_) => (counted + 1, 0),
            };
            stalled = !reset && out_valid && !cycle.out_ready;
            clock += 1;
        }
    }
    Ok(())
}

struct Core {
    interpreter: Interpreter,
    interface: Interface,
    /// The top module's port for each of [`Role::ALL`] that it has.
    ports: [Option<PortId>; Role::ALL.len()],
}

impl Core {
    fn new(netlist: &Netlist, interface: &Interface) -> Self {
        let find = |role| netlist.top().port_named(interface.port(role)?.name);
        Self { interpreter: Interpreter::new(netlist), interface: *interface, ports: Role::ALL.map(find) }
    }

    /// Drives a port, if the core has it, with words of `bits` bits.
    fn set(&mut self, role: Role, bits: u32, words: impl IntoIterator<Item = u128>) {
        if let Some(port) = self.ports[role as usize] {
            (0..).zip(words).for_each(|(index, word)| self.interpreter.set(port, index * bits, bits, word));
        }
    }

    /// A port that the core lacks reads as one.
    fn get(&self, role: Role, index: u32, bits: u32) -> u64 {
        self.ports[role as usize].map_or(1, |port| self.interpreter.get(port, index * bits, bits) as u64)
    }

    /// Drives the inputs that an order holds steady.
    fn apply(&mut self, cycle: &Cycle) {
        self.set(Role::Reset, 1, [(cycle.reset != self.interface.protocol.inverts_reset()).into()]);
        self.set(Role::InValid, 1, [cycle.in_valid.into()]);
        if let Some(control) = self.interface.control {
            self.set(control.role, control.word_bits(), cycle.control.iter().map(|&code| code.into()));
        }
        self.set(Role::InData, self.interface.in_stride(), cycle.in_data.iter().map(|&sample| sample as u128));
    }

    /// Drives `out_ready`, fills in the outputs, and makes a rising edge.
    fn clock(&mut self, cycle: &mut Cycle) {
        self.set(Role::OutReady, 1, [cycle.out_ready.into()]);
        self.interpreter.settle();
        cycle.in_ready = Some(self.get(Role::InReady, 0, 1) == 1);
        cycle.out_valid = Some(self.get(Role::OutValid, 0, 1) == 1);
        let stride = self.interface.out_stride();
        let sample = |index| Some(signed(self.get(Role::OutData, index, stride), stride));
        cycle.out_data.clear();
        cycle.out_data.extend((0..self.interface.output.words()).map(sample));
        self.interpreter.tick();
    }
}
