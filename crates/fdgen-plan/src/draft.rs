//! A candidate with real, rounded coefficients, and no proof yet.

use fdgen_design::fir::{FirDesign, Lengths, Mask, Thrift};
use fdgen_ir::chain::{Chain, Polynomial, Stage};
use fdgen_kernel::fir::{Fir, Shape};
use itertools::Itertools;

use crate::candidate::{Candidate, Context};
use crate::layout::{Form, Kind, law};
use crate::lengths::MOST_TAPS;
use crate::masks::{Duty, Response};
use crate::price::Sketch;

/// Up to this length, an FIR is also tried a little longer, which may save more in bits than it costs in taps.
const SHORT: usize = 200;

pub(crate) struct Draft {
    pub candidate: Candidate,
    pub chain: Chain,
    pub sketches: Vec<Sketch>,
    pub area: f64,
}

impl Draft {
    /// `None` if a stage cannot keep its mask, or the chain cannot be built.
    pub fn new(context: &Context, candidate: Candidate) -> Option<Self> {
        let layout = &candidate.recipe.layout;
        let mut sketches = candidate.sketches.clone();
        let (mut stages, mut known) = (Vec::new(), Vec::new());
        for (slot, sketch) in layout.slots.iter().zip(&sketches) {
            let (stage, response) =
                if slot.is_designed_fir() { None } else { Some(maskless(context, &candidate, slot.kind, sketch)?) }
                    .unzip();
            stages.push(stage);
            known.push(response);
        }
        let mut open = (0..stages.len()).filter(|&index| stages[index].is_none()).collect_vec();
        // From the fastest down, so that each has credit for those above it.
        open.sort_by(|&a, &b| layout.slots[b].fast.total_cmp(&layout.slots[a].fast));
        open.sort_by_key(|&index| (layout.equalizer == Some(index), index != layout.sharp));
        for index in open {
            let fir = cheapest_fir(context, &candidate, &known, &sketches, index)?;
            sketches[index] = Sketch::of_fir(&fir);
            known[index] = Some(Response::Fir(fir.response()));
            stages[index] = Some(Stage::Fir(fir));
        }
        let area = context.prices.price(&sketches)?.area;
        Some(Self { candidate, chain: Chain { stages: stages.into_iter().flatten().collect() }, sketches, area })
    }
}

/// A stage that needs no mask.
fn maskless(context: &Context, candidate: &Candidate, kind: Kind, sketch: &Sketch) -> Option<(Stage, Response)> {
    let fir = match (kind, *sketch) {
        (Kind::Polynomial { transposed, ratio }, _) => {
            let ready = match candidate.recipe.design {
                Some(size) => context.kernels.designed(candidate.task()?, size)?,
                None => candidate.fixed_kernel.clone()?,
            };
            let law = law(transposed, ratio, candidate.mu_widths()?[1]);
            let stage = Polynomial { kernel: ready.kernel.clone(), law, advances: false };
            return Some((Stage::Polynomial(stage), Response::Kernel(ready)));
        }
        (Kind::Fir { up, down, .. }, Sketch::Fir { shape: Shape::Cic { order }, .. }) => Fir::cic(up, down, order),
        (Kind::Fir { up, down, .. }, _) => Fir { up, down, codes: vec![1; up as usize], lsb: 0, shape: Shape::Plain },
    };
    let response = Response::Fir(fir.response());
    Some((Stage::Fir(fir), response))
}

/// The FIR at `index` that makes the chain cheapest, with the other stages as `sketches` has them.
fn cheapest_fir(
    context: &Context,
    candidate: &Candidate,
    known: &[Option<Response>],
    sketches: &[Sketch],
    index: usize,
) -> Option<Fir> {
    let slot = &candidate.recipe.layout.slots[index];
    let Sketch::Fir { up, down, taps: guess, .. } = sketches[index] else { return None };
    let duty = Duty::new(candidate, known, index);
    let edges = duty.edges().iter().map(|edge| edge / slot.fast).collect();
    let mask = Mask { edges, bounds: &|frequency| duty.bounds(frequency * slot.fast) };
    let half_band = slot.form() == Some(Form::HalfBand);
    let most = (guess + guess.min(100) + guess / 8 + 8 * slot.factor() as usize).min(MOST_TAPS + MOST_TAPS / 16);
    let shortest = FirDesign::shortest(&mask, Lengths { half_band, guess, most })?;
    let extra_taps: &[usize] = if shortest.taps() > SHORT {
        &[]
    } else if half_band {
        &[4]
    } else {
        &[1, 2]
    };
    let longer = extra_taps.iter().filter_map(|extra| FirDesign::new(&mask, half_band, shortest.taps() + extra));
    let price = |fir: &Fir| {
        let mut sketches = sketches.to_vec();
        sketches[index] = Sketch::of_fir(fir);
        context.prices.price(&sketches)
    };
    let mut priced = Vec::new();
    for design in [shortest.clone()].into_iter().chain(longer) {
        let Some(narrow) = design.quantize(up, down, Thrift::Bits) else { continue };
        let Some(narrow_price) = price(&narrow) else { continue };
        priced.push((narrow_price.area, narrow));
        if narrow_price.shift_add.get(index) == Some(&true) {
            let sparse = design.quantize(up, down, Thrift::Digits);
            priced.extend(sparse.and_then(|fir| Some((price(&fir)?.area, fir))));
        }
    }
    priced.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, fir)| fir)
}
