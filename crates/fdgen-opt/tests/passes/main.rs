//! What each stage of the compiler keeps.

mod dataflow;
mod fixed_point;
mod netlist;

use fdgen_ir::interface::{Interface, Mode, Ratio};
use fdgen_kernel::Family;
use fdgen_opt::{Spec, Structure, Target};

const STRUCTURES: [Structure; 3] = [Structure::Farrow, Structure::ModifiedFarrow, Structure::Newton];
const PORT: Ratio = Ratio::Port { step_width: 12, max_decimation: 8 };

fn fixed(outputs: u64, inputs: u64) -> Ratio {
    Ratio::Fixed { outputs, inputs }
}

/// A 16-bit core with the defaults of the command line.
fn spec(structure: Structure, family: Family, order: usize, mode: Mode) -> Spec {
    Spec {
        kernel: family.kernel(order).expect("the family has this order"),
        structure,
        interface: Interface { mode, ..Interface::delay(16) },
        advances: false,
        max_error: 1.0,
        target: Target::GENERIC,
        latency: None,
        optimize: true,
    }
}

/// The paper's core in one mode.
fn cubic_spline(mode: Mode) -> Spec {
    spec(Structure::Newton, Family::BSpline, 3, mode)
}

/// One of each kind of rate.
fn modes() -> [Mode; 5] {
    [
        Mode::Delay,
        Mode::Resample(fixed(160, 147)),
        Mode::Resample(PORT),
        Mode::Decimate(fixed(10, 73)),
        Mode::Decimate(PORT),
    ]
}
