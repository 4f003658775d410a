//! The clocked circuit that the back ends print and the cycle-accurate model runs.

mod bits;
mod cond;
mod interpret;
mod runs;
mod text;
mod verify;

pub use bits::{Bit, Bits};
pub use cond::Cond;
pub use interpret::Interpreter;
pub use runs::Run;
pub use verify::{Fault, NetlistError};

use crate::interface::{Interface, Role};

/// The widest net. Ports may be wider: nets read and drive them lane by lane.
pub const MAX_WIDTH: u32 = 128;

/// A net's place in [`Netlist::nets`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct NetId(pub usize);

/// How a net is declared. Operations work on raw bits whatever the kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A scalar bit.
    Flag,
    Unsigned,
    Signed,
}

/// The one operation of a wire. Words are as wide as the wire unless noted.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Op {
    Copy(Bits),
    /// `a + b + carry`, modulo the width.
    Add {
        a: Bits,
        b: Bits,
        carry: Bit,
    },
    /// `a - b`, modulo the width.
    Sub(Bits, Bits),
    /// The signed product of two words at their own widths, which add up to the wire's.
    Mul(Bits, Bits),
    /// The word of the first arm whose condition holds.
    Mux {
        arms: Vec<(Cond, Bits)>,
        otherwise: Bits,
    },
    /// Drives a flag.
    Logic(Cond),
    /// The word at `address` of a memory, given as all the bits of its net. A register behind it makes a block RAM.
    Read {
        memory: Bits,
        address: Bits,
    },
}

impl Op {
    /// `a + b`, with no carry in.
    pub fn sum(a: Bits, b: Bits) -> Self {
        Self::Add { a, b, carry: Bit::ZERO }
    }

    /// A mux with one arm.
    pub fn choice(when: impl Into<Cond>, then: Bits, otherwise: Bits) -> Self {
        Self::Mux { arms: vec![(when.into(), then)], otherwise }
    }

    /// The same operation on other bits.
    pub fn map(&self, f: &mut impl FnMut(Bit) -> Bit) -> Self {
        match self {
            Self::Copy(a) => Self::Copy(a.map(f)),
            Self::Add { a, b, carry } => Self::Add { a: a.map(f), b: b.map(f), carry: f(*carry) },
            Self::Sub(a, b) => Self::Sub(a.map(f), b.map(f)),
            Self::Mul(a, b) => Self::Mul(a.map(f), b.map(f)),
            Self::Mux { arms, otherwise } => Self::Mux {
                arms: arms.iter().map(|(when, then)| (when.map(f), then.map(f))).collect(),
                otherwise: otherwise.map(f),
            },
            Self::Logic(cond) => Self::Logic(cond.map(f)),
            Self::Read { memory, address } => Self::Read { memory: memory.map(f), address: address.map(f) },
        }
    }
}

/// A place in a port: lane `n` starts at bit `low + n * stride`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Field {
    pub port: Role,
    pub low: u32,
    /// Zero for a field that the lanes share.
    pub stride: u32,
}

impl Field {
    /// The low bits of a port that the lanes share.
    pub fn shared(port: Role) -> Self {
        Self { port, low: 0, stride: 0 }
    }
}

/// What gives a net its value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Driver {
    /// Reads an input port. A net that bears the port's name is the port itself.
    Input(Field),
    Wire(Op),
    /// On a rising edge: takes `reset`, if it has one and the core is in reset; else `next`, if `enable` holds.
    Register {
        next: Bits,
        enable: Cond,
        reset: Option<u128>,
    },
    /// A word for every address, with no reset. On a rising edge the one at `address` takes `data`, if `enable` holds.
    Memory {
        address: Bits,
        data: Bits,
        enable: Cond,
    },
}

impl Driver {
    /// Whether the net changes only on a clock edge.
    pub fn is_state(&self) -> bool {
        matches!(self, Self::Register { .. } | Self::Memory { .. })
    }

    /// The same driver on other bits.
    pub fn map(&self, f: &mut impl FnMut(Bit) -> Bit) -> Self {
        match self {
            Self::Input(field) => Self::Input(*field),
            Self::Wire(op) => Self::Wire(op.map(f)),
            Self::Register { next, enable, reset } => {
                Self::Register { next: next.map(f), enable: enable.map(f), reset: *reset }
            }
            Self::Memory { address, data, enable } => {
                Self::Memory { address: address.map(f), data: data.map(f), enable: enable.map(f) }
            }
        }
    }

    /// Every bit that the driver reads, with repeats, apart from the netlist's reset.
    pub fn reads(&self) -> Vec<Bit> {
        let mut bits = Vec::new();
        self.map(&mut Bit::recorder(&mut bits));
        bits
    }
}

/// A named signal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Net {
    /// Lower case, legal in both languages, and unique.
    pub name: String,
    pub kind: Kind,
    pub width: u32,
    pub driver: Driver,
    /// Whether each channel has its own copy. A shared net reads only shared nets.
    pub per_lane: bool,
    /// Its place in [`Netlist::sections`].
    pub section: usize,
    /// The weight of its last bit, if the reader should be told its number format.
    pub lsb: Option<i32>,
    /// The net's role for the reader; may be empty.
    pub note: String,
}

impl Net {
    /// The number format for the reader, such as `s17.2`; may be empty.
    pub fn format(&self) -> String {
        let sign = if self.kind == Kind::Signed { 's' } else { 'u' };
        self.lsb.map_or(String::new(), |lsb| format!("{sign}{}.{}", lsb + self.width as i32, -lsb))
    }
}

/// Drives a field of an output port.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Output {
    pub field: Field,
    pub bits: Bits,
}

/// One core.
///
/// Sorted by section and then by id, each wire follows the wires and inputs that it reads, and among the shared nets
/// alone the same holds. Registers may be read from anywhere.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Netlist {
    pub interface: Interface,
    /// Clocks from taking the last input that an output needs to presenting that output.
    pub latency: u32,
    /// High while the core is in reset.
    pub reset: Bit,
    /// Headings, such as `Stage 1: backward differences`.
    pub sections: Vec<String>,
    pub nets: Vec<Net>,
    /// Together they drive every bit of every output port once.
    pub outputs: Vec<Output>,
}

impl Netlist {
    /// The nets by section and then id: the order in which wires are evaluated and printed.
    pub fn order(&self) -> Vec<NetId> {
        let mut ids: Vec<_> = (0..self.nets.len()).map(NetId).collect();
        ids.sort_by_key(|&id| self[id].section);
        ids
    }
}

impl std::ops::Index<NetId> for Netlist {
    type Output = Net;

    fn index(&self, id: NetId) -> &Net {
        &self.nets[id.0]
    }
}
