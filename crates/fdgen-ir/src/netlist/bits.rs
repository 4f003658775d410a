//! Operands: bundles of single bits, so that shifts, slices and extensions are plain wiring.

use std::ops::{Deref, Not};

use super::NetId;

/// One bit of an operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Bit {
    Const(bool),
    Net { net: NetId, index: u32, inverted: bool },
}

impl Bit {
    pub const ZERO: Self = Self::Const(false);
    pub const ONE: Self = Self::Const(true);

    /// Bit `index` of `net`.
    pub fn of(net: NetId, index: u32) -> Self {
        Self::Net { net, index, inverted: false }
    }

    /// The net that the bit belongs to, unless it is a constant.
    pub fn net(self) -> Option<NetId> {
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

impl Not for Bit {
    type Output = Self;

    fn not(self) -> Self {
        match self {
            Self::Const(value) => Self::Const(!value),
            Self::Net { net, index, inverted } => Self::Net { net, index, inverted: !inverted },
        }
    }
}

/// A word, least significant bit first.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Bits(pub Vec<Bit>);

impl Bits {
    /// The low `width` bits of `net`.
    pub fn of(net: NetId, width: u32) -> Self {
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
    pub fn sign(&self) -> Bit {
        self.0.last().copied().unwrap_or(Bit::ZERO)
    }

    /// `width` bits from `low` up, of the word read as signed: zeros lie below it and its sign above.
    pub fn window(&self, low: i32, width: u32) -> Self {
        let bit = |index: i32| usize::try_from(index).map_or(Bit::ZERO, |i| *self.0.get(i).unwrap_or(&self.sign()));
        (low..low + width as i32).map(bit).collect()
    }

    /// The word read as unsigned, cut or zero-extended to `width`.
    pub fn zero_extended(&self, width: u32) -> Self {
        self.below(&Bit::ZERO.into()).window(0, width)
    }

    /// The same word on other bits.
    pub fn map(&self, f: &mut impl FnMut(Bit) -> Bit) -> Self {
        self.iter().map(|&bit| f(bit)).collect()
    }

    /// This word with `high` on top of it.
    pub fn below(&self, high: &Self) -> Self {
        self.iter().chain(high.iter()).copied().collect()
    }
}

impl Deref for Bits {
    type Target = [Bit];

    fn deref(&self) -> &[Bit] {
        &self.0
    }
}

impl From<Bit> for Bits {
    fn from(bit: Bit) -> Self {
        Self(vec![bit])
    }
}

impl FromIterator<Bit> for Bits {
    fn from_iter<I: IntoIterator<Item = Bit>>(bits: I) -> Self {
        Self(bits.into_iter().collect())
    }
}

impl Not for &Bits {
    type Output = Bits;

    fn not(self) -> Bits {
        self.iter().map(|&bit| !bit).collect()
    }
}
