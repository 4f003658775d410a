//! The top module of a converter: a row of instances, each joined to the next by a stream.

use fdgen_ir::interface::{Interface, Protocol, Role};
use fdgen_ir::netlist::{
    Bits, Direction, Driver, Field, Instance, Kind, Module, ModuleId, Net, NetId, Netlist, Output, Port, PortId,
};
use fdgen_ir::stream::StreamFormat;

use crate::builder::Draft;

/// The valid, ready and data of a stream, as ports of the top module.
type Wires = [PortId; 3];

const TAKES: [Role; 3] = [Role::InValid, Role::InReady, Role::InData];
const GIVES: [Role; 3] = [Role::OutValid, Role::OutReady, Role::OutData];

/// The top module, while the row of its instances grows.
pub struct Top {
    interface: Interface,
    modules: Vec<Module>,
    instances: Vec<(Instance, Interface)>,
}

impl Top {
    pub fn new(interface: Interface) -> Self {
        Self { interface, modules: Vec::new(), instances: Vec::new() }
    }

    pub fn append(&mut self, name: String, module: Module, interface: Interface) -> ModuleId {
        let id = ModuleId(self.modules.len());
        let instance = Instance { name: name.clone(), module: id, connections: Vec::new(), note: String::new() };
        self.instances.push((instance, interface));
        self.modules.push(Module { name, ..module });
        id
    }

    pub fn finish(mut self) -> Netlist {
        let mut top = Draft::new(self.interface, self.interface.input.channels, vec!["Ports".into()]).finish();
        let own = |role: Role| self.interface.port_id(role).expect("a converter has both streams, with their readies");
        let (clock, mut reset) = (own(Role::Clock), own(Role::Reset));
        let (mut before, mut last) = (TAKES.map(own), GIVES.map(own));
        if self.interface.protocol == Protocol::Axis {
            (reset, before[2], last[2]) = adapt(&mut top, &self.interface);
        }
        let count = self.instances.len();
        for (index, (mut instance, interface)) in self.instances.into_iter().enumerate() {
            let behind = if index + 1 == count { last } else { stream(&mut top, &instance.name, interface.output) };
            let roles = [Role::Clock, Role::Reset].into_iter().chain(TAKES).chain(GIVES);
            let ports = roles.map(|role| interface.port_id(role).expect("an inner module has every port of a stream"));
            instance.connections = ports.zip([clock, reset].into_iter().chain(before).chain(behind)).collect();
            top.instances.push(instance);
            before = behind;
        }
        self.modules.push(top);
        Netlist { modules: self.modules }
    }
}

fn inner_port(top: &mut Module, name: String, bits: u32, note: String) -> PortId {
    let (direction, is_vector) = (Direction::Inner, bits > 1);
    top.ports.push(Port { name, direction, bits, is_vector, per_channel: false, attributes: Vec::new(), note });
    PortId(top.ports.len() - 1)
}

/// The wires of the stream that leaves the instance of this name.
fn stream(top: &mut Module, name: &str, format: StreamFormat) -> Wires {
    let data = (format.words() * format.sample.bits, format.to_string());
    [("valid", (1, String::new())), ("ready", (1, String::new())), ("data", data)]
        .map(|(signal, (bits, note))| inner_port(top, format!("{name}_{signal}"), bits, note))
}

/// Turns the reset over, and takes the samples out of their whole bytes and back. Returns the inner reset and data.
fn adapt(top: &mut Module, interface: &Interface) -> (PortId, PortId, PortId) {
    let reset = inner_port(top, "reset".into(), 1, "active high".into());
    top.outputs.push(Output { field: Field::shared(reset), bits: top.reset.into() });
    let mut repack = |name: &str, role: Role, stream: StreamFormat, stride: u32| {
        let (outer, bits) = (interface.port_id(role).expect("a converter has both streams"), stream.sample.bits);
        if stride == bits {
            return outer;
        }
        let inner =
            inner_port(top, format!("{name}_packed"), stream.words() * bits, "without the padding to bytes".into());
        let (padded, packed) = ((outer, stride), (inner, bits));
        let (from, to) = if role == Role::InData { (padded, packed) } else { (packed, padded) };
        for lane in 0..stream.lanes {
            let field = |(port, stride): (PortId, u32)| Field { port, low: lane * stream.channels * stride, stride };
            let word = Bits::of(NetId(top.nets.len()), bits);
            top.nets.push(Net {
                name: format!("{name}_t{lane}"),
                kind: Kind::Signed,
                width: bits,
                driver: Driver::Input(field(from)),
                per_channel: true,
                section: 0,
                lsb: Some(stream.sample.lsb),
                note: String::new(),
            });
            top.outputs.push(Output { field: field(to), bits: word.resized(to.1) });
        }
        inner
    };
    let input = repack("x", Role::InData, interface.input, interface.in_stride());
    (reset, input, repack("y", Role::OutData, interface.output, interface.out_stride()))
}
