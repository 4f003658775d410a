//! A hierarchy laid out flat, and an order in which its wires settle.
//!
//! No order of whole modules would do, since signals cross them both ways within one clock:
//!
//! ```text
//! valid --> [ first ] --> [ second ] -->
//! ready <-- [       ] <-- [        ] <--
//! ```

use std::collections::BTreeMap;
use std::ops::Range;

use itertools::Itertools;
use petgraph::graph::{DiGraph, NodeIndex};

use super::bits::{Bit, NetId};
use super::module::{Module, Netlist};
use super::net::Driver;
use super::port::{Direction, Field};

/// The top module, or one instance of another.
pub struct Unit<'a> {
    pub module: &'a Module,
    /// The names of the instances that lead to it, each followed by a dot.
    pub path: String,
    /// The bus of each port.
    pub buses: Vec<usize>,
}

/// Something to work out on each clock, in all channels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Task {
    /// An input or a wire.
    Net {
        unit: usize,
        net: NetId,
    },
    Output {
        unit: usize,
        output: usize,
    },
}

/// Every unit of a netlist. Ports that are joined share a *bus*.
pub struct Flat<'a> {
    /// The top module is first.
    pub units: Vec<Unit<'a>>,
    /// The width of each bus. The top module's ports are first, in order.
    pub bus_bits: Vec<u32>,
}

impl<'a> Flat<'a> {
    /// The netlist must obey every rule of the verifier but the one against loops.
    pub fn new(netlist: &'a Netlist) -> Self {
        let mut flat = Self { units: Vec::new(), bus_bits: Vec::new() };
        flat.add(netlist, netlist.top(), String::new(), &BTreeMap::new());
        flat
    }

    /// `joined` has the buses of the ports that lead outside.
    fn add(&mut self, netlist: &'a Netlist, module: &'a Module, path: String, joined: &BTreeMap<usize, usize>) {
        let mut buses = Vec::new();
        for (index, port) in module.ports.iter().enumerate() {
            buses.push(joined.get(&index).copied().unwrap_or(self.bus_bits.len()));
            if !joined.contains_key(&index) {
                self.bus_bits.push(port.bits);
            }
        }
        self.units.push(Unit { module, path: path.clone(), buses: buses.clone() });
        for instance in &module.instances {
            let joined = instance.connections.iter().map(|(child, parent)| (child.0, buses[parent.0])).collect();
            self.add(netlist, &netlist[instance.module], format!("{path}{}.", instance.name), &joined);
        }
    }

    /// Every task, after those that it reads. If there is no such order, a task on a loop.
    pub fn order(&self) -> Result<Vec<Task>, Task> {
        let tasks = self.tasks();
        let mut ports = self.units.iter().flat_map(|unit| &unit.module.ports);
        // Only an inner port can lead from an output back to an input.
        if ports.all(|port| port.direction != Direction::Inner) {
            return Ok(tasks);
        }
        let graph = self.dependencies(&tasks);
        // A task comes after all that it points to.
        let groups = petgraph::algo::kosaraju_scc(&graph).into_iter();
        groups.map(|group| if group.len() == 1 { Ok(graph[group[0]]) } else { Err(graph[group[0]]) }).collect()
    }

    /// The net or the port that a task drives, with its path.
    pub fn name(&self, task: Task) -> String {
        let (Task::Net { unit, .. } | Task::Output { unit, .. }) = task;
        let Unit { module, path, .. } = &self.units[unit];
        match task {
            Task::Net { net, .. } => format!("{path}{}", module[net].name),
            Task::Output { output, .. } => format!("{path}{}", module[module.outputs[output].field.port].name),
        }
    }

    fn tasks(&self) -> Vec<Task> {
        let mut tasks = Vec::new();
        for (unit, Unit { module, .. }) in self.units.iter().enumerate() {
            let nets = module.order().into_iter().filter(|&net| !module[net].driver.is_state());
            tasks.extend(nets.map(|net| Task::Net { unit, net }));
            tasks.extend((0..module.outputs.len()).map(|output| Task::Output { unit, output }));
        }
        tasks
    }

    /// Each task points to those that it reads.
    fn dependencies(&self, tasks: &[Task]) -> DiGraph<Task, ()> {
        let mut graph = DiGraph::new();
        let nodes: BTreeMap<Task, NodeIndex> = tasks.iter().map(|&task| (task, graph.add_node(task))).collect();
        let drivers = self.drivers();
        for task in tasks {
            // Registers and memories are no tasks, and so end a path.
            for source in self.sources(*task, &drivers).iter().dedup().filter_map(|source| nodes.get(source)) {
                graph.add_edge(nodes[task], *source, ());
            }
        }
        graph
    }

    /// The output behind each stretch of a bus, by the bus and the lowest bit. The stretches of a bus leave no gap.
    fn drivers(&self) -> BTreeMap<(usize, u32), Task> {
        let mut drivers = BTreeMap::new();
        for (unit, Unit { module, buses, .. }) in self.units.iter().enumerate() {
            for (index, output) in module.outputs.iter().enumerate() {
                for bits in stretches(module, output.field, output.bits.width()) {
                    drivers.insert((buses[output.field.port.0], bits.start), Task::Output { unit, output: index });
                }
            }
        }
        drivers
    }

    fn sources(&self, task: Task, drivers: &BTreeMap<(usize, u32), Task>) -> Vec<Task> {
        let (Task::Net { unit, .. } | Task::Output { unit, .. }) = task;
        let Unit { module, buses, .. } = &self.units[unit];
        let nets = |bits: &[Bit]| bits.iter().filter_map(|bit| bit.net()).map(|net| Task::Net { unit, net }).collect();
        let net = match task {
            Task::Output { output, .. } => return nets(&module.outputs[output].bits),
            Task::Net { net, .. } => &module[net],
        };
        let Driver::Input(field) = net.driver else { return nets(&net.driver.reads()) };
        let bus = buses[field.port.0];
        let mut sources = Vec::new();
        for bits in stretches(module, field, net.width) {
            let lowest = drivers.range((bus, 0)..=(bus, bits.start)).next_back();
            let others = drivers.range((bus, bits.start)..(bus, bits.end));
            sources.extend(lowest.into_iter().chain(others).map(|(_, &driver)| driver));
        }
        sources
    }
}

/// The bits of its port that a field covers, in each channel that has its own.
pub fn stretches(module: &Module, field: Field, width: u32) -> impl Iterator<Item = Range<u32>> {
    let lows = (0..module.copies(field.stride > 0)).map(move |channel| field.low + channel * field.stride);
    lows.map(move |low| low..low + width)
}
