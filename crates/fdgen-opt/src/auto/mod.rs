//! `--structure auto`: the search for the cheapest bases.
//!
//! Three sieves, each finer and slower: a rough price for every choice of nodes, a first guess at word lengths for
//! the best of those, and the whole flow for the last few. The named structures always run to the end.

mod nodes;
mod rows;

use itertools::Itertools;
use rayon::prelude::*;

use crate::form::{Bases, Form};
use crate::{CompileError, Compiled, Spec, compile_form, passes, wordlength};

pub fn cheapest(spec: &Spec) -> Result<Compiled, CompileError> {
    // The sieves narrow as the graphs grow, so that the time stays in bounds.
    let size = spec.kernel.taps() * (spec.kernel.order() + 1);
    let (guesses, finalists) = ((500 / size).clamp(4, 24), (160 / size).clamp(2, 8));
    let named = [Bases::Newton, Bases::ModifiedFarrow, Bases::Farrow];
    let mixed = if spec.interface.mu_bits() == 0 { Vec::new() } else { nodes::promising(&spec.kernel, guesses) };
    let forms = mixed
        .into_iter()
        .cartesian_product([false, true])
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
    let finalists = named.iter().cloned().map(Form::from).chain(chosen).collect_vec();
    let results: Vec<_> = finalists.par_iter().map(|form| compile_form(spec, form)).collect();

    let ceiling = results[..named.len()].iter().flatten().map(|core| core.cost.area).fold(f64::INFINITY, f64::min);
    let merit = |core: &Compiled| core.cost.merit(&spec.target);
    let best =
        results.iter().flatten().filter(|core| core.cost.area <= ceiling).min_by(|a, b| merit(a).total_cmp(&merit(b)));
    best.cloned().map_or_else(|| results[0].clone(), Ok)
}
