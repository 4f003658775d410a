//! Targets as data: what each kind of logic costs, and how long it takes. No pass asks for a target by name.

/// Area of one bit of each kind of logic, in the target's own unit.
#[derive(Clone, Copy, Debug)]
pub struct Area {
    pub adder: f64,
    /// What a subtraction costs on top, unless its operand comes inverted.
    pub inverter: f64,
    /// A function of up to four inputs.
    pub lut: f64,
    /// A flip-flop on its own.
    pub register: f64,
    /// A flip-flop that is the only load of the logic before it.
    pub packed_register: f64,
    /// One bit of one operand times one of the other, in a `*` that no known block takes.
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
    /// A `*` that fits one block.
    pub product: u32,
    /// The clock period below which more pipelining is of no use.
    pub shortest_period: u32,
}

/// A multiplier block.
#[derive(Clone, Copy, Debug)]
pub struct Dsp {
    /// The bits of its two signed operands, the wider first.
    pub operands: [u32; 2],
    /// The bits that each further block adds to an operand that is too wide.
    pub slice: u32,
    /// The logic that one block is worth.
    pub area: f64,
    /// Whether synthesis moves the adder behind a product into the block.
    pub post_adder: bool,
    /// Whether the block needs operand registers of its own to reach the target's clock.
    pub input_registers: bool,
}

impl Dsp {
    /// The blocks for a product of these widths.
    pub fn blocks(&self, a: u32, b: u32) -> u32 {
        let along = |bits: u32, port: u32| 1 + bits.saturating_sub(port).div_ceil(self.slice);
        along(a.max(b), self.operands[0]) * along(a.min(b), self.operands[1])
    }
}

/// How products are built.
#[derive(Clone, Copy, Debug)]
pub enum Multipliers {
    /// As `*`, for whatever the synthesis tool makes of it.
    Inferred,
    /// As `*` with operands that fit this block.
    Dsp(Dsp),
    /// From LUTs and adders.
    Logic,
}

/// A family of devices.
#[derive(Clone, Copy, Debug)]
pub struct Target {
    pub area: Area,
    pub delay: Delay,
    pub multipliers: Multipliers,
    /// Whether each adder should keep a carry chain of its own, rather than merge with the next into a carry-save tree.
    pub carry_chains: bool,
    /// Whether a LUT can stand in for a run of three or more plain flip-flops.
    pub shift_registers: bool,
    /// The inputs of the widest mux that one LUT holds.
    pub mux_inputs: usize,
}

impl Target {
    /// Any FPGA with multiplier blocks: each `*` gets a stage to itself. The unit is a LUT.
    pub const GENERIC: Self = Self {
        area: Area { adder: 1.0, inverter: 0.0, lut: 1.0, register: 0.5, packed_register: 0.25, product: 0.25 },
        delay: Delay { register: 700, lut: 700, adder: 1100, carry: 30, product: 3300, shortest_period: 4000 },
        multipliers: Multipliers::Inferred,
        carry_chains: false,
        shift_registers: false,
        mux_inputs: 4,
    };

    /// iCE40 HX, which has no multipliers. The unit is a logic cell: a LUT, a carry and a flip-flop.
    pub const ICE40: Self = Self {
        area: Area { adder: 1.0, inverter: 1.0, lut: 1.0, register: 1.0, packed_register: 0.02, product: 3.0 },
        delay: Delay { register: 900, lut: 1400, adder: 1750, carry: 145, product: 14_000, shortest_period: 7900 },
        multipliers: Multipliers::Logic,
        carry_chains: true,
        shift_registers: false,
        mux_inputs: 2,
    };

    /// iCE40 UltraPlus: slower cells of the same kind, and a few SB_MAC16 blocks.
    pub const ICE40UP: Self = Self {
        delay: Delay { register: 2300, lut: 3950, adder: 3850, carry: 360, product: 12_000, shortest_period: 19_800 },
        multipliers: Multipliers::Dsp(Dsp {
            operands: [16, 16],
            slice: 16,
            area: 300.0,
            post_adder: false,
            input_registers: false,
        }),
        ..Self::ICE40
    };

    /// ECP5, with MULT18X18D blocks. The unit is a LUT.
    pub const ECP5: Self = Self {
        area: Area { adder: 1.0, inverter: 0.0, lut: 1.0, register: 0.5, packed_register: 0.25, product: 2.0 },
        delay: Delay { register: 1050, lut: 1300, adder: 1750, carry: 47, product: 7000, shortest_period: 5900 },
        multipliers: Multipliers::Dsp(Dsp {
            operands: [18, 18],
            slice: 17,
            area: 200.0,
            post_adder: false,
            input_registers: false,
        }),
        carry_chains: true,
        shift_registers: false,
        mux_inputs: 2,
    };

    /// 7 series, with DSP48E1 blocks. The unit is a LUT.
    pub const XILINX7: Self = Self {
        area: Area { adder: 1.0, inverter: 0.0, lut: 1.0, register: 0.2, packed_register: 0.1, product: 1.0 },
        delay: Delay { register: 600, lut: 650, adder: 1000, carry: 30, product: 2400, shortest_period: 3400 },
        multipliers: Multipliers::Dsp(Dsp {
            operands: [25, 18],
            slice: 17,
            area: 150.0,
            post_adder: true,
            input_registers: true,
        }),
        carry_chains: true,
        shift_registers: true,
        mux_inputs: 4,
    };

    /// UltraScale, with DSP48E2 blocks.
    pub const ULTRASCALE: Self = Self {
        delay: Delay { register: 300, lut: 400, adder: 600, carry: 12, product: 1500, shortest_period: 1900 },
        multipliers: Multipliers::Dsp(Dsp {
            operands: [27, 18],
            slice: 17,
            area: 150.0,
            post_adder: true,
            input_registers: true,
        }),
        ..Self::XILINX7
    };

    /// Standard cells, where registers are dear and adders merge well. The unit is a two-input NAND, and the delays
    /// are those of a 180 nm library.
    pub const ASIC: Self = Self {
        area: Area { adder: 9.0, inverter: 0.5, lut: 4.0, register: 4.0, packed_register: 4.0, product: 9.0 },
        delay: Delay { register: 400, lut: 450, adder: 530, carry: 90, product: 5200, shortest_period: 5100 },
        multipliers: Multipliers::Logic,
        carry_chains: false,
        shift_registers: false,
        mux_inputs: 4,
    };

    /// The multiplier block, if products are fitted to one.
    pub fn dsp(&self) -> Option<Dsp> {
        if let Multipliers::Dsp(dsp) = self.multipliers { Some(dsp) } else { None }
    }

    /// Whether the adder behind a product goes into its block.
    pub fn has_post_adder(&self) -> bool {
        self.dsp().is_some_and(|dsp| dsp.post_adder)
    }

    /// Whether a carry chain cannot invert, so that a subtraction takes a LUT more for each bit.
    pub fn needs_inverters(&self) -> bool {
        self.area.inverter >= self.area.lut
    }

    /// The area of a `*` with operands of these widths.
    pub fn product_area(&self, a: u32, b: u32) -> f64 {
        self.dsp().map_or(self.area.product * f64::from(a * b), |dsp| dsp.area * f64::from(dsp.blocks(a, b)))
    }
}
