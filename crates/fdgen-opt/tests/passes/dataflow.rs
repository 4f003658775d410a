//! Every pass keeps the transfer.

use fdgen_ir::dataflow::Dataflow;
use fdgen_ir::rate::Ratio;
use fdgen_kernel::rational::{Rational, ratio, whole};
use fdgen_kernel::{Family, Kernel, Polynomial};
use fdgen_opt::{Bases, Spec};
use itertools::iproduct;

use crate::{STRUCTURES, cubic_spline, decimate, delay, fixed, laws, spec};

fn weights(graph: &Dataflow, mu: &Rational) -> Vec<Rational> {
    let horner = |tap: &Vec<Rational>| tap.iter().rev().fold(whole(0), |sum, c| sum * mu + c);
    graph.transfer().taps().iter().map(horner).collect()
}

#[test]
fn every_pass_keeps_the_weights() {
    let kernels = [(Family::Lagrange, 4), (Family::BSpline, 3), (Family::Parabolic, 2), (Family::Omoms, 5)];
    let mu = ratio(3, 101);
    for ((family, order), structure, law) in iproduct!(kernels, STRUCTURES, laws()) {
        let spec = spec(structure.clone(), family, order, law);
        let mut expected = spec.stage.kernel.at(&mu);
        let steps = fdgen_opt::steps(&spec).unwrap();
        for step in &steps {
            match (step.pass, law.fixed_ratio()) {
                ("reflect", _) => expected = spec.stage.kernel.at(&(whole(1) - &mu)),
                ("rate", Some(Ratio { outputs, inputs })) if law.decimates() => {
                    expected.iter_mut().for_each(|weight| *weight *= whole(outputs) / whole(inputs));
                }
                _ => {}
            }
            assert_eq!(weights(&step.graph, &mu), expected, "{structure:?} {family:?} {law:?} after {}", step.pass);
        }
        assert!(steps.len() > 1, "no pass ran");
    }
}

#[test]
fn a_decimator_needs_no_more_adders_than_its_integrators_add() {
    let cost = |law| fdgen_opt::steps(&cubic_spline(law)).unwrap().pop().unwrap().graph.operations();
    let direct = cost(delay());
    for ratio in [fixed(147, 160), fixed(10, 73), fixed(1, 4)] {
        let transposed = cost(decimate(ratio));
        assert!(transposed.adders <= direct.adders + 4, "{transposed:?}");
        assert_eq!(transposed.multipliers, direct.multipliers);
        assert!(transposed.constant_multipliers <= direct.constant_multipliers + 1, "{transposed:?}");
    }
}

#[test]
fn a_sum_that_is_shared_away_leaves_its_constant_a_name() {
    // Rows 1 and 2 are a third of one pair in row 0, and rows 3 and 4 a fifth of another.
    let taps = [[15, 5, 5, 0, 0], [15, 5, 5, 0, 0], [105, 0, 0, 3, 3], [-105, 0, 0, -3, -3]];
    let kernel = Kernel::new(taps.map(|tap| Polynomial::new(tap.map(|n| ratio(n, 15)).into())).into());
    let mut spec = Spec { bases: Some(Bases::Farrow), ..cubic_spline(delay()) };
    spec.stage.kernel = kernel;
    for step in fdgen_opt::steps(&spec).unwrap() {
        assert!(step.graph.signals().into_iter().all(|signal| !step.graph[signal].name.is_empty()), "{}", step.graph);
    }
}
