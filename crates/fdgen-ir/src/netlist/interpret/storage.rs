//! What buses and memories hold.

use crate::netlist::net::MAX_WIDTH;

/// Seeds what registers and memories hold at power-up.
pub const JUNK: u128 = 0x9e37_79b9_7f4a_7c15_f39c_c060_5ced_c835;

/// The words in one page of a memory.
const PAGE: usize = 256;

/// Ones in the low `width` bits.
pub fn mask(width: u32) -> u128 {
    u128::MAX.checked_shr(128 - width).unwrap_or(0)
}

/// The value on a bus of any width.
#[derive(Clone, Debug)]
pub struct Bus {
    bits: u32,
    /// Has a spare limb, so that every field spans two.
    limbs: Vec<u128>,
}

impl Bus {
    pub fn new(bits: u32) -> Self {
        Self { bits, limbs: vec![0; bits as usize / 128 + 2] }
    }

    pub fn holds(&self, low: u32, bits: u32) -> bool {
        bits <= MAX_WIDTH && low.saturating_add(bits) <= self.bits
    }

    pub fn read(&self, low: u32, bits: u32) -> u128 {
        let (limb, shift) = (low as usize / 128, low % 128);
        (self.limbs[limb] >> shift | self.limbs[limb + 1].unbounded_shl(128 - shift)) & mask(bits)
    }

    pub fn write(&mut self, low: u32, bits: u32, value: u128) {
        let (limb, shift) = (low as usize / 128, low % 128);
        let flips = (self.read(low, bits) ^ value) & mask(bits);
        self.limbs[limb] ^= flips << shift;
        self.limbs[limb + 1] ^= flips.unbounded_shr(128 - shift);
    }
}

/// The words of a memory or a ROM. A page exists once it is written, since most of a large memory is never touched.
#[derive(Clone, Debug, Default)]
pub struct Memory {
    pages: Vec<Option<Box<[u128; PAGE]>>>,
}

impl Memory {
    pub fn read(&self, address: usize) -> u128 {
        self.pages.get(address / PAGE).and_then(Option::as_ref).map_or(JUNK, |page| page[address % PAGE])
    }

    pub fn write(&mut self, address: usize, word: u128) {
        if self.pages.len() <= address / PAGE {
            self.pages.resize(address / PAGE + 1, None);
        }
        self.pages[address / PAGE].get_or_insert_with(|| Box::new([JUNK; PAGE]))[address % PAGE] = word;
    }
}
