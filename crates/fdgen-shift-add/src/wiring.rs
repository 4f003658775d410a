//! Turns a set of fundamentals, the odd values that the adders produce, into the best graph over them.
//!
//! The searches deal only in sets of values. Operands, order and depth are all decided here.

use crate::csd::odd_part;
use crate::graph::{Adder, AdderGraph, Term};

/// A shallow graph that reaches `targets` through `fundamentals`, or `None` if they do not suffice.
pub(crate) fn wire(fundamentals: &[u128], targets: &[u128]) -> Option<AdderGraph> {
    let mut values = [&[1], fundamentals, targets].concat();
    values.sort_unstable();
    values.dedup();
    let is_target: Vec<bool> = values.iter().map(|value| targets.contains(value)).collect();
    let ways = ways_to_build(&values);
    let depths_if_complete = |allowed: &[bool]| {
        let depths = depths(&ways, allowed);
        depths.iter().zip(&is_target).all(|(depth, &target)| depth.is_some() || !target).then_some(depths)
    };

    let mut allowed = vec![true; values.len()];
    let mut depths = depths_if_complete(&allowed)?;
    for spare in (1..values.len()).rev().filter(|&i| !is_target[i]) {
        allowed[spare] = false;
        match depths_if_complete(&allowed) {
            Some(without) => depths = without,
            None => allowed[spare] = true,
        }
    }

    let mut order: Vec<usize> = (1..values.len()).filter(|&i| depths[i].is_some()).collect();
    order.sort_by_key(|&i| depths[i]);
    let mut sources = vec![0; values.len()];
    let mut graph = AdderGraph::default();
    for i in order {
        let is_earlier = |term: Term| depths[term.source].is_some() && depths[term.source] < depths[i];
        let mut adder = *ways[i].iter().filter(|way| is_earlier(way.a) && is_earlier(way.b)).min_by_key(|way| {
            let (a, b) = (values[way.a.source], values[way.b.source]);
            (way.subtract, way.cancelled_bits(a), way.right_shift, a + b)
        })?;
        adder.a.source = sources[adder.a.source];
        adder.b.source = sources[adder.b.source];
        graph.adders.push(adder);
        sources[i] = graph.adders.len();
    }
    Some(graph)
}

/// For each of the sorted `values`, every adder that makes it from two others. Sources index `values`.
fn ways_to_build(values: &[u128]) -> Vec<Vec<Adder>> {
    let mut ways = vec![Vec::new(); values.len()];
    let term = |even: u128| {
        values.binary_search(&odd_part(even)).ok().map(|source| Term { source, shift: even.trailing_zeros() })
    };
    for (i, &large) in values.iter().enumerate() {
        for (j, &small) in values[..=i].iter().enumerate() {
            let (big, little) = (Term { source: i, shift: 0 }, Term { source: j, shift: 0 });
            let mut push = |made: usize, a, b, subtract, right_shift| {
                ways[made].push(Adder { value: values[made], a, b, subtract, right_shift });
            };
            // Each identity among three values can be solved for any one of them.
            if let Some(sum) = term(large + small) {
                push(sum.source, big, little, false, sum.shift);
                push(i, sum, little, true, 0);
                push(j, sum, big, true, 0);
            }
            if let Some(difference) = term(large - small) {
                push(difference.source, big, little, true, difference.shift);
                push(i, difference, little, false, 0);
                push(j, big, difference, true, 0);
            }
        }
    }
    ways
}

/// The least depth of each value that can be built from `allowed` ones.
fn depths(ways: &[Vec<Adder>], allowed: &[bool]) -> Vec<Option<usize>> {
    let mut depths = vec![None; ways.len()];
    depths[0] = Some(0);
    for level in 1.. {
        let mut grew = false;
        for i in 1..ways.len() {
            let is_earlier = |term: Term| depths[term.source].is_some_and(|depth| depth < level);
            if allowed[i] && depths[i].is_none() && ways[i].iter().any(|way| is_earlier(way.a) && is_earlier(way.b)) {
                depths[i] = Some(level);
                grew = true;
            }
        }
        if !grew {
            break;
        }
    }
    depths
}
