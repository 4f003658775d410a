//! What a compensator promises, beyond the figures that `sim/tests` recomputes.

use fdgen_design::compensate;
use fdgen_kernel::rational::ratio;
use fdgen_kernel::{Compensated, Family, Figures};

#[test]
fn the_cubic_spline_takes_three_taps_and_two_digits() {
    let compensated = compensate(&Family::BSpline.kernel(3).unwrap(), 0.125, 0.05).unwrap();
    assert_eq!(compensated.fir(), [ratio(-3, 16), ratio(11, 8), ratio(-3, 16)]);
    assert!(Figures::new(&compensated.kernel(), 0.125).flatness_db() < 0.05);
}

#[test]
fn no_three_taps_do_where_five_are_chosen() {
    let bare = Family::BSpline.kernel(3).unwrap();
    let flatness = |compensated: Compensated| Figures::new(&compensated.kernel(), 0.125).flatness_db();
    let chosen = compensate(&bare, 0.125, 0.01).unwrap();
    assert_eq!(chosen.fir().len(), 5);
    assert!(flatness(chosen) <= 0.01);
    // A gain outside this range misses the band edge alone by more.
    assert!((180..190).all(|n| flatness(Compensated { bare: bare.clone(), gains: vec![ratio(n, 1000)] }) > 0.01));
}

#[test]
fn a_flat_kernel_gets_no_fir_and_a_hopeless_one_its_best() {
    assert!(compensate(&Family::Lagrange.kernel(3).unwrap(), 0.125, 0.05).unwrap().gains.is_empty());
    let steep = Family::BSpline.kernel(9).unwrap();
    let best = compensate(&steep, 0.49, 0.001).unwrap_err();
    assert!(best > 0.001 && compensate(&steep, 0.49, best * 1.01).is_ok());
}
