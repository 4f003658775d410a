//! The top module of a converter: its stages and links in a row, each joined to the next by a stream.

use fdgen_ir::fir::FixedFir;
use fdgen_ir::interface::{Interface, Protocol, Role};
use fdgen_ir::netlist::{
    Bits, Direction, Driver, Field, Instance, Kind, Module, ModuleId, Net, NetId, Netlist, Op, Output, Port, PortId,
};
use fdgen_ir::stream::StreamFormat;
use fdgen_kernel::fir::Shape;

use super::latency;
use super::layout::{Arrangement, Clocking, Layout, Method};
use super::outline::Outline;
use crate::builder::Draft;
use crate::cost::{Cost, cost};
use crate::fir::{self, Block};
use crate::implement::Hardware;
use crate::link::Element;
use crate::remark::Remarked;
use crate::target::Target;
use crate::tune::fit_to_target;

/// A stage that is built, and what the reader is told of it.
#[derive(Clone, Debug)]
pub struct StageHardware {
    pub hardware: Hardware,
    /// What ends the name of its module, such as `half_band`.
    pub name: &'static str,
}

/// A converter in hardware.
#[derive(Clone, Debug)]
pub struct Assembly {
    pub netlist: Netlist,
    /// The module of each stage.
    pub stages: Vec<ModuleId>,
    /// A bound, for a source no faster than its rate and a sink that never stalls.
    pub latency: u32,
    /// Of all links together.
    pub link_cost: Cost,
}

/// An FIR stage as it is arranged, behind a link that puts `skew` zeros ahead of its inputs.
pub fn build_fir(fir: &FixedFir, arrangement: &Arrangement, skew: u32, clocking: &Clocking) -> Hardware {
    let target = &clocking.target;
    let [input, output] = arrangement.streams(clocking.channels, fir.input_bits, fir.output);
    let interface = Interface::inner(input, output);
    let (module, latency) = match fir.filter.shape {
        Shape::Cic { order } if arrangement.method == Method::Integrators => {
            fir::build_integrators(fir, order, interface)
        }
        _ => {
            let block = Block { inputs: input.lanes, outputs: output.lanes, skew };
            fir::build_products(fir, interface, block, arrangement.clocks, target)
        }
    };
    let mut tuned = Remarked::from(module);
    fit_to_target(&mut tuned, target);
    let (remarks, module) = (tuned.remarks.iter().map(|&(_, remark)| remark).collect(), tuned.module);
    let cost = cost(&module, target, period(&module, target));
    Hardware { module, interface, latency, cost, remarks }
}

/// An estimate for a module with one operation between registers: its widest adder or its slowest product.
fn period(module: &Module, target: &Target) -> u32 {
    let delay = target.delay;
    let of_net = |net: &Net| match &net.driver {
        Driver::Wire(Op::Add { .. } | Op::Sub(..)) => delay.adder + delay.carry * net.width,
        Driver::Wire(Op::Mul(a, b)) => {
            delay.product + delay.adder * (target.dsp().map_or(1, |dsp| dsp.blocks(a.width(), b.width())) - 1)
        }
        _ => 3 * delay.lut,
    };
    delay.register + module.nets.iter().map(of_net).max().unwrap_or(0)
}

/// Joins `stages` as `layout` says, behind the ports of `interface`.
pub fn assemble(
    stages: &[StageHardware],
    outlines: &[Outline],
    layout: &Layout,
    interface: Interface,
    target: &Target,
) -> Assembly {
    let mut top = Top::new(interface);
    let (mut ids, mut link_cost) = (Vec::new(), Cost::default());
    for (index, link) in layout.links.iter().enumerate() {
        let place = if index < stages.len() { format!("link{}", index + 1) } else { "outlet".into() };
        for element in link.elements() {
            let module = Module { about: about(&element), ..element.build() };
            link_cost += cost(&module, target, period(&module, target));
            top.append(format!("{place}_{}", element.name()), module, element.interface());
        }
        if let Some(StageHardware { hardware, name }) = stages.get(index) {
            ids.push(top.append(format!("stage{}_{name}", index + 1), hardware.module.clone(), hardware.interface));
        }
    }
    let pipelines: Vec<u32> = stages.iter().map(|stage| stage.hardware.latency).collect();
    Assembly { netlist: top.finish(), stages: ids, latency: latency::bound(layout, outlines, &pipelines), link_cost }
}

fn about(element: &Element) -> Vec<String> {
    let mut lines = match *element {
        Element::Fifo { depth, .. } => {
            vec![format!("A FIFO of {depth} transfers and a register. It evens out bursts.")]
        }
        Element::Regroup { from, to, .. } | Element::Gather { from, to, .. } => {
            vec![format!("Moves samples from transfers of {from}"), format!("into transfers of {to}.")]
        }
    };
    if let Element::Regroup { skew: skew @ 1.., .. } | Element::Gather { skew: skew @ 1.., .. } = element {
        lines.push(format!(
            "It starts with {skew} zero samples, so that each transfer ends on one that an output needs."
        ));
    }
    lines
}

/// The valid, ready and data of a stream, as ports of the top module.
type Wires = [PortId; 3];

const TAKES: [Role; 3] = [Role::InValid, Role::InReady, Role::InData];
const GIVES: [Role; 3] = [Role::OutValid, Role::OutReady, Role::OutData];

/// The top module, while the row of its instances grows.
struct Top {
    interface: Interface,
    modules: Vec<Module>,
    instances: Vec<(Instance, Interface)>,
}

impl Top {
    fn new(interface: Interface) -> Self {
        Self { interface, modules: Vec::new(), instances: Vec::new() }
    }

    fn append(&mut self, name: String, module: Module, interface: Interface) -> ModuleId {
        let id = ModuleId(self.modules.len());
        let instance = Instance { name: name.clone(), module: id, connections: Vec::new(), note: String::new() };
        self.instances.push((instance, interface));
        self.modules.push(Module { name, ..module });
        id
    }

    fn finish(mut self) -> Netlist {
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
