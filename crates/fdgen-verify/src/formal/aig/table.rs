//! Builds a small function once, however it is spelled. Each language has its own way to spell a short ROM.

use std::collections::HashMap;

use itertools::Itertools;

use super::graph::{Aig, Bit, FALSE};

/// The most registers and inputs in a small function. Yosys reads a ROM with a wider address alike in both languages.
const MOST_LEAVES: usize = 4;

/// A function of a few registers and inputs. Bit `r` of `rows` is its value where leaf `i` has bit `i` of `r`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Table {
    leaves: Vec<Bit>,
    rows: u16,
}

impl Table {
    fn new(leaves: Vec<Bit>, value: impl Fn(&[Bit], usize) -> bool) -> Self {
        let rows = (0..1 << leaves.len()).map(|row| u16::from(value(&leaves, row)) << row).sum();
        Self { leaves, rows }
    }

    /// Its value in a row of a table over other `leaves`. A leaf that they lack is zero.
    fn at(&self, leaves: &[Bit], row: usize) -> bool {
        let value = |leaf: &Bit| leaves.iter().position(|other| other == leaf).map_or(0, |place| row >> place & 1);
        self.row(self.leaves.iter().rev().fold(0, |high, leaf| 2 * high + value(leaf)))
    }

    fn row(&self, row: usize) -> bool {
        self.rows >> row & 1 == 1
    }

    /// Without the leaves that never matter.
    fn reduced(&self) -> Self {
        let matters =
            |place: &usize| (0..1 << self.leaves.len()).any(|row| self.row(row) != self.row(row ^ 1 << place));
        let leaves = (0..self.leaves.len()).filter(matters).map(|place| self.leaves[place]).collect();
        Self::new(leaves, |leaves, row| self.at(leaves, row))
    }
}

/// The small functions in one graph. Each is kept in the polarity that is false in row 0.
pub(super) struct Tables {
    of_bit: HashMap<Bit, Table>,
    bits: HashMap<Table, Bit>,
}

impl Tables {
    pub fn new() -> Self {
        let mut tables = Self { of_bit: HashMap::new(), bits: HashMap::new() };
        tables.insert(FALSE, Table { leaves: Vec::new(), rows: 0 });
        tables
    }

    /// Notes a register or an input.
    pub fn leaf(&mut self, bit: Bit) -> Bit {
        if bit != FALSE {
            self.insert(bit, Table { leaves: vec![bit], rows: 0b10 });
        }
        bit
    }

    /// As [`Aig::and`], but with the bit that has the same small function, if there is one.
    pub fn and(&mut self, aig: &mut Aig, a: Bit, b: Bit) -> Bit {
        let Some((table, inverts)) = self.product(a, b) else { return aig.and(a, b) };
        if let Some(&known) = self.bits.get(&table) {
            return known ^ inverts;
        }
        let gate = aig.and(a, b);
        self.insert(gate ^ inverts, table);
        gate
    }

    fn insert(&mut self, bit: Bit, table: Table) {
        self.bits.insert(table.clone(), bit);
        self.of_bit.insert(bit, table);
    }

    /// The table of `bit`, and whether `bit` is its inverse.
    fn find(&self, bit: Bit) -> Option<(&Table, bool)> {
        [false, true].into_iter().find_map(|inverts| Some((self.of_bit.get(&(bit ^ Bit::from(inverts)))?, inverts)))
    }

    /// The table of `a` and `b` together if it is small, and 1 if the product is its inverse.
    fn product(&self, a: Bit, b: Bit) -> Option<(Table, Bit)> {
        let operands = [self.find(a)?, self.find(b)?];
        let leaves = operands[0].0.leaves.iter().merge(&operands[1].0.leaves).dedup().copied().collect_vec();
        if leaves.len() > MOST_LEAVES {
            return None;
        }
        let both = |leaves: &[Bit], row| operands.iter().all(|&(table, inverts)| table.at(leaves, row) != inverts);
        let inverts = both(&leaves, 0);
        Some((Table::new(leaves, |leaves, row| both(leaves, row) != inverts).reduced(), inverts.into()))
    }
}

#[cfg(test)]
mod tests {
    use rand_core::{RngCore, SeedableRng};

    use super::super::value;
    use super::*;

    #[test]
    fn random_gates_keep_their_values_and_equal_small_ones_are_one_bit() {
        for (inputs, seed) in [MOST_LEAVES, MOST_LEAVES + 2].into_iter().cartesian_product(0..20) {
            let (mut aig, mut tables) = (Aig::new(), Tables::new());
            let mut random = rand_pcg::Pcg32::seed_from_u64(seed);
            // Each bit, with its value for each of the 64 words on the inputs.
            let column = |input: usize| (0..64).map(|word: u64| (word >> input & 1) << word).sum::<u64>();
            let mut bits = (0..inputs).map(|input| (tables.leaf(aig.input()), column(input))).collect_vec();
            for _ in 0..200 {
                let [a, b] = [(); 2].map(|()| {
                    let (bit, values) = bits[random.next_u32() as usize % bits.len()];
                    if random.next_u32() & 1 == 1 { (bit ^ 1, !values) } else { (bit, values) }
                });
                bits.push((tables.and(&mut aig, a.0, b.0), a.1 & b.1));
            }
            let words = (0..64).map(|word| (0..inputs).map(|input| word >> input & 1 == 1).collect()).collect_vec();
            for (word, frame) in aig.simulate(&words, 64).iter().enumerate() {
                assert!(bits.iter().all(|&(bit, values)| value(frame, bit) == (values >> word & 1 == 1)), "{seed}");
            }
            let is_one_bit = bits.iter().tuple_combinations().all(|(a, b)| a.1 != b.1 || a.0 == b.0);
            assert!(is_one_bit || inputs > MOST_LEAVES, "{seed}");
        }
    }
}
