//! Checks graphs by evaluating them, and their sizes against published optima and a plain enumeration.

mod common;

use std::collections::BTreeSet;

use common::Random;
use fdgen_shift_add::{AdderGraph, MAX_BITS, Term, csd_adders, estimate};

/// Recomputes every adder, checks that each constant is there and no adder idle, and returns their number.
fn verified(graph: &AdderGraph, constants: &[u128]) -> usize {
    let mut values = vec![1u128];
    for adder in &graph.adders {
        let operand = |term: Term| values[term.source].checked_mul(1 << term.shift).unwrap();
        let (a, b) = (operand(adder.a), operand(adder.b));
        let sum = if adder.subtract { a.checked_sub(b).unwrap() } else { a + b };
        assert_eq!((sum, adder.value % 2), (adder.value << adder.right_shift, 1), "{graph:?}");
        values.push(adder.value);
    }
    let targets = odd_parts(constants);
    for &odd in &targets {
        assert!(values.contains(&odd), "{graph:?}");
    }
    for (source, value) in values.iter().enumerate().skip(1) {
        let is_read = graph.adders.iter().any(|adder| adder.a.source == source || adder.b.source == source);
        assert!(is_read || targets.contains(value), "{graph:?}");
    }
    graph.adders.len()
}

fn odd_parts(constants: &[u128]) -> BTreeSet<u128> {
    constants.iter().filter(|&&constant| constant != 0).map(|constant| constant >> constant.trailing_zeros()).collect()
}

fn adders(constants: &[u128]) -> usize {
    verified(&AdderGraph::search(constants), constants)
}

fn textbook_csd_adders(mut n: u128) -> usize {
    let mut digits = 0usize;
    while n != 0 {
        digits += usize::from(n % 2 == 1);
        n = if n % 4 == 3 { n + 1 } else { n } / 2;
    }
    digits.saturating_sub(1)
}

/// Whether `adders` more adders, with values below `limit`, can add all of `targets` to `built`.
fn is_possible(built: &BTreeSet<u128>, targets: &BTreeSet<u128>, adders: usize, limit: u128) -> bool {
    let missing = targets.difference(built).count();
    if missing == 0 || missing > adders {
        return missing == 0;
    }
    let pairs = built.iter().flat_map(|&a| built.iter().map(move |&b| (a, b)));
    let sums = pairs.flat_map(|(a, b)| (0..=limit.ilog2()).flat_map(move |k| [(a << k) + b, (a << k).abs_diff(b)]));
    let next = &odd_parts(&sums.collect::<Vec<_>>()) - built;
    let then = |&value: &u128| is_possible(&(built | &BTreeSet::from([value])), targets, adders - 1, limit);
    match next.intersection(targets).next() {
        Some(target) => then(target),
        None => missing < adders && next.range(..limit).any(then),
    }
}

#[test]
fn matches_the_census_below_4096() {
    let mut census = [0; 5];
    for odd in (1..1 << 12).step_by(2) {
        let adders = adders(&[odd]);
        assert_eq!(estimate(odd), adders, "{odd}");
        census[adders] += 1;
    }
    assert_eq!(census, [1, 21, 224, 1290, 512]);
}

#[test]
fn finds_the_smallest_constant_of_each_cost() {
    for (cost, smallest) in (1..).zip([3, 11, 43, 683, 14709]) {
        assert_eq!((1..).step_by(2).find(|&odd| estimate(odd) >= cost && adders(&[odd]) >= cost), Some(smallest));
        assert_eq!(adders(&[smallest]), cost);
    }
}

#[test]
fn finds_graphs_whose_first_value_skips_to_the_end() {
    let mut random = Random(4);
    for _ in 0..100 {
        let mut power = || 2 << random.bits(3);
        let first = power() + 1;
        let constant = (first * power() - 1) * (power() + 1) * power() + first;
        assert!(adders(&[constant]) <= 4, "{constant}");
    }
}

#[test]
fn is_optimal_on_published_sets() {
    let sets: [(&[u128], usize); 6] = [
        (&[3, 21, 159], 4),
        (&[23, 343, 1267], 5),
        (&[5, 21, 107], 3),
        (&[43, 171, 1109], 5),
        (&[11, 33, 35, 53, 103], 6),
        (&[139, 283, 815], 6),
    ];
    for (set, optimum) in sets {
        assert_eq!(adders(set), optimum, "{set:?}");
        assert_eq!(verified(&AdderGraph::search_thoroughly(set), set), optimum, "{set:?}");
    }
}

#[test]
fn no_enumeration_beats_it_on_small_sets() {
    let mut random = Random(1);
    for size in (2..=5).cycle().take(60) {
        let set: Vec<u128> = (0..size).map(|_| random.bits(10) | 1).collect();
        let found = verified(&AdderGraph::search_thoroughly(&set), &set);
        assert!(!is_possible(&BTreeSet::from([1]), &odd_parts(&set), found - 1, 1 << 11), "{set:?}");
    }
}

#[test]
fn is_never_worse_than_signed_digits_or_the_estimate() {
    let mut random = Random(2);
    for bits in 1..=MAX_BITS {
        for size in [1, 1, 1, 2, 5] {
            let set: Vec<u128> = (0..size).map(|_| random.bits(bits)).collect();
            let total = |cost: fn(u128) -> usize| odd_parts(&set).into_iter().map(cost).sum::<usize>();
            let baseline = total(textbook_csd_adders);
            assert_eq!(total(csd_adders), baseline, "{set:?}");
            assert_eq!(verified(&AdderGraph::csd(&set), &set), baseline, "{set:?}");
            assert!(adders(&set) <= total(estimate) && total(estimate) <= baseline, "{set:?}");
        }
    }
}

#[test]
fn shares_adders_in_wide_and_large_sets() {
    let mut random = Random(3);
    for (size, bits) in [(10, 45), (32, 12), (70, 14)] {
        let set: Vec<u128> = (0..size).map(|_| random.bits(bits) | 1).collect();
        assert!(2 * adders(&set) < AdderGraph::csd(&set).adders.len(), "{set:?}");
    }
}

#[test]
fn prefers_shallow_graphs_and_sums() {
    assert_eq!(AdderGraph::search(&[0x1_0409]).depth(), 2);
    assert_eq!(AdderGraph::csd(&[0x5555]).depth(), 3);
    for constant in [3, 27, 45, 0x5555] {
        assert!(AdderGraph::search(&[constant]).adders.iter().all(|adder| !adder.subtract), "{constant}");
    }
}

#[test]
fn handles_the_extremes() {
    let largest = (1 << MAX_BITS) - 1;
    for free in [&[][..], &[0], &[1], &[0, 1, 2, 1 << 99]] {
        for build in [AdderGraph::search, AdderGraph::search_thoroughly, AdderGraph::csd] {
            assert_eq!(build(free), AdderGraph::default());
        }
    }
    assert_eq!(AdderGraph::default().depth(), 0);
    assert_eq!((estimate(0), csd_adders(0)), (0, 0));
    assert_eq!(adders(&[3, 6, 3, 0, 12]), 1);
    assert_eq!(adders(&[largest]), 1);
    assert_eq!(adders(&[largest / 3]), 7);
    assert_eq!(adders(&[largest, largest - 2, 3]), 3);
}

#[test]
#[should_panic(expected = "more than 100 bits")]
fn refuses_a_constant_that_is_too_wide() {
    AdderGraph::search(&[1 << MAX_BITS]);
}
