//! The plans of a whole converter.

use fdgen_hw::Cost;
use itertools::Itertools;

use super::candidate::Candidate;
use super::measure;
use super::options::ExploreOptions;
use crate::build::{ConverterCore, converter};
use crate::error::{Error, Result};
use crate::options::{Mode, Options};
use crate::text::{rounded_db, ten_thousandths};
use crate::{progress, report};

/// Whether `options` ask for the plans of a converter: by their mode, or by rates with no mode.
pub fn are_asked_for(options: &Options) -> bool {
    let has_rates = options.ratio.is_some() || options.rate_in.is_some() || options.rate_out.is_some();
    options.mode.map_or(has_rates, |mode| mode == Mode::Convert)
}

/// The cheapest first. `options` has no rejection of its own.
pub fn explore(
    options: &Options,
    asked: &ExploreOptions,
    listener: &mut dyn FnMut(u64, Option<u64>),
) -> Result<Vec<Candidate>> {
    let idle = [
        ("--droop", asked.droop.is_some(), "use `--ripple`"),
        ("--delay-error", asked.delay_error.is_some(), "leave it out: `--ripple` and `--rejection` bound that error"),
        (
            "--plan",
            options.plan.is_some_and(|number| number > 1),
            "leave it out, or leave out `explore` to build that plan",
        ),
    ];
    if let Some((flag, _, help)) = idle.into_iter().find(|(_, is_given, _)| *is_given) {
        return Err(Error::input(format!("`{flag}` has no effect on the list of a converter's plans"), help));
    }
    let options = Options { rejection: Some(asked.rejection.abs()), ..options.clone() };
    let cores = progress::relay(listener, |tell| converter::all_plans(&options, tell))?;
    let estimated = (1..).zip(&cores).map(|(number, core)| candidate(&options, number, core)).collect_vec();
    let mut all = if asked.synth {
        measure::each(estimated, listener)?
    } else {
        estimated.into_iter().map(|(candidate, _)| candidate).collect()
    };
    all.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    Ok(all)
}

fn candidate(options: &Options, number: u32, core: &ConverterCore) -> (Candidate, Cost) {
    let (response, cost) = (core.response, core.built.cost);
    let gain_error = (response.most_gain - 1.0).max(1.0 - response.least_gain);
    let candidate = Candidate {
        options: Options { plan: Some(number), ..options.clone() },
        flags: format!("--plan {number}"),
        cost: cost.area.round(),
        resources: report::size(core.task.settings.target, &cost),
        synthesized: false,
        latency: core.built.latency(),
        rejection_db: rounded_db(response.worst_line.recip()),
        droop_db: ten_thousandths(response.ripple_db()),
        delay_error_db: rounded_db(gain_error + response.worst_line),
        stages: Some(report::converter::outline(core)),
    };
    (candidate, cost)
}
