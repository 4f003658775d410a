//! Seeded netlists that mix every operation, condition, kind and shape of word.

use fdgen_ir::interface::{Interface, Protocol, Role};
use fdgen_ir::netlist::{Bit, Bits, Cond, Driver, Field, Kind, Op};

use crate::build::{Builder, Design};

const NETS: usize = 120;
const WIDTHS: [u32; 12] = [1, 1, 2, 3, 8, 16, 17, 31, 32, 33, 70, 128];

/// A linear congruential generator, with Knuth's MMIX constants.
pub struct Rng(pub u64);

impl Rng {
    pub fn below(&mut self, limit: u32) -> u32 {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as u32 % limit
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len() as u32) as usize].clone()
    }

    fn constant(&mut self, width: u32) -> Bits {
        match self.below(6) {
            0 => Bits::constant(0, width),
            1 => Bits::constant(i128::from(self.below(9)) - 4, width),
            2 => Bits::constant(-1 << (width - 1), width),
            3 => Bits::constant(!(-1 << (width - 1)), width),
            _ => (0..width).map(|_| Bit::Const(self.below(2) == 1)).collect(),
        }
    }
}

struct Maker {
    rng: Rng,
    nets: Vec<Bits>,
}

impl Maker {
    fn word(&mut self, width: u32) -> Bits {
        let net = self.rng.pick(&self.nets);
        match self.rng.below(10) {
            0 => self.rng.constant(width),
            1 => !&self.word(width),
            2 => net.zero_extended(width),
            3 | 4 if width > 1 => {
                let low = 1 + self.rng.below(width - 1);
                self.word(low).below(&self.word(width - low))
            }
            5 | 6 => net.window(self.rng.below(net.width() + 2) as i32 - 2, width),
            7 => self.nets.iter().rfind(|net| net.width() == width).unwrap_or(&net).window(0, width),
            _ => net.window(0, width),
        }
    }

    fn cond(&mut self, depth: u32) -> Cond {
        let width = self.rng.pick(&[1, 2, 3, 8, 40]);
        let count = self.rng.pick(&[0, 1, 2, 2, 3, 3]);
        match self.rng.below(if depth == 0 { 4 } else { 6 }) {
            0 => Cond::Equal(self.word(width), self.word(width)),
            1 => Cond::Differ(self.word(width), self.rng.constant(width)),
            2 | 3 => self.word(1)[0].into(),
            4 => Cond::All((0..count).map(|_| self.cond(depth - 1)).collect()),
            _ => Cond::Any((0..count).map(|_| self.cond(depth - 1)).collect()),
        }
    }

    fn driver(&mut self, kind: Kind, width: u32, reset: Bit) -> Driver {
        let (a, b) = (self.word(width), self.word(width));
        Driver::Wire(match self.rng.below(9) {
            0 => {
                let value = (u128::MAX / u128::from(1 + self.rng.below(9))) >> (128 - width);
                return Driver::Register { next: a, enable: self.cond(1), reset: Some(value) };
            }
            // Loading during reset flushes the power-up value.
            1 => return Driver::Register { next: a, enable: self.cond(0) | reset, reset: None },
            2 | 3 if kind == Kind::Flag => Op::Logic(self.cond(2)),
            2 | 3 if width > 1 => {
                let left = 1 + self.rng.below(width - 1);
                Op::Mul(self.word(left), self.word(width - left))
            }
            4 => Op::Add { a, b, carry: Bit::ZERO },
            5 => Op::Add { a, b, carry: self.word(1)[0] },
            6 => Op::Sub(a, b),
            7 => Op::Mux {
                arms: (0..self.rng.below(4)).map(|_| (self.cond(1), self.word(width))).collect(),
                otherwise: a,
            },
            _ => Op::Copy(a),
        })
    }
}

/// Odd seeds give two AXI4-Stream lanes. The output holds every net, so no fault can hide.
pub fn design(seed: u64) -> Design {
    let (protocol, channels) = if seed % 2 == 1 { (Protocol::Axis, 2) } else { (Protocol::Native, 1) };
    let mut b = Builder::new(Interface { protocol, channels, ..Interface::delay(29) });
    let mut maker = Maker { rng: Rng(seed), nets: vec![b.port(Role::InValid), b.port(Role::InMu)] };
    b.output(Role::OutValid, maker.word(1));
    if protocol == Protocol::Axis {
        b.output(Role::InReady, maker.word(1));
    }
    for index in 0..NETS {
        if index == NETS / 3 {
            b.section("Lanes");
            b.per_channel = true;
            let field = Field { port: Role::InData, low: 0, stride: b.netlist.interface.in_stride() };
            maker.nets.push(b.net("x", Kind::Signed, 29, Driver::Input(field)));
        }
        let kind = maker.rng.pick(&[Kind::Flag, Kind::Unsigned, Kind::Signed, Kind::Signed]);
        let width = if kind == Kind::Flag { 1 } else { maker.rng.pick(&WIDTHS) };
        let driver = maker.driver(kind, width, b.netlist.reset);
        maker.nets.push(b.net(&format!("w{index}"), kind, width, driver));
    }
    let all: Bits = maker.nets.iter().flat_map(|net| net.iter().copied()).collect();
    b.netlist.interface.out_width = all.width();
    b.output(Role::OutData, all.zero_extended(b.netlist.interface.out_stride()));
    b.finish(&format!("random{seed}"), NETS / 4)
}
