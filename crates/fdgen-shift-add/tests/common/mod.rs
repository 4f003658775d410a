/// A seeded SplitMix64 generator.
pub struct Random(pub u64);

impl Random {
    fn word(&mut self) -> u128 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        (z ^ z >> 31).into()
    }

    /// A number below `2^bits`.
    pub fn bits(&mut self, bits: u32) -> u128 {
        (self.word() << 64 | self.word()) >> (128 - bits)
    }
}
