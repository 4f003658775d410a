//! The operations of wires.

use super::bits::{Bit, Bits, NetId};
use super::cond::Cond;

/// The one operation of a wire. Words are as wide as the wire unless noted.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Op<Id = NetId> {
    Copy(Bits<Id>),
    /// `a + b + carry`, modulo the width.
    Add {
        a: Bits<Id>,
        b: Bits<Id>,
        carry: Bit<Id>,
    },
    /// `a - b`, modulo the width.
    Sub(Bits<Id>, Bits<Id>),
    /// The signed product of two words at their own widths, which add up to the wire's.
    Mul(Bits<Id>, Bits<Id>),
    /// The word of the first arm whose condition holds.
    Mux {
        arms: Vec<(Cond<Id>, Bits<Id>)>,
        otherwise: Bits<Id>,
    },
    /// Drives a flag.
    Logic(Cond<Id>),
    /// The word at `address` of a memory or a ROM, given as all the bits of its net. A register behind it makes a block RAM.
    Read {
        memory: Bits<Id>,
        address: Bits<Id>,
    },
}

impl<Id: Copy> Op<Id> {
    /// `a + b`, with no carry in.
    pub fn sum(a: Bits<Id>, b: Bits<Id>) -> Self {
        Self::Add { a, b, carry: Bit::ZERO }
    }

    /// A mux with one arm.
    pub fn choice(when: impl Into<Cond<Id>>, then: Bits<Id>, otherwise: Bits<Id>) -> Self {
        Self::Mux { arms: vec![(when.into(), then)], otherwise }
    }

    /// The same operation on other bits.
    pub fn map<Other>(&self, f: &mut impl FnMut(Bit<Id>) -> Bit<Other>) -> Op<Other> {
        match self {
            Self::Copy(a) => Op::Copy(a.map(f)),
            Self::Add { a, b, carry } => Op::Add { a: a.map(f), b: b.map(f), carry: f(*carry) },
            Self::Sub(a, b) => Op::Sub(a.map(f), b.map(f)),
            Self::Mul(a, b) => Op::Mul(a.map(f), b.map(f)),
            Self::Mux { arms, otherwise } => Op::Mux {
                arms: arms.iter().map(|(when, then)| (when.map(f), then.map(f))).collect(),
                otherwise: otherwise.map(f),
            },
            Self::Logic(cond) => Op::Logic(cond.map(f)),
            Self::Read { memory, address } => Op::Read { memory: memory.map(f), address: address.map(f) },
        }
    }
}
