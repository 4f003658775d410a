//! Targets as data: what each kind of logic costs, and how long it takes.

use fdgen_ir::fixed::{Factor, Format, Multiplier};

/// Area of one bit of each kind of logic, in the target's cells.
#[derive(Clone, Copy, Debug)]
pub struct Area {
    pub adder: f64,
    /// A function of up to four inputs.
    pub lut: f64,
    /// A flip-flop on its own.
    pub register: f64,
    /// A flip-flop that is the only load of the logic before it.
    pub packed_register: f64,
    /// One bit of one operand times one of the other, in a product written as `*`.
    pub product: f64,
}

/// Delays in picoseconds, routing included.
#[derive(Clone, Copy, Debug)]
pub struct Delay {
    /// Clock to output, plus set-up.
    pub register: u32,
    pub lut: u32,
    /// From an adder's operand to the sum bit of the same weight.
    pub adder: u32,
    /// One bit along a carry chain.
    pub carry: u32,
    /// A product written as `*`.
    pub product: u32,
    /// The clock period below which more pipelining is of no use.
    pub shortest_period: u32,
}

/// A family of devices.
#[derive(Clone, Copy, Debug)]
pub struct Target {
    pub area: Area,
    pub delay: Delay,
}

impl Target {
    /// Any FPGA with multiplier blocks: each `*` gets a stage to itself.
    pub const GENERIC: Self = Self {
        area: Area { adder: 1.0, lut: 1.0, register: 0.5, packed_register: 0.25, product: 0.25 },
        delay: Delay { register: 700, lut: 700, adder: 1100, carry: 30, product: 3300, shortest_period: 4000 },
    };

    /// The area of one product, with the registers that bring its factor to it.
    pub(crate) fn product_area(&self, operand: Format, factor: Factor, multiplier: Multiplier) -> f64 {
        f64::from(factor.width(multiplier.bits())) * (self.area.product * f64::from(operand.bits) + self.area.register)
    }
}
