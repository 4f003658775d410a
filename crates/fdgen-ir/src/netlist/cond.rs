//! Conditions: the one-bit logic of enables, selects and handshakes.

use std::ops::{BitAnd, BitOr, Not};

use super::{Bit, Bits};

/// A Boolean expression. Its operators fold constants, so control logic can be written once for every mode.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cond {
    Bit(Bit),
    /// Two words of one width match.
    Equal(Bits, Bits),
    /// Two words of one width differ.
    Differ(Bits, Bits),
    All(Vec<Cond>),
    Any(Vec<Cond>),
}

impl Cond {
    pub const TRUE: Self = Self::Bit(Bit::ONE);
    pub const FALSE: Self = Self::Bit(Bit::ZERO);

    /// Whether `word` holds `value`.
    pub fn is(word: &Bits, value: i128) -> Self {
        match word[..] {
            [] => Self::TRUE,
            [bit] => Self::Bit(if value & 1 == 1 { bit } else { !bit }),
            _ => Self::Equal(word.clone(), Bits::constant(value, word.width())),
        }
    }

    /// The same condition on other bits.
    pub fn map(&self, f: &mut impl FnMut(Bit) -> Bit) -> Self {
        match self {
            Self::Equal(a, b) => Self::Equal(a.map(f), b.map(f)),
            Self::Differ(a, b) => Self::Differ(a.map(f), b.map(f)),
            Self::Bit(bit) => Self::Bit(f(*bit)),
            Self::All(terms) => Self::All(terms.iter().map(|term| term.map(f)).collect()),
            Self::Any(terms) => Self::Any(terms.iter().map(|term| term.map(f)).collect()),
        }
    }
}

impl From<Bit> for Cond {
    fn from(bit: Bit) -> Self {
        Self::Bit(bit)
    }
}

impl Not for Cond {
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

impl<T: Into<Cond>> BitAnd<T> for Cond {
    type Output = Self;

    fn bitand(self, other: T) -> Self {
        let terms = |cond: Self| if let Self::All(terms) = cond { terms } else { vec![cond] };
        match (self, other.into()) {
            (Self::Bit(Bit::ZERO), _) | (_, Self::Bit(Bit::ZERO)) => Self::FALSE,
            (Self::Bit(Bit::ONE), cond) | (cond, Self::Bit(Bit::ONE)) => cond,
            (a, b) => Self::All([terms(a), terms(b)].concat()),
        }
    }
}

impl<T: Into<Cond>> BitOr<T> for Cond {
    type Output = Self;

    fn bitor(self, other: T) -> Self {
        !(!self & !other.into())
    }
}
