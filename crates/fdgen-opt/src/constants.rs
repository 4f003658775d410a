//! Chooses the binary constant that stands in for each exact one: the cheapest within its share of the error budget.

use fdgen_ir::analysis::{Entry, Envelope, Interval};
use fdgen_ir::dataflow::{Dataflow, Op, Signal, Term};
use fdgen_ir::fixed::Signature;
use fdgen_ir::transfer::Scalar;
use fdgen_kernel::rational::{Rational, is_shift, odd_part, power_of_two, split_twos, to_f64, whole};
use num_traits::{Signed, ToPrimitive};

use crate::float::exponent;

/// The bits of the window that a constant is chosen from.
const WINDOW_BITS: i32 = 8;
/// No constant needs more, and the adder search takes only a few more.
const MAX_BITS: i32 = 90;
/// A binary constant of up to this many bits is expected to stay exact, and so gets no share of the budget set aside.
const SHORT_BITS: u64 = 20;

/// The constants of a graph, each with the output error that a unit error in it can cause.
pub struct Sensitivities(Vec<(Signal, Term, f64)>);

impl Sensitivities {
    pub fn new(graph: &Dataflow, signature: &Signature) -> Self {
        // In the transposed graph, the transfer to a node is that from its terms to the output.
        let (forward, backward) = (graph.transfers(), graph.transposed().transfers());
        let envelope = Envelope::new(signature.law, forward.values().chain(backward.values()));
        let dumped = graph.downstream(|op| op == Op::Dump);
        let input = Interval { lo: -1.0, hi: 1.0 }.shifted(signature.input_bits as i32 - 1);
        let entry = if signature.law.decimates() && signature.law.step_port().is_some() {
            Entry::Stepped
        } else {
            Entry::Integrated
        };
        let mut constants = Vec::new();
        for user in graph.signals() {
            for term in graph.terms(user).into_iter().filter(|term| !is_shift(&term.gain)) {
                // The integrators lie on one side of the constant or on the other.
                let (before, after) =
                    if dumped.contains(&term.signal) { (entry, Entry::SameRate) } else { (Entry::SameRate, entry) };
                let size = envelope.gains(&forward[&term.signal].approximate(), before).reach(input).magnitude();
                let gain = envelope.gains(&backward[&user].approximate(), after).peak();
                constants.push((user, term, size * gain));
            }
        }
        Self(constants)
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// A binary value for each constant. Together they add at most `budget` input LSBs of error.
    /// Each is the cheapest in its window if `search` is set, and otherwise simply rounded.
    pub fn choose(&self, budget: f64, search: bool) -> Vec<Rational> {
        let is_short = |odd: Rational| odd.is_integer() && odd.numer().bits() <= SHORT_BITS;
        let sharing = self.0.iter().filter(|(_, term, _)| !is_short(odd_part(&term.gain))).count().max(1);
        let tolerance = |sensitivity: f64| budget / sharing as f64 / sensitivity;
        self.0.iter().map(|(_, term, sensitivity)| approximate(&term.gain, tolerance(*sensitivity), search)).collect()
    }

    /// The graph with the values from [`Self::choose`].
    pub fn apply(&self, graph: &Dataflow, values: &[Rational]) -> Dataflow {
        let mut binary = graph.clone();
        for ((user, exact, _), value) in self.0.iter().zip(values) {
            let replace = |term: Term| if term == *exact { Term { gain: value.clone(), ..term } } else { term };
            binary.set_terms(*user, binary.terms(*user).into_iter().map(replace));
        }
        binary
    }
}

/// The size of a binary constant, as an odd number and a power of two.
pub fn split_binary(gain: &Rational) -> (u128, i32) {
    let (odd, twos) = split_twos(gain);
    (odd.numer().to_u128().filter(|_| odd.is_integer()).expect("the constant is binary"), twos)
}

/// A binary constant within `tolerance` of `exact`.
fn approximate(exact: &Rational, tolerance: f64, search: bool) -> Rational {
    let size = to_f64(exact).abs();
    let tolerance = tolerance.clamp(size * f64::power_of_two(WINDOW_BITS - MAX_BITS), size / 4.0);
    let lsb = if search { exponent(tolerance) - WINDOW_BITS } else { exponent(tolerance) + 1 };
    let ideal = (exact.abs() * power_of_two(-lsb)).round().to_u128().expect("the tolerance limits the bits");
    let reach = (tolerance * f64::power_of_two(-lsb)) as u128;
    let code = if search { fdgen_shift_add::cheapest_between(ideal - reach, ideal, ideal + reach) } else { ideal };
    whole(code) * power_of_two(lsb) * exact.signum()
}
