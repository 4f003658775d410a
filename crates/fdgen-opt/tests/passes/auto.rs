//! The search over bases.

use fdgen_ir::interface::Mode;
use fdgen_kernel::Family;
use fdgen_opt::{Bases, CompileError, Spec, Target, compile};

use crate::{STRUCTURES, cubic_spline, fixed, spec};

#[test]
fn it_finds_a_cubic_spline_with_one_adder_fewer_than_the_papers() {
    let operations = compile(&Spec { bases: None, ..cubic_spline(Mode::Delay) }).unwrap().dataflow.operations();
    assert!(operations.adders <= 8 && operations.multipliers + operations.constant_multipliers <= 4, "{operations:?}");
}

#[test]
fn it_is_never_larger_than_a_named_structure() {
    for (family, order, mode, target) in [
        (Family::Lagrange, 5, Mode::Delay, Target::GENERIC),
        (Family::Parabolic, 2, Mode::Resample(fixed(160, 147)), Target::ICE40),
        (Family::BSpline, 3, Mode::Decimate(fixed(10, 73)), Target::XILINX7),
    ] {
        let area =
            |bases| compile(&Spec { bases, target, ..spec(Bases::Farrow, family, order, mode) }).unwrap().cost.area;
        let found = area(None);
        assert!(STRUCTURES.into_iter().all(|named| found <= area(Some(named))), "{family:?}");
    }
}

#[test]
fn a_refused_latency_names_the_least_of_any_structure() {
    let mut folded = spec(Bases::Farrow, Family::Lagrange, 3, Mode::Delay);
    folded.interface.clocks_per_sample = 4;
    let at = |bases, latency| compile(&Spec { bases, latency: Some(latency), ..folded.clone() });
    let Err(CompileError::LatencyTooShort { least, .. }) = at(None, 1) else { panic!("one clock is too few") };
    assert_eq!(at(None, least).unwrap().netlist.latency, least);
    assert!(STRUCTURES.map(Some).into_iter().chain([None]).all(|bases| at(bases, least - 1).is_err()));
}
