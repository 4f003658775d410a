//! The planner's refusals, in the words of the command line.

use fdgen_plan::{Change, PlanError};
use itertools::Itertools;

use crate::error::Error;
use crate::options::ConverterSettings;

pub fn of_plan(settings: &ConverterSettings, error: &PlanError) -> Error {
    let way = |change: &Change| way(settings, *change);
    let help = match error {
        PlanError::OutOfReach { changes } => changes.iter().map(way).join(", or "),
        PlanError::FarOutOfReach { together } if !together.is_empty() => together.iter().map(way).join(" and "),
        PlanError::FarOutOfReach { .. } | PlanError::Unbuildable => {
            "use a lower `--rejection` and a narrower `--bandwidth`".into()
        }
        PlanError::Invalid { .. } => return Error::input(error, "see `fdgen --help`"),
    };
    let pins = settings.pins.kernel_flags();
    let pinned = if pins.is_empty() { String::new() } else { format!(" with the kernel of {}", pins.join(" and ")) };
    let asked = format!(
        "{} dB of rejection and {} dB of ripple between the edges {} and {}",
        settings.rejection_db,
        settings.ripple_db,
        settings.edges.passband.argument_at(settings.edges.passband.fraction),
        settings.edges.stopband.argument_at(settings.edges.stopband.fraction),
    );
    Error::input(format!("no chain of stages{pinned} reaches {asked}"), help)
}

fn way(settings: &ConverterSettings, change: Change) -> String {
    let edges = settings.edges;
    let flag = match change {
        Change::Passband(edge) => format!("--bandwidth {}", edges.passband.argument_at(edge)),
        Change::Stopband(edge) => format!("--stopband {}", edges.stopband.argument_at(edge)),
        Change::RippleDb(ripple) => format!("--ripple {ripple}"),
        Change::RejectionDb(rejection) => format!("--rejection {rejection}"),
        Change::Order(order) => format!("--order {order}"),
        Change::Unpin => return format!("leave out {}", settings.pins.kernel_flags().join(" and ")),
    };
    // The planner moves a stopband edge that is at its limit, and so must a user who gave that edge.
    match change {
        Change::Passband(edge) if edges.is_widest && edges.is_stopband_given => {
            format!("use `{flag} --stopband {}`", edges.passband.argument_at(1.0 - edge))
        }
        _ => format!("use `{flag}`"),
    }
}
