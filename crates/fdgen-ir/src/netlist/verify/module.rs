//! One module, and the nets in it.

use super::fault::{Fault, NetlistError, at, ensure};
use super::names::verify_names;
use super::ports::{verify_drivers, verify_field, verify_instance, verify_table};
use super::widths::verify_widths;
use crate::netlist::bits::{Bit, Bits, NetId};
use crate::netlist::module::{Module, Output};
use crate::netlist::net::Driver;
use crate::netlist::op::Op;
use crate::netlist::port::{Direction, PortId};

/// The `earlier` modules must have passed.
pub fn verify_module(module: &Module, earlier: &[Module]) -> Result<(), NetlistError> {
    verify_table(module)?;
    verify_names(module)?;
    // A net's readers rely on its widths, and may come before it.
    for net in &module.nets {
        verify_widths(net).map_err(at(&net.name))?;
    }
    for (id, net) in module.nets.iter().enumerate() {
        verify_net(module, NetId(id)).map_err(at(&net.name))?;
    }
    verify_word(module, &[module.reset], false).map_err(at("reset"))?;
    for output in &module.outputs {
        let name = module.ports.get(output.field.port.0).map_or("output", |port| &port.name);
        verify_output(module, output).map_err(at(name))?;
    }
    for instance in &module.instances {
        verify_instance(module, instance, earlier).map_err(at(&instance.name))?;
    }
    let mut driven = module.ports.iter().enumerate().filter(|(_, port)| port.direction != Direction::In);
    driven.try_for_each(|(id, port)| verify_drivers(module, PortId(id), earlier).map_err(at(&port.name)))
}

fn verify_net(module: &Module, id: NetId) -> Result<(), Fault> {
    let net = &module[id];
    ensure(net.section < module.sections.len(), || Fault::NoSection(net.section))?;
    let reads = net.driver.reads();
    if let Driver::Wire(Op::Read { memory, address }) = &net.driver {
        verify_bits(module, memory, net.per_channel)?;
        let source = memory[0].net().filter(|&source| *memory == Bits::of(source, module[source].width));
        let address_bits = source.and_then(|source| module[source].driver.address_bits());
        ensure(address_bits == Some(address.width()), || Fault::Memory)?;
        verify_word(module, address, net.per_channel)?;
    } else {
        verify_word(module, &reads, net.per_channel)?;
    }
    match net.driver {
        Driver::Input(field) => {
            verify_field(module, field, net.width, Direction::In)?;
            ensure(net.per_channel || field.stride == 0, || Fault::ReadsChannel(module[field.port].name.clone()))
        }
        Driver::Wire(_) => reads.iter().filter_map(|bit| bit.net()).try_for_each(|source| {
            let is_earlier = (module[source].section, source) < (net.section, id);
            ensure(module[source].driver.is_state() || is_earlier, || Fault::Order(module[source].name.clone()))
        }),
        Driver::Register { .. } | Driver::Memory { .. } | Driver::Rom(_) => Ok(()),
    }
}

fn verify_output(module: &Module, Output { field, bits }: &Output) -> Result<(), Fault> {
    ensure(!bits.is_empty(), || Fault::WidthRange(0))?;
    verify_field(module, *field, bits.width(), Direction::Out)?;
    verify_word(module, bits, field.stride > 0)
}

/// The bits of an operand, none of which may belong to a memory.
fn verify_word(module: &Module, bits: &[Bit], per_channel: bool) -> Result<(), Fault> {
    verify_bits(module, bits, per_channel)?;
    let mut nets = bits.iter().filter_map(|bit| bit.net());
    ensure(nets.all(|net| module[net].driver.address_bits().is_none()), || Fault::Memory)
}

fn verify_bits(module: &Module, bits: &[Bit], per_channel: bool) -> Result<(), Fault> {
    bits.iter().try_for_each(|bit| {
        let &Bit::Net { net: NetId(net), index, .. } = bit else { return Ok(()) };
        let source = module.nets.get(net).filter(|source| index < source.width).ok_or(Fault::NoBit { net, index })?;
        ensure(per_channel || !source.per_channel, || Fault::ReadsChannel(source.name.clone()))
    })
}
