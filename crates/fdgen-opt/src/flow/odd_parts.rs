//! The gauge of the search for shared scales: what the constants on a graph's branches cost.

use std::collections::BTreeMap;

use fdgen_ir::dataflow::Signal;
use fdgen_kernel::rational::{Rational, odd_part};
use itertools::Itertools;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, ToPrimitive};

use super::gauge::{Edge, Gauge};
use super::prices::{ADDER, REGISTER};

/// The cost of a fraction where none may be: more than any move can save.
const BARRED: usize = 1000 * ADDER;

/// The odd parts of gains, numbered so that trying a move needs no big arithmetic twice.
pub(super) struct OddParts {
    precision: u32,
    /// The one node that a fraction may enter, if there is such a rule.
    only_divider: Option<Signal>,
    /// Each odd part, and what it costs.
    known: Vec<(Rational, usize)>,
    ids: BTreeMap<(BigInt, BigInt), usize>,
    products: BTreeMap<(usize, usize, bool), usize>,
}

impl OddParts {
    /// For constants that are needed to about `precision` bits.
    pub fn new(precision: u32, only_divider: Option<Signal>) -> Self {
        Self { precision, only_divider, known: Vec::new(), ids: BTreeMap::new(), products: BTreeMap::new() }
    }

    /// What it costs to multiply by a gain once.
    pub fn price(&self, gain: usize) -> usize {
        self.known[gain].1
    }

    /// A quick estimate of the adders for a constant.
    fn adders(&self, odd: &Rational) -> usize {
        // The cheapest constant in a window takes about one adder for each four bits.
        let arbitrary = (self.precision as usize).div_ceil(4) + 1;
        let exact = |value: BigInt| value.to_u64().map_or(arbitrary, |value| fdgen_shift_add::estimate(value.into()));
        if odd.is_integer() {
            return exact(odd.numer().clone()).min(arbitrary);
        }
        // A fraction repeats once its denominator divides 2^k ± 1, and then each adder doubles the correct bits.
        let repeating = (2..self.precision.min(60)).cartesian_product([-1, 1]).filter_map(|(k, sign)| {
            let (cycle, rest) = BigInt::from((1_i64 << k) + sign).div_rem(odd.denom());
            let doublings = self.precision.div_ceil(k).next_power_of_two().ilog2() as usize;
            (rest == BigInt::ZERO).then(|| exact(cycle * odd.numer()) + doublings)
        });
        repeating.take(2).fold(arbitrary, usize::min)
    }

    /// The largest odd fraction of which all these are whole multiples.
    fn content(&self, gains: &[usize]) -> Rational {
        let parts = gains.iter().map(|&gain| (self.known[gain].0.numer().clone(), self.known[gain].0.denom().clone()));
        let (above, below) = parts.reduce(|a, b| (a.0.gcd(&b.0), a.1.lcm(&b.1))).expect("an inner node has branches");
        Rational::new(above, below)
    }
}

impl Gauge for OddParts {
    type Gain = usize;

    fn gain(&mut self, of: &Rational) -> usize {
        let odd = odd_part(of);
        let key = (odd.numer().clone(), odd.denom().clone());
        if !self.ids.contains_key(&key) {
            // One more than its adders, so that of two equal choices the one with fewer constants wins.
            let cost = if odd.is_one() { 0 } else { ADDER * self.adders(&odd) + 1 };
            self.ids.insert(key.clone(), self.known.len());
            self.known.push((odd, cost));
        }
        self.ids[&key]
    }

    fn value(&self, gain: usize) -> Rational {
        self.known[gain].0.clone()
    }

    fn rescaled(&mut self, gain: usize, factor: usize, divide: bool) -> usize {
        if let Some(&product) = self.products.get(&(gain, factor, divide)) {
            return product;
        }
        let (a, b) = (&self.known[gain].0, &self.known[factor].0);
        let product = self.gain(&if divide { a / b } else { a * b });
        self.products.insert((gain, factor, divide), product);
        product
    }

    fn factors(&mut self, entering: &[usize], leaving: &[usize]) -> Vec<usize> {
        /// Of many different constants, cancelling one gains little.
        const FEW: usize = 3;
        let of_side = |gains: &[usize]| {
            let each = gains.iter().unique().take(FEW).map(|&gain| self.value(gain));
            each.chain([self.content(gains)]).filter(|factor| !factor.is_one()).collect_vec()
        };
        let factors = of_side(entering).into_iter().map(|factor| factor.recip()).chain(of_side(leaving)).collect_vec();
        factors.iter().map(|factor| self.gain(factor)).unique().collect()
    }

    fn cost(&self, edges: &[Edge<usize>]) -> usize {
        let costly = edges.iter().filter(|edge| self.price(edge.gain) > 0);
        let sorted = costly.map(|edge| (edge.from, edge.gain, edge.delay)).sorted_unstable().collect_vec();
        // One signal times one constant at several delays: formed once and delayed, or formed for each.
        let of_product = |alike: &[(Signal, usize, usize)]| {
            let ((_, gain, first), (.., last)) = (alike[0], alike[alike.len() - 1]);
            (self.price(gain) + REGISTER * (last - first)).min(self.price(gain) * alike.len())
        };
        let is_barred = |edge: &&Edge<usize>| {
            self.only_divider.is_some_and(|only| only != edge.to) && !self.known[edge.gain].0.is_integer()
        };
        let barred = edges.iter().filter(is_barred).count();
        sorted.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)).map(of_product).sum::<usize>() + barred * BARRED
    }
}
