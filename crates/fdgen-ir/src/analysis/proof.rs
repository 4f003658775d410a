//! The ranges and the error bound of one graph.

use fdgen_kernel::rational::whole;

use super::envelope::{Entry, Envelope, Gains};
use super::linear;
use crate::fixed::{NodeId, Op, Signature, at_output_rate};
use crate::interval::Interval;
use crate::rate::RateLaw;
use crate::stream::Format;
use crate::transfer::{Scalar, Transfer};

/// What holds for every input.
#[derive(Clone, Debug)]
pub struct Proof {
    /// The least and greatest code of each node.
    pub ranges: Vec<(i128, i128)>,
    pub lsbs: Vec<i32>,
    /// The output less the exact value, in output LSBs. Clamping both to the output's range only shrinks it.
    pub error: Interval,
}

impl Proof {
    /// Analyses the graph `ops` against the exact filter `kernel`.
    pub fn new(ops: &[Op], signature: &Signature, kernel: &Transfer) -> Self {
        let (forward, backward) = (linear::from_input(ops), linear::to_output(ops));
        let context = Context::new(ops, signature, forward.iter().chain(&backward).chain([kernel]));
        let mut proof = Self { ranges: Vec::new(), lsbs: Vec::new(), error: Interval::ZERO };
        let mut deviations: Vec<Interval> = Vec::new();
        let mut totals = vec![Interval::ZERO; context.envelope.cases()];
        let mut charge = |gains: Gains, source: Interval| {
            totals.iter_mut().enumerate().for_each(|(case, total)| *total = *total + gains.in_case(case, source));
        };
        for (index, &op) in ops.iter().enumerate() {
            let lsb = op.lsb(|id| proof.lsbs[id.0], signature);
            let local = local_error(op, signature, |id| (proof.interval(id), proof.lsbs[id.0]));
            let deviation = local + carried(op, signature, |id| deviations[id.0]);
            let range = proof.copied_range(op, lsb, signature).unwrap_or_else(|| {
                (context.signal(&forward[index].approximate(), NodeId(index)) + deviation).codes(lsb)
            });
            if local != Interval::ZERO {
                // A source is silent before the first sample, and an integrator may see one input more or fewer.
                let entry = context.error_entry(NodeId(index));
                let is_steady = entry == Entry::SameRate && backward[index].taps().len() <= 1;
                let source = if is_steady { local } else { local.with_zero() };
                charge(context.envelope.gains(&backward[index].approximate(), entry), source);
            }
            deviations.push(deviation);
            proof.lsbs.push(lsb);
            proof.ranges.push(range);
        }
        let output = NodeId(ops.len() - 1);
        let mut mismatch = forward[output.0].clone();
        mismatch.add(kernel, &whole(-1), 0);
        charge(context.envelope.gains(&mismatch.approximate(), context.signal_entry(output)), context.input);
        let error = totals.into_iter().reduce(Interval::hull).expect("there is at least one case");
        proof.error = error.shifted(-signature.output.lsb);

        // The output's own bound is tighter than its range above, which is what spares the B-spline its saturation.
        if !matches!(ops[output.0], Op::Saturate(_) | Op::Shift(..) | Op::Delay(_) | Op::Hold(_) | Op::Input) {
            let (least, greatest) = (context.signal(&kernel.approximate(), output) + error).codes(proof.lsbs[output.0]);
            let range = &mut proof.ranges[output.0];
            *range = (range.0.max(least), range.1.min(greatest));
        }
        proof
    }

    /// The shortest format that holds a node.
    pub fn format(&self, id: NodeId) -> Format {
        let (least, greatest) = self.ranges[id.0];
        Format { bits: crate::signed_bits(least, greatest), lsb: self.lsbs[id.0] }
    }

    fn interval(&self, id: NodeId) -> Interval {
        Interval::of_codes(self.ranges[id.0], self.lsbs[id.0])
    }

    /// The range of a node that only passes its operand's bits on.
    fn copied_range(&self, op: Op, lsb: i32, signature: &Signature) -> Option<(i128, i128)> {
        let full = |bits: u32| (-1 << (bits - 1), (1 << (bits - 1)) - 1);
        match op {
            Op::Input => Some(full(signature.input_bits)),
            Op::Saturate(_) => Some(full(signature.output.bits)),
            Op::Shift(a, _) | Op::Hold(a) => Some(self.ranges[a.0]),
            Op::Delay(a) => Some((self.ranges[a.0].0.min(0), self.ranges[a.0].1.max(0))),
            Op::Truncate { of, .. } => {
                let ((least, greatest), dropped) = (self.ranges[of.0], (lsb - self.lsbs[of.0]).min(127));
                Some((least >> dropped, greatest >> dropped))
            }
            _ => None,
        }
    }
}

/// How sources enter one graph.
#[derive(Clone, Debug)]
pub struct Context {
    pub envelope: Envelope,
    /// The range of the input.
    pub input: Interval,
    law: RateLaw,
    behind: Vec<bool>,
}

impl Context {
    /// For a graph whose transfers are no larger than the largest of `transfers`.
    pub fn new<'a, T: Scalar + 'a>(
        ops: &[Op],
        signature: &Signature,
        transfers: impl Iterator<Item = &'a Transfer<T>>,
    ) -> Self {
        let top = f64::power_of_two(signature.input_bits as i32 - 1);
        let input = Interval { lo: -top, hi: top - 1.0 };
        Self {
            envelope: Envelope::new(signature.law, transfers),
            input,
            law: signature.law,
            behind: at_output_rate(ops),
        }
    }

    /// How the input reaches a node.
    pub fn signal_entry(&self, id: NodeId) -> Entry {
        if !self.law.decimates() || !self.behind[id.0] {
            Entry::SameRate
        } else if self.law.step_port().is_some() {
            Entry::Stepped
        } else {
            Entry::Integrated
        }
    }

    /// How an error at a node reaches the output.
    pub fn error_entry(&self, id: NodeId) -> Entry {
        if self.law.decimates() && !self.behind[id.0] { Entry::Integrated } else { Entry::SameRate }
    }

    /// The range of a node with this transfer from the input, were all arithmetic exact.
    pub fn signal(&self, transfer: &Transfer<f64>, id: NodeId) -> Interval {
        self.envelope.gains(transfer, self.signal_entry(id)).reach(self.input)
    }
}

/// The result of `op` less that of its exact counterpart, given the range and LSB of each operand.
fn local_error(op: Op, signature: &Signature, operand: impl Fn(NodeId) -> (Interval, i32)) -> Interval {
    match op {
        Op::Truncate { of, lsb } => Interval::truncation(operand(of).1, lsb),
        Op::Round { lsb, .. } => Interval { lo: -0.5, hi: 0.5 }.shifted(lsb),
        Op::Offset { code, lsb, .. } => Interval::of_codes((code.into(), code.into()), lsb),
        Op::Product(a, factor, multiplier) => {
            let (range, lsb) = operand(a);
            multiplier.error(factor, factor.fraction_bits(signature.law), range, lsb)
        }
        _ => Interval::ZERO,
    }
}

/// What the errors of its operands become in `op`.
fn carried(op: Op, signature: &Signature, error: impl Fn(NodeId) -> Interval) -> Interval {
    match op {
        Op::Input => Interval::ZERO,
        Op::Add(a, b) => error(a) + error(b),
        Op::Sub(a, b) => error(a) + -error(b),
        Op::Neg(a) => -error(a),
        Op::Shift(a, by) => error(a).shifted(by),
        Op::Delay(a) => error(a).with_zero(),
        Op::Product(a, factor, _) => {
            let least = -f64::halves(factor.halves());
            error(a) * Interval { lo: least, hi: least + 1.0 }
        }
        Op::Dump(a) => error(a) * Interval { lo: 0.0, hi: signature.law.most_inputs() as f64 },
        Op::Hold(a) | Op::Saturate(a) => error(a),
        Op::Truncate { of, .. } | Op::Round { of, .. } | Op::Offset { of, .. } => error(of),
    }
}
