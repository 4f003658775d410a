//! The structures: each is a pair of bases, and one function from a kernel to a dataflow graph.

use fdgen_kernel::rational::{Rational, ratio, whole};
use fdgen_kernel::{Kernel, Matrix, basis};
use num_traits::{ToPrimitive, Zero};

use crate::dataflow::{Dataflow, Op, Role, Signal, Term};
use crate::fixed::Factor;

/// One FIR for each power of mu, joined by Horner's rule.
pub fn farrow(kernel: &Kernel) -> Dataflow {
    let mut graph = Dataflow::default();
    let taps = taps(&graph, kernel);
    let terms = weigh(&mut graph, &kernel.matrix(), &taps);
    nest(graph, &terms, &vec![whole(0); kernel.order()])
}

/// Farrow in powers of mu - 1/2. The rows of a symmetric kernel then mirror, so mirrored taps are added first.
pub fn modified_farrow(kernel: &Kernel) -> Dataflow {
    let mut graph = Dataflow::default();
    let taps = taps(&graph, kernel);
    let pairs = || (0..taps.len() / 2).map(|near| (near, taps.len() - 1 - near));
    let mut mirror = |name: &str, sign: i64| -> Vec<Signal> {
        pairs()
            .map(|(near, far)| graph.sum(&format!("{name}{near}"), [taps[near].clone(), taps[far].times(&whole(sign))]))
            .collect()
    };
    let (even, odd) = (mirror("even", 1), mirror("odd", -1));
    let mut terms = Vec::new();
    for (power, row) in basis::centred(kernel).rows().iter().enumerate() {
        let middle = (taps.len() % 2 == 1).then(|| taps[taps.len() / 2].times(&row[taps.len() / 2]));
        let folded = pairs().flat_map(|(near, far)| match &row[near] {
            gain if *gain == row[far] => vec![Term::from(even[near]).times(gain)],
            gain if *gain == -&row[far] => vec![Term::from(odd[near]).times(gain)],
            gain => vec![taps[near].times(gain), taps[far].times(&row[far])],
        });
        terms.push(graph.sum(&format!("term{power}"), folded.chain(middle)));
    }
    nest(graph, &terms, &vec![ratio(1, 2); kernel.order()])
}

/// A chain of backward differences, then nested products. With the B-spline this is the paper's spline LCN.
pub fn newton(kernel: &Kernel) -> Dataflow {
    let mut graph = Dataflow::default();
    let differences = differences(&mut graph, kernel.taps());
    let terms = weigh(&mut graph, &basis::newton(kernel), &differences);
    nest(graph, &terms, &basis::newton_nodes(kernel))
}

/// `gain z^-delay (1 - z^-1)^order x`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Difference {
    pub order: usize,
    pub delay: usize,
    pub gain: Rational,
}

/// Nested products with any nodes, whose terms are sums of delayed differences. The others are special cases of it.
pub fn mixed(rows: &[Vec<Difference>], nodes: &[Rational]) -> Dataflow {
    let mut graph = Dataflow::default();
    let chain = differences(&mut graph, rows.iter().flatten().map(|term| term.order + 1).max().unwrap_or(1));
    let sum = |row: &[Difference]| {
        row.iter().map(|term| chain[term.order].delayed(term.delay).times(&term.gain)).collect::<Vec<_>>()
    };
    let terms: Vec<_> = rows.iter().enumerate().map(|(m, row)| graph.sum(&format!("term{m}"), sum(row))).collect();
    nest(graph, &terms, nodes)
}

fn taps(graph: &Dataflow, kernel: &Kernel) -> Vec<Term> {
    (0..kernel.taps()).map(|delay| Term::from(graph.input()).delayed(delay)).collect()
}

/// (1 - z^-1)^n x, for n below `count`.
fn differences(graph: &mut Dataflow, count: usize) -> Vec<Term> {
    (1..count).fold(vec![Term::from(graph.input())], |mut chain, n| {
        let last = &chain[n - 1];
        let difference = graph.sum(&format!("diff{n}"), [last.clone(), last.delayed(1).negated()]);
        graph[difference].role = Role::Difference;
        chain.push(difference.into());
        chain
    })
}

/// One weighted sum of `signals` for each row.
fn weigh(graph: &mut Dataflow, matrix: &Matrix, signals: &[Term]) -> Vec<Signal> {
    let weighted = |row: &[Rational]| -> Vec<Term> {
        signals.iter().zip(row).filter(|(_, gain)| !gain.is_zero()).map(|(signal, gain)| signal.times(gain)).collect()
    };
    matrix.rows().iter().enumerate().map(|(m, row)| graph.sum(&format!("term{m}"), weighted(row))).collect()
}

/// Ends the graph with y = t0 + (mu - n0)(t1 + (mu - n1)(t2 + ...)). Each node is a multiple of 1/2.
fn nest(mut graph: Dataflow, terms: &[Signal], nodes: &[Rational]) -> Dataflow {
    let (&innermost, outer) = terms.split_last().expect("a kernel has at least one row");
    let sum = outer.iter().zip(nodes).enumerate().rev().fold(vec![innermost.into()], |inner, (m, (&term, node))| {
        let halves = (node * whole(2)).to_i32().expect("a node lies among the taps");
        let product = graph.add(Op::Product(Factor::Mu { halves }), &format!("prod{}", m + 1), inner);
        vec![Term::from(term), product.into()]
    });
    graph.set_terms(graph.output(), sum);
    graph.prune();
    graph
}
