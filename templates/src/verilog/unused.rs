//! Finds exactly the bits that nothing reads, so that a linter still reports any others after an edit.

use fdgen_ir::netlist::{Bit, Direction, Driver, Field, Module, PortId};
use itertools::Itertools;

use super::expr::{self, Verilog};
use crate::layout::Scope;
use crate::syntax::Syntax;

impl Verilog<'_> {
    /// The unread slices of the ports and nets that belong to `scope`.
    pub(super) fn unread(&self, scope: Scope) -> Vec<String> {
        let layout = &self.layout;
        let module = layout.module;
        let read = read_bits(module);
        let mut slices = Vec::new();
        for (id, port) in module.ports.iter().enumerate().filter(|(_, port)| port.direction != Direction::Out) {
            let bits = self.read_port_bits(PortId(id), &read);
            // Padding that repeats in every channel is written once, in the loop.
            let stride = if port.per_channel { port.bits / module.channels } else { port.bits };
            let per_channel = stride < port.bits && bits.chunks(stride as usize).all_equal();
            if layout.scope(per_channel) == scope {
                let (bits, stride) = if per_channel { (&bits[..stride as usize], stride) } else { (&bits[..], 0) };
                let place = |(low, width)| layout.place(Field { port: PortId(id), low, stride }, width);
                slices.extend(gaps(bits).into_iter().map(|gap| self.place(&place(gap))));
            }
        }
        for id in module.order() {
            let signal = &layout.signals[id];
            if signal.is_port || layout.home(id) != scope || layout.rom(id).is_some() {
                continue;
            }
            if layout.last_address(id).is_some() {
                slices.extend((!read[id.0][0]).then(|| format!("{}[0]", signal.name)));
            } else {
                slices.extend(gaps(&read[id.0]).into_iter().map(|(low, width)| expr::slice(signal, low, width)));
            }
        }
        slices
    }

    fn read_port_bits(&self, id: PortId, read: &[Vec<bool>]) -> Vec<bool> {
        let module = self.layout.module;
        let port = &module[id];
        let is_clocked =
            module.nets.iter().any(|net| matches!(net.driver, Driver::Register { .. } | Driver::Memory { .. }));
        let mut bits = vec![id == module.clock && is_clocked || self.layout.feeds_instance(id); port.bits as usize];
        for (net, read) in module.nets.iter().zip(read) {
            let Driver::Input(field) = net.driver else { continue };
            let channels = if field.port == id { module.channels } else { 0 };
            for (channel, index) in (0..channels).cartesian_product(0..net.width) {
                // A declared net reads all of its field, and is itself listed if it goes unread.
                let is_read = net.name != port.name || read[index as usize];
                bits[(field.low + channel * field.stride + index) as usize] |= is_read;
            }
        }
        bits
    }
}

/// For each bit of each net, whether anything reads it.
fn read_bits(module: &Module) -> Vec<Vec<bool>> {
    let resets = module.nets.iter().any(|net| matches!(net.driver, Driver::Register { reset: Some(_), .. }));
    let by_nets = module.nets.iter().flat_map(|net| net.driver.reads());
    let by_outputs = module.outputs.iter().flat_map(|output| output.bits.iter().copied());
    let mut read = module.nets.iter().map(|net| vec![false; net.width as usize]).collect_vec();
    for bit in by_nets.chain(by_outputs).chain(resets.then_some(module.reset)) {
        if let Bit::Net { net, index, .. } = bit {
            read[net.0][index as usize] = true;
        }
    }
    read
}

/// The low bit and width of each unread stretch, highest first.
fn gaps(read: &[bool]) -> Vec<(u32, u32)> {
    let mut gaps = Vec::new();
    let mut low = read.len() as u32;
    for stretch in read.chunk_by(PartialEq::eq).rev() {
        low -= stretch.len() as u32;
        gaps.extend((!stretch[0]).then_some((low, stretch.len() as u32)));
    }
    gaps
}
