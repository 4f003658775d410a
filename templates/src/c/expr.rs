//! C expressions on words of 64 bits, or of 128 where a signal needs them.

use itertools::Itertools;

/// The size of a word. Sums, products and left shifts are right in their low bits whatever the size, so only a value
/// that is kept or shifted right has to fit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Size {
    Narrow,
    Wide,
}

impl Size {
    /// The least that holds `bits` bits and the carry of a rounding.
    pub fn of(bits: u32) -> Self {
        if bits <= 62 { Self::Narrow } else { Self::Wide }
    }

    pub fn type_name(self) -> &'static str {
        if self == Self::Wide { "wide" } else { "uint64_t" }
    }

    /// The name of the helper for words of this size.
    pub fn helper(self, name: &str) -> String {
        if self == Self::Wide { format!("wide_{name}") } else { name.to_owned() }
    }

    fn bits(self) -> u32 {
        if self == Self::Wide { 128 } else { 64 }
    }
}

/// A two's complement value.
#[derive(Clone, Debug)]
pub struct Expr {
    pub text: String,
    pub size: Size,
    /// Whether it needs brackets to be an operand.
    is_compound: bool,
}

impl Expr {
    pub fn atom(text: impl Into<String>, size: Size) -> Self {
        Self { text: text.into(), size, is_compound: false }
    }

    pub fn zero(size: Size) -> Self {
        Self::atom("0", Size::Narrow).resize(size)
    }

    pub fn resize(self, size: Size) -> Self {
        match (self.size, size) {
            (Size::Narrow, Size::Wide) => Self::atom(format!("widen({})", self.text), size),
            (Size::Wide, Size::Narrow) => Self::atom(format!("{}.low", self.text), size),
            _ => self,
        }
    }

    /// A helper that takes this value and a count of bits.
    pub fn call(self, helper: &str, bits: u32) -> Self {
        Self::atom(format!("{}({}, {bits})", self.size.helper(helper), self.text), self.size)
    }

    /// Times 2^`by`, rounded down, in a word of `size`.
    pub fn shift(self, by: i32, size: Size) -> Self {
        let (places, last) = (by.unsigned_abs(), self.size.bits() - 1);
        match by {
            0 => self.resize(size),
            ..0 => self.call("sar", places.min(last)).resize(size),
            _ if places >= size.bits() => Self::zero(size),
            _ if size == Size::Wide => self.resize(size).call("shl", places),
            _ => self.resize(size).infix("<<", &by.to_string()),
        }
    }

    pub fn plus(self, other: Self) -> Self {
        self.binary("+", "add", other)
    }

    pub fn minus(self, other: Self) -> Self {
        self.binary("-", "sub", other)
    }

    pub fn times(self, other: Self) -> Self {
        self.binary("*", "mul", other)
    }

    /// Plus `code` times 2^`places`.
    pub fn offset(self, code: i64, places: i32) -> Self {
        let magnitude = code.unsigned_abs();
        let constant = match magnitude.checked_shl(places.unsigned_abs()) {
            _ if code == 0 => return self,
            Some(whole) if magnitude.leading_zeros() > places.unsigned_abs() => {
                Self::atom(format!("{whole}u"), Size::Narrow).resize(self.size)
            }
            _ => Self::atom(format!("UINT64_C({magnitude})"), Size::Narrow).shift(places, self.size),
        };
        if code < 0 { self.minus(constant) } else { self.plus(constant) }
    }

    pub fn inverted(self) -> Self {
        match self.size {
            Size::Narrow if self.text == "0" => Self::atom("UINT64_MAX", self.size),
            Size::Narrow => Self::atom(format!("~{}", self.operand()), self.size),
            Size::Wide => Self::atom(format!("wide_not({})", self.text), self.size),
        }
    }

    /// The one of `choices` that the bits of this value from `low` up pick. A table has no branch to mispredict.
    pub fn pick(self, low: u32, choices: &[Self]) -> Self {
        let size = choices[0].size;
        let index = self.shift(-(low as i32), Size::Narrow).infix("&", &(choices.len() - 1).to_string());
        let choices = choices.iter().map(|choice| &choice.text).join(", ");
        Self::atom(format!("({}[]){{{choices}}}[{}]", size.type_name(), index.text), size)
    }

    fn binary(self, operator: &str, helper: &str, other: Self) -> Self {
        match self.size {
            Size::Narrow => self.infix(operator, &other.operand()),
            Size::Wide => Self::atom(format!("wide_{helper}({}, {})", self.text, other.text), self.size),
        }
    }

    fn infix(self, operator: &str, right: &str) -> Self {
        Self { text: format!("{} {operator} {right}", self.operand()), size: self.size, is_compound: true }
    }

    fn operand(&self) -> String {
        if self.is_compound { format!("({})", self.text) } else { self.text.clone() }
    }
}
