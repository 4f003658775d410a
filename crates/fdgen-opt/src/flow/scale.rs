//! Shared scale factors: moves the constants to where the fewest and cheapest are needed.
//!
//! This finds the paper's one 1/6 for the cubic Newton and LCN structures, and turns a Farrow matrix into small integers
//! with one division at the end where that is cheaper.

use std::collections::BTreeSet;

use fdgen_ir::dataflow::{Dataflow, Op, Signal, Term};
use fdgen_kernel::rational::{Rational, is_shift, odd_part, whole};
use itertools::Itertools;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, ToPrimitive};

use super::fold::inline_gains;
use super::gauge::{Gauge, descend, rescale};
use super::odd_parts::OddParts;
use super::prices::REGISTER;

/// Rewrites the graph for constants that are needed to about `precision` bits. If it `divides_last`, only the
/// output's branch may hold a fraction.
pub fn share_scale(graph: &mut Dataflow, precision: u32, divides_last: bool) {
    let mut constants = OddParts::new(precision, divides_last.then(|| graph.output()));
    let groups = add_handles(graph);
    let starts = common_denominators(graph).into_iter().map(|common| {
        let mut start = graph.clone();
        rescale(&mut start, &behind_fractions(graph), &whole(common));
        (descend(&mut start, &mut constants), start)
    });
    *graph = starts.min_by_key(|start| start.0).expect("the graph as it stands is a start").1;
    for group in groups {
        if graph.uses(group).iter().all(|used| is_shift(&used.gain)) {
            graph.substitute(group, &graph.terms(group));
        }
    }
    inline_gains(graph);
    share_products(graph, &mut constants);
    factor_sums(graph);
}

/// Gives the search a node to scale wherever constants enter or leave together. Returns the nodes that they enter.
fn add_handles(graph: &mut Dataflow) -> Vec<Signal> {
    let mut groups = vec![graph.sum("y_scaled", graph.terms(graph.output()))];
    graph.set_terms(graph.output(), [groups[0].into()]);
    for signal in graph.signals() {
        let (free, costly): (Vec<_>, Vec<_>) = graph.terms(signal).into_iter().partition(|term| is_shift(&term.gain));
        if costly.len() > 1 && !free.is_empty() {
            let group = graph.derive(Op::Sum, signal, "group", costly);
            graph.set_terms(signal, free.into_iter().chain([group.into()]));
            groups.push(group);
        }
    }
    for signal in graph.signals() {
        let costly = graph.uses(signal).into_iter().filter(|used| !is_shift(&used.gain)).collect_vec();
        if costly.iter().map(|used| odd_part(&used.gain)).unique().count() > 1 {
            let handle = graph.derive(Op::Sum, signal, "scaled", [signal.into()]);
            graph.rewrite_uses(signal, |term, _| {
                vec![if is_shift(&term.gain) { term } else { Term { signal: handle, ..term } }]
            });
        }
    }
    groups
}

/// The scales to start from: none, the one that makes every constant whole, and the one that leaves out the last
/// fraction, which may be a decimator's gain.
fn common_denominators(graph: &Dataflow) -> Vec<BigInt> {
    let terms = graph.signals().into_iter().flat_map(|signal| graph.terms(signal));
    let below = terms.map(|term| odd_part(&term.gain).denom().clone()).filter(|below| !below.is_one()).collect_vec();
    let common = |count: usize| below[..count].iter().fold(BigInt::one(), |common, below| common.lcm(below));
    [0, below.len().saturating_sub(1), below.len()].map(common).into_iter().dedup().collect()
}

/// The inner nodes that a fraction feeds. Scaling them all moves the division to the last branch.
fn behind_fractions(graph: &Dataflow) -> BTreeSet<Signal> {
    let inner = graph.signals().into_iter().filter(|&signal| signal != graph.output());
    inner.fold(BTreeSet::new(), |mut set, signal| {
        if graph.terms(signal).iter().any(|term| !odd_part(&term.gain).is_integer() || set.contains(&term.signal)) {
            set.insert(signal);
        }
        set
    })
}

/// Forms a constant times a signal once, and delays the product, where that is cheaper than forming it again.
fn share_products(graph: &mut Dataflow, constants: &mut OddParts) {
    for signal in graph.signals() {
        let uses = graph.uses(signal).into_iter().filter(|used| !is_shift(&used.gain));
        let by_constant =
            uses.sorted_by_cached_key(|used| constants.gain(&used.gain)).chunk_by(|used| odd_part(&used.gain));
        for (odd, alike) in &by_constant {
            let alike = alike.collect_vec();
            let (first, last) =
                alike.iter().map(|used| used.delay).minmax().into_option().expect("a chunk is not empty");
            let id = constants.gain(&odd);
            if REGISTER * (last - first) >= constants.price(id) * (alike.len() - 1) {
                continue;
            }
            let gain = alike.iter().map(|used| num_traits::abs(used.gain.clone())).max().expect("a chunk is not empty");
            let product =
                graph.derive(Op::Sum, signal, &gain_suffix(&gain), [Term { signal, delay: first, gain: gain.clone() }]);
            graph.rewrite_uses(signal, |term, user| {
                let shares = user != product && odd_part(&term.gain) == odd;
                vec![if shares {
                    Term { signal: product, delay: term.delay - first, gain: term.gain / &gain }
                } else {
                    term
                }]
            });
        }
    }
}

/// Turns `c a + c b` into `c (a + b)`.
fn factor_sums(graph: &mut Dataflow) {
    for signal in graph.signals() {
        let mut terms = graph.terms(signal);
        for odd in terms.iter().map(|term| odd_part(&term.gain)).filter(|odd| !odd.is_one()).duplicates().collect_vec()
        {
            let alike = terms.extract_if(.., |term| odd_part(&term.gain) == odd).collect_vec();
            let gain = alike[0].gain.clone();
            let sum = graph.derive(Op::Sum, signal, "group", alike.iter().map(|term| term.times(&gain.recip())));
            terms.push(Term::from(sum).times(&gain));
        }
        if graph[signal].op != Op::Input {
            graph.set_terms(signal, terms);
        }
    }
}

fn gain_suffix(gain: &Rational) -> String {
    match (gain.numer().to_u16(), gain.denom().to_u16()) {
        (Some(1), Some(below)) => format!("div{below}"),
        (Some(above), Some(1)) => format!("x{above}"),
        _ => "scaled".into(),
    }
}
