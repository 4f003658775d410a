//! The files of a core that other tools read: sources, benches and scripts.

use fdgen_emit::Hdl;
use fdgen_emit::flow::Flow;
use fdgen_opt::{Compiled, Spec};
use fdgen_tools::sim::{Dut, shipped_bench};
use itertools::Itertools;

use crate::generate::Findings;
use crate::options::{Lang, Target};
use crate::settings::Settings;
use crate::{Error, Result, header};

/// Each file's path within the folder, and its text.
pub fn print(settings: &Settings, spec: &Spec, findings: &Findings, built: &Compiled) -> Result<Vec<(String, String)>> {
    let (name, Compiled { fixed, netlist, .. }) = (&settings.name, built);
    let languages = [(Lang::Verilog, Hdl::Verilog), (Lang::Vhdl, Hdl::Vhdl)].into_iter();
    let hdls = languages.filter_map(|(lang, hdl)| settings.lang.contains(&lang).then_some(hdl)).collect_vec();
    let header = header::header(settings, spec, findings, built);
    let source = |&hdl: &Hdl| (format!("{name}.{}", hdl.extension()), fdgen_emit::core(netlist, hdl, &header));
    let mut files = hdls.iter().map(source).collect_vec();
    if settings.lang.contains(&Lang::C) {
        files.extend(fdgen_emit::c::model(name, &header::c_banner(settings, spec, findings), fixed));
    }
    // Making the bench also checks the netlist against the model.
    let dut = Dut { name, fixed, latency: netlist.latency, taps: spec.kernel.taps() };
    files.extend(shipped_bench(&dut, netlist, &hdls).map_err(Error::bug)?);
    let (part, synth) = tool_settings(settings.target);
    files.extend(Flow { name, protocol: spec.interface.protocol, hdls: &hdls, part, synth }.files());
    Ok(files)
}

/// A default part that Vivado's free edition covers, and Yosys's command.
fn tool_settings(target: Target) -> (&'static str, &'static str) {
    const ARTIX: &str = "xc7a100tcsg324-1";
    match target {
        Target::Generic | Target::Asic => (ARTIX, "synth -flatten"),
        Target::Ice40 => (ARTIX, "synth_ice40"),
        Target::Ice40up => (ARTIX, "synth_ice40 -dsp"),
        Target::Ecp5 => (ARTIX, "synth_ecp5"),
        Target::Xilinx7 => (ARTIX, "synth_xilinx -flatten -noiopad"),
        Target::Ultrascale => ("xczu3eg-sbva484-1-e", "synth_xilinx -family xcu -flatten -noiopad"),
    }
}
