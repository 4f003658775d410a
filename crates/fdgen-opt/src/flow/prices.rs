//! What an adder and a register are worth against each other, before any word has a length.

pub const ADDER: usize = 10;
pub const REGISTER: usize = 6;
