//! Common subexpressions, found across delays: `a + b` and `z^-1 (a + b)` are one adder and a register.

use std::collections::{BTreeMap, BTreeSet};

use fdgen_ir::dataflow::{Dataflow, Op, Signal, Term};
use fdgen_kernel::rational::{power_of_two, split_twos};
use itertools::Itertools;
use num_traits::Signed;

use super::fold::inline_gains;
use super::prices::{ADDER, REGISTER};

/// `first ± 2^shift z^-lag second`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Pattern {
    lag: usize,
    first: Signal,
    second: Signal,
    shift: i32,
    subtracts: bool,
}

/// Two terms of `user` that form a pattern.
#[derive(Clone)]
struct Match {
    user: Signal,
    first: Term,
    second: Term,
}

/// Gives each pair of terms that recurs a node of its own, the most useful first.
pub fn share_sums(graph: &mut Dataflow) {
    // The nodes whose names this pass has made up. Any other name says more.
    let mut named_here = BTreeSet::new();
    while let Some((pattern, matches)) = best_pattern(graph) {
        let gain = if pattern.subtracts { -power_of_two(pattern.shift) } else { power_of_two(pattern.shift) };
        let earliest = matches[0].first.delay;
        let terms = [Term::from(pattern.first), Term { signal: pattern.second, delay: pattern.lag, gain }];
        let is_plain = pattern.first == pattern.second && pattern.subtracts && pattern.shift == 0 && pattern.lag == 1;
        let terms = terms.map(|term| term.delayed(earliest));
        let shared =
            if is_plain { graph.derive(Op::Sum, pattern.first, "diff", terms) } else { graph.sum("pair", terms) };
        named_here.insert(shared);
        for Match { user, first, second } in matches {
            let mut terms = graph.terms(user);
            terms.retain(|term| *term != first && *term != second);
            if terms.is_empty() && graph[user].op == Op::Sum && named_here.contains(&shared) {
                // The user was this very sum, so its name lives on. It needs one too, as it may stay to hold a constant.
                (graph[shared], graph[user]) = (graph[user].clone(), graph[shared].clone());
                if named_here.insert(user) {
                    named_here.remove(&shared);
                }
            }
            terms.push(Term { signal: shared, delay: first.delay - earliest, gain: first.gain });
            graph.set_terms(user, terms);
        }
        inline_gains(graph);
    }
}

fn best_pattern(graph: &Dataflow) -> Option<(Pattern, Vec<Match>)> {
    let mut found: BTreeMap<Pattern, Vec<Match>> = BTreeMap::new();
    for user in graph.signals() {
        let mut terms = graph.terms(user).into_iter().map(|term| (split_twos(&term.gain), term)).collect_vec();
        terms.sort_by_key(|(_, term)| (term.delay, term.signal));
        for (((odd, low), first), ((other_odd, high), second)) in terms.iter().tuple_combinations() {
            if odd.numer() != other_odd.numer() || odd.denom() != other_odd.denom() {
                continue;
            }
            let subtracts = first.gain.is_negative() != second.gain.is_negative();
            let lag = second.delay - first.delay;
            let matches = found
                .entry(Pattern { lag, first: first.signal, second: second.signal, shift: high - low, subtracts })
                .or_default();
            if !matches.iter().any(|earlier| earlier.user == user && earlier.second == *first) {
                matches.push(Match { user, first: first.clone(), second: second.clone() });
            }
        }
    }
    let windows = found
        .into_iter()
        .filter_map(|(pattern, matches)| best_window(matches).map(|(worth, run)| (worth, pattern, run)));
    windows.min_by_key(|&(worth, ..)| std::cmp::Reverse(worth)).map(|(_, pattern, run)| (pattern, run))
}

/// The matches worth sharing: those far apart in time would cost more in registers than they save in adders.
fn best_window(mut matches: Vec<Match>) -> Option<(usize, Vec<Match>)> {
    matches.sort_by_key(|found| found.first.delay);
    let worth = |(from, to): (usize, usize)| {
        (ADDER * (to - from)).saturating_sub(REGISTER * (matches[to].first.delay - matches[from].first.delay))
    };
    let (from, to) =
        (0..matches.len()).tuple_combinations().max_by_key(|&run| worth(run)).filter(|&run| worth(run) > 0)?;
    Some((worth((from, to)), matches[from..=to].to_vec()))
}
