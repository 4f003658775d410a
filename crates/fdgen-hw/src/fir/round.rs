//! From an exact sum to an output: to the nearest code with ties to even, and then the clamp.

use fdgen_ir::fir::FixedFir;
use fdgen_ir::netlist::{Bits, Cond, Op};

use super::pipe::{Pipe, Word, sample};
use super::sum::Addend;
use crate::builder::Decl;

/// The weight above which a sum needs no bits.
pub fn top(fir: &FixedFir) -> i32 {
    if fir.saturates { fir.filter.lsb + fir.sum_bits() as i32 } else { fir.output.top() }
}

/// Half an output LSB, to be added to a sum whose last bit weighs 2^`lsb`. `None` if no bit is dropped.
pub fn half(fir: &FixedFir, lsb: i32) -> Option<Addend> {
    (lsb < fir.output.lsb).then(|| Addend::power_of_two(fir.output.lsb - 1))
}

/// The output for a `sum` that has had its [`half`], in the same pipeline stage.
pub fn rounded(pipe: &mut Pipe, fir: &FixedFir, name: &str, sum: &Word) -> Word {
    let (output, dropped) = (fir.output, fir.output.lsb - sum.lsb());
    let mut bits = sum.bits.scaled(-dropped);
    if dropped > 0 {
        // A tie has gone up, and left only zeros behind. If that gave an odd code, the even one is just below.
        let is_tie = Cond::is(&sum.bits.resized(dropped as u32), 0);
        let note = "ties go to the even code";
        let decl = Decl { per_channel: true, ..Decl::flag(&format!("{name}_lsb"), note) };
        bits = bits.resized(bits.width().max(2));
        bits.0[0] = pipe.at(sum.time, "rounding").wire(decl, Op::Logic(!is_tie & bits[0]))[0];
    }
    let decl = sample(name, output.bits, output.lsb, "");
    if fir.saturates && bits.width() > output.bits {
        let (sign, excess) = (bits.sign(), bits.width() - output.bits);
        let overflows = Cond::Differ(bits.slice(output.bits - 1, excess), Bits::from(sign).resized(excess));
        let limit = Bits::from(!sign).resized(output.bits - 1).below(&sign.into());
        let decl = sample(&format!("{name}_clamped"), output.bits, output.lsb, "saturates");
        bits = pipe.at(sum.time, "saturation").wire(decl, Op::choice(overflows, limit, bits.resized(output.bits)));
    }
    Word { bits: bits.resized(output.bits), time: sum.time, decl }
}
