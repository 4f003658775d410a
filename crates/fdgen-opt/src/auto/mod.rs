//! `--structure auto`: the search for the cheapest bases.
//!
//! Three sieves, each finer and slower: a rough price for every choice of nodes, a first guess at word lengths for
//! the best of those, and the whole flow for the last few. The named structures always run to the end.

mod nodes;
mod rows;

use itertools::Itertools;
use rayon::prelude::*;

use crate::form::{Bases, Form};
use crate::{CompileError, Compiled, Multipliers, Spec, compile_form, passes, wordlength};

const NAMED: [Bases; 3] = [Bases::Newton, Bases::ModifiedFarrow, Bases::Farrow];

pub fn cheapest(spec: &Spec) -> Result<Compiled, CompileError> {
    // The sieves narrow as the graphs grow, so that the time stays in bounds.
    let kernel = spec.bare_kernel();
    let size = kernel.taps() * (kernel.order() + 1);
    let (guesses, finalists) = ((500 / size).clamp(4, 24), (160 / size).clamp(2, 8));
    let mixed = if spec.interface.mu_bits() == 0 { Vec::new() } else { nodes::promising(kernel, guesses) };
    // A late division trades adders for registers. Where multipliers are not known, fewest operations come first.
    let divisions =
        [false, true].into_iter().filter(|&late| !late || !matches!(spec.target.multipliers, Multipliers::Inferred));
    let forms = mixed
        .into_iter()
        .cartesian_product(divisions)
        .map(|(bases, divides_last)| Form { bases, divides_last })
        .collect_vec();
    let guessed = forms.par_iter().map(|form| {
        let graph = passes::dataflow(spec, form).ok()?.pop()?.graph;
        Some((graph.to_string(), wordlength::guess_cost(&graph, spec)?))
    });
    let distinct = forms
        .iter()
        .zip(guessed.collect::<Vec<_>>())
        .filter_map(|(form, guess)| Some((form, guess?)))
        .unique_by(|(_, (text, _))| text.clone());
    let ranked = distinct.sorted_by(|(_, (_, a)), (_, (_, b))| a.total_cmp(b)).map(|(form, _)| form).collect_vec();
    // The guess leaves out the registers that a late division saves, so each kind gets its share of the places.
    let (late, early): (Vec<_>, Vec<_>) = ranked.into_iter().partition(|form| form.divides_last);
    let chosen = early.into_iter().interleave(late).take(finalists).cloned();
    let finalists = NAMED.into_iter().map(Form::from).chain(chosen).collect_vec();
    let rough: Vec<_> = finalists.par_iter().map(|form| compile_form(spec, form, false)).collect();

    // Refining gains a few percent, so any named structure that near the best is refined too, and none can be cheaper.
    let Some(leader) = best(rough.iter().flatten(), spec) else { return rough[0].clone() };
    let is_close =
        |core: &&Compiled| core.form == leader.form || is_named(core) && core.cost.area <= 1.1 * leader.cost.area;
    let close = rough.iter().flatten().filter(is_close).collect_vec();
    let refined = close.par_iter().map(|core| compile_form(spec, &core.form, true)).collect::<Result<Vec<_>, _>>()?;
    Ok(best(refined.iter(), spec).expect("the leader is among them").clone())
}

fn is_named(core: &Compiled) -> bool {
    NAMED.contains(&core.form.bases)
}

/// The best clock rate per area, among those that are no larger than any named structure.
fn best<'a>(cores: impl Iterator<Item = &'a Compiled> + Clone, spec: &Spec) -> Option<&'a Compiled> {
    let ceiling = cores.clone().filter(|core| is_named(core)).map(|core| core.cost.area).fold(f64::INFINITY, f64::min);
    let merit = |core: &Compiled| core.cost.merit(&spec.target);
    cores.filter(|core| core.cost.area <= ceiling).min_by(|a, b| merit(a).total_cmp(&merit(b)))
}
