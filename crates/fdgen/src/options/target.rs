//! From the name of a target to its data. No other module asks which target it has.

use fdgen_eda::synth::Flow;

use super::choices::{Multipliers, Target};
use crate::error::{Error, Result};

/// All that the front end knows of a target.
pub struct Row {
    /// Costs and delays.
    pub hardware: fdgen_hw::Target,
    /// How `fdgen synth` measures it.
    pub flow: Flow,
    /// Yosys's command in the shipped script.
    pub yosys_command: &'static str,
    /// A default part that Vivado's free edition covers.
    pub vivado_part: &'static str,
    pub fabric: Fabric,
    /// What an estimate calls a product that is written as `*`.
    pub block_noun: &'static str,
    /// Whether it is a real device or library, so that its delays give a clock rate.
    pub has_clock_rate: bool,
    /// Whether `--multipliers dsp` can be built.
    pub takes_dsp: bool,
    /// The standard cells that it is measured in unless `--liberty` names others. `None` for an FPGA.
    pub library: Option<&'static str>,
}

/// What an estimate counts logic in.
#[derive(Clone, Copy)]
pub enum Fabric {
    LutsAndFlipFlops,
    Cells,
    Gates,
}

pub fn row(target: Target) -> Row {
    let fpga = |hardware, flow, yosys_command| Row {
        hardware,
        flow,
        yosys_command,
        vivado_part: "xc7a100tcsg324-1",
        fabric: Fabric::LutsAndFlipFlops,
        block_noun: "DSP",
        has_clock_rate: true,
        takes_dsp: true,
        library: None,
    };
    match target {
        Target::Generic => Row {
            block_noun: "multiplier",
            has_clock_rate: false,
            ..fpga(fdgen_hw::Target::GENERIC, Flow::GENERIC, "synth -flatten")
        },
        Target::Ice40 => {
            Row { fabric: Fabric::Cells, takes_dsp: false, ..fpga(fdgen_hw::Target::ICE40, Flow::ICE40, "synth_ice40") }
        }
        Target::Ice40up => {
            Row { fabric: Fabric::Cells, ..fpga(fdgen_hw::Target::ICE40UP, Flow::ICE40UP, "synth_ice40 -dsp") }
        }
        Target::Ecp5 => fpga(fdgen_hw::Target::ECP5, Flow::ECP5, "synth_ecp5"),
        Target::Xilinx7 => fpga(fdgen_hw::Target::XILINX7, Flow::XILINX7, "synth_xilinx -flatten -noiopad"),
        Target::Ultrascale => Row {
            vivado_part: "xczu3eg-sbva484-1-e",
            ..fpga(fdgen_hw::Target::ULTRASCALE, Flow::ULTRASCALE, "synth_xilinx -family xcu -flatten -noiopad")
        },
        Target::Asic => Row {
            fabric: Fabric::Gates,
            block_noun: "multiplier",
            library: Some("the OSU 180 nm library"),
            ..fpga(fdgen_hw::Target::ASIC, Flow::ASIC, "synth -flatten")
        },
    }
}

/// The kind of multiplier that was asked for, or the target's own.
pub fn multipliers(target: Target, asked: Option<Multipliers>) -> Result<Multipliers> {
    let row = row(target);
    if asked == Some(Multipliers::Dsp) && !row.takes_dsp {
        let message = format!("`--target {target}` has no DSP blocks");
        return Err(Error::input(message, "use `--target ice40up`, or `--multipliers logic`"));
    }
    let is_logic = matches!(row.hardware.multipliers, fdgen_hw::Multipliers::Logic);
    Ok(asked.unwrap_or(if is_logic { Multipliers::Logic } else { Multipliers::Dsp }))
}

/// The target's costs and delays, with products built as `multipliers` says.
pub fn data(target: Target, multipliers: Multipliers) -> fdgen_hw::Target {
    let hardware = row(target).hardware;
    let multipliers = match multipliers {
        Multipliers::Logic => fdgen_hw::Multipliers::Logic,
        Multipliers::Dsp => hardware.dsp().map_or(fdgen_hw::Multipliers::Inferred, fdgen_hw::Multipliers::Dsp),
    };
    fdgen_hw::Target { multipliers, ..hardware }
}
