//! Finds exactly the bits that nothing reads, so that a linter still reports any others after an edit.

use fdgen_ir::interface::{Port, Role};
use fdgen_ir::netlist::{Bit, Driver, Field, Netlist};
use itertools::Itertools;

use super::{Verilog, expr};
use crate::layout::Scope;
use crate::syntax::Syntax;

impl Verilog<'_> {
    /// The unread slices of the ports and nets that belong to `scope`.
    pub(super) fn unread(&self, scope: Scope) -> Vec<String> {
        let layout = &self.layout;
        let netlist = layout.netlist;
        let read = read_bits(netlist);
        let mut slices = Vec::new();
        for port in netlist.interface.ports().into_iter().filter(|port| !port.role.is_output()) {
            let bits = self.read_port_bits(port, &read);
            // Padding that repeats in every lane is written once, in the loop.
            let stride = if port.role == Role::InData { port.bits / netlist.interface.channels } else { port.bits };
            let per_lane = stride < port.bits && bits.chunks(stride as usize).all_equal();
            if layout.scope(per_lane) == scope {
                let (bits, stride) = if per_lane { (&bits[..stride as usize], stride) } else { (&bits[..], 0) };
                let place = |(low, width)| layout.place(Field { port: port.role, low, stride }, width);
                slices.extend(gaps(bits).into_iter().map(|gap| self.place(&place(gap))));
            }
        }
        for id in netlist.order() {
            let signal = &layout.signals[id];
            if !signal.is_port && layout.scope(netlist[id].per_lane) == scope {
                slices.extend(gaps(&read[id.0]).into_iter().map(|(low, width)| expr::slice(signal, low, width)));
            }
        }
        slices
    }

    fn read_port_bits(&self, port: Port, read: &[Vec<bool>]) -> Vec<bool> {
        let netlist = self.layout.netlist;
        let is_clocked = netlist.nets.iter().any(|net| matches!(net.driver, Driver::Register { .. }));
        let mut bits = vec![port.role == Role::Clock && is_clocked; port.bits as usize];
        for (net, read) in netlist.nets.iter().zip(read) {
            let Driver::Input(field) = net.driver else { continue };
            let lanes = if field.port == port.role { netlist.interface.channels } else { 0 };
            for (lane, index) in (0..lanes).cartesian_product(0..net.width) {
                // A declared net reads all of its field, and is itself listed if it goes unread.
                let is_read = net.name != port.name || read[index as usize];
                bits[(field.low + lane * field.stride + index) as usize] |= is_read;
            }
        }
        bits
    }
}

/// For each bit of each net, whether anything reads it.
fn read_bits(netlist: &Netlist) -> Vec<Vec<bool>> {
    let resets = netlist.nets.iter().any(|net| matches!(net.driver, Driver::Register { reset: Some(_), .. }));
    let by_nets = netlist.nets.iter().flat_map(|net| net.driver.reads());
    let by_outputs = netlist.outputs.iter().flat_map(|output| output.bits.iter().copied());
    let mut read = netlist.nets.iter().map(|net| vec![false; net.width as usize]).collect_vec();
    for bit in by_nets.chain(by_outputs).chain(resets.then_some(netlist.reset)) {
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
