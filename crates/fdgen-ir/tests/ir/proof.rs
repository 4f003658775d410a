//! The proof gives the bounds that a hand calculation does, and so can fail.

use fdgen_ir::analysis::Proof;
use fdgen_ir::fixed::{Fixed, Op};
use fdgen_ir::transfer::Transfer;
use fdgen_kernel::Family;

use crate::fixed::{CUT, OLD, PRODUCT, SLOPE, SUM, X, Y, linear, times_mu};

fn prove(fixed: &Fixed) -> Proof {
    Proof::new(&fixed.ops(), &fixed.signature, &Transfer::from(&Family::Lagrange.kernel(1).unwrap()))
}

/// The bound may round outward, but never inward.
#[track_caller]
fn assert_bound(edit: impl FnOnce(&mut Fixed), expected: f64) {
    let mut fixed = linear();
    edit(&mut fixed);
    let bound = prove(&fixed).error.magnitude();
    assert!((expected..expected * 1.01).contains(&bound), "{bound} for {expected}");
}

#[test]
fn a_coarser_truncation_raises_the_bound() {
    for (lsb, step) in [(-4, 1.0 / 16.0), (-2, 0.25), (-1, 0.5)] {
        assert_bound(|f| f.nodes[CUT.0].op = Op::Truncate { of: PRODUCT, lsb }, 0.5 + step - 1.0 / 256.0);
    }
}

#[test]
fn a_shorter_mu_raises_the_bound() {
    // Two dropped bits of mu lose up to 3/256 of a slope of 255.
    assert_bound(|f| f.nodes[PRODUCT.0].op = times_mu(SLOPE, 6), 0.5 + 15.0 / 64.0 + 255.0 * 3.0 / 256.0);
}

#[test]
fn a_wrong_constant_raises_the_bound() {
    // With +1 for -1 the output is off by 2 mu x.
    let mut fixed = linear();
    fixed.nodes[SLOPE.0].op = Op::Add(OLD, X);
    let bound = prove(&fixed).error.magnitude();
    assert!((255.0..257.0).contains(&bound), "{bound}");
}

#[test]
fn each_format_is_the_shortest_that_holds_its_node() {
    let (fixed, proof) = (linear(), prove(&linear()));
    assert_eq!(proof.ranges[SLOPE.0], (-255, 255));
    for id in [X, OLD, SLOPE, PRODUCT, CUT, SUM, Y] {
        assert_eq!(proof.format(id), fixed[id].format, "{}", fixed[id].name);
    }
}
