//! The adder graph, and the order in which graphs are preferred.

/// An operand: an earlier value shifted left.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Term {
    /// 0 is the input, whose value is 1; `i + 1` is `adders[i]`.
    pub source: usize,
    /// How far the source is shifted left.
    pub shift: u32,
}

/// One adder: `value = (a + b) >> right_shift`, or `(a - b) >> right_shift` if `subtract`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Adder {
    /// The multiple of the input that comes out. Odd and positive.
    pub value: u128,
    /// The first operand, and the minuend of a subtraction.
    pub a: Term,
    /// The second operand.
    pub b: Term,
    /// Whether `b` is subtracted.
    pub subtract: bool,
    /// The number of low bits dropped from the sum. They are always zero.
    pub right_shift: u32,
}

/// Shifts and adds that multiply one input by several constants.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct AdderGraph {
    /// In the order built: each adder reads only the input and earlier adders.
    pub adders: Vec<Adder>,
}

impl AdderGraph {
    /// The most adders on any path from the input.
    pub fn depth(&self) -> usize {
        let mut depths = vec![0];
        for adder in &self.adders {
            depths.push(1 + depths[adder.a.source].max(depths[adder.b.source]));
        }
        depths.into_iter().max().unwrap_or(0)
    }

    /// Lower is better: adders, depth, subtractions, bits lost to cancellation, then the size of the values.
    pub(crate) fn rank(&self) -> (usize, usize, usize, u32, u128) {
        let subtractions = || self.adders.iter().filter(|adder| adder.subtract);
        let cancelled = subtractions().map(|adder| adder.cancelled_bits(self.value_of(adder.a.source))).sum();
        let size = self.adders.iter().fold(0, |size, adder| adder.value.saturating_add(size));
        (self.adders.len(), self.depth(), subtractions().count(), cancelled, size)
    }

    fn value_of(&self, source: usize) -> u128 {
        source.checked_sub(1).map_or(1, |i| self.adders[i].value)
    }
}

impl Adder {
    /// How many leading bits of the minuend vanish. Each doubles the weight of the operands' truncation errors.
    pub(crate) fn cancelled_bits(&self, a_value: u128) -> u32 {
        (a_value.ilog2() + self.a.shift).saturating_sub(self.value.ilog2() + self.right_shift)
    }
}
