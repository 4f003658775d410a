//! From the name of a target to its row of data. No module asks which target it has.

use super::choices::{Multipliers, Target};
use crate::error::{Error, Result};

pub fn row(target: Target) -> &'static fdgen_hw::Target {
    fdgen_hw::Target::named(&target.to_string()).expect("every target has a row")
}

/// The kind of multiplier that was asked for, or the target's own.
pub fn multipliers(target: Target, asked: Option<Multipliers>) -> Result<Multipliers> {
    let row = row(target);
    if let (Some(Multipliers::Dsp), Some(relative)) = (asked, row.relative_with_dsp) {
        let message = format!("`--target {target}` has no DSP blocks");
        return Err(Error::input(message, format!("use `--target {relative}`, or `--multipliers logic`")));
    }
    let is_logic = matches!(row.multipliers, fdgen_hw::Multipliers::Logic);
    Ok(asked.unwrap_or(if is_logic { Multipliers::Logic } else { Multipliers::Dsp }))
}

/// The target's costs and delays, with products built as `multipliers` says.
pub fn data(target: Target, multipliers: Multipliers) -> fdgen_hw::Target {
    let hardware = *row(target);
    let multipliers = match multipliers {
        Multipliers::Logic => fdgen_hw::Multipliers::Logic,
        Multipliers::Dsp => hardware.dsp().map_or(fdgen_hw::Multipliers::Inferred, fdgen_hw::Multipliers::Dsp),
    };
    fdgen_hw::Target { multipliers, ..hardware }
}

#[cfg(test)]
mod tests {
    use clap::ValueEnum;

    use super::*;

    #[test]
    fn the_variants_are_the_rows() {
        let variants = Target::value_variants().iter().map(|target| {
            let value = target.to_possible_value().unwrap();
            (value.get_name().to_owned(), value.get_help().unwrap().to_string())
        });
        let rows = fdgen_hw::Target::ALL.iter().map(|row| (row.name.to_owned(), row.help.to_owned()));
        assert_eq!(variants.collect::<Vec<_>>(), rows.collect::<Vec<_>>());
    }
}
