//! Fills in the manifest of a core of one stage.

use fdgen_io::folder::hash;
use fdgen_kernel::Kernel;
use fdgen_kernel::rational::{Rational, to_f64};
use serde_json::{Number, Value};

use crate::build::StageCore;
use crate::options::Settings;
use crate::stored::{Manifest, Port, RecordedOptions, format_1};

/// `files` holds the path and the text of every other file.
pub fn of_stage(core: &StageCore, response: Value, files: &[(String, String)]) -> Manifest {
    let StageCore { design, built, .. } = core;
    let kernel = &design.stage.kernel;
    let latency = built.latency();
    let exact = |row: &Vec<Rational>| row.iter().map(ToString::to_string).collect();
    Manifest {
        format: format_1::FORMAT,
        name: built.name.clone(),
        options: RecordedOptions::of(&Settings { latency: Some(latency), ..design.settings.clone() }),
        ports: Port::all_of(&built.interface),
        latency,
        latency_is_default: design.settings.latency.is_none(),
        taps: kernel.taps(),
        base_delay: base_delay(kernel),
        matrix: kernel.matrix().rows().iter().map(exact).collect(),
        operations: core.dataflow.operations(),
        error_bound: built.error_bound,
        response,
        files: files.iter().map(|(path, text)| (path.clone(), hash(text.as_bytes()))).collect(),
    }
}

/// A whole delay is written without a decimal point.
fn base_delay(kernel: &Kernel) -> Number {
    let delay = kernel.base_delay();
    let samples = to_f64(&delay);
    if delay.is_integer() {
        (samples as u64).into()
    } else {
        Number::from_f64(samples).expect("half a count is finite")
    }
}
