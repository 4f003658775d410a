//! What the search has to know about a program, worked out once: the size of each node and the gains of its errors.

use fdgen_ir::analysis::{Context, Entry, Gains, Interval, linear};
use fdgen_ir::fixed::Signature;
use fdgen_ir::fixed::{Factor, NodeId, Op};
use fdgen_ir::pace::Pace;
use fdgen_ir::rate::Ratio;
use fdgen_ir::stream::Format;
use fdgen_ir::transfer::{Scalar, Transfer};
use itertools::Itertools;

use crate::float::exponent;
use crate::program::Program;
use crate::spec::Spec;
use fdgen_hw::Target;

/// The bits that a factor keeps past the one at which cutting it would take the whole budget.
const GUARD_BITS: i32 = 7;

/// How an error that enters at one place reaches the output.
#[derive(Clone, Debug)]
pub struct Source {
    pub gains: Gains,
    pub peak: f64,
    /// The gain of a steady error at each sampled mu.
    pub steady: Vec<f64>,
    /// The gain of the power of white noise.
    pub noise: f64,
    /// Whether a decimator adds it once for each input.
    pub integrated: bool,
}

/// What is fixed about one node.
#[derive(Clone, Debug)]
pub struct Facts {
    pub range: Interval,
    /// The exponent above its sign bit.
    pub top: i32,
    /// Its mean square when the input is full-scale noise.
    pub power: f64,
    pub users: usize,
    /// For an error in its operands, and for one in its result.
    pub inlet: Source,
    pub outlet: Source,
}

impl Facts {
    /// The node's format with its last bit at 2^`lsb`.
    pub fn format(&self, lsb: i32) -> Format {
        Format { bits: (self.top - lsb).max(1) as u32, lsb }
    }
}

/// A program to choose word lengths for.
pub struct Problem<'a> {
    pub program: Program,
    pub signature: Signature,
    pub pace: Pace,
    pub target: &'a Target,
    pub facts: Vec<Facts>,
    /// For each case, the error from the constants alone.
    pub floor: Vec<Interval>,
    pub floor_power: f64,
    /// The fewest and the most inputs in an output, on average.
    pub inputs: (f64, f64),
    /// The bits of a factor past which more could not show in the output.
    useful_bits: u32,
}

impl<'a> Problem<'a> {
    /// `mismatch` is the program's transfer less the kernel's.
    pub fn new(program: Program, mismatch: &Transfer<f64>, spec: &'a Spec) -> Self {
        let signature = spec.signature();
        let ops = &program.ops;
        let (forward, backward) = (linear::from_input::<f64>(ops), linear::to_output::<f64>(ops));
        let context = Context::new(ops, &signature, forward.iter().chain(&backward).chain([mismatch]));
        let inputs = match signature.law.fixed_ratio() {
            Some(Ratio { outputs, inputs }) if signature.law.decimates() => {
                (inputs as f64 / outputs as f64, inputs as f64 / outputs as f64)
            }
            _ => (1.0, signature.law.most_inputs() as f64),
        };
        let mus = sampled_mus(signature.law.mu_bits());
        let source = |transfer: &Transfer<f64>, entry: Entry| {
            let (gains, integrated) = (context.envelope.gains(transfer, entry), entry != Entry::SameRate);
            let steady = mus.iter().map(|&mu| transfer.at(mu).sum()).collect();
            let noise = energy(transfer, &mus) * if integrated { inputs.1 } else { 1.0 };
            Source { peak: gains.peak(), gains, steady, noise, integrated }
        };
        // Uniform noise has a third of its peak's square.
        let input_power = context.input.lo * context.input.lo / 3.0;
        let users = ops.iter().flat_map(|op| op.operands()).map(|id| id.0).counts();
        let facts = |(index, &op): (usize, &Op)| {
            let (id, after) = (NodeId(index), &backward[index]);
            let outlet = source(after, context.error_entry(id));
            let inlet = match op {
                Op::Product(_, Factor::Mu { halves }, _) => {
                    source(&after.times_mu_minus(halves), context.error_entry(id))
                }
                Op::Dump(_) => source(after, Entry::Integrated),
                _ => outlet.clone(),
            };
            let range = context.signal(&forward[index], id);
            // Behind a product the errors so far may carry a value just past a power of two.
            let slack = if forward[index].depends_on_mu() { f64::power_of_two(signature.output.lsb) } else { 0.0 };
            // A range that ends on a power of two, but for outward rounding, needs no bit more.
            let top = exponent((range.magnitude() + slack) * (1.0 - f64::power_of_two(-40))) + 2;
            let power = energy(&forward[index], &mus) * input_power;
            Facts { range, top, power, users: users.get(&index).copied().unwrap_or(0), inlet, outlet }
        };
        let facts: Vec<Facts> = ops.iter().enumerate().map(facts).collect();
        let constants = context.envelope.gains(mismatch, context.signal_entry(NodeId(ops.len() - 1)));
        let floor = (0..context.envelope.cases()).map(|case| constants.in_case(case, context.input)).collect();
        let floor_power = energy(mismatch, &mus) * input_power * inputs.0;
        let swings = ops.iter().zip(&facts).filter_map(|(&op, own)| {
            if let Op::Product(a, ..) = op { Some(facts[a.0].range.magnitude() * own.outlet.peak) } else { None }
        });
        let budget = (spec.max_error - 0.5) * f64::power_of_two(signature.output.lsb);
        let useful_bits = (exponent(swings.sum::<f64>() / budget) + GUARD_BITS).max(1) as u32;
        Self {
            program,
            signature,
            pace: spec.fit.pace,
            target: &spec.fit.target,
            facts,
            floor,
            floor_power,
            inputs,
            useful_bits,
        }
    }

    /// The bits of a factor that its products recode. They share one recoding, so this cannot vary between them.
    pub fn recoded_bits(&self, factor: Factor) -> u32 {
        factor.fraction_bits(self.signature.law).min(self.useful_bits)
    }
}

/// Every mu if they are few, and else an even spread.
fn sampled_mus(mu_bits: u32) -> Vec<f64> {
    const BITS: u32 = 4;
    let count = 1 << mu_bits.min(BITS);
    let start = if mu_bits > BITS { 0.5 } else { 0.0 };
    (0..count).map(|n| (f64::from(n) + start) / f64::from(count)).collect()
}

fn energy(transfer: &Transfer<f64>, mus: &[f64]) -> f64 {
    mus.iter().flat_map(|&mu| transfer.at(mu)).map(|gain| gain * gain).sum::<f64>() / mus.len() as f64
}
