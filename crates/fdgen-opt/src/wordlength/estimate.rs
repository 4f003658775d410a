//! A fast estimate of the cost and error of a plan. It guides the search; the promise rests on the proof alone.

use fdgen_ir::analysis::Interval;
use fdgen_ir::fixed::{Factor, NodeId, Op};
use fdgen_ir::transfer::Scalar;

use super::plan::{Choice, Offset, Plan, Rounding};
use super::problem::{Problem, Source};
use super::products;

/// The most bits of an offset. More would lengthen a carry chain and clutter the HDL, and gain next to nothing.
const OFFSET_BITS: i32 = 10;
/// The mean error, in output LSBs, that the last offset may leave in order to centre the bounds.
const TOLERABLE_MEAN: f64 = 0.04;

/// The area of a plan, and its error in output LSBs.
#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    pub cost: f64,
    pub bound: f64,
    pub mean: f64,
    pub rms: f64,
}

/// One error: its bounds, and its mean and variance on noise.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Error {
    lo: f64,
    hi: f64,
    mean: f64,
    variance: f64,
}

impl Error {
    /// Adds the truncation of a term with this sign.
    fn truncate(&mut self, fine: i32, coarse: i32, sign: f64) {
        if coarse > fine {
            let (fine, coarse) = (f64::power_of_two(fine), f64::power_of_two(coarse));
            if sign > 0.0 {
                self.lo -= coarse - fine;
            } else {
                self.hi += coarse - fine;
            }
            self.mean -= sign * (coarse - fine) / 2.0;
            self.variance += (coarse * coarse - fine * fine) / 12.0;
        }
    }

    fn offset(&mut self, by: f64) {
        *self = Self { lo: self.lo + by, hi: self.hi + by, mean: self.mean + by, ..*self };
    }
}

/// A product as it last was.
#[derive(Clone, Copy, Debug)]
struct Product {
    choice: Choice,
    operand_lsb: i32,
    error: Error,
    area: f64,
}

/// The empty low bits of an addend, which can carry an offset for free.
struct Site {
    /// The sum and its addend.
    operand: (NodeId, NodeId),
    /// The bits from 2^`grid` up to 2^`room` are free, as they weigh after `shift`.
    room: i32,
    grid: i32,
    /// How far the sum moves left on its way to the node whose error is to be centred.
    shift: i32,
}

/// Estimates one plan after another. Neighbouring plans share most of their errors, so only the changes are summed.
pub struct Estimator<'a> {
    pub problem: &'a Problem<'a>,
    /// Each node in the last plan: its operation, with the multiplier that it got, and its LSB.
    pub ops: Vec<Op>,
    pub lsbs: Vec<i32>,
    /// The offsets that the last plan takes.
    pub offsets: Vec<Offset>,
    /// Nodes visited so far: the measure of effort.
    pub work: usize,
    /// The steady error of each node, since the last product.
    biases: Vec<f64>,
    /// Two for each node, inlet and outlet: as they are now, and as they stand in the totals.
    errors: Vec<Error>,
    summed: Vec<Error>,
    /// The output's error in each case of the envelope, before the last rounding.
    totals: Vec<Interval>,
    /// For each sampled mu, the mean error that comes once an output and that which comes once an input.
    means: Vec<[f64; 2]>,
    variance: f64,
    /// The finest bit of each node that any user reads.
    needed: Vec<i32>,
    products: Vec<Option<Product>>,
}

impl<'a> Estimator<'a> {
    pub fn new(problem: &'a Problem<'a>) -> Self {
        let count = problem.facts.len();
        Self {
            problem,
            ops: problem.program.ops.clone(),
            lsbs: vec![0; count],
            products: vec![None; count],
            offsets: Vec::new(),
            work: 0,
            biases: vec![0.0; count],
            errors: vec![Error::default(); 2 * count],
            summed: vec![Error::default(); 2 * count],
            totals: problem.floor.clone(),
            means: vec![[0.0; 2]; problem.facts[0].inlet.steady.len()],
            variance: problem.floor_power,
            needed: vec![0; count],
        }
    }

    pub fn estimate(&mut self, plan: &Plan) -> Estimate {
        self.offsets.clear();
        self.work += self.lsbs.len() + self.totals.len() / 4;
        for index in 0..self.lsbs.len() {
            self.visit(index, plan);
        }
        self.sum_errors();
        let Problem { signature, facts, inputs, .. } = self.problem;
        let (output, out_lsb) = (NodeId(facts.len() - 1), signature.output.lsb);
        let inner = self.totals.iter().copied().reduce(Interval::hull).unwrap_or_default();
        let lsb = self.lsbs[output.0];
        let mut last = Error::default();
        last.truncate(lsb, out_lsb, 1.0);
        // On noise the mean lies apart from the middle of the bounds, most of all in a decimator. Split the difference.
        let mean_at = |count: f64| {
            self.means.iter().map(|[once, each]| once + each * count).sum::<f64>() / self.means.len() as f64
        };
        let (least, most) = (mean_at(inputs.0), mean_at(inputs.1));
        let tolerable = TOLERABLE_MEAN * f64::power_of_two(out_lsb);
        let middle = (least + most) / 2.0;
        let wanted = -last.mean - inner.centre().clamp(middle - tolerable, middle + tolerable);
        match plan.rounding {
            Rounding::Free => last.offset(self.pad(output, wanted, plan)),
            Rounding::Adder => {
                let code = (wanted * f64::power_of_two(-lsb)).round();
                let spare = (crate::float::exponent(code.abs().max(1.0)) - OFFSET_BITS).max(0);
                let offset =
                    Offset { operand: None, code: (code * f64::power_of_two(-spare)).round() as i64, lsb: lsb + spare };
                last.offset(offset.code as f64 * f64::power_of_two(offset.lsb));
                self.offsets.extend((offset.code != 0).then_some(offset));
            }
            Rounding::Even if lsb < out_lsb => {
                let half = f64::power_of_two(out_lsb - 1);
                last = Error { lo: -half, hi: half, mean: 0.0, ..last };
            }
            Rounding::Even => {}
        }
        let error = Interval { lo: inner.lo + last.lo, hi: inner.hi + last.hi };
        let means = self.means.iter().map(|[once, each]| last.mean + once + each * inputs.1);
        let power =
            self.variance + last.variance + means.map(|mean| mean * mean).sum::<f64>() / self.means.len() as f64;
        let scale = f64::power_of_two(-out_lsb);
        Estimate {
            cost: self.cost(plan, error),
            bound: error.magnitude() * scale,
            mean: (last.mean + least).abs().max((last.mean + most).abs()) * scale,
            rms: power.max(0.0).sqrt() * scale,
        }
    }

    /// Finds the LSB of a node and the errors that it makes.
    fn visit(&mut self, index: usize, plan: &Plan) {
        let Problem { program, signature, .. } = self.problem;
        let (op, cut) = (program.ops[index], plan.choices[index].cut);
        let (mut inlet, mut outlet, mut bias) = (Error::default(), Error::default(), 0.0);
        for (position, NodeId(a)) in op.operands().enumerate() {
            let sign = if matches!((op, position), (Op::Sub(..), 1) | (Op::Neg(_), _)) { -1.0 } else { 1.0 };
            inlet.truncate(self.lsbs[a], cut, sign);
            bias += sign * self.biases[a];
        }
        bias += inlet.mean;
        match op {
            Op::Shift(_, by) => bias *= f64::power_of_two(by),
            Op::Product(a, factor, _) => {
                // A bias that passes a product varies with mu, and no later constant can cancel it.
                if !signature.law.decimates() {
                    inlet.offset(self.pad(a, -bias, plan));
                }
                outlet = self.product(index, a, factor, plan.choices[index]);
                bias = (outlet.lo + outlet.hi) / 2.0;
            }
            _ => {}
        }
        self.lsbs[index] = self.ops[index].lsb(|a| self.lsbs[a.0].max(cut), signature);
        self.biases[index] = bias;
        (self.errors[2 * index], self.errors[2 * index + 1]) = (inlet, outlet);
    }

    /// Gives a product its multiplier, and returns its error.
    fn product(&mut self, index: usize, operand: NodeId, factor: Factor, choice: Choice) -> Error {
        let Problem { signature, target, facts, .. } = self.problem;
        let (facts, lsb) = (&facts[operand.0], self.lsbs[operand.0].max(choice.cut));
        if let Some(known) = self.products[index].filter(|known| (known.choice, known.operand_lsb) == (choice, lsb)) {
            return known.error;
        }
        let (format, bits) = (facts.format(lsb), factor.fraction_bits(signature.law));
        let multiplier = products::multiplier(choice, format, factor, self.problem);
        let Interval { lo, hi } = multiplier.error(factor, bits, facts.range, lsb);
        let (mean, variance) = multiplier.noise(factor, bits, facts.power, lsb);
        let error = Error { lo, hi, mean, variance };
        self.ops[index] = Op::Product(operand, factor, multiplier);
        self.products[index] =
            Some(Product { choice, operand_lsb: lsb, error, area: products::area(multiplier, format, factor, target) });
        error
    }

    /// Puts as much of `wanted` as fits into the empty low bits of the addends that make up `root`, and returns that.
    fn pad(&mut self, root: NodeId, wanted: f64, plan: &Plan) -> f64 {
        let mut sites = self.sites(root, wanted, plan);
        sites.sort_by_key(|site| -site.room);
        let finest = sites.iter().map(|site| site.grid).min().unwrap_or(0);
        let goal = wanted.abs() + f64::power_of_two(finest - 1);
        let mut placed = 0.0;
        for Site { operand, room, grid, shift } in sites {
            let code = (((goal - placed) * f64::power_of_two(-grid)) as i64).min((1 << (room - grid)) - 1);
            placed += code as f64 * f64::power_of_two(grid);
            self.offsets.extend((code > 0).then_some(Offset { operand: Some(operand), code, lsb: grid - shift }));
        }
        placed.copysign(wanted)
    }

    /// The sites from which an offset reaches only `root`, with the sign of `wanted`.
    fn sites(&self, root: NodeId, wanted: f64, plan: &Plan) -> Vec<Site> {
        let Problem { program, facts, .. } = self.problem;
        let (mut sites, mut open) = (Vec::new(), vec![(root, 1.0, 0)]);
        while let Some((id, sign, shift)) = open.pop() {
            let addends = match program.ops[id.0] {
                _ if facts[id.0].users > 1 => continue,
                Op::Add(a, b) => [(a, sign), (b, sign)],
                Op::Sub(a, b) => [(a, sign), (b, -sign)],
                Op::Hold(a) | Op::Shift(a, _) => {
                    open.push((a, sign, shift + self.lsbs[id.0] - self.lsbs[a.0]));
                    continue;
                }
                _ => continue,
            };
            for (addend, sign) in addends {
                let (room, grid) = (self.lsbs[addend.0].max(plan.choices[id.0].cut), self.lsbs[id.0]);
                if room > grid && sign * wanted > 0.0 {
                    let grid = grid.max(room - OFFSET_BITS);
                    sites.push(Site { operand: (id, addend), room: room + shift, grid: grid + shift, shift });
                }
                open.push((addend, sign, shift));
            }
        }
        sites
    }

    /// Brings the totals up to date with the errors.
    fn sum_errors(&mut self) {
        let changed = self.errors.iter().zip(&self.summed).filter(|(now, then)| now != then).count();
        let present = self.errors.iter().filter(|&error| *error != Error::default()).count();
        // Starting afresh after a leap also drops the rounding that large errors would leave in the totals.
        if 2 * changed >= present {
            self.totals.clone_from(&self.problem.floor);
            self.means.fill([0.0; 2]);
            self.variance = self.problem.floor_power;
            self.summed.fill(Error::default());
        }
        for (index, (now, then)) in
            self.errors.iter().zip(&mut self.summed).enumerate().filter(|(_, (now, then))| now != then)
        {
            let facts = &self.problem.facts[index / 2];
            let Source { gains, steady, noise, integrated, .. } =
                if index % 2 == 0 { &facts.inlet } else { &facts.outlet };
            let (lo, hi) = (now.lo - then.lo, now.hi - then.hi);
            for (total, (up, down)) in self.totals.iter_mut().zip(&gains.cases) {
                *total = Interval { lo: total.lo + up * lo + down * hi, hi: total.hi + up * hi + down * lo };
            }
            for (means, gain) in self.means.iter_mut().zip(steady) {
                means[usize::from(*integrated)] += gain * (now.mean - then.mean);
            }
            self.variance += noise * (now.variance - then.variance);
            self.work += self.totals.len() / 16;
            *then = *now;
        }
    }

    /// The area of the logic, with one register behind each operation.
    fn cost(&mut self, plan: &Plan, error: Interval) -> f64 {
        let Problem { program, signature, target, facts, .. } = self.problem;
        let (area, out_lsb, output) = (target.area, signature.output.lsb, facts.len() - 1);
        self.needed.fill(i32::MAX);
        self.needed[output] = out_lsb;
        let has_post_adder = target.has_post_adder() && !self.problem.pace.is_folded();
        let mut cost = 0.0;
        for (index, &op) in program.ops.iter().enumerate().rev() {
            let (cut, top) = (plan.choices[index].cut, facts[index].top);
            let above = |lsb: i32| f64::from((top - lsb).max(1));
            let lsb = |a: NodeId| self.lsbs[a.0].max(cut);
            let kept = self.needed[index].max(self.lsbs[index]);
            let (logic, operands_need) = match op {
                Op::Add(a, b)
                    if has_post_adder && [a, b].iter().any(|id| matches!(program.ops[id.0], Op::Product(..))) =>
                {
                    (0.0, cut)
                }
                Op::Add(a, b) => (area.adder * above(lsb(a).max(lsb(b))), cut),
                Op::Sub(_, b) | Op::Neg(b) => (area.adder * above(lsb(b)), cut),
                Op::Dump(a) => ((area.adder + area.register) * above(lsb(a)), cut),
                Op::Product(..) => (self.products[index].map_or(0.0, |product| product.area), cut),
                Op::Shift(_, by) => (0.0, kept - by),
                _ => (0.0, kept),
            };
            let register = match op {
                Op::Input | Op::Shift(..) => 0.0,
                Op::Delay(_) | Op::Hold(_) => area.register,
                _ => (area.register + area.packed_register) / 2.0,
            };
            cost += logic + register * above(kept);
            op.operands().for_each(|a| self.needed[a.0] = self.needed[a.0].min(operands_need));
        }
        let (least, greatest) = (facts[output].range + error).codes(out_lsb);
        let saturates = fdgen_ir::signed_bits(least, greatest) > signature.output.bits;
        let rounds = plan.rounding == Rounding::Even || self.offsets.iter().any(|offset| offset.operand.is_none());
        let (saturations, roundings) = (f64::from(saturates), f64::from(rounds));
        let per_bit = saturations * area.lut + roundings * area.adder + (saturations + roundings) * area.register;
        cost + per_bit * f64::from(signature.output.bits)
    }
}
