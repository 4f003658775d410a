//! The search over bases.

use fdgen_kernel::Family;
use fdgen_opt::{Bases, CompileError, Spec, Target, compile};

use crate::{STRUCTURES, cubic_spline, decimate, delay, fixed, resample, spec, with_latency};

#[test]
fn it_finds_a_cubic_spline_with_one_adder_fewer_than_the_papers() {
    let operations = compile(&Spec { bases: None, ..cubic_spline(delay()) }).unwrap().dataflow.operations();
    assert!(operations.adders <= 8 && operations.multipliers + operations.constant_multipliers <= 4, "{operations:?}");
}

#[test]
fn it_is_never_larger_than_a_named_structure() {
    for (family, order, law, target) in [
        (Family::Lagrange, 5, delay(), Target::GENERIC),
        (Family::Parabolic, 2, resample(fixed(160, 147)), Target::ICE40),
        (Family::BSpline, 3, decimate(fixed(10, 73)), Target::XILINX7),
    ] {
        let mut spec = spec(Bases::Farrow, family, order, law);
        spec.fit.target = target;
        let area = |bases| compile(&Spec { bases, ..spec.clone() }).unwrap().hardware.cost.area;
        let found = area(None);
        assert!(STRUCTURES.into_iter().all(|named| found <= area(Some(named))), "{family:?}");
    }
}

#[test]
fn a_refused_latency_names_the_least_of_any_structure() {
    let mut folded = spec(Bases::Farrow, Family::Lagrange, 3, delay());
    folded.fit.pace.clocks_per_sample = 4;
    let at = |bases, latency| compile(&with_latency(Spec { bases, ..folded.clone() }, Some(latency)));
    let Err(CompileError::LatencyTooShort { least, .. }) = at(None, 1) else { panic!("one clock is too few") };
    assert_eq!(at(None, least).unwrap().hardware.latency, least);
    assert!(STRUCTURES.map(Some).into_iter().chain([None]).all(|bases| at(bases, least - 1).is_err()));
}
