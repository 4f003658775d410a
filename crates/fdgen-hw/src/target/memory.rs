//! The shapes of a target's memories. Each has one port that writes and one that reads.

/// So many words of so many bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RamShape {
    pub words: u32,
    pub bits: u32,
}

impl RamShape {
    pub const fn new(words: u32, bits: u32) -> Self {
        Self { words, bits }
    }

    /// How many of these lie one behind the other to hold `words`.
    pub fn deep(self, words: u32) -> u32 {
        words.div_ceil(self.words)
    }

    /// How many of these hold `memory`.
    pub fn needed_for(self, memory: Self) -> u32 {
        self.deep(memory.words) * memory.bits.div_ceil(self.bits)
    }

    pub fn capacity(self) -> u64 {
        u64::from(self.words) * u64::from(self.bits)
    }
}

/// Distributed RAM: a group of LUTs that acts as a memory, and is read without a clock.
#[derive(Clone, Copy, Debug)]
pub struct LutRam {
    /// What one group can be.
    pub shapes: &'static [RamShape],
    /// The LUTs in a group.
    pub luts: u32,
}

/// Block RAM, which is read on a clock edge.
#[derive(Clone, Copy, Debug)]
pub struct BlockRam {
    /// What one block can be.
    pub shapes: &'static [RamShape],
    /// The logic that one block is worth: half of what the device has for each block.
    pub area: f64,
    /// Yosys takes blocks for a RAM that has more bits than this for each of them.
    pub ram_above: u32,
    /// The same for a ROM.
    pub rom_above: u32,
}

/// What a target can store words in, besides flip-flops.
#[derive(Clone, Copy, Debug)]
pub struct Memories {
    pub lut_ram: Option<LutRam>,
    pub block_ram: Option<BlockRam>,
    /// The one-bit words of a ROM that one LUT holds.
    pub rom_words: u32,
}
