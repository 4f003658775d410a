//! The only place that knows a stage's ports: it turns them into the signals of streams, and back.

use fdgen_ir::interface::{Control, Role};
use fdgen_ir::netlist::Cond;

use crate::builder::{Builder, Decl};
use crate::control::{CONTROL, Delay, Incoming, Outgoing, Sample};
use crate::datapath::Position;
use crate::setup::Setup;

/// Reads every input port. The samples and their delays go under the builder's own heading.
pub fn read(builder: &mut Builder, setup: &Setup) -> Incoming {
    let interface = &setup.interface;
    let mut control = builder.in_section(CONTROL);
    let ready = if interface.has_backpressure() { control.port(Role::OutReady)[0].into() } else { Cond::TRUE };
    let valid = control.port(Role::InValid)[0];
    let step = interface.port(Role::Step).map(|_| control.port(Role::Step));
    let mu = interface.control.filter(|control| control.role == Role::InMu);
    let delays = mu.map_or(Vec::new(), |mu| (0..mu.words).map(|lane| delay(builder, mu, lane)).collect());
    Incoming { valid, ready, samples: samples(builder, setup), delays, step }
}

/// Drives the source's ready, if it has one.
pub fn write_ready(builder: &mut Builder, setup: &Setup, accepts: Cond) {
    if setup.interface.port(Role::InReady).is_some() {
        let ready = builder.flag("accepts", "", accepts);
        builder.output_flag(Role::InReady, ready);
    }
}

/// Drives the sink's ports.
pub fn write_output(builder: &mut Builder, setup: &Setup, outgoing: Outgoing) {
    let word_bits = setup.interface.out_stride();
    for Sample { at, bits, .. } in outgoing.samples {
        let (low, stride) = field(setup, word_bits, at);
        builder.output(Role::OutData, low, stride, bits.resized(word_bits));
    }
    builder.output_flag(Role::OutValid, outgoing.valid);
}

fn delay(builder: &mut Builder, port: Control, lane: u32) -> Delay {
    let word = if port.words == 1 {
        builder.port(Role::InMu)
    } else {
        let decl = Decl::unsigned(&format!("delay_t{lane}"), port.word_bits(), -(port.fraction_bits as i32), "");
        builder.input(decl, Role::InMu, lane * port.word_bits(), 0)
    };
    let whole = (port.integer_bits > 0).then(|| word.above(port.fraction_bits));
    Delay { mu: word.slice(0, port.fraction_bits), whole }
}

/// A folded core has a net for each channel. Any other has one for each lane, of which each channel has a copy.
fn samples(builder: &mut Builder, setup: &Setup) -> Vec<Sample> {
    let is_folded = setup.pace.is_folded();
    let count = if is_folded { setup.channels() } else { setup.interface.input.lanes };
    let mut samples = Vec::new();
    for index in 0..count {
        let (at, name) = match count {
            1 => (Position::default(), "x".to_owned()),
            _ if is_folded => (Position { lane: 0, channel: index }, format!("x_ch{index}")),
            _ => (Position { lane: index, channel: 0 }, format!("x_t{index}")),
        };
        let decl = Decl { per_channel: !is_folded, ..Decl::signed(&name, setup.interface.input.sample.bits, 0, "") };
        let (low, stride) = field(setup, setup.interface.in_stride(), at);
        samples.push(Sample { at, bits: builder.input(decl.clone(), Role::InData, low, stride), decl });
    }
    samples
}

/// A sample's lowest bit in a data port, and the bits from one copy of its net to the next.
fn field(setup: &Setup, word_bits: u32, at: Position) -> (u32, u32) {
    let low = (at.lane * setup.channels() + at.channel) * word_bits;
    (low, if setup.pace.is_folded() { 0 } else { word_bits })
}
