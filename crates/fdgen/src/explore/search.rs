//! Builds the likeliest kernels in each structure, and keeps the best.

use std::iter;

use fdgen_hw::Cost;
use fdgen_kernel::basis;
use fdgen_opt::CompileError;
use itertools::Itertools;
use num_traits::Zero;
use rayon::prelude::*;

use super::candidate::{Candidate, front};
use super::kernels::{self, Choice};
use super::limits::Limits;
use super::options::ExploreOptions;
use super::{measure, plans};
use crate::error::{Error, ErrorKind, Result};
use crate::options::{Kernel, Opt, Options, Structure};
use crate::report;
use crate::text::{rounded_db, ten_thousandths};

/// The most kernels that are built, and by what factor their rough price may pass the least.
const MOST_KERNELS: usize = 8;
const PRICE_RANGE: f64 = 2.5;
/// Past this many coefficients only the modified Farrow structure has a chance, and the others take long.
const SMALL: usize = 36;
/// The cheapest kernels get a search of the bases too.
const SEARCHED: usize = 2;

/// Searches the kernels, taps, orders and structures that `options` leaves open. Returns the Pareto front of cost
/// against rejection, the cheapest first; it is never empty. `progress` hears of the syntheses done and due.
///
/// With rates and no other mode, it returns the plans of a whole converter instead, the cheapest first.
pub fn explore(
    options: &Options,
    asked: &ExploreOptions,
    progress: &mut dyn FnMut(u64, Option<u64>),
) -> Result<Vec<Candidate>> {
    let Some(rejection) = Some(asked.rejection).filter(|&db| db != 0.0).or(options.rejection) else {
        return Err(Error::input("`explore` needs a rejection to meet", "add one in dB, such as `--rejection 60`"));
    };
    let asked = ExploreOptions { rejection, ..asked.clone() };
    let options = Options { rejection: None, ..options.clone() };
    if plans::are_asked_for(&options) {
        plans::explore(&options, &asked, progress)
    } else {
        one_stage(&options, &asked, progress)
    }
}

fn one_stage(
    options: &Options,
    asked: &ExploreOptions,
    progress: &mut dyn FnMut(u64, Option<u64>),
) -> Result<Vec<Candidate>> {
    let limits = Limits::new(asked)?;
    let choices = kernels::choices(options, &limits)?;
    let shortlist = shortlist(&choices, &limits)?;
    let structures = |choice: &Choice| match options.structure {
        Some(only) => vec![only],
        None if size(choice) > SMALL => vec![choice.design.settings.structure],
        None => vec![newton(choice), Structure::ModifiedFarrow, Structure::Farrow],
    };
    let jobs = shortlist.iter().flat_map(|&choice| iter::repeat(choice).zip(structures(choice)));
    let mut built = build(jobs.collect())?;
    if options.structure.is_none() && options.opt != Some(Opt::None) {
        let leaders = built.iter().map(|core| core.choice).unique_by(|&choice| std::ptr::from_ref(choice));
        let small = leaders.take(SEARCHED).filter(|choice| size(choice) <= SMALL);
        let searches = small.map(|choice| (choice, Structure::Auto)).collect();
        // A pinned latency may rule out every one of these, and still leave the others.
        match build(searches) {
            Err(error) if error.kind() == ErrorKind::Input => {}
            searched => built.extend(searched?),
        }
    }
    let mut all = built.iter().map(|core| (core.candidate(), core.cost)).collect_vec();
    all.sort_by(|a, b| a.0.cost.total_cmp(&b.0.cost));
    let all = if asked.synth { measure::synthesized(all, progress)? } else { all.into_iter().map(|c| c.0).collect() };
    Ok(front(all))
}

/// The kernels that meet the limits and look cheapest.
fn shortlist<'a>(choices: &'a [Choice], limits: &Limits) -> Result<Vec<&'a Choice>> {
    let by_price = choices.iter().sorted_by_cached_key(|choice| price(choice)).collect_vec();
    let admitted = by_price.iter().copied().filter(|choice| limits.admit(&choice.budget)).collect_vec();
    let Some(cheapest) = admitted.first().map(|choice| price(choice)) else {
        let least = choices.iter().map(|choice| limits.shortfall(&choice.budget)).fold(f64::INFINITY, f64::min);
        let nearest = by_price.iter().find(|choice| limits.shortfall(&choice.budget) <= least + 0.05);
        let nearest = nearest.expect("there is a choice");
        return Err(limits.unmet(&nearest.budget, &kernel_flags(&nearest.options)));
    };
    let is_near = |choice: &&Choice| price(choice) as f64 <= PRICE_RANGE * cheapest as f64;
    Ok(admitted.into_iter().take(MOST_KERNELS).take_while(is_near).collect())
}

/// Roughly in adders. A kernel in closed form has short constants, and fewer of them in the Newton bases.
fn price(choice: &Choice) -> usize {
    let parts = &choice.design.weights.parts;
    let entries = basis::centred(&parts.bare).rows().iter().flatten().filter(|entry| !entry.is_zero()).count();
    let constants = if choice.design.settings.taps.is_some() { 2 * entries } else { entries };
    6 * parts.bare.order() + parts.bare.taps() + constants + 6 * parts.gains.len()
}

fn kernel_flags(options: &Options) -> String {
    let flags = [
        options.coeffs.as_ref().map(|path| format!("--coeffs {}", path.display())),
        options.kernel.map(|kernel| format!("--kernel {kernel}")),
        options.order.map(|order| format!("--order {order}")),
        options.taps.map(|taps| format!("--taps {taps}")),
        options.compensate.map(|within| format!("--compensate {within}")),
    ];
    flags.into_iter().flatten().join(" ")
}

fn size(choice: &Choice) -> usize {
    let kernel = &choice.design.weights.parts.bare;
    kernel.taps() * (kernel.order() + 1)
}

fn newton(choice: &Choice) -> Structure {
    if choice.design.settings.kernel == Some(Kernel::Bspline) { Structure::SplineLcn } else { Structure::Newton }
}

struct Trial<'a> {
    choice: &'a Choice,
    structure: Structure,
    cost: Cost,
    latency: u32,
}

/// Those that can be built, the cheapest first. It fails if none can, or on a fault in the compiler.
fn build<'a>(jobs: Vec<(&'a Choice, Structure)>) -> Result<Vec<Trial<'a>>> {
    let compile = |(choice, structure): (&'a Choice, Structure)| {
        let core = fdgen_opt::compile(&choice.design.spec_in(structure))?;
        Ok(Trial { choice, structure, cost: core.hardware.cost, latency: core.hardware.latency })
    };
    let results: Vec<std::result::Result<_, CompileError>> = jobs.into_par_iter().map(compile).collect();
    let (built, errors): (Vec<_>, Vec<_>) = results.into_iter().partition_result();
    // A fault in the compiler matters most, and of latencies that are too short, the one that asks for least.
    let telling = errors.into_iter().filter(|error| built.is_empty() || matches!(error, CompileError::Internal { .. }));
    let least = |error: &CompileError| if let CompileError::LatencyTooShort { least, .. } = error { *least } else { 0 };
    match telling.min_by_key(least) {
        Some(error) => Err(Error::from_compile(error)),
        None => Ok(built.into_iter().sorted_by(|a, b| a.cost.area.total_cmp(&b.cost.area)).collect()),
    }
}

impl Trial<'_> {
    fn candidate(&self) -> Candidate {
        let Choice { options, design, budget } = self.choice;
        Candidate {
            options: Options { structure: Some(self.structure), ..options.clone() },
            flags: format!("--structure {} {}", self.structure, kernel_flags(options)),
            cost: self.cost.area.round(),
            resources: report::size(design.settings.target, &self.cost),
            synthesized: false,
            latency: self.latency,
            rejection_db: rounded_db(budget.total().spur.recip()),
            droop_db: ten_thousandths(budget.figures.flatness_db()),
            delay_error_db: rounded_db(budget.total().peak),
            stages: None,
        }
    }
}
