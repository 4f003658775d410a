//! The cost model: what synthesis will make of a netlist, by estimate.

use std::collections::BTreeSet;

use fdgen_ir::netlist::{Bit, Bits, Driver, Module, NetId, Op};

use crate::target::Target;

/// What one LUT holds as a shift register or a memory.
const LUT_BITS: u32 = 32;
/// A memory of more words goes into block RAM, which costs the same for every structure.
const DEEPEST_IN_LUTS: u64 = 64;

/// The size and speed of a core, before any synthesis.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Cost {
    /// Bits of adders and other logic, and shift registers.
    pub luts: u32,
    /// Those outside DSP blocks and shift registers.
    pub flip_flops: u32,
    pub dsps: u32,
    pub memory_bits: u64,
    /// Logic and flip-flops in the target's unit.
    pub fabric: f64,
    /// That, plus what the multipliers are worth.
    pub area: f64,
    /// The clock period in picoseconds.
    pub period: u32,
}

impl Cost {
    /// Area over clock rate, with no credit for speed that is of no use. Less is better.
    pub fn merit(&self, target: &Target) -> f64 {
        self.area * f64::from(self.period.max(target.delay.shortest_period))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Readers {
    None,
    One(NetId),
    Many,
}

struct Counter<'a> {
    netlist: &'a Module,
    target: &'a Target,
    /// For each bit of each net, the nets that read it.
    readers: Vec<Vec<Readers>>,
}

/// The cost of `netlist`, which reaches `period`.
pub fn cost(netlist: &Module, target: &Target, period: u32) -> Cost {
    let counter = Counter::new(netlist, target);
    let mut total = Cost { period, ..Cost::default() };
    for (index, net) in netlist.nets.iter().enumerate() {
        let (one, copies) = (counter.net(NetId(index)), if net.per_channel { netlist.channels } else { 1 });
        total.luts += copies * one.luts;
        total.flip_flops += copies * one.flip_flops;
        total.memory_bits += u64::from(copies) * one.memory_bits;
        total.dsps += copies * one.dsps;
        total.fabric += f64::from(copies) * one.fabric;
        total.area += f64::from(copies) * (one.fabric + one.area);
    }
    total
}

/// The registers in the middle of runs that are too short to be worth a shift register. A reset keeps them flip-flops.
pub fn short_runs(netlist: &Module, target: &Target) -> Vec<NetId> {
    let counter = Counter::new(netlist, target);
    let is_middle = |&id: &NetId| {
        let (behind, ahead) = counter.run(id, netlist[id].width - 1);
        behind == 2 && ahead <= 2
    };
    (0..netlist.nets.len()).map(NetId).filter(is_middle).collect()
}

impl<'a> Counter<'a> {
    fn new(netlist: &'a Module, target: &'a Target) -> Self {
        let mut readers: Vec<_> = netlist.nets.iter().map(|net| vec![Readers::None; net.width as usize]).collect();
        for (reader, net) in netlist.nets.iter().enumerate() {
            for bit in net.driver.reads() {
                let Bit::Net { net, index, .. } = bit else { continue };
                let (known, only) = (&mut readers[net.0][index as usize], Readers::One(NetId(reader)));
                *known = if *known == Readers::None || *known == only { only } else { Readers::Many };
            }
        }
        Self { netlist, target, readers }
    }

    /// One copy of a net, with only its multipliers and memories in `area`.
    fn net(&self, id: NetId) -> Cost {
        let area = self.target.area;
        let logic = |bits: usize, each: f64| Cost { luts: bits as u32, fabric: bits as f64 * each, ..Cost::default() };
        // Below the first place where both operands have a bit, a sum is plain wiring.
        let overlap = |a: &Bits, b: &Bits| {
            a.iter().zip(b.iter()).skip_while(|&(&a, &b)| a == Bit::ZERO || b == Bit::ZERO).count()
        };
        match &self.netlist[id].driver {
            Driver::Input(_) | Driver::Rom(_) | Driver::Wire(Op::Copy(_) | Op::Read { .. }) => Cost::default(),
            Driver::Memory { address, data, .. } => {
                let memory_bits = u64::from(data.width()) << address.width();
                Cost {
                    memory_bits,
                    area: memory_bits.min(DEEPEST_IN_LUTS * u64::from(data.width())) as f64 / f64::from(LUT_BITS)
                        * area.lut,
                    ..Cost::default()
                }
            }
            Driver::Wire(Op::Add { .. }) if self.is_in_block(id) => Cost::default(),
            Driver::Wire(Op::Add { a, b, carry }) => {
                logic(if *carry == Bit::ZERO { overlap(a, b) } else { a.len() + 1 }, area.adder)
            }
            Driver::Wire(Op::Sub(a, b)) => {
                let adder = logic(overlap(&Bits::constant(-1, a.width()), b) + 1, area.adder);
                let plain = b
                    .iter()
                    .filter(|&&bit| matches!(bit, Bit::Net { inverted: false, .. }) && !self.has_spare_lut(bit));
                let inverters = plain.collect::<BTreeSet<_>>().len() as f64 * area.inverter;
                Cost { luts: adder.luts + (inverters / area.lut) as u32, fabric: adder.fabric + inverters, ..adder }
            }
            Driver::Wire(Op::Mul(a, b)) => {
                let dsps = self.target.dsp().map_or(1, |dsp| dsp.blocks(a.width(), b.width()));
                Cost { dsps, area: self.target.product_area(a.width(), b.width()), ..Cost::default() }
            }
            Driver::Wire(Op::Mux { arms, otherwise }) => {
                let read = (0..otherwise.len()).filter(|&bit| self.readers[id.0][bit] != Readers::None);
                let is_free =
                    |&bit: &usize| matches!(&arms[..], [(_, sum)] if self.fits_adder(sum[bit], otherwise[bit]));
                let luts = read.filter(|bit| !is_free(bit)).map(|bit| {
                    let words = arms.iter().map(|(_, word)| word).chain([otherwise]);
                    let inputs = words.filter_map(|word| {
                        if let Bit::Net { net, index, .. } = word[bit] { Some((net, index)) } else { None }
                    });
                    inputs.collect::<BTreeSet<_>>().len().saturating_sub(1).div_ceil(self.target.mux_inputs - 1).max(1)
                });
                logic(luts.sum(), area.lut)
            }
            Driver::Wire(Op::Logic(_)) => logic(1, area.lut),
            Driver::Register { next, .. } => {
                (0..).zip(next.iter()).fold(Cost::default(), |mut sum, (index, &source)| {
                    let (behind, ahead) = self.run(id, index);
                    if self.is_block_register(id, index, source) {
                        return sum;
                    }
                    if self.target.shift_registers && behind + ahead >= 2 {
                        let starts = u32::from(behind % LUT_BITS == 0);
                        (sum.luts, sum.fabric) = (sum.luts + starts, sum.fabric + f64::from(starts) * area.lut);
                    } else {
                        sum.flip_flops += 1;
                        sum.fabric += if self.has_spare_lut(source) { area.packed_register } else { area.register };
                    }
                    sum
                })
            }
        }
    }

    fn only_reader(&self, net: NetId, index: u32) -> Option<NetId> {
        if let Readers::One(reader) = self.readers[net.0][index as usize] { Some(reader) } else { None }
    }

    /// Whether a bit comes from a LUT that feeds nothing else, and so can take in an inverter or a flip-flop.
    fn has_spare_lut(&self, bit: Bit) -> bool {
        let Bit::Net { net, index, .. } = bit else { return true };
        let is_logic = match &self.netlist[net].driver {
            Driver::Wire(Op::Add { a, b, carry: Bit::ZERO }) => {
                (0..=index as usize).any(|i| a[i] != Bit::ZERO && b[i] != Bit::ZERO)
            }
            Driver::Wire(op) => !matches!(op, Op::Copy(_) | Op::Mul(..) | Op::Read { .. }),
            Driver::Input(_) | Driver::Register { .. } | Driver::Memory { .. } | Driver::Rom(_) => false,
        };
        is_logic && self.only_reader(net, index).is_some()
    }

    /// Whether the choice is between a sum and one of its addends, which fits the adder's own LUT.
    fn fits_adder(&self, sum: Bit, other: Bit) -> bool {
        let Bit::Net { net, index, .. } = sum else { return false };
        let is_addend =
            matches!(&self.netlist[net].driver, Driver::Wire(Op::Add { b, .. }) if b[index as usize] == other);
        is_addend && self.has_spare_lut(sum)
    }

    /// Whether a net is a `*` or its post-adder, or a register between the two.
    fn is_in_block(&self, id: NetId) -> bool {
        let feeds = |word: &Bits, is_source: fn(&Driver) -> bool| {
            let Bit::Net { net, index: 0, .. } = word[0] else { return false };
            is_source(&self.netlist[net].driver) && self.is_in_block(net)
        };
        self.target.has_post_adder()
            && match &self.netlist[id].driver {
                Driver::Wire(Op::Mul(..)) => true,
                Driver::Wire(Op::Add { a, .. }) => {
                    feeds(a, |driver| matches!(driver, Driver::Register { .. } | Driver::Wire(Op::Mul(..))))
                }
                Driver::Register { next, .. } => feeds(next, |driver| matches!(driver, Driver::Wire(Op::Mul(..)))),
                _ => false,
            }
    }

    /// Whether a DSP block holds this bit of a register.
    fn is_block_register(&self, id: NetId, index: u32, source: Bit) -> bool {
        let is_block = |net: NetId| matches!(self.netlist[net].driver, Driver::Wire(_)) && self.is_in_block(net);
        matches!(source, Bit::Net { net, .. } if is_block(net)) || self.only_reader(id, index).is_some_and(is_block)
    }

    /// The flip-flops behind and ahead of this one that could share a shift register with it. No caller needs to know
    /// of more than three ahead.
    fn run(&self, id: NetId, index: u32) -> (u32, u32) {
        let plain = |net: NetId| match &self.netlist[net].driver {
            Driver::Register { next, enable, reset: None } => Some((next, enable)),
            _ => None,
        };
        let Some((_, enable)) = plain(id).filter(|_| self.target.shift_registers) else { return (0, 0) };
        let joins = |net: NetId, index: u32| {
            plain(net)
                .is_some_and(|(next, own)| own == enable && !self.is_block_register(net, index, next[index as usize]))
        };
        let back = |&(net, index): &(NetId, u32)| match plain(net)?.0[index as usize] {
            Bit::Net { net, index, inverted: false } if joins(net, index) && self.only_reader(net, index).is_some() => {
                Some((net, index))
            }
            _ => None,
        };
        let forth = |&(net, index): &(NetId, u32)| {
            let reader = self.only_reader(net, index)?;
            let place = plain(reader)?.0.iter().position(|&bit| bit == Bit::of(net, index))? as u32;
            joins(reader, place).then_some((reader, place))
        };
        let length = |steps: usize| steps as u32 - 1;
        (
            length(std::iter::successors(Some((id, index)), back).count()),
            length(std::iter::successors(Some((id, index)), forth).take(4).count()),
        )
    }
}
