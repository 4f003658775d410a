//! The controller at the head of the pipeline: it takes the inputs, and one accumulator gives both mu and the strobe.

use fdgen_ir::interface::{Mode, Ratio, Role};
use fdgen_ir::netlist::{Bit, Bits, Cond, Kind, Op};
use num_integer::Integer;

use super::builder::{Builder, Decl};

/// What enters the first stage.
pub struct Head {
    /// Whether the slot carries an input, and whether it is due an output.
    pub taken: Bit,
    pub due: Bit,
    pub mu: Bits,
    /// A decimator's run-time ratio, at most 1.
    pub ratio: Bits,
}

/// Builds the controller and drives `in_ready`.
pub fn head(builder: &mut Builder, advance: &Cond) -> Head {
    let interface = builder.netlist.interface;
    let offered = builder.port(Role::InValid)[0];
    let (head, wants) = match interface.mode {
        Mode::Delay => {
            (Head { taken: offered, due: offered, mu: builder.port(Role::InMu), ratio: Bits::default() }, Cond::TRUE)
        }
        Mode::Resample(ratio) => resample(builder, advance, offered, ratio),
        Mode::Decimate(ratio) => {
            let (accumulator, ratio) =
                Accumulator::new(builder, ratio, 1, "the time of this input since the last output");
            let due = builder.flag("due", "this input completes an output", Cond::from(offered) & accumulator.whole[0]);
            let mu = accumulator.finish(builder, advance.clone() & offered);
            (Head { taken: offered, due, mu, ratio }, Cond::TRUE)
        }
    };
    if interface.has_backpressure() {
        let ready = builder.flag("accepts", "", advance.clone() & wants);
        builder.output(Role::InReady, 0, ready.into());
    }
    head
}

/// Returns the head, and whether it wants an input.
fn resample(builder: &mut Builder, advance: &Cond, offered: Bit, ratio: Ratio) -> (Head, Cond) {
    let most = if let Ratio::Fixed { outputs, inputs } = ratio { inputs.div_ceil(outputs) } else { 16 };
    let width = most.ilog2() + 1;
    let need = builder.register(Decl::unsigned("need", width, 0, "inputs that the next output waits for"), Some(1));
    let (accumulator, _) = Accumulator::new(builder, ratio, width, "the time of the next output past its newest input");
    let wants = !Cond::is(&need, 0);
    let taken = builder.flag("taken", "an input enters", wants.clone() & offered);
    let complete = Cond::is(&need.window(1, width - 1), 0) & (Cond::from(!need[0]) | offered);
    let due = builder.flag("due", "an output starts", complete);
    if width == 1 {
        builder.drive(&need, accumulator.whole.clone(), advance.clone() & due);
    } else {
        let fewer =
            builder.wire(Decl::unsigned("need_less", width, 0, ""), Op::Sub(need.clone(), Bits::constant(1, width)));
        let choice = Op::Mux { arms: vec![(due.into(), accumulator.whole.clone())], otherwise: fewer };
        let next = builder.wire(Decl::unsigned("need_next", width, 0, ""), choice);
        builder.drive(&need, next, advance.clone() & (Cond::from(due) | offered));
    }
    let mu = accumulator.finish(builder, advance.clone() & due);
    (Head { taken, due, mu, ratio: Bits::default() }, wants)
}

/// The phase, and the whole samples that its next step passes.
struct Accumulator {
    phase: Bits,
    whole: Bits,
    /// Each register, and its value after a step.
    state: Vec<(Bits, Bits)>,
}

impl Accumulator {
    /// Also returns the step that it adds.
    fn new(builder: &mut Builder, ratio: Ratio, whole_bits: u32, meaning: &str) -> (Self, Bits) {
        let interface = builder.netlist.interface;
        let decimates = matches!(interface.mode, Mode::Decimate(_));
        let mut state = Vec::new();
        let (bits, step, carry) = match ratio {
            Ratio::Port { step_width, .. } => {
                let step = builder.port(Role::Step);
                let limited = |builder: &mut Builder| {
                    let one = Bits::constant(1 << step_width, step_width + 1);
                    let decl = Decl::unsigned("ratio", step_width + 1, -(step_width as i32), "the step, at most 1");
                    builder.wire(decl, Op::Mux { arms: vec![(step.sign().into(), one)], otherwise: step.clone() })
                };
                (
                    step_width,
                    if decimates { limited(builder) } else { step.zero_extended(step_width + whole_bits) },
                    Bit::ZERO,
                )
            }
            Ratio::Fixed { outputs, inputs } => {
                let (bits, period) = (interface.mu_bits(), i128::from(interface.mode.period()));
                let (step, rest) = (i128::from(if decimates { outputs } else { inputs }) << bits).div_rem(&period);
                let carry = if rest == 0 { Bit::ZERO } else { remainder(builder, rest, period, &mut state) };
                (bits, Bits::constant(step, bits + whole_bits), carry)
            }
        };
        if bits == 0 {
            return (Self { phase: Bits::default(), whole: step.clone(), state }, step);
        }
        let phase = builder.register(Decl::unsigned("phase", bits, -(bits as i32), meaning), Some(0));
        let sum = Op::Add { a: phase.zero_extended(bits + whole_bits), b: step.clone(), carry };
        let sum = builder.wire(Decl::unsigned("phase_next", bits + whole_bits, -(bits as i32), "one step later"), sum);
        state.push((phase.clone(), sum.window(0, bits)));
        (Self { phase, whole: sum.window(bits as i32, whole_bits), state }, step)
    }

    /// Steps when `enable` holds, and returns mu.
    fn finish(self, builder: &mut Builder, enable: Cond) -> Bits {
        for (register, next) in self.state {
            builder.drive(&register, next, enable.clone());
        }
        let mu_bits = builder.netlist.interface.mu_bits();
        self.phase.window((self.phase.width() - mu_bits) as i32, mu_bits)
    }
}

/// Bresenham's rule: a carry on `rest` steps out of every `period`, which keeps the phase exact with no divider.
/// The register runs one step ahead and one period low, so the carry is simply its inverted sign.
fn remainder(builder: &mut Builder, rest: i128, period: i128, state: &mut Vec<(Bits, Bits)>) -> Bit {
    let common = rest.gcd(&period);
    let (rest, period) = (rest / common, period / common);
    let width = fdgen_ir::signed_bits(rest - period, rest);
    let decl = |name: &str, note: &str| Decl { kind: Kind::Signed, ..Decl::unsigned(name, width, 0, note) };
    let start = (rest - period) as u128 & ((1 << width) - 1);
    let remainder = builder
        .register(decl("remainder", &format!("carries into the phase on {rest} of {period} steps")), Some(start));
    let choice = Op::Mux {
        arms: vec![(remainder.sign().into(), Bits::constant(rest, width))],
        otherwise: Bits::constant(rest - period, width),
    };
    let change = builder.wire(decl("remainder_step", ""), choice);
    let next = builder.wire(decl("remainder_next", ""), Op::Add { a: remainder.clone(), b: change, carry: Bit::ZERO });
    state.push((remainder.clone(), next));
    !remainder.sign()
}
