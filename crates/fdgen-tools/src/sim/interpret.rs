//! The driver for the cycle-accurate model. It acts as the HDL drivers do, clock for clock.

use fdgen_ir::interface::{Interface, Role};
use fdgen_ir::netlist::{Interpreter, Netlist};

use super::cycle::Cycle;
use super::order::{Order, Until, signed};
use super::{Fault, SimError};

/// Carries out `orders` for at most `most_clocks`, and shows every clock to `observe`.
pub fn drive(
    netlist: &Netlist,
    orders: impl Iterator<Item = Order>,
    watchdog: u32,
    most_clocks: u64,
    mut observe: impl FnMut(&Cycle) -> Result<(), Fault>,
) -> Result<(), SimError> {
    let mut core = Core { interpreter: Interpreter::new(netlist), interface: netlist.interface };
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
}

impl Core {
    fn set(&mut self, role: Role, value: impl Into<u128>) {
        if let Some(port) = self.interface.port(role) {
            self.interpreter.set(role, 0, port.bits, value.into());
        }
    }

    fn flag(&self, role: Role) -> Option<bool> {
        Some(self.interface.port(role).is_none() || self.interpreter.get(role, 0, 1) == 1)
    }

    /// Drives the inputs that an order holds steady.
    fn apply(&mut self, cycle: &Cycle) {
        self.set(Role::Reset, cycle.reset != self.interface.protocol.inverts_reset());
        self.set(Role::InValid, cycle.in_valid);
        if let (Some(port), _) = self.interface.control() {
            let bits = self.interface.control_bits();
            (0..)
                .zip(&cycle.control)
                .for_each(|(word, &code)| self.interpreter.set(port.role, word * bits, bits, code.into()));
        }
        let stride = self.interface.in_stride();
        for (lane, &sample) in (0..).zip(&cycle.in_data) {
            self.interpreter.set(Role::InData, lane * stride, stride, sample as u128);
        }
    }

    /// Drives `out_ready`, fills in the outputs, and makes a rising edge.
    fn clock(&mut self, cycle: &mut Cycle) {
        self.set(Role::OutReady, cycle.out_ready);
        self.interpreter.settle();
        (cycle.in_ready, cycle.out_valid) = (self.flag(Role::InReady), self.flag(Role::OutValid));
        let stride = self.interface.out_stride();
        let lane = |lane| Some(signed(self.interpreter.get(Role::OutData, lane * stride, stride) as u64, stride));
        cycle.out_data.clear();
        cycle.out_data.extend((0..self.interface.lanes()).map(lane));
        self.interpreter.tick();
    }
}
