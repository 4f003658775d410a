//! Checks that a converter's top module, as Yosys reads it, is its row of modules and nothing else.
//!
//! Only then do proofs about each module say anything about the whole.

use std::collections::{BTreeMap, BTreeSet};

use fdgen_ir::interface::{Interface, Role};
use fdgen_ir::stream::StreamFormat;
use serde::Deserialize;

use super::subject::Subject;

/// Each port by which a module takes a stream, and the port of the module before it that gives the stream.
const STREAM: [(Role, Role); 3] =
    [(Role::InValid, Role::OutValid), (Role::InReady, Role::OutReady), (Role::InData, Role::OutData)];

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(untagged)]
enum Net {
    Wire(u64),
    Constant(String),
}

/// What Yosys's command `json` writes.
#[derive(Deserialize)]
struct Design {
    modules: BTreeMap<String, Top>,
}

#[derive(Deserialize)]
struct Top {
    ports: BTreeMap<String, Port>,
    cells: BTreeMap<String, Cell>,
}

#[derive(Deserialize)]
struct Port {
    direction: String,
    bits: Vec<Net>,
}

#[derive(Deserialize)]
struct Cell {
    #[serde(rename = "type")]
    module: String,
    port_directions: BTreeMap<String, String>,
    connections: BTreeMap<String, Vec<Net>>,
}

/// The nets at each port of an instance or of the top module.
struct Pins {
    owner: String,
    interface: Interface,
    nets: BTreeMap<Role, Vec<Net>>,
}

/// The first way in which the one module in `json` is not the `row` behind `ports`.
pub fn check(json: &str, ports: &Interface, row: &[Subject]) -> Result<(), String> {
    let design: Design = serde_json::from_str(json).map_err(|fault| format!("Yosys's netlist is unclear: {fault}"))?;
    let Top { ports: declared, mut cells } = design.modules.into_values().next().ok_or("it is missing")?;
    let mut outside = Pins::new("the top module".into(), *ports, declared)?;
    let instances = row.iter().map(|subject| take_instance(&mut cells, subject)).collect::<Result<Vec<_>, _>>()?;
    if ports.protocol.inverts_reset() {
        outside.invert_reset(&mut cells)?;
    }
    if let Some(cell) = cells.values().next() {
        return Err(format!("it has logic of its own, a `{}`", cell.module));
    }
    outside.drop_padding()?;

    let (first, last) = (&instances[0], &instances[instances.len() - 1]);
    for (takes, gives) in STREAM {
        joined((first, takes), (&outside, takes))?;
        instances.windows(2).try_for_each(|pair| joined((&pair[1], takes), (&pair[0], gives)))?;
        joined((last, gives), (&outside, gives))?;
    }
    for role in [Role::Clock, Role::Reset] {
        instances.iter().try_for_each(|instance| joined((instance, role), (&outside, role)))?;
    }
    drivers_are_apart(&outside, &instances)
}

fn take_instance(cells: &mut BTreeMap<String, Cell>, subject: &Subject) -> Result<Pins, String> {
    let (name, module) = (subject.instance.as_deref().unwrap_or_default(), &subject.module);
    let cell = cells.remove(name).filter(|cell| cell.module.eq_ignore_ascii_case(module));
    let Cell { port_directions, mut connections, .. } =
        cell.ok_or_else(|| format!("it uses no instance `{name}` of `{module}`"))?;
    let port = |(name, direction): (String, String)| {
        let bits = connections.remove(&name).unwrap_or_default();
        (name, Port { direction, bits })
    };
    Pins::new(format!("`{name}`"), subject.interface, port_directions.into_iter().map(port).collect())
}

fn joined(one: (&Pins, Role), other: (&Pins, Role)) -> Result<(), String> {
    if one.0.nets[&one.1] == other.0.nets[&other.1] {
        return Ok(());
    }
    Err(format!("{} is not joined to {}", one.0.name(one.1), other.0.name(other.1)))
}

/// Two streams that share a net, or one that is tied to a constant, would pass as joined.
fn drivers_are_apart(outside: &Pins, instances: &[Pins]) -> Result<(), String> {
    let mut driven = BTreeSet::new();
    for (pins, drives_outputs) in instances.iter().map(|pins| (pins, true)).chain([(outside, false)]) {
        for (&role, nets) in pins.nets.iter().filter(|(role, _)| role.is_output() == drives_outputs) {
            if !nets.iter().all(|net| matches!(net, Net::Wire(_)) && driven.insert(net)) {
                return Err(format!("{} has a second driver", pins.name(role)));
            }
        }
    }
    Ok(())
}

impl Pins {
    fn new(owner: String, interface: Interface, mut found: BTreeMap<String, Port>) -> Result<Self, String> {
        let mut nets = BTreeMap::new();
        for port in interface.ports() {
            let direction = if port.role.is_output() { "output" } else { "input" };
            let fits = |found: &Port| found.direction == direction && found.bits.len() == port.bits as usize;
            let missing = || format!("{owner} has no {direction} `{}` of width {} in use", port.name, port.bits);
            nets.insert(port.role, found.remove(port.name).filter(fits).ok_or_else(missing)?.bits);
        }
        match found.keys().next() {
            Some(name) => Err(format!("{owner} has a port too many, `{name}`")),
            None => Ok(Self { owner, interface, nets }),
        }
    }

    fn name(&self, role: Role) -> String {
        format!("`{}` of {}", role.name(self.interface.protocol), self.owner)
    }

    /// Takes the inverter of the reset out of `cells`, and lets its output stand for the port.
    fn invert_reset(&mut self, cells: &mut BTreeMap<String, Cell>) -> Result<(), String> {
        let inverts = |cell: &Cell| {
            matches!(cell.module.as_str(), "$not" | "$logic_not")
                && cell.connections.get("A") == self.nets.get(&Role::Reset)
        };
        let name = cells.iter().find(|(_, cell)| inverts(cell)).map(|(name, _)| name.clone());
        let output = name.and_then(|name| cells.remove(&name)?.connections.remove("Y"));
        let output = output.ok_or_else(|| format!("{} is not inverted", self.name(Role::Reset)))?;
        self.nets.insert(Role::Reset, output);
        Ok(())
    }

    /// Leaves the samples' own bits in the data ports. The padding of the output must repeat each sign.
    fn drop_padding(&mut self) -> Result<(), String> {
        let Interface { input, output, .. } = self.interface;
        let (in_stride, out_stride) = (self.interface.in_stride() as usize, self.interface.out_stride() as usize);
        let sign = output.sample.bits as usize - 1;
        let is_extended = |word: &[Net]| word[sign..].iter().all(|net| *net == word[sign]);
        if !self.nets[&Role::OutData].chunks(out_stride).all(is_extended) {
            return Err(format!("the samples in {} are not sign-extended", self.name(Role::OutData)));
        }
        let mut pack = |role: Role, stream: StreamFormat, stride: usize| {
            let words = self.nets[&role].chunks(stride);
            let packed = words.flat_map(|word| word[..stream.sample.bits as usize].to_vec()).collect();
            self.nets.insert(role, packed);
        };
        pack(Role::InData, input, in_stride);
        pack(Role::OutData, output, out_stride);
        Ok(())
    }
}
