//! Checks what the interpreter and the back ends rely on:
//!
//! 1. **Names** are unique lower-case identifiers, with no doubled or trailing underscore. A net that bears a port's
//!    name is an input that reads the whole of that port. (The back ends rename reserved words.)
//! 2. **Widths** are 1 to [`MAX_WIDTH`], flags have one bit, logic drives flags, and operands and reset values have
//!    the widths that [`Op`] and [`Cond`] ask for.
//! 3. **References** name a bit of a net, or a section, that exists.
//! 4. **Order:** by section and then id, a wire follows the wires and inputs that it reads. So there is no loop.
//! 5. **Lanes:** shared nets, shared outputs and the reset read only what is shared.
//! 6. **Fields** lie within a port of the right direction in every lane. Nothing reads the clock.
//! 7. **Outputs** drive every bit of every output port exactly once.
//! 8. **Memories** are read only by [`Op::Read`].

use std::collections::BTreeSet;

use super::{Bit, Bits, Cond, Direction, Driver, Field, Kind, MAX_WIDTH, Module, Net, NetId, Netlist, Op, PortId};

/// The widest address of a memory.
const MAX_ADDRESS: u32 = 24;

/// A broken invariant, which is a bug in whatever built the netlist.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{at}` {fault}")]
pub struct NetlistError {
    /// The net or output port at fault, or `reset`.
    pub at: String,
    pub fault: Fault,
}

/// What is wrong with a net or an output.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Fault {
    #[error("is not a lower-case identifier with single underscores inside")]
    IllegalName,
    #[error("names two nets")]
    DuplicateName,
    #[error("bears the name of a port, but is not an input that reads all of it")]
    PortName,
    #[error("has a word of {0} bits, outside 1 to {MAX_WIDTH}")]
    WidthRange(u32),
    #[error("has {found} bits where {expected} are needed")]
    Width { expected: u32, found: u32 },
    #[error("is driven by logic, but is not a flag")]
    NotFlag,
    #[error("is too narrow for its reset value {0}")]
    ResetValue(u128),
    #[error("lies in section {0}, which does not exist")]
    NoSection(usize),
    #[error("reads bit {index} of net {net}, which does not exist")]
    NoBit { net: usize, index: u32 },
    #[error("comes before `{0}`, which it reads")]
    Order(String),
    #[error("is shared, but reads the per-lane `{0}`")]
    ReadsLane(String),
    #[error("misuses a memory, which is read only whole and at an address of its own width")]
    Memory,
    #[error("cannot use the port {0:?}")]
    WrongPort(PortId),
    #[error("reaches past the end of the port {0:?}")]
    OutsidePort(PortId),
    #[error("has {drivers} drivers on bit {index}")]
    Drivers { index: usize, drivers: u32 },
}

fn ensure(holds: bool, fault: impl FnOnce() -> Fault) -> Result<(), Fault> {
    if holds { Ok(()) } else { Err(fault()) }
}

fn at(name: &str) -> impl Fn(Fault) -> NetlistError {
    move |fault| NetlistError { at: name.to_owned(), fault }
}

impl Netlist {
    /// Checks the invariants, and returns the first fault.
    pub fn verify(&self) -> Result<(), NetlistError> {
        self.modules.iter().try_for_each(Module::verify)
    }
}

impl Module {
    fn verify(&self) -> Result<(), NetlistError> {
        let mut names = BTreeSet::new();
        for (id, net) in self.nets.iter().enumerate() {
            ensure(names.insert(&net.name), || Fault::DuplicateName)
                .and_then(|()| self.verify_net(NetId(id)))
                .map_err(at(&net.name))?;
        }
        self.verify_reads(&[self.reset], false).map_err(at("reset"))?;
        for output in &self.outputs {
            let Field { port, stride, .. } = output.field;
            ensure(self[port].direction != Direction::In, || Fault::WrongPort(port))
                .and_then(|()| ensure(!output.bits.is_empty(), || Fault::WidthRange(0)))
                .and_then(|()| self.verify_field(output.field, output.bits.width()))
                .and_then(|()| self.verify_reads(&output.bits, stride > 0))
                .map_err(at(&self[port].name))?;
        }
        let mut driven = self.ports.iter().enumerate().filter(|(_, port)| port.direction != Direction::In);
        driven.try_for_each(|(id, port)| self.verify_drivers(PortId(id), port.bits).map_err(at(&port.name)))
    }

    fn verify_net(&self, id: NetId) -> Result<(), Fault> {
        let net = &self[id];
        self.verify_name(net)?;
        verify_widths(net)?;
        ensure(net.section < self.sections.len(), || Fault::NoSection(net.section))?;
        let reads = net.driver.reads();
        self.verify_reads(&reads, net.per_channel)?;
        self.verify_memories(&net.driver)?;
        match net.driver {
            Driver::Input(field @ Field { port, stride, .. }) => {
                ensure(self[port].direction != Direction::Out && port != self.clock, || Fault::WrongPort(port))?;
                ensure(net.per_channel || stride == 0, || Fault::ReadsLane(self[port].name.clone()))?;
                self.verify_field(field, net.width)
            }
            Driver::Wire(_) => reads.iter().try_for_each(|bit| {
                let &Bit::Net { net: source, .. } = bit else { return Ok(()) };
                let is_earlier = (self[source].section, source) < (net.section, id);
                ensure(self[source].driver.is_state() || is_earlier, || Fault::Order(self[source].name.clone()))
            }),
            Driver::Register { .. } | Driver::Memory { .. } | Driver::Rom(_) => Ok(()),
        }
    }

    fn verify_memories(&self, driver: &Driver) -> Result<(), Fault> {
        let address_bits = |bit: &Bit| match &self[bit.net()?].driver {
            Driver::Memory { address, .. } => Some(address.width()),
            _ => None,
        };
        let plain = match driver {
            Driver::Wire(Op::Read { memory, address }) => {
                let is_whole = memory[0].net().is_some_and(|net| *memory == Bits::of(net, self[net].width));
                ensure(is_whole && address_bits(&memory[0]) == Some(address.width()), || Fault::Memory)?;
                address.to_vec()
            }
            _ => driver.reads(),
        };
        ensure(plain.iter().all(|bit| address_bits(bit).is_none()), || Fault::Memory)
    }

    fn verify_name(&self, net: &Net) -> Result<(), Fault> {
        let is_word = |word: &str| !word.is_empty() && word.bytes().all(|c| matches!(c, b'a'..=b'z' | b'0'..=b'9'));
        let starts_well = net.name.starts_with(|c: char| c.is_ascii_lowercase());
        ensure(starts_well && net.name.split('_').all(is_word), || Fault::IllegalName)?;
        let Some(port) = self.port_named(&net.name) else { return Ok(()) };
        let reads_port = matches!(net.driver, Driver::Input(field) if field.port == port);
        ensure(reads_port && net.width == self[port].bits, || Fault::PortName)
    }

    fn verify_reads(&self, bits: &[Bit], per_channel: bool) -> Result<(), Fault> {
        bits.iter().try_for_each(|bit| {
            let &Bit::Net { net: NetId(net), index, .. } = bit else { return Ok(()) };
            let source = self.nets.get(net).filter(|source| index < source.width).ok_or(Fault::NoBit { net, index })?;
            ensure(per_channel || !source.per_channel, || Fault::ReadsLane(source.name.clone()))
        })
    }

    fn verify_field(&self, field: Field, width: u32) -> Result<(), Fault> {
        let port = self.ports.get(field.port.0).ok_or(Fault::WrongPort(field.port))?;
        let last_lane = u64::from(self.channels.saturating_sub(1));
        let end = u64::from(field.low) + last_lane * u64::from(field.stride) + u64::from(width);
        ensure(end <= port.bits.into(), || Fault::OutsidePort(field.port))
    }

    fn verify_drivers(&self, port: PortId, bits: u32) -> Result<(), Fault> {
        let mut drivers = vec![0; bits as usize];
        for output in self.outputs.iter().filter(|output| output.field.port == port) {
            let Field { low, stride, .. } = output.field;
            for lane in 0..if stride > 0 { self.channels } else { 1 } {
                drivers[(low + lane * stride) as usize..][..output.bits.len()].iter_mut().for_each(|count| *count += 1);
            }
        }
        let wrong = drivers.into_iter().enumerate().find(|&(_, drivers)| drivers != 1);
        wrong.map_or(Ok(()), |(index, drivers)| Err(Fault::Drivers { index, drivers }))
    }
}

fn in_range(width: u32) -> Result<(), Fault> {
    ensure((1..=MAX_WIDTH).contains(&width), || Fault::WidthRange(width))
}

fn same_width(expected: u32, found: u32) -> Result<(), Fault> {
    ensure(expected == found, || Fault::Width { expected, found })
}

fn verify_widths(net: &Net) -> Result<(), Fault> {
    in_range(net.width)?;
    if net.kind == Kind::Flag {
        same_width(1, net.width)?;
    }
    let fits = |word: &Bits| same_width(net.width, word.width());
    match &net.driver {
        Driver::Input(_) | Driver::Rom(_) => Ok(()),
        Driver::Wire(Op::Copy(a) | Op::Read { memory: a, .. }) => fits(a),
        Driver::Memory { address, data, enable } => {
            ensure((1..=MAX_ADDRESS).contains(&address.width()), || Fault::Memory)
                .and(fits(data))
                .and(verify_cond(enable))
        }
        Driver::Wire(Op::Add { a, b, .. } | Op::Sub(a, b)) => fits(a).and(fits(b)),
        Driver::Wire(Op::Mul(a, b)) => {
            in_range(a.width()).and(in_range(b.width())).and(same_width(net.width, a.width() + b.width()))
        }
        Driver::Wire(Op::Mux { arms, otherwise }) => {
            arms.iter().try_for_each(|(when, then)| verify_cond(when).and(fits(then))).and(fits(otherwise))
        }
        Driver::Wire(Op::Logic(cond)) => ensure(net.kind == Kind::Flag, || Fault::NotFlag).and(verify_cond(cond)),
        Driver::Register { next, enable, reset } => {
            let value = reset.unwrap_or(0);
            ensure(value.unbounded_shr(net.width) == 0, || Fault::ResetValue(value))?;
            fits(next).and(verify_cond(enable))
        }
    }
}

fn verify_cond(cond: &Cond) -> Result<(), Fault> {
    match cond {
        Cond::Bit(_) => Ok(()),
        Cond::Equal(a, b) | Cond::Differ(a, b) => in_range(a.width()).and(same_width(a.width(), b.width())),
        Cond::All(terms) | Cond::Any(terms) => terms.iter().try_for_each(verify_cond),
    }
}
