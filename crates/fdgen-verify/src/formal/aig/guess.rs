//! Tells registers apart by random values, which is far quicker than by their gates.
//!
//! Each round tells one more place of a delay line from the rest, and a line may have thousands.

use std::collections::HashMap;

use rand_core::{RngCore, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::graph::{Aig, Bit, Node};

/// The rounds between two counts of the sets. An enable may hold for few values, so one idle round says little.
const ROUNDS_AT_ONCE: usize = 64;
const MOST_ROUNDS_TIMES_NODES: usize = 1 << 33;

impl Aig {
    /// A set for each register, and how many sets there are. Set 0 seems to stay zero. Registers in different sets
    /// have different logic, but those in one set may have too.
    pub(super) fn guessed_sets(&self) -> (Vec<usize>, usize) {
        let (mut inputs, mut registers, mut gates) = (Vec::new(), Vec::new(), Vec::new());
        for (index, &node) in (0u32..).zip(&self.nodes) {
            match node {
                Node::False => {}
                Node::Input => inputs.push(index as usize),
                Node::Register { next, .. } => registers.push((index as usize, next)),
                Node::And(a, b) => gates.push((index, a, b)),
            }
        }
        let value = |values: &[u64], bit: Bit| values[bit as usize / 2] ^ u64::from(bit & 1).wrapping_neg();
        let (mut values, mut random) = (vec![0; self.size()], Pcg64Mcg::seed_from_u64(0));
        let (mut sets, mut count) = (vec![0; registers.len()], 1);
        for _ in 0..MOST_ROUNDS_TIMES_NODES / ROUNDS_AT_ONCE / self.size() {
            for _ in 0..ROUNDS_AT_ONCE {
                inputs.iter().for_each(|&input| values[input] = random.next_u64());
                for &(gate, a, b) in &gates {
                    values[gate as usize] = value(&values, a) & value(&values, b);
                }
                let nexts: Vec<u64> = registers.iter().map(|&(_, next)| value(&values, next)).collect();
                for (&(register, _), next) in registers.iter().zip(nexts) {
                    values[register] = digest(values[register], next);
                }
            }
            let mut numbers = HashMap::from([(0, 0)]);
            for (set, &(register, _)) in sets.iter_mut().zip(&registers) {
                let new = numbers.len();
                *set = *numbers.entry(values[register]).or_insert(new);
            }
            if std::mem::replace(&mut count, numbers.len()) >= count {
                break;
            }
        }
        (sets, count)
    }
}

/// A register's new value, which stands for all that it was ever given. It is zero while all that was.
fn digest(history: u64, next: u64) -> u64 {
    const ODD: u64 = 0x9e37_79b9_7f4a_7c15;
    let mixed = (history.wrapping_mul(ODD).rotate_left(29) ^ next).wrapping_mul(ODD);
    mixed ^ mixed >> 32
}
