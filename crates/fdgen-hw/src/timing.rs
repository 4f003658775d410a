//! Path delays between cells, bit by bit: the carries of chained adders ripple side by side, not one after the other.

use std::collections::{BTreeMap, BTreeSet};

use crate::shape::Shape;
use fdgen_ir::interface::Protocol;
use fdgen_ir::netlist::{Bit, Bits, Cond, NetId, Op};

use itertools::Itertools;

use super::circuit::{Cell, Circuit, Source};
use crate::target::Target;

/// When a bit settles, in picoseconds; `None` if no path of interest reaches it.
type Arrival = Option<u32>;

/// A path from the operands of one cell through a later one.
#[derive(Clone, Copy, Debug)]
pub struct Path {
    pub from: NetId,
    pub to: NetId,
    /// The period that it needs with no register on it, and the period for the paths that end just short of `to`.
    pub period: u32,
    shorter: u32,
}

/// The paths of a circuit.
pub struct Timing {
    pub paths: Vec<Path>,
    /// The period of the slowest cell alone.
    pub least_period: u32,
}

impl Timing {
    pub fn new(circuit: &Circuit, target: &Target, interface: &Shape) -> Self {
        let (delay, lanes) = (&target.delay, interface.samples_per_clock);
        // With lanes, the previous sample comes straight from the next lane's logic.
        let origin = |net: NetId| if lanes > 1 { circuit.tap(net).of } else { net };
        let operands = |cell: &Cell| cell.reads().into_iter().filter_map(Bit::net).map(origin).collect::<BTreeSet<_>>();
        let operands = circuit.cells.iter().map(operands).collect::<Vec<_>>();
        let readers = circuit
            .cells
            .iter()
            .flat_map(|cell| cell.reads().into_iter().filter_map(Bit::net).collect::<BTreeSet<_>>());
        let shared: BTreeSet<NetId> = readers.map(|net| circuit.tap(net).of.0).duplicates().map(NetId).collect();
        let mut timing = Self { paths: Vec::new(), least_period: delay.register };
        for (from, cell) in circuit.cells.iter().enumerate().filter(|(_, cell)| !matches!(cell.source, Source::Tap(_)))
        {
            let first = settle(circuit, NetId(from), target, interface, &shared, &|bit| {
                (!matches!(bit, Bit::Const(_))).then_some(delay.register)
            });
            let first =
                if matches!(cell.source, Source::Feed(_)) { vec![Some(delay.register); first.len()] } else { first };
            let latest = |arrivals: &[Arrival]| arrivals.iter().flatten().max().copied().unwrap_or(0);
            timing.least_period = timing.least_period.max(latest(&first));
            let mut reached = BTreeMap::from([(NetId(from), (latest(&first), first))]);
            for (to, operands) in operands.iter().enumerate().skip(from + 1) {
                let Some(shorter) = operands.iter().filter_map(|net| Some(reached.get(net)?.0)).max() else {
                    continue;
                };
                let at = |bit| {
                    if let Bit::Net { net, index, .. } = bit {
                        reached.get(&origin(net))?.1[index as usize]
                    } else {
                        None
                    }
                };
                let arrivals = settle(circuit, NetId(to), target, interface, &shared, &at);
                let period = latest(&arrivals).max(shorter);
                timing.paths.push(Path { from: NetId(from), to: NetId(to), period, shorter });
                reached.insert(NetId(to), (period, arrivals));
            }
        }
        timing
    }

    /// The pairs of cells that need a register between them at `period`, but for those that others imply.
    pub fn splits(&self, period: u32) -> impl Iterator<Item = &Path> {
        self.paths.iter().filter(move |path| path.period > period && path.shorter <= period)
    }

    /// The period that cells in these stages reach.
    pub fn period(&self, stages: &[u32]) -> u32 {
        let unbroken = self.paths.iter().filter(|path| stages[path.from.0] == stages[path.to.0]);
        unbroken.map(|path| path.period).fold(self.least_period, u32::max)
    }
}

/// When each bit of a cell settles, given when its operands do.
fn settle(
    circuit: &Circuit,
    id: NetId,
    target: &Target,
    interface: &Shape,
    shared: &BTreeSet<NetId>,
    at: &dyn Fn(Bit) -> Arrival,
) -> Vec<Arrival> {
    let (source, width, delay) = (&circuit.cells[id.0].source, circuit.cells[id.0].width, &target.delay);
    let later = |arrival: Arrival, by: u32| arrival.map(|time| time + by);
    let ripple = |a: &Bits, b: &Bits, carry: Bit| {
        let mut chain = later(at(carry), delay.adder);
        let mut started = carry != Bit::ZERO;
        let sum = |(&a, &b): (&Bit, &Bit)| {
            // Below the first place where both operands have a bit, the sum is plain wiring.
            started |= a != Bit::ZERO && b != Bit::ZERO;
            if !started {
                return at(a).max(at(b));
            }
            chain = later(chain, delay.carry).max(later(at(a).max(at(b)), delay.adder));
            chain
        };
        a.iter().zip(b.iter()).map(sum).collect()
    };
    let decided = |cond: &Cond| {
        let mut read = Vec::new();
        cond.map(&mut Bit::recorder(&mut read));
        let bits: BTreeSet<Bit> = read.into_iter().filter(|bit| bit.net().is_some()).collect();
        // Two bits of a condition share the LUT of the mux that they steer.
        let levels = if bits.len() <= 2 { 0 } else { (bits.len() as u32 - 1).ilog(4) + 1 };
        later(bits.into_iter().filter_map(at).max(), levels * delay.lut)
    };
    let whole = |by: u32| vec![later(circuit.cells[id.0].reads().into_iter().filter_map(at).max(), by); width as usize];
    match source {
        // These shares of a product's delay give them a stage to themselves wherever the block has one.
        Source::Route(_) => whole(delay.product / 2),
        Source::Logic(Op::Add { .. }) if target.has_post_adder() && circuit.is_in_block(id) => {
            whole(delay.product * 3 / 4)
        }
        Source::Feed(_) | Source::Tap(_) => vec![None; width as usize],
        Source::Result(_, word) => {
            let skid_mux = if interface.protocol == Protocol::Axis { delay.lut } else { 0 };
            word.iter().map(|&bit| later(at(bit), skid_mux)).collect()
        }
        Source::Hold(_) => whole(delay.lut * (interface.samples_per_clock.next_power_of_two().ilog2() + 1)),
        Source::Total(_) => whole(delay.adder + delay.carry * width + delay.lut),
        Source::Capture { .. } | Source::Rows { .. } | Source::Logic(Op::Read { .. }) => {
            unreachable!("it is not made before scheduling")
        }
        Source::Integrator(word) => ripple(word, &Bits::constant(-1, width), Bit::ZERO),
        Source::Logic(Op::Copy(word)) => word.iter().map(|&bit| at(bit)).collect(),
        Source::Logic(Op::Add { a, b, carry }) => ripple(a, b, *carry),
        Source::Logic(Op::Sub(a, b)) => {
            // A register can hold its word inverted, and so can logic that has no other reader.
            let is_logic = b
                .iter()
                .any(|&bit| at(bit) > Some(delay.register) && bit.net().is_some_and(|net| shared.contains(&net)));
            let inverter = if is_logic && target.needs_inverters() { delay.lut * 3 / 5 } else { 0 };
            let through_b: Vec<Arrival> = ripple(&Bits::constant(-1, width), b, Bit::ZERO);
            through_b.into_iter().zip(ripple(a, b, Bit::ZERO)).map(|(b, both)| later(b, inverter).max(both)).collect()
        }
        Source::Logic(Op::Mul(a, b)) => {
            let blocks = target.dsp().map_or(1, |dsp| dsp.blocks(a.width(), b.width()));
            whole(delay.product + (blocks - 1) * delay.adder)
        }
        Source::Logic(Op::Mux { arms, otherwise }) => {
            let steered = arms.iter().filter_map(|(when, _)| decided(when)).max();
            let words = || arms.iter().map(|(_, word)| word).chain([otherwise]);
            (0..width as usize)
                .map(|bit| later(words().filter_map(|word| at(word[bit])).max().max(steered), delay.lut))
                .collect()
        }
        Source::Logic(Op::Logic(cond)) => vec![later(decided(cond), delay.lut)],
    }
}
