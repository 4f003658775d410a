//! From the names of targets to their data.

use crate::options::{Multipliers, Target};
use crate::{Error, Result};

fn row(target: Target) -> fdgen_opt::Target {
    match target {
        Target::Generic => fdgen_opt::Target::GENERIC,
        Target::Ice40 => fdgen_opt::Target::ICE40,
        Target::Ice40up => fdgen_opt::Target::ICE40UP,
        Target::Ecp5 => fdgen_opt::Target::ECP5,
        Target::Xilinx7 => fdgen_opt::Target::XILINX7,
        Target::Ultrascale => fdgen_opt::Target::ULTRASCALE,
        Target::Asic => fdgen_opt::Target::ASIC,
    }
}

/// The kind of multiplier that was asked for, or the target's own.
pub fn multipliers(target: Target, asked: Option<Multipliers>) -> Result<Multipliers> {
    if (target, asked) == (Target::Ice40, Some(Multipliers::Dsp)) {
        return Err(Error::input(
            "`--target ice40` has no DSP blocks",
            "use `--target ice40up`, or `--multipliers logic`",
        ));
    }
    let is_logic = matches!(row(target).multipliers, fdgen_opt::Multipliers::Logic);
    Ok(asked.unwrap_or(if is_logic { Multipliers::Logic } else { Multipliers::Dsp }))
}

pub fn data(target: Target, multipliers: Multipliers) -> fdgen_opt::Target {
    let row = row(target);
    let multipliers = match multipliers {
        Multipliers::Logic => fdgen_opt::Multipliers::Logic,
        Multipliers::Dsp => row.dsp().map_or(fdgen_opt::Multipliers::Inferred, fdgen_opt::Multipliers::Dsp),
    };
    fdgen_opt::Target { multipliers, ..row }
}
