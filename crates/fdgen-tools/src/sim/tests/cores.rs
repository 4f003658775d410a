//! Tiny cores with a latency of one clock, for any interface, that need no compiler.

use fdgen_ir::fixed::{self, Factor, Fixed, Format, Multiplier, Node, NodeId};
use fdgen_ir::interface::{Interface, Mode, Protocol, Ratio, Role};
use fdgen_ir::netlist::{Bit, Bits, Cond, Driver, Field, Kind, Net, NetId, Netlist, Op, Output};

use crate::sim::Dut;

/// Bits of a phase accumulator.
const PHASE: u32 = 64;

/// In delay mode, `y[n] = mu[n] x[n - 1]` with a one-bit mu. A resampler holds, and a decimator sums and wraps.
pub struct Core {
    pub fixed: Fixed,
    pub netlist: Netlist,
}

impl Core {
    pub fn new(protocol: Protocol, mode: Mode, width: u32, channels: u32) -> Self {
        let out_width = width + u32::from(mode == Mode::Delay);
        let interface =
            Interface { protocol, mode, width, out_width, mu_width: 1, channels, ..Interface::delay(width) };
        Self { fixed: model(interface), netlist: circuit(interface) }
    }

    pub fn dut(&self) -> Dut<'_> {
        Dut { name: "tiny", fixed: &self.fixed, latency: 1, taps: 2 }
    }
}

pub fn fixed_ratio(outputs: u64, inputs: u64) -> Ratio {
    Ratio::Fixed { outputs, inputs }
}

fn model(interface: Interface) -> Fixed {
    let node = |name: &str, op, bits, lsb| Node { name: name.into(), op, format: Format { bits, lsb } };
    let (x, width) = (NodeId(0), interface.width);
    let mut nodes = vec![node("x", fixed::Op::Input, width, 0)];
    match interface.mode {
        Mode::Delay => {
            let product = fixed::Op::Product(NodeId(1), Factor::Mu { halves: 0 }, Multiplier::Whole { bits: 1 });
            nodes.extend([node("x_z1", fixed::Op::Delay(x), width, 0), node("y", product, width + 1, -1)]);
        }
        Mode::Resample(_) => nodes.push(node("y", fixed::Op::Hold(x), width, 0)),
        Mode::Decimate(_) => nodes.push(node("y", fixed::Op::Dump(x), width, 0)),
    }
    Fixed { interface, nodes }
}

struct Builder(Netlist);

impl Builder {
    fn net(&mut self, width: u32, per_lane: bool, driver: Driver) -> Bits {
        let (id, kind) = (self.0.nets.len(), if width == 1 { Kind::Flag } else { Kind::Unsigned });
        let (name, lsb, note) = (format!("n{id}"), None, String::new());
        self.0.nets.push(Net { name, kind, width, driver, per_lane, section: 0, lsb, note });
        Bits::of(NetId(id), width)
    }

    /// A port that the core lacks reads as one.
    fn input(&mut self, role: Role) -> Bits {
        let port = self.0.interface.port(role);
        port.map_or(Bit::ONE.into(), |port| self.net(port.bits, false, Driver::Input(Field::shared(role))))
    }

    fn flag(&mut self, cond: Cond) -> Bit {
        self.net(1, false, Driver::Wire(Op::Logic(cond)))[0]
    }

    fn add(&mut self, per_lane: bool, a: &Bits, b: &Bits) -> Bits {
        self.net(a.width(), per_lane, Driver::Wire(Op::Add { a: a.clone(), b: b.clone(), carry: Bit::ZERO }))
    }

    fn mux(&mut self, per_lane: bool, when: Bit, then: &Bits, otherwise: &Bits) -> Bits {
        let mux = Op::Mux { arms: vec![(when.into(), then.clone())], otherwise: otherwise.clone() };
        self.net(then.width(), per_lane, Driver::Wire(mux))
    }

    fn register(&mut self, width: u32, per_lane: bool, reset: Option<u128>) -> Bits {
        self.net(width, per_lane, Driver::Register { next: Bits::default(), enable: Cond::TRUE, reset })
    }

    fn load(&mut self, register: &Bits, when: Bit, value: &Bits) {
        let Bit::Net { net, .. } = register[0] else { unreachable!() };
        let Driver::Register { next, enable, .. } = &mut self.0.nets[net.0].driver else { unreachable!() };
        (*next, *enable) = (value.clone(), when.into());
    }
}

fn circuit(interface: Interface) -> Netlist {
    let sections = vec!["Core".into()];
    let mut b = Builder(Netlist { interface, latency: 1, reset: Bit::ZERO, sections, nets: vec![], outputs: vec![] });
    let [reset, in_valid, out_ready, mu] =
        [Role::Reset, Role::InValid, Role::OutReady, Role::InMu].map(|role| b.input(role)[0]);
    b.0.reset = if interface.protocol.inverts_reset() { !reset } else { reset };
    let width = interface.width;
    let x = b.net(width, true, Driver::Input(Field { port: Role::InData, low: 0, stride: interface.in_stride() }));
    let (y, zero) = (b.register(width, true, None), Bits::constant(0, width));

    let one = i128::from(interface.mode.period());
    let phase = |value| Bits::constant(value, PHASE);
    let step = match interface.mode {
        Mode::Delay => phase(1),
        Mode::Resample(Ratio::Fixed { inputs: step, .. }) | Mode::Decimate(Ratio::Fixed { outputs: step, .. }) => {
            phase(step.into())
        }
        Mode::Resample(Ratio::Port { .. }) => b.input(Role::Step).zero_extended(PHASE),
        Mode::Decimate(Ratio::Port { .. }) => {
            let step = b.input(Role::Step);
            b.mux(false, step.sign(), &phase(one), &step.zero_extended(PHASE))
        }
    };

    let (in_ready, out_valid) = if let Mode::Resample(_) = interface.mode {
        // The next output's time less the next input's.
        let lead = b.register(PHASE, false, Some(0));
        let gives = b.flag(Cond::from(lead.sign()) & out_ready);
        let stride = b.mux(false, gives, &step, &phase(0));
        let stepped = b.add(false, &lead, &stride);
        let takes = b.flag(Cond::from(in_valid) & !stepped.sign());
        let back = b.mux(false, takes, &phase(-one), &phase(0));
        let next = b.add(false, &stepped, &back);
        b.load(&lead, Bit::ONE, &next);
        b.load(&y, takes, &x);
        (!stepped.sign(), lead.sign())
    } else {
        let (time, valid) = (b.register(PHASE, false, Some(0)), b.register(1, false, Some(0)));
        let ready = b.flag(!Cond::from(valid[0]) | out_ready);
        let takes = b.flag(Cond::from(in_valid) & ready);
        let stepped = b.add(false, &time, &step);
        let wrapped = b.add(false, &stepped, &phase(-one));
        let next = b.mux(false, wrapped.sign(), &stepped, &wrapped);
        let ends = b.flag(Cond::from(takes) & !wrapped.sign());
        b.load(&time, takes, &next);
        b.load(&valid, ready, &ends.into());
        let state = b.register(width, true, Some(0));
        let (result, kept) = if interface.mode == Mode::Delay {
            (b.mux(true, mu, &state, &zero), x)
        } else {
            let sum = b.add(true, &state, &x);
            (sum.clone(), b.mux(true, ends, &zero, &sum))
        };
        b.load(&state, takes, &kept);
        b.load(&y, ends, &result);
        (ready, valid[0])
    };

    let stride = interface.out_stride();
    let flags = [(Role::InReady, in_ready), (Role::OutValid, out_valid)].into_iter();
    let flags = flags.filter(|&(role, _)| interface.port(role).is_some());
    b.0.outputs.extend(flags.map(|(role, bit)| Output { field: Field::shared(role), bits: bit.into() }));
    b.0.outputs.push(Output { field: Field { port: Role::OutData, low: 0, stride }, bits: y.window(0, stride) });
    b.0.verify().unwrap();
    b.0
}
