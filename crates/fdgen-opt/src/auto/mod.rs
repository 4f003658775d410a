//! `--structure auto`: the search for the cheapest bases.
//!
//! Three sieves, each finer and slower: a rough price for every choice of nodes, a first guess at word lengths for
//! the best of those, and the whole flow for the last few. The named structures always run to the end.

mod nodes;
mod rows;

use fdgen_hw::Multipliers;
use itertools::Itertools;
use rayon::prelude::*;

use crate::error::CompileError;
use crate::form::{Bases, Form};
use crate::run::{Compiled, compile_form};
use crate::spec::Spec;
use crate::{passes, wordlength};

const NAMED: [Bases; 3] = [Bases::Newton, Bases::ModifiedFarrow, Bases::Farrow];
/// Refining gains a few percent, so a named structure whose area is further than this from the best cannot win.
const CLOSE: f64 = 1.1;

pub fn cheapest(spec: &Spec) -> Result<Compiled, CompileError> {
    // The sieves narrow as the graphs grow, so that the time stays in bounds.
    let kernel = spec.bare_kernel();
    let size = kernel.taps() * (kernel.order() + 1);
    let (guesses, finalists) = ((500 / size).clamp(4, 24), (160 / size).clamp(2, 8));
    let mixed = if spec.stage.law.mu_bits() == 0 { Vec::new() } else { nodes::promising(kernel, guesses) };
    // The guess leaves out the registers that a late division saves, so each kind gets its share of the places.
    let (late, early): (Vec<_>, Vec<_>) = ranked(mixed, spec).into_iter().partition(|form| form.divides_last);
    let chosen = early.into_iter().interleave(late).take(finalists);
    let finalists = NAMED.into_iter().map(Form::from).chain(chosen).collect_vec();
    let rough: Vec<_> = finalists.par_iter().map(|form| compile_form(spec, form, false)).collect();

    let Some(leader) = best(rough.iter().flatten(), spec) else { return Err(nearest_miss(&rough)) };
    let is_close = |core: &&Compiled| {
        core.form == leader.form
            || is_named(core) && core.hardware.cost.compared_area <= CLOSE * leader.hardware.cost.compared_area
    };
    let close = rough.iter().flatten().filter(is_close).collect_vec();
    let refined = close.par_iter().map(|core| compile_form(spec, &core.form, true)).collect::<Result<Vec<_>, _>>()?;
    Ok(best(refined.iter(), spec).expect("the leader is among them").clone())
}

/// The forms on these bases whose graphs differ, by their guessed cost.
fn ranked(mixed: Vec<Bases>, spec: &Spec) -> Vec<Form> {
    // A late division trades adders for registers. Where multipliers are not known, fewest operations come first.
    let divisions: &[bool] =
        if matches!(spec.fit.target.multipliers, Multipliers::Inferred) { &[false] } else { &[false, true] };
    let forms = mixed.into_iter().cartesian_product(divisions);
    let forms = forms.map(|(bases, &divides_last)| Form { bases, divides_last }).collect_vec();
    let guess = |form: Form| {
        let graph = passes::dataflow(spec, &form).ok()?.pop()?.graph;
        Some((form, graph.to_string(), wordlength::guess_cost(&graph, spec)?))
    };
    let guessed: Vec<_> = forms.into_par_iter().filter_map(guess).collect();
    let distinct = guessed.into_iter().unique_by(|(_, text, _)| text.clone());
    distinct.sorted_by(|(.., a), (.., b)| a.total_cmp(b)).map(|(form, ..)| form).collect()
}

/// Why none of the finalists can be built. A latency that is too short is set against the fastest of them.
fn nearest_miss(failures: &[Result<Compiled, CompileError>]) -> CompileError {
    let latency =
        |error: &&CompileError| if let CompileError::LatencyTooShort { least, .. } = error { *least } else { u32::MAX };
    let errors = failures.iter().filter_map(|failure| failure.as_ref().err());
    errors.min_by_key(latency).expect("the named structures are finalists").clone()
}

fn is_named(core: &Compiled) -> bool {
    NAMED.contains(&core.form.bases)
}

/// The best clock rate per area, among those that are no larger than any named structure.
fn best<'a>(cores: impl Iterator<Item = &'a Compiled> + Clone, spec: &Spec) -> Option<&'a Compiled> {
    let ceiling = cores
        .clone()
        .filter(|core| is_named(core))
        .map(|core| core.hardware.cost.compared_area)
        .fold(f64::INFINITY, f64::min);
    let merit = |core: &Compiled| core.hardware.cost.merit(&spec.fit.target);
    cores.filter(|core| core.hardware.cost.compared_area <= ceiling).min_by(|a, b| merit(a).total_cmp(&merit(b)))
}
