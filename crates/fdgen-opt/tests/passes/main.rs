//! What each stage of the compiler keeps.

mod auto;
mod dataflow;
mod fixed_point;
mod netlist;

use fdgen_ir::interface::{Interface, Mode, Ratio};
use fdgen_kernel::Family;
use fdgen_opt::{Bases, Spec, Target};

const STRUCTURES: [Bases; 3] = [Bases::Farrow, Bases::ModifiedFarrow, Bases::Newton];
const PORT: Ratio = Ratio::Port { step_width: 12, max_decimation: 8 };

fn fixed(outputs: u64, inputs: u64) -> Ratio {
    Ratio::Fixed { outputs, inputs }
}

/// A 16-bit core with the defaults of the command line.
fn spec(bases: Bases, family: Family, order: usize, mode: Mode) -> Spec {
    Spec {
        kernel: family.kernel(order).expect("the family has this order"),
        compensated: None,
        bases: Some(bases),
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
    spec(Bases::Newton, Family::BSpline, 3, mode)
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
