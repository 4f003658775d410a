//! Plans meet their specifications, and are as small as those that are known to work.

use std::sync::Mutex;

use fdgen_design::Goal;
use fdgen_ir::chain::Stage;
use fdgen_ir::chain::spectrum::Spectrum;
use fdgen_kernel::Family;
use fdgen_kernel::fir::Shape;
use fdgen_kernel::rational::whole;
use fdgen_plan::{Origin, Pinned, PinnedKernel, Plan, Price, Prices, Sketch, Specification, plan};
use rand_core::SeedableRng;
use rand_pcg::Pcg64;

use crate::common::{StandIn, best, random_specification, specification, uniform};
use crate::tones::{Bench, assert_covers};

pub fn assert_meets(specification: &Specification, plan: &Plan) {
    let case = format!("{specification:?}: {:?}", plan.sketches);
    assert_eq!(plan.chain.ratio(0), whole(specification.outputs) / whole(specification.inputs), "{case}");
    let spectrum = Spectrum::new(&plan.chain, 0, specification.band()).unwrap();
    assert_eq!(spectrum.bound(), plan.bound, "{case}");
    assert!(plan.bound.rejection_db() >= specification.rejection_db + 0.5, "{case}");
    assert!(plan.bound.ripple_db() <= 0.97 * specification.ripple_db, "{case}");
    // Nothing is promised of the transition band, but a peak there would cost headroom.
    let stopband = specification.stopband * (specification.outputs as f64 / specification.inputs as f64).min(1.0);
    let peak = (0..=32).map(|n| spectrum.tone(stopband.min(0.5) * f64::from(n) / 32.0).gain).fold(0.0, f64::max);
    assert!(peak < 1.25 * plan.bound.most_gain, "{case}: {peak}");
    for (stage, sketch) in plan.chain.stages.iter().zip(&plan.sketches) {
        match (stage, *sketch) {
            (Stage::Fir(fir), _) => {
                assert!(fir.codes.iter().eq(fir.codes.iter().rev()) && Sketch::of_fir(fir) == *sketch, "{case}");
            }
            (Stage::Polynomial(stage), Sketch::Polynomial { taps, order, mu_width, .. }) => {
                assert!(stage.kernel.is_symmetric() && stage.kernel.order() <= order, "{case}");
                assert_eq!((stage.kernel.taps(), stage.law.mu_width()), (taps, mu_width), "{case}");
            }
            _ => panic!("{case}"),
        }
    }
    if specification.outputs.max(specification.inputs) <= 800 {
        assert_covers(&plan.bound, &Bench::new(&plan.chain, specification.band()).sweep(40), &case);
    }
}

#[test]
fn random_specifications_are_met() {
    for seed in 1000..1036 {
        let specification = random_specification(&mut Pcg64::seed_from_u64(seed.into()), seed);
        let prices = StandIn::at(&specification, [16.0, 1.0, 4.0, 100.0][seed as usize % 4]);
        let plans = plan(&specification, &prices, 1, &|_, _| ()).unwrap_or_else(|error| panic!("{seed}: {error}"));
        assert_meets(&specification, &plans[0]);
    }
}

/// Their periods are short, so tones check each of them.
#[test]
fn random_ratios_of_three_digits_are_met() {
    let mut random = Pcg64::seed_from_u64(7);
    for _ in 0..16 {
        let [outputs, inputs] = [(); 2].map(|()| uniform(&mut random, 20.0, 300.0) as u64);
        let passband = uniform(&mut random, 0.05, 0.42);
        let specification = specification(outputs, inputs, passband, uniform(&mut random, 30.0, 170.0), 0.05);
        assert_meets(&specification, &best(&specification).unwrap());
    }
}

#[test]
fn the_ends_of_the_ranges_are_met() {
    let huge = 1 << 62;
    for (outputs, inputs) in [(65536, 1), (1, 65536), (1, 65521), (huge, huge - 1), (1, 1)] {
        let specification = specification(outputs, inputs, 0.3, 170.0, 0.001);
        assert_meets(&specification, &best(&specification).unwrap());
    }
}

/// Counts the products for each input, with symmetry and zeros used.
struct Products;

impl Prices for Products {
    fn price(&self, stages: &[Sketch]) -> Option<Price> {
        let (mut rate, mut area) = (1.0, 0.0);
        for stage in stages {
            let (products, ratio) = match *stage {
                Sketch::Fir { up, down, shape, taps, .. } => {
                    let pairs = if shape == Shape::HalfBand { taps.div_ceil(4) } else { taps.div_ceil(2) };
                    (pairs as f64 / f64::from(down), f64::from(up) / f64::from(down))
                }
                Sketch::Polynomial { transposed, outputs, inputs, taps, order, .. } => {
                    let ratio = outputs as f64 / inputs as f64;
                    let (per_input, per_output) =
                        if transposed { (order, taps * order / 2) } else { (taps * order / 2, order) };
                    (per_input as f64 + per_output as f64 * ratio, ratio)
                }
            };
            area += rate * products;
            rate *= ratio;
        }
        Some(Price { area, shift_add: vec![false; stages.len()] })
    }
}

#[test]
fn plans_beat_those_made_by_hand() {
    let fir = |up, down, taps| Sketch::Fir { up, down, shape: Shape::Plain, taps, coefficient_bits: 24, digits: 6.0 };
    let kernel = |transposed, outputs, inputs, order| Sketch::Polynomial {
        transposed,
        outputs,
        inputs,
        taps: order + 1,
        order,
        origin: Origin::Given,
        mu_width: 24,
    };
    let audio = vec![fir(2, 1, 133), fir(2, 1, 27), fir(2, 1, 17), kernel(false, 20, 147, 5)];
    let radio = vec![kernel(true, 125, 192, 3), fir(1, 2, 17), fir(1, 2, 35)];
    for (specification, by_hand) in
        [(specification(480, 441, 20.0 / 44.1, 140.0, 0.01), audio), (specification(1000, 6144, 0.4, 80.0, 0.1), radio)]
    {
        let found = &plan(&specification, &Products, 1, &|_, _| ()).unwrap()[0];
        assert_meets(&specification, found);
        assert!(found.area <= Products.price(&by_hand).unwrap().area, "{:?}", found.sketches);
    }
}

#[test]
fn several_plans_are_distinct_in_order_and_the_same_on_any_threads() {
    let specification = specification(100, 617, 0.35, 70.0, 0.1);
    let reports = Mutex::new(Vec::new());
    let on = |threads: usize| {
        let report = |done, total| reports.lock().unwrap().push((done, total));
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| plan(&specification, &StandIn::at(&specification, 2.0), 5, &report)).unwrap()
    };
    let plans = on(1);
    let seen = reports.lock().unwrap().clone();
    assert!(seen.len() > 2 && seen.is_sorted() && seen.last().is_some_and(|(done, total)| done == total));
    assert_eq!(plans.len(), 5);
    assert!(plans.windows(2).all(|pair| pair[0].area <= pair[1].area && pair[0].chain != pair[1].chain));
    assert_eq!(plans, on(3));
}

fn polynomial(plan: &Plan) -> Option<Sketch> {
    plan.sketches.iter().copied().find(|sketch| matches!(sketch, Sketch::Polynomial { .. }))
}

#[test]
fn a_whole_ratio_has_a_polynomial_stage_only_if_one_is_pinned() {
    let open = specification(12, 1, 0.4, 80.0, 0.1);
    assert_eq!(polynomial(&best(&open).unwrap()), None);
    let given = Family::Hermite.kernel(3).unwrap().scaled(&whole(3));
    for (kernel, order, taps, expected) in [
        (None, Some(4), None, None),
        (Some(PinnedKernel::Family(Family::Lagrange)), Some(3), None, Some(Origin::Family(Family::Lagrange))),
        (Some(PinnedKernel::Designed(Goal::Images)), Some(3), Some(4), Some(Origin::Designed)),
        (Some(PinnedKernel::Designed(Goal::DelayError)), Some(3), Some(6), Some(Origin::Designed)),
        (Some(PinnedKernel::Given(given)), None, None, Some(Origin::Given)),
    ] {
        let pinned = Specification { pinned: Pinned { kernel, order, taps, required: true }, ..open.clone() };
        let found = best(&pinned).unwrap();
        assert_meets(&pinned, &found);
        let Some(Sketch::Polynomial { taps: has_taps, order: has_order, origin, .. }) = polynomial(&found) else {
            panic!("{pinned:?} has no polynomial stage");
        };
        assert_eq!((taps.unwrap_or(has_taps), order.unwrap_or(has_order)), (has_taps, has_order));
        assert_eq!(expected.unwrap_or(origin), origin);
    }
}

/// The stand-in, for only the chains that pass a test.
struct Only(fn(&[Sketch]) -> bool);

impl Prices for Only {
    fn price(&self, stages: &[Sketch]) -> Option<Price> {
        StandIn { clocks_per_input: 1e4 }.price(stages).filter(|_| self.0(stages))
    }
}

#[test]
fn each_family_serves_where_the_others_cannot_be_built() {
    let up_then_direct = Only(|stages| {
        let [firs @ .., Sketch::Polynomial { transposed: false, .. }] = stages else { return false };
        firs.iter().all(|fir| matches!(fir, Sketch::Fir { down: 1, .. }))
    });
    let direct_last = Only(|stages| matches!(stages, [.., Sketch::Polynomial { transposed: false, .. }]));
    let alone = Only(|stages| matches!(stages, [Sketch::Polynomial { .. }]));
    let firs = Only(|stages| stages.iter().all(|stage| matches!(stage, Sketch::Fir { .. })));
    let up_then_down = Only(|stages| matches!(stages, [Sketch::Fir { down: 1, .. }, _, .., Sketch::Fir { up: 1, .. }]));
    for (prices, ratios) in [
        (up_then_direct, [(307, 25), (25, 153)]),
        (direct_last, [(7, 300), (147, 160)]),
        (alone, [(160, 147), (100, 331)]),
        (firs, [(3, 2), (5, 8)]),
        (up_then_down, [(147, 160), (100, 331)]),
    ] {
        for (outputs, inputs) in ratios {
            let specification = specification(outputs, inputs, 0.3, 60.0, 0.1);
            let plans = plan(&specification, &prices, 1, &|_, _| ());
            assert_meets(&specification, &plans.unwrap_or_else(|error| panic!("{outputs}/{inputs}: {error}"))[0]);
        }
    }
}
