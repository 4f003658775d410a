//! The kernels that are worth building for a specification.

use clap::ValueEnum;
use fdgen_design::Goal;
use fdgen_kernel::response::decibels;
use itertools::Itertools;
use rayon::prelude::*;

use super::limits::Limits;
use crate::build::{Budget, Design};
use crate::error::{ErrorKind, Result};
use crate::options::limits::{ORDER, TAPS};
use crate::options::{Kernel, Options, Origin, Structure, origin};

/// The numbers of taps that are tried, in order.
const LADDER: [u32; 19] = [2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16, 20, 24, 28, 32, 40, 48, 56, 64];

/// A kernel, with the options that give it.
#[derive(Clone)]
pub struct Choice {
    pub options: Options,
    pub design: Design,
    pub budget: Budget,
}

impl Choice {
    fn new(options: Options) -> Result<Self> {
        let design = Design::new(&options)?;
        Ok(Self { budget: design.budget(), options, design })
    }

    /// With an FIR, if the droop is all that stands in its way.
    fn flattened(self, limits: &Limits) -> Result<Self> {
        let may_help = self.options.compensate.is_none() && self.budget.total().spur <= limits.spur;
        let Some(within) = limits.flatness_needed().filter(|_| may_help && !limits.admit(&self.budget)) else {
            return Ok(self);
        };
        match Self::new(Options { compensate: Some(within), ..self.options.clone() }) {
            Err(error) if error.kind() == ErrorKind::Failed => Ok(self),
            other => other,
        }
    }
}

/// Every kernel in closed form, and the smallest designs that suffice or else come nearest, as far as `given` leaves
/// them open. None of them need meet the limits.
pub fn choices(given: &Options, limits: &Limits) -> Result<Vec<Choice>> {
    if given.coeffs.is_some() {
        return Ok(vec![Choice::new(given.clone())?.flattened(limits)?]);
    }
    // The options that are not searched are checked once, on a kernel that is quick to make.
    let plain = Options { kernel: None, order: None, taps: None, compensate: None, ..given.clone() };
    let plain = Design::new(&plain)?;
    let only = given.kernel.or((given.structure == Some(Structure::SplineLcn)).then_some(Kernel::Bspline));
    let is_open = |kernel: &&Kernel| only.is_none_or(|only| only == **kernel);
    let shapes = Kernel::value_variants().par_iter().filter(is_open).flat_map_iter(|&kernel| {
        let orders = given.order.map_or(ORDER.collect_vec(), |order| vec![order]);
        let shapes = match origin(kernel) {
            Origin::Formula(family) => {
                let exists = |order: &u32| family.orders().contains(&(*order as usize));
                orders.into_iter().filter(|order| given.taps.is_none() && exists(order)).map(|o| (o, None)).collect()
            }
            Origin::Design(goal) => designs(goal, &orders, given.taps, &plain, limits),
        };
        shapes.into_iter().map(move |(order, taps)| Options {
            structure: given.structure.or(Some(Structure::ModifiedFarrow)),
            kernel: Some(kernel),
            order: Some(order),
            taps,
            ..given.clone()
        })
    });
    let tried: Vec<_> = shapes.map(|options| Choice::new(options)?.flattened(limits)).collect();
    let (found, refused): (Vec<_>, Vec<_>) = tried.into_iter().partition_result();
    if !found.is_empty() {
        return Ok(found);
    }
    if let Some(error) = refused.into_iter().next() {
        return Err(error);
    }
    // What was given rules out every kernel, and generating from it says why.
    let kernel = given.kernel.or(given.taps.map(|_| Kernel::Minimax));
    let structure = given.structure.or(Some(Structure::Farrow));
    Ok(vec![Choice::new(Options { structure, kernel, ..given.clone() })?])
}

/// The orders and taps worth designing in full.
fn designs(goal: Goal, orders: &[u32], taps: Option<u32>, plain: &Design, limits: &Limits) -> Vec<(u32, Option<u32>)> {
    /// How many orders past the first that suffices may pay for themselves in taps.
    const HIGHER_ORDERS: usize = 2;
    let mut ladder = taps.map_or(LADDER.into(), |taps| vec![taps]);
    ladder.retain(|taps| TAPS.contains(taps));
    let mut shapes = Vec::new();
    let mut nearest = None::<(f64, _)>;
    let mut sufficient = 0;
    for &order in orders.iter().filter(|order| ORDER.contains(order)) {
        let mut shortfalls: Vec<f64> = Vec::new();
        for (rung, &taps) in ladder.clone().iter().enumerate() {
            let kernel = fdgen_design::Design::sketch(goal, taps as usize, order as usize, plain.settings.band());
            let sketch = plain.budget_of(&kernel);
            let shortfall = limits.kernel_shortfall(&sketch, goal == Goal::Images);
            if shortfall <= 0.0 {
                shapes.push((order, Some(taps)));
                // Rounding may cost the half dB that it has to spare, and then the next size is needed.
                if shortfall <= -0.5 {
                    ladder.truncate(rung + 1);
                    sufficient += 1;
                    break;
                }
            }
            if nearest.is_none_or(|(least, _)| shortfall < least - 0.1) {
                nearest = Some((shortfall, (order, Some(taps))));
            }
            // More taps no longer help once the order is the limit. A short filter on a wide band only seems so.
            let has_settled = taps >= 16 || decibels(sketch.figures.image) < -20.0;
            if has_settled && rung >= 3 && shortfalls[rung - 3] - shortfall < 0.5 {
                break;
            }
            shortfalls.push(shortfall);
        }
        if sufficient > HIGHER_ORDERS {
            break;
        }
    }
    if shapes.is_empty() { nearest.into_iter().map(|(_, shape)| shape).collect() } else { shapes }
}
