//! Finds probes that show a stuck bit.
//!
//! A guard bit deep in the datapath changes perhaps one output in thousands. The model is fast enough to try that many
//! with each such bit stuck, and only the tries that show a difference go into a bench.

use fdgen_ir::fixed::{Fixed, Model, NodeId, Op, StuckBit};
use fdgen_ir::rate::RateLaw;

use super::samples::Probe;
use crate::dut::OneStage;
use crate::sim::signal::Dice;

/// The bits of a word that are tried, from the lowest up. Noise shows a fault in any higher one.
const LOW_BITS: u64 = 8;
/// The probes that show each fault. A register may hold the word for only some of its readers, so one is too few.
const WITNESSES: u32 = 4;
/// The search ends after this many nodes times samples, or after the second number with nothing new.
const MOST_WORK: u64 = 80_000_000;
const MOST_IDLE_WORK: u64 = 6_000_000;

/// Gives the probes one by one.
pub struct Search<'a> {
    dut: &'a OneStage<'a>,
    model: Model,
    nodes: u64,
    dice: Dice,
    /// Each fault, and the probes that it still lacks.
    open: Vec<(StuckBit, u32)>,
    work: u64,
}

impl<'a> Search<'a> {
    pub fn new(dut: &'a OneStage<'a>, mut dice: Dice) -> Option<Self> {
        let mut fixed = dut.chain.only_graph()?.clone();
        // With no whole-sample delay in their mu, the probes need no history.
        if dut.law.delays() {
            fixed.signature.law = RateLaw::delay(dut.law.mu_width(), 0);
        }
        let wanted = WITNESSES * dut.interface.input.lanes;
        // A large graph gets fewer bits, so that the easy faults cannot use up the work.
        let work_for_a_bit =
            2 * u64::from(wanted) * fixed.nodes.len().pow(2) as u64 * Probe::noise(dut, &mut dice)?.length;
        let faults = faults(&fixed, LOW_BITS.min(MOST_WORK / work_for_a_bit) as usize);
        let open = faults.into_iter().map(|fault| (fault, wanted)).collect();
        Some(Self { dut, model: Model::new(&fixed), nodes: fixed.nodes.len() as u64, dice, open, work: 0 })
    }

    fn outputs(&mut self, probe: &Probe, fault: Option<StuckBit>) -> Vec<i64> {
        let mut outputs = Vec::new();
        self.model.restart(fault);
        self.model.process(&probe.x, &probe.control, &mut outputs);
        self.work += probe.length * self.nodes;
        // A transfer that is not full never comes out.
        outputs.truncate(outputs.len() - outputs.len() % self.dut.interface.output.lanes as usize);
        outputs
    }

    /// Counts `probe` for each fault that it shows, and tells whether there is one.
    fn shows_any(&mut self, probe: &Probe) -> bool {
        let (good, mut open, mut any) = (self.outputs(probe, None), std::mem::take(&mut self.open), false);
        open.retain_mut(|(fault, lacking)| {
            let shows = self.outputs(probe, Some(*fault)) != good;
            (*lacking, any) = (*lacking - u32::from(shows), any || shows);
            *lacking > 0
        });
        self.open = open;
        any
    }
}

impl Iterator for Search<'_> {
    type Item = Probe;

    fn next(&mut self) -> Option<Probe> {
        let deadline = MOST_WORK.min(self.work + MOST_IDLE_WORK);
        while !self.open.is_empty() && self.work < deadline {
            let probe = Probe::noise(self.dut, &mut self.dice)?;
            if self.shows_any(&probe) {
                return Some(probe);
            }
        }
        None
    }
}

/// The lowest `count` bits that matter of each word, but for words that only copy another.
fn faults(fixed: &Fixed, count: usize) -> Vec<StuckBit> {
    let mut faults = Vec::new();
    for ((index, node), lowest) in fixed.nodes.iter().enumerate().zip(lowest_that_matter(fixed)) {
        if !matches!(node.op, Op::Input | Op::Shift(..) | Op::Hold(_) | Op::Offset { .. }) {
            let first = lowest.saturating_sub(node.format.lsb).max(0) as u32;
            let bits = (first..node.format.bits - 1).take(count);
            faults.extend(bits.flat_map(|bit| [false, true].map(|value| StuckBit { node: NodeId(index), bit, value })));
        }
    }
    faults
}

/// For each node, the weight of the lowest bit that can reach the output. A search for any below would never end.
fn lowest_that_matter(fixed: &Fixed) -> Vec<i32> {
    let mut lowest = vec![i32::MAX; fixed.nodes.len()];
    lowest[fixed.output().0] = i32::MIN;
    for (index, node) in fixed.nodes.iter().enumerate().rev() {
        let (own, lsb) = (lowest[index].max(node.format.lsb), |id: NodeId| fixed[id].format.lsb);
        for operand in node.op.operands() {
            // Below the other addend's last bit, a sum only passes bits on.
            let needed = match node.op {
                Op::Add(a, b) => own.min(lsb(a).max(lsb(b))),
                Op::Sub(a, b) if operand == a => own.min(lsb(b)),
                Op::Offset { code, lsb, .. } => own.min(lsb + code.trailing_zeros() as i32),
                Op::Shift(_, by) => own.saturating_sub(by),
                Op::Truncate { .. } | Op::Delay(_) | Op::Hold(_) | Op::Saturate(_) => own,
                _ => i32::MIN,
            };
            lowest[operand.0] = lowest[operand.0].min(needed);
        }
    }
    lowest
}
