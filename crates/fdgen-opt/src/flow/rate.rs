//! From a fractional delay to the other modes.

use fdgen_ir::dataflow::{Dataflow, Op, Role, Term};
use fdgen_ir::fixed::Factor;
use fdgen_ir::rate::Ratio;

use super::fold::inline_gains;

/// Puts 1 - mu in the place of mu. A factor (1 - mu - n) is -(mu - (1 - n)), so this costs no subtraction.
pub fn reflect(graph: &mut Dataflow) {
    for signal in graph.signals() {
        if let Op::Product(Factor::Mu { halves }) = graph[signal].op {
            graph[signal].op = Op::Product(Factor::Mu { halves: 2 - halves });
            graph.set_terms(signal, graph.terms(signal).iter().map(Term::negated));
        }
    }
}

/// Changes the rate between the part that does not depend on mu and the part that does.
pub fn hold(graph: &mut Dataflow) {
    let varying = graph.downstream(|op| matches!(op, Op::Product(_) | Op::Output));
    for &signal in &varying {
        let (fast, slow): (Vec<_>, Vec<_>) =
            graph.terms(signal).into_iter().partition(|term| varying.contains(&term.signal));
        if !slow.is_empty() {
            let held = graph.derive(Op::Hold, signal, "held", slow);
            graph.set_terms(signal, fast.into_iter().chain([held.into()]));
        }
    }
}

/// Turns a fractional delay into a decimator: the products come first, then integrate-and-dump, then the FIR part
/// at the low rate. The gain is scaled by the fixed ratio or, with none, by the step.
pub fn transpose(graph: &mut Dataflow, ratio: Option<Ratio>) {
    hold(graph);
    chain_delays(graph);
    *graph = graph.transposed();
    let (input, output) = (graph.input(), graph.output());
    match ratio {
        Some(ratio) => {
            let unscaled = graph.sum("y_unscaled", graph.terms(output));
            graph.set_terms(output, [Term::from(unscaled).times(&ratio.exact())]);
        }
        // Each input is weighed by its own step, so that the gain stays right while the step changes.
        None => {
            let weighed = graph.add(Op::Product(Factor::Step), "x_weighed", []);
            graph.rewrite_uses(input, |term, _| vec![Term { signal: weighed, ..term }]);
            graph.set_terms(weighed, [input.into()]);
        }
    }
    inline_gains(graph);
    rename_transposed(graph);
}

/// The direct form's names would mislead: `moment2` integrates the second product, and the combs follow in order.
fn rename_transposed(graph: &mut Dataflow) {
    let (dumped, transfers) = (graph.downstream(|op| op == Op::Dump), graph.transfers());
    let mut combs = 1..;
    for signal in graph.signals().into_iter().filter(|signal| dumped.contains(signal)) {
        graph[signal].name = match graph[signal].op {
            Op::Dump => format!("moment{}", transfers[&signal].taps()[0].len() - 1),
            Op::Sum => format!("comb{}", combs.next().unwrap_or_default()),
            _ => continue,
        };
        graph[signal].role = Role::Plain;
    }
}

/// Makes each delay line a chain of nodes. Transposed, it then adds between its registers and keeps their number.
fn chain_delays(graph: &mut Dataflow) {
    for signal in graph.signals() {
        let longest = graph.uses(signal).iter().map(|used| used.delay).max().unwrap_or(0);
        let taps: Vec<_> =
            (1..=longest).map(|delay| graph.derive(Op::Sum, signal, &format!("tap{delay}"), [])).collect();
        let line: Vec<_> = [signal].into_iter().chain(taps).collect();
        graph.rewrite_uses(signal, |term, _| vec![Term { signal: line[term.delay], delay: 0, ..term }]);
        for link in line.windows(2) {
            graph.set_terms(link[1], [Term::from(link[0]).delayed(1)]);
        }
    }
}
