//! Groups the single bits of a word into the pieces that a person would write.

use super::bits::{Bit, Bits, NetId};
use super::net::MAX_WIDTH;

/// Neighbouring bits of a word that have one source.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Run<Id = NetId> {
    /// At most [`MAX_WIDTH`] constant bits.
    Const { value: u128, width: u32 },
    /// `width` bits of `net`, from `low` up.
    Slice { net: Id, low: u32, width: u32, inverted: bool },
    /// `width` copies of one bit. A sign extension is a slice with a repeat of its top bit above it.
    Repeat { net: Id, index: u32, width: u32, inverted: bool },
}

impl<Id> Run<Id> {
    pub fn width(self) -> u32 {
        let (Self::Const { width, .. } | Self::Slice { width, .. } | Self::Repeat { width, .. }) = self;
        width
    }
}

impl<Id: Copy + Eq> Bits<Id> {
    /// The word as runs, least significant first.
    pub fn runs(&self) -> Vec<Run<Id>> {
        let mut runs = Vec::new();
        let mut start = 0;
        while start < self.len() {
            let run = first_run(&self[start..], start.checked_sub(1).map(|below| self[below]));
            start += run.width() as usize;
            runs.push(run);
        }
        runs
    }
}

/// The longest run at the start of `bits`, which lie above the bit `below`.
fn first_run<Id: Copy + Eq>(bits: &[Bit<Id>], below: Option<Bit<Id>>) -> Run<Id> {
    let Bit::Net { net, index, inverted } = bits[0] else {
        let width = bits.iter().take(MAX_WIDTH as usize).take_while(|bit| matches!(bit, Bit::Const(_))).count();
        let value = bits[..width].iter().rev().fold(0, |high, &bit| high << 1 | u128::from(bit == Bit::ONE));
        return Run::Const { value, width: width as u32 };
    };
    let copies = bits.iter().take_while(|&&bit| bit == bits[0]).count() as u32;
    if copies > 1 || below == Some(bits[0]) {
        return Run::Repeat { net, index, width: copies, inverted };
    }
    let rising =
        bits.iter().zip(index..=u32::MAX).take_while(|&(&bit, index)| bit == Bit::Net { net, index, inverted });
    Run::Slice { net, low: index, width: rising.count() as u32, inverted }
}

#[cfg(test)]
mod tests {
    use super::*;

    const NET: NetId = NetId(3);

    #[test]
    fn a_shifted_and_extended_net_is_zeros_a_slice_and_a_repeat() {
        let expected = [
            Run::Const { value: 0, width: 2 },
            Run::Slice { net: NET, low: 0, width: 8, inverted: false },
            Run::Repeat { net: NET, index: 7, width: 1, inverted: false },
        ];
        assert_eq!(Bits::of(NET, 8).scaled(2).resized(11).runs(), expected);
    }

    #[test]
    fn an_inverted_bit_ends_a_slice() {
        let word = Bits::of(NET, 3).below(&(!Bit::of(NET, 3)).into());
        let expected = [
            Run::Slice { net: NET, low: 0, width: 3, inverted: false },
            Run::Slice { net: NET, low: 3, width: 1, inverted: true },
        ];
        assert_eq!(word.runs(), expected);
    }

    #[test]
    fn a_long_constant_is_split() {
        let expected = [Run::Const { value: u128::MAX - 1, width: 128 }, Run::Const { value: 3, width: 2 }];
        assert_eq!(Bits::<NetId>::constant(-2, 130).runs(), expected);
    }
}
