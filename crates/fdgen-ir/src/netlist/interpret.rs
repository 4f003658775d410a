//! The cycle-accurate model: runs a netlist one clock at a time.

use std::collections::BTreeMap;

use super::{Bit, Bits, Cond, Driver, MAX_WIDTH, Module, NetId, Netlist, Op, PortId, Run};

/// Seeds what registers hold at power-up.
const JUNK: u128 = 0x9e37_79b9_7f4a_7c15_f39c_c060_5ced_c835;

/// A running core.
///
/// One clock is: [`set`](Self::set) the inputs, [`settle`](Self::settle), [`get`](Self::get) the outputs, and
/// [`tick`](Self::tick). Inputs start at zero and keep their value. Registers start with junk, as in hardware.
#[derive(Clone, Debug)]
pub struct Interpreter {
    ports: Vec<PortBits>,
    /// One slot for each shared net, and one a channel for each per-lane net.
    values: Vec<u128>,
    wires: Vec<Wire>,
    registers: Vec<Register>,
    write_ports: Vec<WritePort>,
    /// The words that were written, by a memory's slot and the address. Most of a large memory is never touched.
    words: BTreeMap<(usize, u128), u128>,
    outputs: Vec<(PortId, u32, Word)>,
    reset: Test,
}

impl Interpreter {
    /// Compiles a netlist that passes [`Netlist::verify`].
    pub fn new(netlist: &Netlist) -> Self {
        let netlist = netlist.top();
        let lanes = |per_channel: bool| if per_channel { netlist.channels } else { 1 };
        let mut first_slots = Vec::new();
        let mut slots = 0;
        for net in &netlist.nets {
            first_slots.push(slots);
            slots += lanes(net.per_channel) as usize;
        }
        let in_lane = |lane| Compiler { netlist, first_slots: &first_slots, lane };

        let (mut values, mut wires, mut registers) = (vec![0; slots], Vec::new(), Vec::new());
        let mut write_ports = Vec::new();
        for id in netlist.order() {
            let net = &netlist[id];
            for lane in (0..lanes(net.per_channel)).map(in_lane) {
                let (slot, mask) = (lane.slot(id), mask(net.width));
                match &net.driver {
                    Driver::Input(field) => {
                        let source = Source::Input(field.port, field.low + lane.lane * field.stride, net.width);
                        wires.push(Wire { slot, mask, source });
                    }
                    Driver::Wire(op) => wires.push(Wire { slot, mask, source: lane.op(op) }),
                    Driver::Rom(_) => todo!(),
                    Driver::Memory { address, data, enable } => {
                        write_ports.push(WritePort {
                            slot,
                            address: lane.word(address),
                            data: lane.word(data),
                            enable: lane.test(enable),
                        });
                    }
                    Driver::Register { next, enable, reset } => {
                        values[slot] = (JUNK.rotate_left(slot as u32 % 128) | 1) & mask;
                        let (next, enable) = (lane.word(next), lane.test(enable));
                        registers.push(Register { slot, next, enable, reset: *reset, pending: 0 });
                    }
                }
            }
        }

        let mut outputs = Vec::new();
        for output in &netlist.outputs {
            for lane in (0..lanes(output.field.stride > 0)).map(in_lane) {
                let lows = (output.field.low + lane.lane * output.field.stride..).step_by(MAX_WIDTH as usize);
                for (chunk, low) in output.bits.chunks(MAX_WIDTH as usize).zip(lows) {
                    outputs.push((output.field.port, low, lane.word(&Bits(chunk.to_vec()))));
                }
            }
        }

        let ports = netlist.ports.iter().map(|port| PortBits::new(port.bits)).collect();
        let reset = in_lane(0).test(&netlist.reset.into());
        Self { ports, values, wires, registers, write_ports, words: BTreeMap::new(), outputs, reset }
    }

    /// Writes the low `bits` bits of `value` to an input port, from bit `low` up.
    ///
    /// # Panics
    /// If the core has no such input, or the field is wider than 128 bits or lies outside the port.
    pub fn set(&mut self, port: PortId, low: u32, bits: u32, value: u128) {
        assert!(self.ports[port.0].holds(low, bits), "no input {port:?}[{low} +: {bits}]");
        self.ports[port.0].write(low, bits, value);
    }

    /// Evaluates the wires and outputs from the inputs and registers.
    pub fn settle(&mut self) {
        for wire in &self.wires {
            let values = &self.values[..];
            let value = match &wire.source {
                Source::Input(port, low, bits) => self.ports[port.0].read(*low, *bits),
                Source::Add(a, b, carry) => a.get(values).wrapping_add(b.get(values)).wrapping_add(carry.get(values)),
                Source::Sub(a, b) => a.get(values).wrapping_sub(b.get(values)),
                Source::Mul(a, b) => a.signed(values).wrapping_mul(b.signed(values)) as u128,
                Source::Mux(arms, otherwise) => {
                    arms.iter().find(|(when, _)| when.holds(values)).map_or(otherwise, |(_, then)| then).get(values)
                }
                Source::Copy(word) => word.get(values),
                Source::Read(slot, address) => self.words.get(&(*slot, address.get(values))).copied().unwrap_or(JUNK),
                Source::Logic(test) => test.holds(values).into(),
            };
            self.values[wire.slot] = value & wire.mask;
        }
        for (port, low, word) in &self.outputs {
            self.ports[port.0].write(*low, word.width, word.get(&self.values));
        }
    }

    /// Reads `bits` bits of an output port from bit `low` up, as of the last [`settle`](Self::settle).
    ///
    /// # Panics
    /// If the core has no such output, or the field is wider than 128 bits or lies outside the port.
    pub fn get(&self, port: PortId, low: u32, bits: u32) -> u128 {
        assert!(self.ports[port.0].holds(low, bits), "no output {port:?}[{low} +: {bits}]");
        self.ports[port.0].read(low, bits)
    }

    /// A rising edge of the clock. Call [`settle`](Self::settle) first.
    pub fn tick(&mut self) {
        let values = &self.values[..];
        let in_reset = self.reset.holds(values);
        for port in self.write_ports.iter().filter(|port| port.enable.holds(values)) {
            self.words.insert((port.slot, port.address.get(values)), port.data.get(values));
        }
        for register in &mut self.registers {
            register.pending = match register.reset {
                Some(value) if in_reset => value,
                _ if register.enable.holds(values) => register.next.get(values),
                _ => values[register.slot],
            };
        }
        for register in &self.registers {
            self.values[register.slot] = register.pending;
        }
    }
}

/// Ones in the low `width` bits.
fn mask(width: u32) -> u128 {
    u128::MAX.checked_shr(128 - width).unwrap_or(0)
}

/// The value on a port of any width.
#[derive(Clone, Debug)]
struct PortBits {
    bits: u32,
    /// Has a spare limb, so that every field spans two.
    limbs: Vec<u128>,
}

impl PortBits {
    fn new(bits: u32) -> Self {
        Self { bits, limbs: vec![0; bits as usize / 128 + 2] }
    }

    fn holds(&self, low: u32, bits: u32) -> bool {
        bits <= MAX_WIDTH && low.saturating_add(bits) <= self.bits
    }

    fn read(&self, low: u32, bits: u32) -> u128 {
        let (limb, shift) = (low as usize / 128, low % 128);
        (self.limbs[limb] >> shift | self.limbs[limb + 1].unbounded_shl(128 - shift)) & mask(bits)
    }

    fn write(&mut self, low: u32, bits: u32, value: u128) {
        let (limb, shift) = (low as usize / 128, low % 128);
        let flips = (self.read(low, bits) ^ value) & mask(bits);
        self.limbs[limb] ^= flips << shift;
        self.limbs[limb + 1] ^= flips.unbounded_shr(128 - shift);
    }
}

#[derive(Clone, Debug)]
struct Wire {
    slot: usize,
    mask: u128,
    source: Source,
}

#[derive(Clone, Debug)]
enum Source {
    Input(PortId, u32, u32),
    Copy(Word),
    Add(Word, Word, Word),
    Sub(Word, Word),
    Mul(Word, Word),
    Mux(Vec<(Test, Word)>, Word),
    Logic(Test),
    Read(usize, Word),
}

#[derive(Clone, Debug)]
struct WritePort {
    slot: usize,
    address: Word,
    data: Word,
    enable: Test,
}

#[derive(Clone, Debug)]
struct Register {
    slot: usize,
    next: Word,
    enable: Test,
    reset: Option<u128>,
    /// Holds the new value until every register has read the old ones.
    pending: u128,
}

/// A compiled [`Bits`].
#[derive(Clone, Debug)]
struct Word {
    width: u32,
    /// The constant ones and the inversions.
    flips: u128,
    pieces: Vec<Piece>,
}

/// Bits of a slot from `low` up, or copies of bit `low`, that fill `mask` from bit `to` up.
#[derive(Clone, Debug)]
struct Piece {
    slot: usize,
    low: u32,
    to: u32,
    mask: u128,
    repeat: bool,
}

impl Word {
    fn get(&self, values: &[u128]) -> u128 {
        self.pieces.iter().fold(self.flips, |word, piece| {
            let bits = values[piece.slot] >> piece.low;
            word ^ (piece.mask & if piece.repeat { (bits & 1).wrapping_neg() } else { bits << piece.to })
        })
    }

    fn signed(&self, values: &[u128]) -> i128 {
        let spare = 128 - self.width;
        (self.get(values) << spare) as i128 >> spare
    }
}

/// A compiled [`Cond`].
#[derive(Clone, Debug)]
enum Test {
    Const(bool),
    Bit { slot: usize, index: u32, inverted: bool },
    Compare { a: Word, b: Word, equal: bool },
    All(Vec<Test>),
    Any(Vec<Test>),
}

impl Test {
    fn holds(&self, values: &[u128]) -> bool {
        match self {
            Self::Const(value) => *value,
            Self::Bit { slot, index, inverted } => (values[*slot] >> index & 1 == 1) != *inverted,
            Self::Compare { a, b, equal } => (a.get(values) == b.get(values)) == *equal,
            Self::All(terms) => terms.iter().all(|term| term.holds(values)),
            Self::Any(terms) => terms.iter().any(|term| term.holds(values)),
        }
    }
}

/// Binds operands to the slots of one lane.
struct Compiler<'a> {
    netlist: &'a Module,
    first_slots: &'a [usize],
    lane: u32,
}

impl Compiler<'_> {
    fn slot(&self, id: NetId) -> usize {
        self.first_slots[id.0] + if self.netlist[id].per_channel { self.lane as usize } else { 0 }
    }

    fn word(&self, bits: &Bits) -> Word {
        let mut word = Word { width: 0, flips: 0, pieces: Vec::new() };
        for run in bits.runs() {
            let (to, mask) = (word.width, mask(run.width()) << word.width);
            match run {
                Run::Const { value, .. } => word.flips |= value << to,
                Run::Slice { net, low, inverted, .. } | Run::Repeat { net, index: low, inverted, .. } => {
                    let repeat = matches!(run, Run::Repeat { .. });
                    word.pieces.push(Piece { slot: self.slot(net), low, to, mask, repeat });
                    word.flips |= if inverted { mask } else { 0 };
                }
            }
            word.width += run.width();
        }
        word
    }

    fn test(&self, cond: &Cond) -> Test {
        match cond {
            &Cond::Bit(Bit::Const(value)) => Test::Const(value),
            &Cond::Bit(Bit::Net { net, index, inverted }) => Test::Bit { slot: self.slot(net), index, inverted },
            Cond::Equal(a, b) => Test::Compare { a: self.word(a), b: self.word(b), equal: true },
            Cond::Differ(a, b) => Test::Compare { a: self.word(a), b: self.word(b), equal: false },
            Cond::All(terms) => Test::All(terms.iter().map(|term| self.test(term)).collect()),
            Cond::Any(terms) => Test::Any(terms.iter().map(|term| self.test(term)).collect()),
        }
    }

    fn op(&self, op: &Op) -> Source {
        match op {
            Op::Copy(a) => Source::Copy(self.word(a)),
            Op::Add { a, b, carry } => Source::Add(self.word(a), self.word(b), self.word(&(*carry).into())),
            Op::Sub(a, b) => Source::Sub(self.word(a), self.word(b)),
            Op::Mul(a, b) => Source::Mul(self.word(a), self.word(b)),
            Op::Mux { arms, otherwise } => {
                let arms = arms.iter().map(|(when, then)| (self.test(when), self.word(then)));
                Source::Mux(arms.collect(), self.word(otherwise))
            }
            Op::Logic(cond) => Source::Logic(self.test(cond)),
            Op::Read { memory, address } => {
                Source::Read(self.slot(memory[0].net().expect("it is a memory")), self.word(address))
            }
        }
    }
}
