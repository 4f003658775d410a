//! A specification that cannot be met is refused, with advice that works.

use std::mem::discriminant;

use fdgen_kernel::{Family, Kernel};
use fdgen_plan::{Change, Pinned, PinnedKernel, PlanError, Price, Prices, Sketch, Specification, plan};

use crate::common::{best, specification};
use crate::search::assert_meets;

fn usual() -> Specification {
    specification(1001, 900, 0.4, 100.0, 0.1)
}

fn with_kernel(kernel: PinnedKernel, order: Option<usize>) -> Specification {
    Specification { pinned: Pinned { kernel: Some(kernel), order, ..Pinned::default() }, ..usual() }
}

#[test]
fn each_change_that_is_offered_works() {
    let hermite = with_kernel(PinnedKernel::Family(Family::Hermite), None);
    for (refused, expected) in [
        (specification(1001, 900, 0.4999, 100.0, 0.1), Change::Passband(0.0)),
        (Specification { stopband: 0.4001, rejection_db: 50.0, ..usual() }, Change::Stopband(0.0)),
        (Specification { ripple_db: 1e-12, ..usual() }, Change::RippleDb(0.0)),
        (with_kernel(PinnedKernel::Family(Family::BSpline), Some(1)), Change::Order(0)),
        (Specification { rejection_db: 160.0, ..hermite }, Change::RejectionDb(0.0)),
    ] {
        let Err(PlanError::OutOfReach { changes }) = best(&refused) else { panic!("{refused:?} is not refused") };
        assert_eq!(discriminant(&changes[0]), discriminant(&expected), "{changes:?}");
        for change in changes {
            assert_meets(&refused.with(change), &best(&refused.with(change)).unwrap());
        }
    }
}

#[test]
fn two_faults_get_two_changes() {
    let refused = specification(1001, 900, 0.4999, 60.0, 1e-12);
    let Err(PlanError::FarOutOfReach { together }) = best(&refused) else { panic!("it is not refused") };
    assert!(matches!(together[..], [Change::RippleDb(_), Change::Passband(_)]), "{together:?}");
    assert!(best(&refused.with(together[0]).with(together[1])).is_ok());
}

#[test]
fn a_clock_that_suits_no_chain_is_named() {
    struct Never;
    impl Prices for Never {
        fn price(&self, _: &[Sketch]) -> Option<Price> {
            None
        }
    }
    assert_eq!(plan(&usual(), &Never, 1, &|_, _| ()), Err(PlanError::Unbuildable));
}

#[test]
fn values_out_of_range_are_named() {
    let lopsided = Kernel::new(Family::BSpline.kernel(3).unwrap().weights()[1..].to_vec());
    for (refused, name) in [
        (Specification { inputs: 0, ..usual() }, "ratio"),
        (Specification { outputs: 65537, inputs: 1, ..usual() }, "ratio"),
        (Specification { outputs: 4, inputs: 2, ..usual() }, "ratio"),
        (Specification { passband: f64::NAN, ..usual() }, "passband edge"),
        (Specification { stopband: 0.61, ..usual() }, "stopband edge"),
        (Specification { ripple_db: 0.0, ..usual() }, "ripple"),
        (Specification { rejection_db: 171.0, ..usual() }, "rejection"),
        (with_kernel(PinnedKernel::Family(Family::BSpline), Some(10)), "order"),
        (with_kernel(PinnedKernel::Given(lopsided), None), "kernel"),
    ] {
        assert!(matches!(best(&refused), Err(PlanError::Invalid { value, .. }) if value == name), "{refused:?}");
    }
}
