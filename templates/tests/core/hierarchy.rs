//! Netlists with instances and ROMs, written out by hand.

use fdgen_ir::interface::{Protocol, Role};
use fdgen_ir::netlist::Kind::{Flag, Signed, Unsigned};
use fdgen_ir::netlist::{Bits, Cond, Driver, Field, Module, Op};
use fdgen_ir::rate::{RateLaw, Ratio, Step};

use crate::build::{Builder, Design, interface};

fn stream_law() -> RateLaw {
    RateLaw::resample(Step::Fixed(Ratio::ONE), 1)
}

/// Multiplies two channels by four gains in turn. Its ready runs backward with no register.
fn gain(name: &str) -> Module {
    let mut b = Builder::new(interface(Protocol::Native, 2, 8, stream_law()));
    let (valid, ready) = (b.port(Role::InValid), b.port(Role::OutReady));

    b.section("Handshake");
    let full = b.register("full", Flag, &valid, Cond::TRUE, Some(0));
    let moves = b.flag("moves", Cond::from(!full[0]) | ready[0]);
    b.feed(&full, valid.clone(), moves.into());
    let take = b.flag("take", Cond::from(moves) & valid[0]);

    b.section("Gains");
    let gains = b.rom("gains", Signed, 6, [31, -32, 7, -12]);
    b.note(Some(-5), "one for each turn");
    let turn = b.register("turn", Unsigned, &Bits::constant(0, 2), take, Some(0));
    let next = b.net("turn_next", Unsigned, 2, Driver::Wire(Op::sum(turn.clone(), Bits::constant(1, 2))));
    b.feed(&turn, next, take.into());
    let factor = b.signed("factor", 6, Op::Read { memory: gains, address: turn });

    b.per_channel = true;
    b.section("Product");
    let x = b.net("x", Signed, 8, Driver::Input(b.field(Role::InData, 0, 8)));
    let product = b.signed("product", 14, Op::Mul(x, factor));
    let y = b.register("y", Signed, &product.slice(5, 8), take, Some(0));

    b.output(Role::InReady, moves.into());
    b.output(Role::OutValid, full);
    b.output(Role::OutData, y);
    let data = b.id(Role::OutData);
    b.module.ports[data.0].note = "rounded down".into();
    Module { name: name.into(), about: vec!["Multiplies by four gains in turn.".into()], ..b.module }
}

/// Two instances of the module `child` in series, under a top module that only inverts the reset.
pub fn series(name: &str, child: &str) -> Design {
    let gain = gain(child);
    let like = |name: &str| &gain[gain.port_named(name).unwrap()];
    let mut b = Builder::new(interface(Protocol::Axis, 2, 8, stream_law()));
    let reset = b.link("reset", like("rst"), "active high");
    let link = [
        b.link("link_valid", like("in_valid"), ""),
        b.link("link_ready", like("in_ready"), ""),
        b.link("link_data", like("in_data"), "2 channels of s8.0"),
    ];
    b.drive(Field::shared(reset), b.module.reset.into());
    let timing = [b.id(Role::Clock), reset];
    let source = [Role::InValid, Role::InReady, Role::InData].map(|role| b.id(role));
    let sink = [Role::OutValid, Role::OutReady, Role::OutData].map(|role| b.id(role));
    b.instance("first", 0, &[&timing[..], &source, &link].concat(), "Stage 1");
    // This one bears the name of a net inside it.
    b.instance("turn", 0, &[&timing[..], &link, &sink].concat(), "Stage 2");
    b.finish_over(vec![gain], name, 1)
}

/// One instance, under a top module with no nets.
pub fn wrapper(name: &str) -> Design {
    let mut b = Builder::bare(interface(Protocol::Native, 2, 8, stream_law()));
    let ports: Vec<_> = b.module.outer_ports().map(|(id, _)| id).collect();
    b.instance("only", 0, &ports, "");
    b.finish_over(vec![gain("gain")], name, 1)
}

/// ROMs of every kind, on both sides of 32 bits, read by each of two channels at its own address.
pub fn tables(name: &str) -> Design {
    let shapes = [
        (Flag, 1, 3),
        (Signed, 1, 1),
        (Signed, 12, 8),
        (Unsigned, 31, 2),
        (Signed, 32, 4),
        (Signed, 40, 1),
        (Unsigned, 33, 5),
        (Signed, 128, 3),
    ];
    let mut ports = interface(Protocol::Native, 2, 8, RateLaw::delay(2, 0));
    ports.output.sample.bits = shapes.iter().map(|(_, width, _)| width).sum::<u32>() + 2 * 40;
    let mut b = Builder::new(ports);
    let (valid, mu) = (b.port(Role::InValid), b.port(Role::InMu));
    let wide = b.rom("wide", Signed, 40, [-1, 1 << 38, -(1 << 39), 0x12_3456_789a]);
    let mut all = b.signed("moving", 40, Op::Read { memory: wide.clone(), address: mu });
    all = all.below(&b.signed("fixed", 40, Op::Read { memory: wide, address: Bits::constant(3, 2) }));

    b.per_channel = true;
    let x = b.net("x", Unsigned, 8, Driver::Input(b.field(Role::InData, 0, 8)));
    for (index, (kind, width, address_bits)) in shapes.into_iter().enumerate() {
        let words = (1..=1 << address_bits).map(|n: i128| n.wrapping_mul(0x5851_f42d_4c95_7f2d_1405_7b7e_f767_814f));
        b.per_channel = index % 2 == 0;
        let memory = b.rom(&format!("rom{index}"), kind, width, words);
        b.per_channel = true;
        let read = Op::Read { memory, address: x.slice(0, address_bits) };
        all = all.below(&b.net(&format!("word{index}"), kind, width, Driver::Wire(read)));
    }
    b.output(Role::OutValid, valid);
    b.output(Role::OutData, all);
    b.finish(name, 0)
}
