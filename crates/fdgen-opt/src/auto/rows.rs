//! Writes the terms of a nested form as short sums of delayed differences.
//!
//! This runs thousands of times, so it works in whole numbers over one denominator.

use fdgen_ir::structure::Difference;
use fdgen_kernel::Kernel;
use fdgen_kernel::rational::{Rational, power_of_two, whole};
use itertools::Itertools;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, ToPrimitive};

/// Differences of more taps than this grow too large to be of use.
const MOST_DIFFERENCES: usize = 12;
/// The partial sums that the search for one row keeps.
const BEAM: usize = 6;

/// A [`Difference`] whose gain is in the units of [`Scaled`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Atom {
    pub order: usize,
    pub delay: usize,
    pub gain: i128,
}

/// How the terms are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Style {
    /// In the fewest delayed differences.
    Differences,
    /// In taps wherever that takes no more adders. Taps come from one delay line, which saves registers.
    Either,
    Taps,
}

/// A Farrow matrix times `scale`, in whole numbers that halve exactly once for each order.
pub struct Scaled {
    rows: Vec<Vec<i128>>,
    pub scale: Rational,
}

impl Scaled {
    /// `None` if the numbers are too long.
    pub fn new(kernel: &Kernel) -> Option<Self> {
        let matrix = kernel.matrix();
        let common = matrix.rows().iter().flatten().fold(BigInt::one(), |common, entry| common.lcm(entry.denom()));
        let scale = whole(common) * power_of_two(kernel.order() as i32);
        let entry = |entry: &Rational| (entry * &scale).to_i64().map(i128::from);
        let rows = matrix.rows().iter().map(|row| row.iter().map(entry).collect()).collect::<Option<_>>()?;
        Some(Self { rows, scale })
    }

    /// The taps of each term of the nested form with these nodes, by synthetic division.
    pub fn terms(&self, nodes: &[i32]) -> Vec<Vec<i128>> {
        let mut rows = self.rows.clone();
        for (done, &halves) in nodes.iter().enumerate() {
            for power in (done..nodes.len()).rev() {
                let (lower, higher) = rows.split_at_mut(power + 1);
                lower[power]
                    .iter_mut()
                    .zip(&higher[0])
                    .for_each(|(entry, above)| *entry += above * i128::from(halves) / 2);
            }
        }
        rows
    }

    pub fn exact(&self, atoms: &[Atom]) -> Vec<Difference> {
        atoms
            .iter()
            .map(|&Atom { order, delay, gain }| Difference { order, delay, gain: whole(gain) / &self.scale })
            .collect()
    }
}

/// One term in the given style.
pub fn atoms(taps: &[i128], style: Style) -> Vec<Atom> {
    let plain = taps.iter().enumerate().map(|(delay, &gain)| Atom { order: 0, delay, gain });
    let plain = plain.filter(|atom| atom.gain != 0).collect_vec();
    if style == Style::Taps || taps.len() > MOST_DIFFERENCES {
        return plain;
    }
    let mixed = fewest_differences(taps);
    if style == Style::Either && plain.len() <= mixed.len() { plain } else { mixed }
}

/// At each order the gain is fixed, as the sum of what remains, but the delay is free. The search is over the delays.
fn fewest_differences(taps: &[i128]) -> Vec<Atom> {
    let mut beam = vec![(Vec::new(), taps.to_vec())];
    for order in 0..taps.len() {
        let grown = beam.iter().flat_map(|(atoms, rest): &(Vec<Atom>, Vec<i128>)| {
            let gain: i128 = rest.iter().sum();
            let delays = if gain == 0 { 1 } else { rest.len() };
            (0..delays).map(move |delay| {
                let atom = (gain != 0).then_some(Atom { order, delay, gain });
                (atoms.iter().copied().chain(atom).collect_vec(), quotient(rest, delay, gain))
            })
        });
        let promise = |(atoms, rest): &(Vec<Atom>, Vec<i128>)| {
            let next = usize::from(rest.iter().sum::<i128>() != 0) + usize::from(rest.iter().any(|&tap| tap != 0));
            let delays: usize = atoms.iter().filter(|atom| atom.order > 0).map(|atom| atom.delay).sum();
            (atoms.len() + next, rest.iter().map(|tap| tap.abs()).sum::<i128>(), delays)
        };
        beam = grown.sorted_by_cached_key(promise).take(BEAM).collect();
    }
    beam.swap_remove(0).0
}

/// `(taps - gain z^-delay) / (1 - z^-1)`, which is a running sum. `gain` is the sum of the taps, so nothing remains.
fn quotient(taps: &[i128], delay: usize, gain: i128) -> Vec<i128> {
    let mut sum = 0;
    let running = taps[..taps.len() - 1].iter().enumerate().map(|(at, &tap)| {
        sum += if at == delay { tap - gain } else { tap };
        sum
    });
    running.collect()
}
