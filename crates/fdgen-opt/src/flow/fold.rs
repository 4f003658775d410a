//! Constant folding, and the merging of nodes that compute the same thing.

use std::collections::BTreeMap;

use fdgen_ir::dataflow::{Dataflow, Op, Term};
use fdgen_kernel::rational::is_shift;

/// Removes the nodes that only copy, scale or delay another.
pub fn fold(graph: &mut Dataflow) {
    merge_copies(graph);
    inline_gains(graph);
}

/// Replaces each sum that equals an earlier signal, but for a shift and a delay.
fn merge_copies(graph: &mut Dataflow) {
    let varying = graph.downstream(|op| !matches!(op, Op::Input | Op::Sum | Op::Output));
    let transfers = graph.transfers();
    let mut known: BTreeMap<_, Vec<Term>> = BTreeMap::new();
    for signal in graph.signals().into_iter().filter(|signal| !varying.contains(signal)) {
        let Some((shape, gain, delay)) = transfers[&signal].normalized() else {
            graph.set_terms(signal, []);
            continue;
        };
        let copies = known.entry(shape).or_default();
        let original = copies.iter().find(|copy| copy.delay <= delay && is_shift(&(&gain / &copy.gain)));
        match original {
            Some(copy) => graph
                .set_terms(signal, [Term { signal: copy.signal, delay: delay - copy.delay, gain: gain / &copy.gain }]),
            None => copies.push(Term { signal, delay, gain }),
        }
    }
    graph.prune();
}

/// Folds each sum of one term into its users, unless they share its constant.
pub(super) fn inline_gains(graph: &mut Dataflow) {
    for signal in graph.signals() {
        let terms = graph.terms(signal);
        let is_free = |term: &Term| is_shift(&term.gain) || graph.uses(signal).len() == 1;
        if graph[signal].op == Op::Sum && matches!(&terms[..], [term] if is_free(term)) {
            graph.substitute(signal, &terms);
        }
    }
    graph.prune();
}
