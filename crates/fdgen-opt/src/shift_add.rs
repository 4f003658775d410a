//! From a dataflow graph with binary constants to two-input adders, shifts and unit delays, all still exact.

use std::collections::BTreeMap;

use fdgen_ir::dataflow::{self, Dataflow, Role, Signal, Term, describe};
use fdgen_ir::fixed::Signature;
use fdgen_ir::fixed::{Factor, Multiplier, NodeId, Op};
use fdgen_ir::transfer::Transfer;
use fdgen_kernel::rational::{Rational, power_of_two, to_f64, whole};
use fdgen_shift_add::AdderGraph;
use itertools::Itertools;
use num_traits::Signed;

use crate::constants::split_binary;
use crate::program::Program;
use fdgen_hw::Label;

/// The adders that a product counts for in [`Value::depth`].
const PRODUCT_DEPTH: usize = 4;

/// A signal, or its negative: signs are carried along until an adder can take them for free.
#[derive(Clone, Copy, Debug)]
struct Value {
    id: NodeId,
    negated: bool,
    /// Adders and products since the input, so that sums take their late terms last.
    depth: usize,
}

/// Expands `binary`, whose nodes stand for the `exact` transfers. With `share`, the constants of a signal share adders.
pub fn expand(binary: &Dataflow, exact: &BTreeMap<Signal, Transfer>, signature: &Signature, share: bool) -> Program {
    let mut expander = Expander {
        graph: binary,
        share,
        program: Program::default(),
        values: BTreeMap::new(),
        multiples: BTreeMap::new(),
    };
    let varying = binary.downstream(|op| matches!(op, dataflow::Op::Product(_) | dataflow::Op::Dump));
    let dumped = binary.downstream(|op| op == dataflow::Op::Dump);
    for signal in binary.signals() {
        let part = if varying.contains(&signal) && !dumped.contains(&signal) {
            "Horner's rule"
        } else if binary[signal].role == Role::Difference {
            "differences"
        } else {
            "FIR terms"
        };
        let formula = (!varying.contains(&signal)).then(|| &exact[&signal]);
        let value = expander.node(signal, part, formula, signature);
        expander.values.insert(signal, value);
    }
    expander.finish()
}

struct Expander<'a> {
    graph: &'a Dataflow,
    share: bool,
    program: Program,
    values: BTreeMap<Signal, Value>,
    /// For a signal at a delay: each odd multiple that is built, and the power of two that its node carries.
    multiples: BTreeMap<(Signal, usize), BTreeMap<u128, (Value, i32)>>,
}

impl Expander<'_> {
    /// Builds a node's sum and then its operation. The sum's note is `formula`, if that is short.
    fn node(&mut self, signal: Signal, part: &'static str, formula: Option<&Transfer>, signature: &Signature) -> Value {
        let node = &self.graph[signal];
        let label = |note: String, part| move |_: &Program| Label::new(&node.name, note, part);
        let sum_name = match node.op {
            dataflow::Op::Input => {
                return Value { id: self.program.push(Op::Input, label(String::new(), "")), negated: false, depth: 0 };
            }
            dataflow::Op::Sum | dataflow::Op::Hold => node.name.clone(),
            dataflow::Op::Output => "y_sum".into(),
            dataflow::Op::Product(_) | dataflow::Op::Dump => format!("{}_in", node.name),
        };
        let first_new = self.program.ops.len();
        let mut value = self.sum(signal, &sum_name, part);
        let program = &mut self.program;
        if value.id.0 >= first_new && !matches!(program.ops[value.id.0], Op::Shift(..) | Op::Delay(_)) {
            let (sum, sign) = (&mut program.labels[value.id.0], whole(if value.negated { -1 } else { 1 }));
            sum.name = sum_name;
            if let Some(text) = formula.and_then(|formula| describe(&formula.scaled(&sign, 0))) {
                sum.note = text;
            }
        }
        value.id = match node.op {
            dataflow::Op::Product(factor) => {
                value.depth += PRODUCT_DEPTH;
                let whole = Multiplier::Whole { bits: factor.fraction_bits(signature.law) };
                let part = if factor == Factor::Step { "product with the step" } else { "product with mu" };
                program.push(Op::Product(value.id, factor, whole), label(format!("times {factor}"), part))
            }
            dataflow::Op::Hold => program.derive(Op::Hold(value.id), "held"),
            dataflow::Op::Dump => {
                program.push(Op::Dump(value.id), label("sum over this output period".into(), "integrators"))
            }
            dataflow::Op::Output if value.negated => program.push(Op::Neg(value.id), label(String::new(), part)),
            dataflow::Op::Input | dataflow::Op::Sum | dataflow::Op::Output => value.id,
        };
        value
    }

    /// Adds the terms of a node, always the two that are ready first.
    fn sum(&mut self, signal: Signal, name: &str, part: &'static str) -> Value {
        let mut values = self.graph.terms(signal).iter().map(|term| self.term(term)).collect_vec();
        for count in 1.. {
            values.sort_by_key(|value| value.depth);
            let [a, b, ..] = values[..] else { break };
            let label = |_: &Program| Label::new(format!("{name}_part{count}"), "", part);
            let sum = self.add(a, b, label);
            values.splice(..2, [sum]);
        }
        values[0]
    }

    fn add(&mut self, a: Value, b: Value, label: impl FnOnce(&Program) -> Label) -> Value {
        let op = match (a.negated, b.negated) {
            (false, true) => Op::Sub(a.id, b.id),
            (true, false) => Op::Sub(b.id, a.id),
            _ => Op::Add(a.id, b.id),
        };
        Value { id: self.program.push(op, label), negated: a.negated && b.negated, depth: a.depth.max(b.depth) + 1 }
    }

    fn shifted(&mut self, value: Value, by: i32) -> Value {
        let (of, by) =
            if let Op::Shift(of, earlier) = self.program.ops[value.id.0] { (of, by + earlier) } else { (value.id, by) };
        Value { id: if by == 0 { of } else { self.program.derive(Op::Shift(of, by), "shifted") }, ..value }
    }

    fn term(&mut self, term: &Term) -> Value {
        let key = (term.signal, term.delay);
        if !self.multiples.contains_key(&key) {
            let multiples = self.build_multiples(term.signal, term.delay);
            self.multiples.insert(key, multiples);
        }
        let (odd, twos) = split_binary(&term.gain);
        let (value, carried) = self.multiples[&key][&odd];
        Value { negated: value.negated != term.gain.is_negative(), ..self.shifted(value, twos - carried) }
    }

    /// One adder graph for all the constants that multiply a signal at one delay.
    fn build_multiples(&mut self, signal: Signal, delay: usize) -> BTreeMap<u128, (Value, i32)> {
        let mut tap = self.values[&signal];
        let mut name = self.graph[signal].name.clone();
        for count in 1..=delay {
            name = format!("{}_z{count}", self.graph[signal].name);
            tap.id = self.program.push(Op::Delay(tap.id), |_| Label::bare(name.clone()));
        }
        let gains =
            self.graph.uses(signal).into_iter().filter(|used| used.delay == delay).map(|used| split_binary(&used.gain));
        let gains = gains.filter(|&(odd, _)| odd > 1).collect_vec();
        let odds = gains.iter().map(|&(odd, _)| odd).collect_vec();
        let adders = if self.share { AdderGraph::search(&odds) } else { AdderGraph::csd(&odds) }.adders;
        let mut built = vec![(Value { negated: false, ..tap }, 0)];
        for (index, adder) in adders.iter().enumerate() {
            // Each node gets the size of the constant that it serves, so that its format reads true.
            let (odd, twos) = gains.iter().find(|gain| gain.0 == adder.value).unwrap_or(&gains[0]);
            let carried = twos + odd.ilog2() as i32 - adder.value.ilog2() as i32;
            let [a, b] = [adder.a, adder.b].map(|operand| {
                let (value, own) = built[operand.source];
                self.shifted(value, operand.shift as i32 - adder.right_shift as i32 + carried - own)
            });
            let note = format!("{} {name}", gain_text(&(whole(adder.value) * power_of_two(carried)), tap.negated));
            let label = |_: &Program| Label::new(format!("{name}_gain{}", index + 1), note, "constant gains");
            built.push((self.add(a, Value { negated: adder.subtract, ..b }, label), carried));
        }
        let odds = [1].into_iter().chain(adders.iter().map(|adder| adder.value));
        odds.zip(built)
            .map(|(odd, (value, carried))| (odd, (Value { negated: tap.negated, ..value }, carried)))
            .collect()
    }

    /// Keeps what the output reads.
    fn finish(self) -> Program {
        let output = self.values[&self.graph.output()].id;
        let mut live = vec![false; output.0 + 1];
        live[output.0] = true;
        for index in (0..live.len()).rev() {
            if live[index] {
                self.program.ops[index].operands().for_each(|operand| live[operand.0] = true);
            }
        }
        let (mut kept, mut ids) = (Program::default(), vec![NodeId(0); live.len()]);
        for index in live.into_iter().positions(|is_live| is_live) {
            ids[index] = kept.push(self.program.ops[index].map(|id| ids[id.0]), |_| self.program.labels[index].clone());
        }
        kept
    }
}

/// A gain as a fraction if that is short, and else to eight digits.
fn gain_text(gain: &Rational, negated: bool) -> String {
    let (sign, exact) = (if negated { "-" } else { "" }, gain.to_string());
    let rounded: f64 = format!("{:.7e}", to_f64(gain)).parse().expect("a printed number reads back");
    if exact.len() <= 12 { format!("{sign}{exact}") } else { format!("{sign}{rounded}") }
}
