//! Conditions: the one-bit logic of enables, selects and handshakes.

use std::ops::{BitAnd, BitOr, Not};

use super::bits::{Bit, Bits, NetId};

/// A Boolean expression. Its operators fold constants, so control logic can be written once for every mode.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cond<Id = NetId> {
    Bit(Bit<Id>),
    /// Two words of one width match.
    Equal(Bits<Id>, Bits<Id>),
    /// Two words of one width differ.
    Differ(Bits<Id>, Bits<Id>),
    All(Vec<Cond<Id>>),
    Any(Vec<Cond<Id>>),
}

impl<Id: Copy> Cond<Id> {
    pub const TRUE: Self = Self::Bit(Bit::ONE);
    pub const FALSE: Self = Self::Bit(Bit::Const(false));

    /// Whether `word` holds `value`.
    pub fn is(word: &Bits<Id>, value: i128) -> Self {
        match word[..] {
            [] => Self::TRUE,
            [bit] => Self::Bit(if value & 1 == 1 { bit } else { !bit }),
            _ => Self::Equal(word.clone(), Bits::constant(value, word.width())),
        }
    }

    /// The same condition on other bits.
    pub fn map<Other>(&self, f: &mut impl FnMut(Bit<Id>) -> Bit<Other>) -> Cond<Other> {
        match self {
            Self::Equal(a, b) => Cond::Equal(a.map(f), b.map(f)),
            Self::Differ(a, b) => Cond::Differ(a.map(f), b.map(f)),
            Self::Bit(bit) => Cond::Bit(f(*bit)),
            Self::All(terms) => Cond::All(terms.iter().map(|term| term.map(f)).collect()),
            Self::Any(terms) => Cond::Any(terms.iter().map(|term| term.map(f)).collect()),
        }
    }
}

impl<Id> From<Bit<Id>> for Cond<Id> {
    fn from(bit: Bit<Id>) -> Self {
        Self::Bit(bit)
    }
}

impl<Id> Not for Cond<Id> {
    type Output = Self;

    fn not(self) -> Self {
        match self {
            Self::Bit(bit) => Self::Bit(!bit),
            Self::Equal(a, b) => Self::Differ(a, b),
            Self::Differ(a, b) => Self::Equal(a, b),
            Self::All(terms) => Self::Any(terms.into_iter().map(Not::not).collect()),
            Self::Any(terms) => Self::All(terms.into_iter().map(Not::not).collect()),
        }
    }
}

impl<Id: Copy, T: Into<Self>> BitAnd<T> for Cond<Id> {
    type Output = Self;

    fn bitand(self, other: T) -> Self {
        let terms = |cond: Self| if let Self::All(terms) = cond { terms } else { vec![cond] };
        match (self, other.into()) {
            (Self::Bit(Bit::Const(false)), _) | (_, Self::Bit(Bit::Const(false))) => Self::FALSE,
            (Self::Bit(Bit::Const(true)), cond) | (cond, Self::Bit(Bit::Const(true))) => cond,
            (a, b) => Self::All([terms(a), terms(b)].concat()),
        }
    }
}

impl<Id: Copy, T: Into<Self>> BitOr<T> for Cond<Id> {
    type Output = Self;

    fn bitor(self, other: T) -> Self {
        !(!self & !other.into())
    }
}
