//! What goes where in the file: scopes, their sections, and the registers that share an `if`.

use fdgen_ir::netlist::{Bits, Cond, Driver, Field, Module, NetId, Output};
use itertools::Itertools;

use crate::signals::{Signal, Signals};

/// The body of the module, or of its generate loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    Module,
    Channel,
}

/// The nets of one scope under one heading.
pub struct Section<'a> {
    pub title: &'a str,
    pub registers: Vec<NetId>,
    /// Inputs and wires, each after those that it reads.
    pub wires: Vec<NetId>,
}

/// Registers with one enable that either all have a reset or all lack one.
pub struct Group<'a> {
    pub enable: &'a Cond,
    pub loads: Vec<(NetId, Bits)>,
    pub resets: Vec<(NetId, Bits)>,
}

/// Bits of a port, which move up by `stride` with the index of the generate loop.
pub struct Place {
    pub port: Signal,
    pub low: u32,
    pub stride: u32,
    pub width: u32,
}

/// A netlist, arranged for printing.
pub struct Layout<'a> {
    pub module: &'a Module,
    pub signals: Signals,
}

impl<'a> Layout<'a> {
    pub fn new(module: &'a Module, core: &str) -> Self {
        Self { module, signals: Signals::new(module, core) }
    }

    /// Where a net or an output goes. One channel needs no loop.
    pub fn scope(&self, per_channel: bool) -> Scope {
        if per_channel && self.module.channels > 1 { Scope::Channel } else { Scope::Module }
    }

    /// The sections that have something to declare in `scope`.
    pub fn sections(&self, scope: Scope) -> Vec<Section<'a>> {
        let module = self.module;
        let belongs = |&id: &NetId| self.scope(module[id].per_channel) == scope && !self.signals[id].is_port;
        let chunks = module.order().into_iter().filter(belongs).chunk_by(|&id| module[id].section);
        let sections = chunks.into_iter().map(|(section, ids)| {
            let (registers, wires) = ids.partition(|&id| module[id].driver.is_state());
            Section { title: &module.sections[section], registers, wires }
        });
        sections.collect()
    }

    /// The section's registers, grouped in the order of their first members.
    pub fn groups(&self, section: &Section) -> Vec<Group<'a>> {
        let mut groups: Vec<Group> = Vec::new();
        for &id in &section.registers {
            let Driver::Register { next, enable, reset } = &self.module[id].driver else { continue };
            let fits = |group: &Group| group.enable == enable && group.resets.is_empty() == reset.is_none();
            let index = groups.iter().position(fits).unwrap_or_else(|| {
                groups.push(Group { enable, loads: Vec::new(), resets: Vec::new() });
                groups.len() - 1
            });
            groups[index].loads.push((id, next.clone()));
            groups[index].resets.extend(reset.map(|value| (id, Bits::constant(value as i128, next.width()))));
        }
        groups
    }

    /// The outputs that `scope` drives, in the order of the port list.
    pub fn outputs(&self, scope: Scope) -> Vec<&'a Output> {
        let outputs = self.module.outputs.iter().filter(|output| self.scope(output.field.stride > 0) == scope);
        outputs.sorted_by_key(|output| (output.field.port, output.field.low)).collect()
    }

    /// The last address of a net that is a memory.
    pub fn last_address(&self, id: NetId) -> Option<u64> {
        if let Driver::Memory { address, .. } = &self.module[id].driver {
            Some((1 << address.width()) - 1)
        } else {
            None
        }
    }

    pub fn place(&self, field: Field, width: u32) -> Place {
        let stride = if self.scope(true) == Scope::Channel { field.stride } else { 0 };
        Place { port: (&self.module[field.port]).into(), low: field.low, stride, width }
    }

    /// Bit `offset` of a place, as an index into its port.
    pub fn index(&self, place: &Place, offset: u32) -> String {
        match (place.stride, place.low + offset) {
            (0, index) => index.to_string(),
            (stride, 0) => format!("{stride}*{}", self.signals.channel),
            (stride, index) => format!("{stride}*{}+{index}", self.signals.channel),
        }
    }
}
