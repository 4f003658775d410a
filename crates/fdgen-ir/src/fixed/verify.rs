//! The invariants of a fixed-point graph. One that holds them is safe to model, wherever it came from.
//!
//! - The signature is within its limits.
//! - The first node, and no other, is the input. Operands come before their users.
//! - Each format has the LSB that its operation gives, and all exponents and widths are of sane size.
//! - Operands share a rate, which changes once, in the way that the rate law asks.
//! - Products lie at the rate of mu, and no delay at that rate follows one, since mu changes on every sample.
//! - The last node fits the output, and only it may saturate.

use super::graph::{Fixed, MAX_BITS, Node, NodeId, Op, at_output_rate};
use super::multiplier::Multiplier;

/// Far past any real exponent, and far short of overflow.
const MAX_EXPONENT: u32 = 1 << 12;
/// The largest offset of mu, in halves. A node lies among the taps, which are far fewer.
const MAX_HALVES: u32 = 256;
/// The most low bits of a word that a split multiplier turns into rows.
const MAX_LOW_BITS: u32 = 31;

/// A broken invariant.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{place}: {fault}")]
pub struct FixedError {
    pub place: String,
    pub fault: &'static str,
}

fn require(holds: bool, fault: &'static str) -> Result<(), &'static str> {
    holds.then_some(()).ok_or(fault)
}

impl Fixed {
    /// Checks the invariants.
    pub fn verify(&self) -> Result<(), FixedError> {
        let whole = |fault| FixedError { place: "the graph".into(), fault };
        let at = |node: &Node| {
            let place = format!("node `{}`", node.name.escape_default());
            move |fault| FixedError { place, fault }
        };
        require(self.signature.is_within_limits(), "its interface is out of range").map_err(whole)?;
        require(!self.nodes.is_empty(), "it has no nodes").map_err(whole)?;
        for (index, node) in self.nodes.iter().enumerate() {
            self.check_format(NodeId(index)).map_err(at(node))?;
        }
        let behind = at_output_rate(&self.ops());
        let mut after_product = Vec::new();
        for (index, node) in self.nodes.iter().enumerate() {
            let follows = node.op.operands().any(|id| after_product[id.0]);
            self.check_rate(NodeId(index), &behind, follows).map_err(at(node))?;
            after_product.push(matches!(node.op, Op::Product(..)) || follows && !matches!(node.op, Op::Dump(_)));
        }
        let (format, output) = (self[self.output()].format, self.signature.output);
        let fits = format.lsb >= output.lsb && format.top() <= output.top();
        require(fits, "its last node does not fit the output").map_err(whole)?;
        require(behind[self.output().0] != self.signature.law.delays(), "it lacks its rate change").map_err(whole)
    }

    fn check_format(&self, id: NodeId) -> Result<(), &'static str> {
        let Node { op, format, .. } = self[id];
        let sane = |exponent: i32| exponent.unsigned_abs() <= MAX_EXPONENT;
        require((op == Op::Input) == (id.0 == 0), "the first node, and no other, must be the input")?;
        require(op.operands().all(|operand| operand < id), "an operand does not come before it")?;
        require((1..=MAX_BITS).contains(&format.bits) && sane(format.lsb), "its format is out of range")?;
        let sound = match op {
            Op::Input => format.bits == self.signature.input_bits,
            Op::Shift(a, by) => sane(by) && format.bits == self[a].format.bits,
            Op::Delay(a) | Op::Hold(a) => format == self[a].format,
            Op::Product(_, factor, multiplier) => {
                let is_sane = match multiplier {
                    Multiplier::Whole { .. } => true,
                    Multiplier::Split { low_operand, low_factor, lsb, .. } => {
                        low_operand.max(low_factor) <= MAX_LOW_BITS && sane(lsb)
                    }
                    Multiplier::Recoded { bits, digits, lsb } => {
                        (1..=Multiplier::all_digits(bits)).contains(&digits) && sane(lsb)
                    }
                };
                is_sane
                    && factor.halves().unsigned_abs() <= MAX_HALVES
                    && (1..=factor.fraction_bits(self.signature.law)).contains(&multiplier.bits())
            }
            Op::Truncate { of, lsb } | Op::Round { of, lsb } => lsb > self[of].format.lsb,
            Op::Offset { lsb, .. } => sane(lsb) && lsb < format.top(),
            Op::Saturate(a) => {
                id == self.output() && format.bits == self.signature.output.bits && self[a].format.lsb >= format.lsb
            }
            Op::Add(..) | Op::Sub(..) | Op::Neg(_) | Op::Dump(_) => true,
        };
        require(sound, "its operation and its format disagree")?;
        require(format.lsb == op.lsb(|a| self[a].format.lsb, &self.signature), "its LSB is not the one it computes")?;
        require(
            op.operands().all(|a| self[a].format.lsb.abs_diff(format.lsb) <= MAX_BITS),
            "its operands lie too far apart",
        )
    }

    fn check_rate(&self, id: NodeId, behind: &[bool], follows_product: bool) -> Result<(), &'static str> {
        let (op, law) = (self[id].op, self.signature.law);
        let sound = match op {
            Op::Hold(a) => law.resamples() && !behind[a.0],
            Op::Dump(a) => law.decimates() && !behind[a.0],
            Op::Product(a, ..) => behind[a.0] == law.resamples(),
            Op::Delay(a) => !follows_product && behind[a.0] == law.decimates(),
            _ => op.operands().all(|a| behind[a.0] == behind[id.0]),
        };
        require(sound, "it lies on the wrong side of a product or of the rate change")
    }
}
