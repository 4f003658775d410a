//! The polyphase form of an FIR: which inputs and taps make each output of a block.
//!
//! A stage takes one block of inputs in each transfer, and gives all the outputs that lie in it. An input's *age* is the
//! number of inputs that came after it. For down 2 with a skew of 1, block 3 and a filter of 5 taps:
//!
//! ```text
//! input   x2  x3  x4 [x5  x6]
//! age      4   3   2   1   0      y3 = h0 (x6 + x2) + h1 (x5 + x3) + h2 x4
//! ```

use fdgen_kernel::fir::Fir;

/// The samples of one transfer. `inputs * up` equals `outputs * down`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Block {
    pub inputs: u32,
    pub outputs: u32,
    /// The zeros ahead of the first input, below `down`. With them a block ends on an input that an output needs, so
    /// that the output need not wait for the rest of its period.
    pub skew: u32,
}

/// `code` times the input of this age, plus that of the `mirror` age if another tap has the same code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Term {
    pub tap: usize,
    pub code: i128,
    pub age: u32,
    pub mirror: Option<u32>,
}

impl Term {
    /// Whether it is an input, only shifted.
    pub fn is_shift(&self) -> bool {
        self.mirror.is_none() && self.code > 0 && self.code.count_ones() == 1
    }
}

impl Block {
    /// The terms of one output, without the taps that are zero.
    pub fn terms(&self, filter: &Fir, output: u32) -> Vec<Term> {
        let (up, last) = (filter.up as usize, filter.codes.len() - 1);
        let time = output * filter.down;
        let newest_age = self.inputs - 1 - self.skew - time / filter.up;
        let phase = (time % filter.up) as usize;
        let age = |tap: usize| newest_age + (tap / up) as u32;
        let mut terms = Vec::new();
        for tap in (phase..=last).step_by(up).filter(|&tap| filter.codes[tap] != 0) {
            let (code, twin) = (filter.codes[tap], last - tap);
            let has_twin = twin != tap && twin % up == phase && filter.codes[twin] == code;
            if !has_twin || tap < twin {
                terms.push(Term { tap, code, age: age(tap), mirror: has_twin.then(|| age(twin)) });
            }
        }
        terms
    }
}
