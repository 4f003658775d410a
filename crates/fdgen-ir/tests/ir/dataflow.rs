//! The structures, transposition, and each invariant of a dataflow graph.

use fdgen_ir::dataflow::{Dataflow, DataflowError, Op, Signal, Term};
use fdgen_ir::fixed::Factor;
use fdgen_ir::structure::{farrow, modified_farrow, newton};
use fdgen_ir::transfer::Transfer;
use fdgen_kernel::Family;
use fdgen_kernel::rational::whole;

/// y = x + mu (z^-1 - 1) x, with its difference and its product.
fn linear() -> (Dataflow, Signal, Signal) {
    let mut graph = Dataflow::default();
    let x = Term::from(graph.input());
    let slope = graph.sum("slope", [x.delayed(1), x.negated()]);
    let product = graph.add(Op::Product(Factor::Mu { halves: 0 }), "product", [slope.into()]);
    graph.set_terms(graph.output(), [x, product.into()]);
    (graph, slope, product)
}

fn verify_edited(edit: impl FnOnce(&mut Dataflow, Signal, Signal)) -> Result<(), DataflowError> {
    let (mut graph, slope, product) = linear();
    edit(&mut graph, slope, product);
    graph.verify(&Transfer::from(&Family::Lagrange.kernel(1).unwrap()))
}

#[test]
fn the_verifier_names_each_broken_invariant() {
    use DataflowError::*;
    assert_eq!(verify_edited(|_, _, _| {}), Ok(()));
    assert_eq!(verify_edited(|graph, slope, product| graph.set_terms(slope, [product.into()])), Err(Loop));
    assert_eq!(verify_edited(|graph, slope, _| graph[slope].name = "x".into()), Err(SharedName("x".into())));
    assert_eq!(verify_edited(|graph, slope, _| _ = graph.sum("unread", [slope.into()])), Err(Loose("unread".into())));
    assert_eq!(verify_edited(|graph, slope, _| graph.set_terms(slope, [])), Err(Loose("slope".into())));
    assert_eq!(verify_edited(|graph, slope, _| graph[slope].op = Op::Hold), Err(MixedRates("y".into())));

    let changes_rate_twice =
        |graph: &mut Dataflow, slope, product| (graph[slope].op, graph[product].op) = (Op::Hold, Op::Dump);
    assert_eq!(verify_edited(changes_rate_twice), Err(MixedRates("product".into())));
    let delays_product =
        |graph: &mut Dataflow, _, product| graph.rewrite_uses(product, |term, _| vec![term.delayed(1)]);
    assert_eq!(verify_edited(delays_product), Err(DelayedProduct("y".into())));
    let doubles = |graph: &mut Dataflow, slope, _| graph.rewrite_uses(slope, |term, _| vec![term.times(&whole(2))]);
    assert_eq!(verify_edited(doubles), Err(WrongTransfer));
}

#[test]
fn the_transfer_and_the_cost_are_read_from_the_graph() {
    let (graph, ..) = linear();
    assert_eq!(graph.transfer().taps(), [vec![whole(1), whole(-1)], vec![whole(0), whole(1)]]);
    let cost = graph.operations();
    assert_eq!((cost.adders, cost.multipliers, cost.constant_multipliers), (2, 1, 0));
}

#[test]
fn every_structure_and_its_transposes_compute_the_kernel_at_one_cost() {
    for family in [Family::Lagrange, Family::BSpline, Family::Hermite, Family::Parabolic, Family::Omoms] {
        for &order in family.orders() {
            let kernel = family.kernel(order).unwrap();
            for graph in [farrow(&kernel), modified_farrow(&kernel), newton(&kernel)] {
                let (once, transfer) = (graph.transposed(), Transfer::from(&kernel));
                let twice = once.transposed();
                assert_eq!(graph.verify(&transfer), Ok(()), "{family:?} {order}");
                assert_eq!(once.transfer(), transfer, "{family:?} {order}");
                assert_eq!(twice.transfers(), graph.transfers(), "{family:?} {order}");
                assert_eq!([once.operations(), twice.operations()], [graph.operations(); 2], "{family:?} {order}");
            }
        }
    }
}

#[test]
fn transposition_puts_the_product_first_and_turns_a_hold_into_a_dump() {
    let (mut graph, slope, product) = linear();
    graph[slope].op = Op::Hold;
    let transposed = graph.transposed();
    assert_eq!(transposed.terms(product), [transposed.input().into()]);
    assert_eq!(transposed.terms(slope), [product.into()]);
    assert_eq!((transposed[slope].op, transposed.transposed()[slope].op), (Op::Dump, Op::Hold));
}
