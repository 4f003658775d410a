//! The verifier, interpreter and text form, on a small multiply-accumulator.

use fdgen_ir::interface::{Interface, Role};
use fdgen_ir::netlist::{Bit, Bits, Cond, Driver, Fault, Field, Interpreter, Kind, Net, NetId, Netlist, Op, Output};

const RST: NetId = NetId(0);
const VALID: NetId = NetId(1);
const MU: NetId = NetId(2);
const X: NetId = NetId(3);
const PRODUCT: NetId = NetId(4);
const SUM: NetId = NetId(5);
const TOTAL: NetId = NetId(6);
const DONE: NetId = NetId(7);

/// Each lane sums `x * mu` in 12 bits, with mu read as signed.
fn accumulator(channels: u32) -> Netlist {
    let net = |name: &str, kind, width, per_channel, driver| {
        let (name, lsb, note) = (name.into(), None, String::new());
        Net { name, kind, width, driver, per_channel, section: 0, lsb, note }
    };
    let lanes = |port| Field { port, low: 0, stride: 12 };
    let valid = Bit::of(VALID, 0);
    let sum = Op::Add { a: Bits::of(TOTAL, 12), b: Bits::of(PRODUCT, 12), carry: Bit::ZERO };
    let total = Driver::Register { next: Bits::of(SUM, 12), enable: valid.into(), reset: Some(0) };
    let done = Driver::Register { next: valid.into(), enable: Cond::TRUE, reset: None };
    Netlist {
        interface: Interface { channels, mu_width: 4, ..Interface::delay(12) },
        latency: 1,
        reset: Bit::of(RST, 0),
        sections: vec!["Sum".into(), "Spare".into()],
        nets: vec![
            net("rst", Kind::Flag, 1, false, Driver::Input(Field::shared(Role::Reset))),
            net("in_valid", Kind::Flag, 1, false, Driver::Input(Field::shared(Role::InValid))),
            net("in_mu", Kind::Unsigned, 4, false, Driver::Input(Field::shared(Role::InMu))),
            net("x", Kind::Signed, 12, true, Driver::Input(lanes(Role::InData))),
            net("product", Kind::Signed, 16, true, Driver::Wire(Op::Mul(Bits::of(X, 12), Bits::of(MU, 4)))),
            net("sum", Kind::Signed, 12, true, Driver::Wire(sum)),
            net("total", Kind::Signed, 12, true, total),
            net("done", Kind::Flag, 1, false, done),
        ],
        outputs: vec![
            Output { field: Field::shared(Role::OutValid), bits: Bits::of(DONE, 1) },
            Output { field: lanes(Role::OutData), bits: Bits::of(TOTAL, 12) },
        ],
    }
}

fn fault(damage: impl FnOnce(&mut Netlist)) -> Fault {
    let mut netlist = accumulator(2);
    assert_eq!(netlist.verify(), Ok(()));
    damage(&mut netlist);
    netlist.verify().unwrap_err().fault
}

#[test]
fn bad_names_are_refused() {
    for name in ["", "Sum", "1st", "a__b", "a_", "_a", "a-b"] {
        assert_eq!(fault(|n| n.nets[SUM.0].name = name.into()), Fault::IllegalName, "{name}");
    }
    assert_eq!(fault(|n| n.nets[SUM.0].name = "x".into()), Fault::DuplicateName);
    assert_eq!(fault(|n| n.nets[DONE.0].name = "out_valid".into()), Fault::PortName);
    assert_eq!(fault(|n| n.nets[X.0].name = "in_data".into()), Fault::PortName);
}

#[test]
fn bad_widths_are_refused() {
    let drive = |id: NetId, op| fault(|n| n.nets[id.0].driver = Driver::Wire(op));
    assert_eq!(fault(|n| n.nets[SUM.0].width = 129), Fault::WidthRange(129));
    assert_eq!(fault(|n| n.nets[SUM.0].kind = Kind::Flag), Fault::Width { expected: 1, found: 12 });
    assert_eq!(fault(|n| n.nets[SUM.0].width = 13), Fault::Width { expected: 13, found: 12 });
    assert_eq!(fault(|n| n.nets[PRODUCT.0].width = 15), Fault::Width { expected: 15, found: 16 });
    assert_eq!(drive(SUM, Op::Logic(Cond::TRUE)), Fault::NotFlag);
    let uneven = Cond::Equal(Bits::of(MU, 4), Bits::of(MU, 3));
    assert_eq!(drive(DONE, Op::Logic(uneven)), Fault::Width { expected: 4, found: 3 });
    let overfull = Driver::Register { next: Bit::ONE.into(), enable: Cond::TRUE, reset: Some(2) };
    assert_eq!(fault(|n| n.nets[DONE.0].driver = overfull), Fault::ResetValue(2));
}

#[test]
fn dangling_references_are_refused() {
    assert_eq!(fault(|n| n.reset = Bit::of(RST, 1)), Fault::NoBit { net: 0, index: 1 });
    assert_eq!(fault(|n| n.reset = Bit::of(NetId(8), 0)), Fault::NoBit { net: 8, index: 0 });
    assert_eq!(fault(|n| n.nets[SUM.0].section = 2), Fault::NoSection(2));
}

#[test]
fn wires_out_of_order_are_refused() {
    assert_eq!(fault(|n| n.nets[PRODUCT.0].section = 1), Fault::Order("product".into()));
    let itself = Driver::Wire(Op::Copy(Bits::of(SUM, 12)));
    assert_eq!(fault(|n| n.nets[SUM.0].driver = itself), Fault::Order("sum".into()));
}

#[test]
fn shared_readers_of_a_lane_are_refused() {
    assert_eq!(fault(|n| n.nets[PRODUCT.0].per_channel = false), Fault::ReadsLane("x".into()));
    assert_eq!(fault(|n| n.nets[X.0].per_channel = false), Fault::ReadsLane("in_data".into()));
    assert_eq!(fault(|n| n.outputs[0].bits = Bits::of(X, 1)), Fault::ReadsLane("x".into()));
}

#[test]
fn bad_fields_are_refused() {
    let read = |port, low| fault(|n| n.nets[X.0].driver = Driver::Input(Field { port, low, stride: 12 }));
    assert_eq!(read(Role::InData, 1), Fault::OutsidePort(Role::InData));
    for port in [Role::OutData, Role::Step, Role::Clock] {
        assert_eq!(read(port, 0), Fault::WrongPort(port));
    }
    assert_eq!(fault(|n| n.outputs[0].field.port = Role::InValid), Fault::WrongPort(Role::InValid));
    assert_eq!(fault(|n| n.outputs[1].field.stride = 13), Fault::OutsidePort(Role::OutData));
}

#[test]
fn outputs_need_exactly_one_driver() {
    assert_eq!(fault(|n| n.outputs[1].bits.0.truncate(11)), Fault::Drivers { index: 11, drivers: 0 });
    assert_eq!(fault(|n| n.outputs[1].field.stride = 11), Fault::Drivers { index: 11, drivers: 2 });
}

#[test]
fn lanes_accumulate_apart_on_ports_wider_than_a_net() {
    let mut core = Interpreter::new(&accumulator(64));
    let clock = |core: &mut Interpreter, reset, valid| {
        core.set(Role::Reset, 0, 1, reset);
        core.set(Role::InValid, 0, 1, valid);
        core.settle();
        core.tick();
        core.settle();
    };
    let x = |lane: u32| i128::from(lane) * 5 - 100;
    (0..64).for_each(|lane| core.set(Role::InData, 12 * lane, 12, x(lane) as u128));
    core.set(Role::InMu, 0, 4, -3_i128 as u128);
    for (reset, valid) in [(1, 1), (0, 1), (0, 0), (0, 1)] {
        clock(&mut core, reset, valid);
        assert_eq!(core.get(Role::OutValid, 0, 1), valid);
    }
    for lane in 0..64 {
        assert_eq!(core.get(Role::OutData, 12 * lane, 12), (-6 * x(lane)) as u128 & 0xfff, "lane {lane}");
    }
}

#[test]
fn registers_power_up_with_junk() {
    let mut core = Interpreter::new(&accumulator(1));
    core.settle();
    assert_eq!(core.get(Role::OutValid, 0, 1), 1);
    assert_ne!(core.get(Role::OutData, 0, 12), 0);
}

#[test]
fn the_text_form_has_one_net_a_line() {
    let expected = "\
netlist: channels 2, latency 1, reset rst

# Sum
rst: flag = input rst[0 +: 1]
in_valid: flag = input in_valid[0 +: 1]
in_mu: u4 = input in_mu[0 +: 4]
x: lane s12 = input in_data[0 + 12 lane +: 12]
product: lane s16 = x * in_mu
sum: lane s12 = total + product[11:0]
total: lane s12 <- sum if in_valid, reset 0
done: flag <- in_valid

output out_valid[0 +: 1] = done
output out_data[0 + 12 lane +: 12] = total
";
    assert_eq!(accumulator(2).to_string(), expected);
}
