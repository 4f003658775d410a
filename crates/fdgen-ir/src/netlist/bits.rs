//! Operands: bundles of single bits, so that shifts, slices and extensions are plain wiring.

use std::ops::{Deref, Not};

/// A net's place in its module.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct NetId(pub usize);

/// One bit of an operand. `Id` names the word that it belongs to: a net, or a cell of a circuit that is not yet clocked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Bit<Id = NetId> {
    Const(bool),
    Net { net: Id, index: u32, inverted: bool },
}

impl<Id: Copy> Bit<Id> {
    pub const ZERO: Self = Self::Const(false);
    pub const ONE: Self = Self::Const(true);

    /// Bit `index` of `net`.
    pub fn of(net: Id, index: u32) -> Self {
        Self::Net { net, index, inverted: false }
    }

    /// The net that the bit belongs to, unless it is a constant.
    pub fn net(self) -> Option<Id> {
        if let Self::Net { net, .. } = self { Some(net) } else { None }
    }

    /// A function for any `map` that changes no bit, and appends each to `seen`.
    pub fn recorder(seen: &mut Vec<Self>) -> impl FnMut(Self) -> Self {
        |bit| {
            seen.push(bit);
            bit
        }
    }
}

impl<Id> Not for Bit<Id> {
    type Output = Self;

    fn not(self) -> Self {
        match self {
            Self::Const(value) => Self::Const(!value),
            Self::Net { net, index, inverted } => Self::Net { net, index, inverted: !inverted },
        }
    }
}

/// A word, least significant bit first.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Bits<Id = NetId>(pub Vec<Bit<Id>>);

impl<Id: Copy> Bits<Id> {
    /// The low `width` bits of `net`.
    pub fn of(net: Id, width: u32) -> Self {
        (0..width).map(|index| Bit::of(net, index)).collect()
    }

    /// `value` in two's complement.
    pub fn constant(value: i128, width: u32) -> Self {
        (0..width).map(|index| Bit::Const(value >> index.min(127) & 1 == 1)).collect()
    }

    pub fn width(&self) -> u32 {
        self.0.len() as u32
    }

    /// The most significant bit.
    pub fn sign(&self) -> Bit<Id> {
        self.0.last().copied().unwrap_or(Bit::ZERO)
    }

    /// `width` bits from `low` up, all of which the word has.
    pub fn slice(&self, low: u32, width: u32) -> Self {
        Self(self.0[low as usize..][..width as usize].to_vec())
    }

    /// The bits from `low` up.
    pub fn above(&self, low: u32) -> Self {
        Self(self.0[low as usize..].to_vec())
    }

    /// The word read as signed, in `width` bits: its top is cut, or its sign repeated.
    pub fn resized(&self, width: u32) -> Self {
        self.iter().copied().chain(std::iter::repeat(self.sign())).take(width as usize).collect()
    }

    /// The word read as unsigned, cut or zero-extended to `width`.
    pub fn zero_extended(&self, width: u32) -> Self {
        self.below(&Bit::ZERO.into()).resized(width)
    }

    /// The word read as signed, times 2^`exponent` and rounded down. It gains or loses low bits, and keeps its sign.
    pub fn scaled(&self, exponent: i32) -> Self {
        if exponent >= 0 {
            Self::constant(0, exponent.unsigned_abs()).below(self)
        } else {
            self.above(exponent.unsigned_abs().min(self.width().saturating_sub(1)))
        }
    }

    /// The same word on other bits.
    pub fn map<Other>(&self, f: &mut impl FnMut(Bit<Id>) -> Bit<Other>) -> Bits<Other> {
        self.iter().map(|&bit| f(bit)).collect()
    }

    /// This word with `high` on top of it.
    pub fn below(&self, high: &Self) -> Self {
        self.iter().chain(high.iter()).copied().collect()
    }
}

impl<Id> Deref for Bits<Id> {
    type Target = [Bit<Id>];

    fn deref(&self) -> &[Bit<Id>] {
        &self.0
    }
}

impl<Id> From<Bit<Id>> for Bits<Id> {
    fn from(bit: Bit<Id>) -> Self {
        Self(vec![bit])
    }
}

impl<Id> FromIterator<Bit<Id>> for Bits<Id> {
    fn from_iter<I: IntoIterator<Item = Bit<Id>>>(bits: I) -> Self {
        Self(bits.into_iter().collect())
    }
}

impl<Id: Copy> Not for &Bits<Id> {
    type Output = Bits<Id>;

    fn not(self) -> Bits<Id> {
        self.iter().map(|&bit| !bit).collect()
    }
}
