//! The word lengths, judged by a fresh proof.

use fdgen_ir::analysis::Proof;
use fdgen_ir::fixed::{NodeId, Op};
use fdgen_kernel::Family;
use fdgen_opt::{Bases, compile};

use crate::{STRUCTURES, cubic_spline, delay, laws, spec};

#[test]
fn the_proof_holds_for_the_finished_graph_and_fails_for_a_damaged_one() {
    for law in laws() {
        let core = compile(&cubic_spline(law)).unwrap();
        let prove = |ops: &[Op]| Proof::new(ops, &core.fixed.signature, &core.dataflow.transfer());
        let (mut ops, proof) = (core.fixed.ops(), prove(&core.fixed.ops()));
        assert!(proof.error.magnitude() <= core.error_bound && core.error_bound < 1.0, "{law:?}");
        for (index, node) in core.fixed.nodes.iter().enumerate() {
            assert_eq!(proof.format(NodeId(index)), node.format, "{law:?} {}", node.name);
        }

        let shift = ops.iter_mut().find_map(|op| if let Op::Shift(_, by) = op { Some(by) } else { None });
        *shift.expect("a sixth is made of shifts") += 1;
        assert!(prove(&ops).error.magnitude() > 1.0, "{law:?}");
    }
}

#[test]
fn only_a_kernel_that_overshoots_saturates() {
    for structure in STRUCTURES {
        assert!(!compile(&spec(structure.clone(), Family::BSpline, 3, delay())).unwrap().fixed.saturates());
        assert!(compile(&spec(structure.clone(), Family::Lagrange, 3, delay())).unwrap().fixed.saturates());
    }
    let mut roomy = spec(Bases::Newton, Family::Lagrange, 3, delay());
    roomy.output.bits += 1;
    assert!(!compile(&roomy).unwrap().fixed.saturates());
}
