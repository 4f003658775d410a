//! Branch and bound for a set of narrow constants, from the input forwards.
//!
//! A target one adder away is always built at once, so the only choices are the *extras*: fundamentals that are not
//! targets. The first pass picks each greedily, much as Hcub does. Every further pass tries all values for one more
//! of them, until the search is exhaustive or out of steps.

use crate::csd::{bit_length, odd_part};
use crate::factor::binomials;

/// A set of targets, one bit each.
type Targets = u32;

const MAX_TARGETS: usize = Targets::BITS as usize;
/// How many equally small solutions are kept for the caller to rank.
const MAX_TIES: usize = 48;

/// Sets of fundamentals for the sorted odd `targets`, all of one size and with at most `adders` members.
///
/// The tables have a slot for every odd value one bit wider than the targets, so these must be narrow.
pub(crate) fn solutions(targets: &[u128], adders: usize, steps: usize) -> Vec<Vec<u128>> {
    let Some(&largest) = targets.last().filter(|_| targets.len() <= MAX_TARGETS) else { return Vec::new() };
    let targets: Vec<u32> = targets.iter().map(|&target| target as u32).collect();
    let mut search = Search::new(&targets, 2 << bit_length(largest), adders.saturating_sub(targets.len()), steps);
    let pending = search.build_targets(Targets::MAX >> (MAX_TARGETS - targets.len()));

    let mut exhaustive = 0;
    while search.steps > 0 && (exhaustive == 0 || exhaustive + 1 < search.fewest_extras) {
        search.choose(pending, 0, exhaustive, 0);
        exhaustive += 1;
    }
    // Ties cost one more level, and can improve only the depth, so they get a small share.
    search.wants_ties = true;
    search.steps = steps / 16;
    search.choose(pending, 0, usize::MAX, 0);
    search.found
}

struct Search<'a> {
    targets: &'a [u32],
    limit: u32,
    built: Vec<u32>,
    /// The values one adder from those built, in the order found.
    successors: Vec<u32>,
    is_successor: Vec<bool>,
    /// For each value, the targets one adder from it and a partner: itself, the input, a target or an extra.
    helps: Vec<Targets>,
    /// Overwritten entries of `helps`, for backtracking.
    trail: Vec<(usize, Targets)>,
    fewest_extras: usize,
    found: Vec<Vec<u128>>,
    wants_ties: bool,
    steps: usize,
}

fn slot(odd: u32) -> usize {
    odd as usize / 2
}

/// Visits every odd value below `limit` that one adder makes from `a` and `b`. The relation is symmetric: these are
/// also the values that make `a` together with `b`.
fn for_each_sum(a: u32, b: u32, limit: u32, mut visit: impl FnMut(u32)) {
    let mut visit_in_range = |value: u32| {
        if value != 0 && value < limit {
            visit(value);
        }
    };
    for (mut shifted, other) in [(a << 1, b), (b << 1, a)] {
        while shifted < limit + other {
            visit_in_range(shifted + other);
            visit_in_range(shifted.abs_diff(other));
            shifted <<= 1;
        }
    }
    visit_in_range(odd_part((a + b).into()) as u32);
    visit_in_range(odd_part(a.abs_diff(b).into()) as u32);
}

impl<'a> Search<'a> {
    fn new(targets: &'a [u32], limit: u32, fewest_extras: usize, steps: usize) -> Self {
        let mut search = Self {
            targets,
            limit,
            built: Vec::new(),
            successors: Vec::new(),
            is_successor: vec![false; slot(limit)],
            helps: vec![0; slot(limit)],
            trail: Vec::new(),
            fewest_extras,
            found: Vec::new(),
            wants_ties: false,
            steps,
        };
        search.is_successor[slot(1)] = true;
        search.build(1);
        search.add_partner(1, Targets::MAX);
        for (i, &target) in targets.iter().enumerate() {
            search.add_partner(target, !(1 << i));
            for quotient in binomials(target.into()).filter_map(|factor| factor.quotient(target.into())) {
                search.helps[slot(quotient as u32)] |= 1 << i;
            }
        }
        search
    }

    /// Chooses the next extra among the successors from `first` on: any of them while `exhaustive` levels remain,
    /// and otherwise the most promising.
    fn choose(&mut self, pending: Targets, extras: usize, exhaustive: usize, first: usize) {
        if pending == 0 {
            return self.record(extras);
        }
        let Some(spare) = self.allowance().checked_sub(extras + 1) else { return };
        // No set of targets and present extras leads to these, so each needs a new extra as an operand.
        let stranded = self.built.iter().chain(self.targets).fold(pending, |stranded, &value| {
            let itself = self.targets.binary_search(&value).map_or(0, |i| 1 << i);
            stranded & !(self.helps[slot(value)] & !itself)
        });
        self.spend(self.successors.len() - first);

        if exhaustive == 0 && spare > 0 {
            let promise = |value: u32| {
                let helps = self.helps[slot(value)];
                ((helps & stranded).count_ones(), (helps & pending).count_ones(), u32::MAX - value)
            };
            let unbuilt = self.successors.iter().copied().filter(|value| !self.built.contains(value));
            if let Some(extra) = unbuilt.max_by_key(|&value| promise(value)) {
                self.try_extra(extra, pending, extras, 0, 0);
            }
            return;
        }
        for i in first..self.successors.len() {
            let extra = self.successors[i];
            let helps = self.helps[slot(extra)];
            let could_be_last = helps & stranded == stranded && helps & pending != 0;
            if spare == 0 && !could_be_last || self.built.contains(&extra) {
                continue;
            }
            if self.steps == 0 || extras >= self.allowance() {
                return;
            }
            // Successors are only appended, so every solution can take its extras in their order.
            let first = if exhaustive > 0 { i + 1 } else { 0 };
            self.try_extra(extra, pending, extras, exhaustive.saturating_sub(1), first);
        }
    }

    fn try_extra(&mut self, extra: u32, pending: Targets, extras: usize, exhaustive: usize, first: usize) {
        let (built, successors, trail) = (self.built.len(), self.successors.len(), self.trail.len());
        self.build(extra);
        let pending = self.build_targets(pending);
        if extras + 1 < self.allowance() {
            self.add_partner(extra, pending);
        }
        self.choose(pending, extras + 1, exhaustive, first);

        self.built.truncate(built);
        self.successors.drain(successors..).for_each(|value| self.is_successor[slot(value)] = false);
        self.trail.drain(trail..).rev().for_each(|(slot, helps)| self.helps[slot] = helps);
    }

    /// The most extras that a solution worth recording can have.
    fn allowance(&self) -> usize {
        let takes_tie = self.wants_ties && self.found.len() < MAX_TIES;
        self.fewest_extras.saturating_sub(usize::from(!takes_tie))
    }

    fn record(&mut self, extras: usize) {
        if extras < self.fewest_extras {
            self.fewest_extras = extras;
            self.found.clear();
        }
        self.found.push(self.built[1..].iter().map(|&value| value.into()).collect());
    }

    fn build(&mut self, value: u32) {
        self.built.push(value);
        for &other in &self.built {
            for_each_sum(value, other, self.limit, |sum| {
                if !std::mem::replace(&mut self.is_successor[slot(sum)], true) {
                    self.successors.push(sum);
                }
            });
        }
        self.spend_on_sums(self.built.len());
    }

    /// Builds every target that needs no further extra, and returns the rest.
    fn build_targets(&mut self, mut pending: Targets) -> Targets {
        while let Some(i) = self.members(pending).find(|&i| self.is_successor[slot(self.targets[i])]) {
            pending &= !(1 << i);
            self.build(self.targets[i]);
        }
        pending
    }

    fn add_partner(&mut self, partner: u32, targets: Targets) {
        for i in self.members(targets) {
            for_each_sum(self.targets[i], partner, self.limit, |helper| {
                self.trail.push((slot(helper), self.helps[slot(helper)]));
                self.helps[slot(helper)] |= 1 << i;
            });
            self.spend_on_sums(1);
        }
    }

    fn members(&self, targets: Targets) -> impl Iterator<Item = usize> + use<> {
        (0..self.targets.len()).filter(move |i| targets >> i & 1 == 1)
    }

    fn spend_on_sums(&mut self, pairs: usize) {
        self.spend(pairs * 3 * self.limit.ilog2() as usize);
    }

    fn spend(&mut self, steps: usize) {
        self.steps = self.steps.saturating_sub(steps);
    }
}
