//! Beam search for one wide constant, from the output back to values that are already built.

use crate::beam::{Beam, score};
use crate::csd::{self, bit_length, digits, odd_part, weight};
use crate::factor::{binomials, trinomials};

/// Only this many built values, the smallest, are tried as terms, which bounds the work on large sets.
const MAX_TERMS: usize = 48;

/// What is left to build, and how the search got there.
#[derive(Clone, Copy)]
struct Step {
    rest: u128,
    /// The step that `rest` feeds, as an index into the steps taken.
    parent: Option<usize>,
    /// The value between the two, if they are two adders apart.
    between: Option<u128>,
}

/// The fundamentals that `target` needs on top of `built`, which is sorted and starts with 1.
pub(crate) fn fundamentals(target: u128, built: &[u128], width: usize) -> Vec<u128> {
    // Nearly every lookup misses, and the low bits reject most of them.
    let bucket = |odd: u128| (odd as usize >> 1) % 1024;
    let mut occupied = [false; 1024];
    built.iter().for_each(|&value| occupied[bucket(value)] = true);
    let is_built = |odd: u128| occupied[bucket(odd)] && built.binary_search(&odd).is_ok();
    let adders_left = |odd: u128| if is_built(odd) { 0 } else { weight(odd) - 1 };

    let mut taken: Vec<Step> = Vec::new();
    let mut frontier = vec![Step { rest: target, parent: None, between: None }];
    let mut levels = [Beam::new(width), Beam::new(width)];
    let (mut fewest, mut last) = (adders_left(target), frontier[0]);
    let mut spent = 0;
    while spent + 1 < fewest {
        for step in frontier {
            let (value, parent) = (step.rest, Some(taken.len()));
            taken.push(step);
            let mut offer = |rest: u128, between: Option<u128>| {
                let (step, extra) = (Step { rest, parent, between }, usize::from(between.is_some()));
                let left = adders_left(rest);
                if spent + 1 + extra + left < fewest {
                    (fewest, last) = (spent + 1 + extra + left, step);
                }
                levels[extra].offer(score(left, bit_length(rest)), rest, || step);
            };
            binomials(value).filter_map(|factor| factor.quotient(value)).for_each(|rest| offer(rest, None));
            for factor in trinomials(value) {
                if let Some(rest) = factor.quotient(value) {
                    offer(rest, Some(rest * factor.leading_binomial()));
                }
            }
            let top = 1 << value.ilog2();
            let powers = digits(value).chain([1, -1, top, 2 * top]);
            let rests = powers.map(|power| (value as i128).abs_diff(power)).filter(|&rest| rest != 0);
            rests.for_each(|rest| offer(odd_part(rest), None));
            for &term in built.iter().skip(1).take(MAX_TERMS).filter(|&&term| term != value) {
                offer(odd_part(value.abs_diff(term)), None);
                offer(odd_part(value + term), None);
                // A term shortens the rest only at its bottom, as above, or at its top.
                let aligned = bit_length(value).saturating_sub(bit_length(term));
                (aligned.max(2) - 1..=aligned + 1).for_each(|shift| offer(value.abs_diff(term << shift), None));
            }
        }
        frontier = Beam::advance(&mut levels);
        spent += 1;
    }

    let mut values = if is_built(last.rest) { Vec::new() } else { csd::fundamentals(last.rest) };
    while let Some(parent) = last.parent {
        values.extend(last.between);
        last = taken[parent];
        values.push(last.rest);
    }
    values
}
