//! Puts a draft to the proof, and chooses the width of mu by it.

use fdgen_ir::chain::spectrum::{Spectrum, SpectrumBound};
use fdgen_ir::chain::{Chain, Stage};

use crate::candidate::Context;
use crate::demands::{Margin, SPARE_REJECTION_DB, USABLE_RIPPLE};
use crate::draft::Draft;
use crate::layout::law;
use crate::price::Sketch;
use crate::specification::Specification;

/// A chain that meets its specification.
#[derive(Clone, Debug, PartialEq)]
pub struct Plan {
    pub chain: Chain,
    /// One for each stage, as it was priced.
    pub sketches: Vec<Sketch>,
    pub area: f64,
    pub bound: SpectrumBound,
}

pub(crate) enum Verdict {
    Proven(Plan),
    /// A design with this margin might pass.
    Short(Margin),
    Hopeless,
}

pub(crate) fn judge(context: &Context, draft: &Draft) -> Verdict {
    let specification = context.specification;
    let [least, likely, most] = draft.candidate.mu_widths().unwrap_or([1; 3]);
    let mut chain = draft.chain.clone();
    let mut prove = |width: u32| {
        set_mu_width(&mut chain, width);
        Spectrum::new(&chain, 0, specification.band()).map(|spectrum| spectrum.bound()).ok()
    };
    let passes =
        |bound: &SpectrumBound| shortfall_db(specification, bound) <= 0.0 && overshoot(specification, bound) <= 1.0;
    let Some(first) = prove(likely) else { return Verdict::Hopeless };
    let (width, bound) = if passes(&first) {
        let narrower = (least..likely).rev().map_while(|width| Some((width, prove(width).filter(passes)?)));
        narrower.last().unwrap_or((likely, first))
    } else {
        let Some(uncut) = (if likely < most { prove(most) } else { Some(first) }) else { return Verdict::Hopeless };
        if !passes(&uncut) {
            return Verdict::Short(widen(specification, draft.candidate.recipe.margin, &uncut));
        }
        (likely + 1..most).find_map(|width| Some((width, prove(width).filter(passes)?))).unwrap_or((most, uncut))
    };
    set_mu_width(&mut chain, width);
    let sketches: Vec<_> = draft.sketches.iter().map(|sketch| sketch.with_mu_width(width)).collect();
    match context.prices.price(&sketches) {
        Some(price) => Verdict::Proven(Plan { chain, sketches, area: price.area, bound }),
        None => Verdict::Hopeless,
    }
}

fn set_mu_width(chain: &mut Chain, width: u32) {
    for stage in &mut chain.stages {
        if let Stage::Polynomial(stage) = stage
            && let Some(ratio) = stage.law.fixed_ratio()
        {
            stage.law = law(stage.law.decimates(), ratio, width);
        }
    }
}

fn shortfall_db(specification: &Specification, bound: &SpectrumBound) -> f64 {
    specification.rejection_db + SPARE_REJECTION_DB - bound.rejection_db()
}

/// The ripple over what it may be.
fn overshoot(specification: &Specification, bound: &SpectrumBound) -> f64 {
    bound.ripple_db() / (specification.ripple_db * USABLE_RIPPLE)
}

/// A margin that makes up for what `bound` lacks, and leaves some room for the cut of mu.
fn widen(specification: &Specification, mut margin: Margin, bound: &SpectrumBound) -> Margin {
    let (shortfall, overshoot) = (shortfall_db(specification, bound), overshoot(specification, bound));
    if shortfall > 0.0 {
        margin.rejection_db += 1.25 * shortfall + 0.3;
    }
    if overshoot > 1.0 {
        // Lines that land on the tone widen its gain, and only more rejection shrinks them.
        margin.ripple_share *= 0.98 / overshoot.min(1.5);
        margin.rejection_db += if overshoot > 1.3 { 20.0 * libm::log10(2.0 * overshoot) } else { 0.0 };
    }
    margin
}
