//! Common subexpressions: the pair of terms that recurs most becomes one term, until no pair recurs.

use crate::csd::{digits, odd_part};

/// Two terms of one constant, and the odd part of their sum.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Pair {
    pattern: u128,
    constant: usize,
    first: u8,
    second: u8,
}

/// Fundamentals that build all the odd `targets`. Never more than their signed digits need.
pub(crate) fn fundamentals(targets: &[u128]) -> Vec<u128> {
    let mut sums: Vec<Vec<i128>> = targets.iter().map(|&target| digits(target).collect()).collect();
    let mut values = Vec::new();
    loop {
        let pairs = sorted_pairs(&sums);
        let recurring = pairs.chunk_by(|a, b| a.pattern == b.pattern).filter(|group| group.len() > 1);
        // The last maximum wins, so reversing favours small patterns.
        let best = recurring.rev().max_by_key(|group| disjoint(group).count());
        let Some(group) = best.filter(|group| disjoint(group).count() > 1) else { break };
        values.push(group[0].pattern);
        for pair in disjoint(group) {
            let terms = &mut sums[pair.constant];
            terms[usize::from(pair.first)] += std::mem::take(&mut terms[usize::from(pair.second)]);
        }
        sums.iter_mut().for_each(|terms| terms.retain(|&term| term != 0));
    }
    for terms in &sums {
        sum_as_tree(terms, &mut values);
    }
    values.sort_unstable();
    values.dedup();
    values
}

fn sorted_pairs(sums: &[Vec<i128>]) -> Vec<Pair> {
    let mut pairs = Vec::new();
    for (constant, terms) in sums.iter().enumerate() {
        for (second, b) in (0..).zip(terms) {
            for (first, a) in (0..second).zip(terms) {
                pairs.push(Pair { pattern: odd_part((a + b).unsigned_abs()), constant, first, second });
            }
        }
    }
    pairs.sort_unstable();
    pairs
}

/// Pairs of `group` that share no term, chosen greedily.
fn disjoint(group: &[Pair]) -> impl Iterator<Item = &Pair> {
    group.chunk_by(|a, b| a.constant == b.constant).flat_map(|pairs| {
        let mut used = 0u64;
        pairs.iter().filter(move |pair| {
            let terms = 1 << pair.first | 1 << pair.second;
            let is_free = used & terms == 0;
            if is_free {
                used |= terms;
            }
            is_free
        })
    })
}

/// Sums `terms` in a balanced tree and records each partial sum.
fn sum_as_tree(terms: &[i128], values: &mut Vec<u128>) -> i128 {
    if terms.len() < 2 {
        return terms.iter().sum();
    }
    let (low, high) = terms.split_at(terms.len() / 2);
    let sum = sum_as_tree(low, values) + sum_as_tree(high, values);
    values.push(odd_part(sum.unsigned_abs()));
    sum
}
