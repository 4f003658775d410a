//! Puts the FIR that flattens the droop in series with the structure, at the lower rate.

use fdgen_ir::dataflow::{Dataflow, Op, Signal, Term};
use fdgen_kernel::rational::{Rational, power_of_two, whole};
use num_traits::{Signed, Zero};

use crate::constants::split_binary;

/// Adds the FIR with these gains, as [`fdgen_kernel::Compensated`] defines it: behind a decimator's integrators, where
/// transposition would put it, and else ahead of everything.
pub fn compensate(graph: &mut Dataflow, gains: &[Rational]) {
    let (input, output) = (graph.input(), graph.output());
    if graph.downstream(|op| op == Op::Dump).is_empty() {
        let flat = graph.sum("x_flat", []);
        graph.rewrite_uses(input, |term, _| vec![Term { signal: flat, ..term }]);
        let terms = fir(graph, input, gains);
        graph.set_terms(flat, terms);
    } else {
        let drooped = graph.sum("y_drooped", graph.terms(output));
        let terms = fir(graph, drooped, gains);
        graph.set_terms(output, terms);
    }
}

/// The terms whose sum is the filtered signal. Every branch is a power of two.
fn fir(graph: &mut Dataflow, signal: Signal, gains: &[Rational]) -> Vec<Term> {
    let tap = |delay: usize| Term::from(signal).delayed(delay);
    let middle = gains.len();
    let mut terms = vec![tap(middle)];
    for (k, gain) in (1..).zip(gains).filter(|(_, gain)| !gain.is_zero()) {
        let sides = [tap(middle - k).negated(), tap(middle).times(&whole(2)), tap(middle + k).negated()];
        let bend = graph.sum(&format!("bend{k}"), sides);
        // Each digit has a node of its own, since two branches between the same nodes would merge into one constant.
        let (odd, twos) = split_binary(gain);
        for digit in fdgen_shift_add::csd_digits(odd) {
            let digit = Term::from(bend).times(&(whole(digit) * power_of_two(twos) * gain.signum()));
            terms.push(graph.sum(&format!("bend{k}_digit"), [digit]).into());
        }
    }
    terms
}
