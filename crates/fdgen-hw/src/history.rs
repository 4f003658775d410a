//! The whole-sample delay: a memory from which every output reads all its taps anew, so the delay may jump.
//!
//! Sample n lies in bank n modulo the banks, so the taps of one output never share a bank. Nothing is cleared on
//! reset: a tap from before the first sample is masked instead.

use std::collections::BTreeMap;

use crate::shape::Window;
use fdgen_ir::netlist::{Bit, Bits, Cond, Driver, Op};
use itertools::Itertools;

use super::builder::{Builder, Decl};
use super::circuit::{Feed, Side};
use super::slots::Slots;

/// One clock to write, one to read, and one to put the taps in order.
pub const CLOCKS: u32 = 3;

/// Stores `samples`, and returns `taps` taps for each. `wholes` has the delay for each sample of a transfer in time;
/// if there are more samples, they are channels.
pub fn taps(
    builder: &mut Builder,
    slots: &mut Slots,
    samples: &[(Decl, Bits)],
    wholes: &[Bits],
    taps: usize,
) -> BTreeMap<Feed, Bits> {
    let interface = builder.shape();
    let (lanes, start) = (interface.samples_per_clock, slots.start());
    let banks = lanes.max(taps as u32).max(2).next_power_of_two();
    let bank_bits = banks.ilog2();
    // The next transfer is written while this one is read.
    let bits = (interface.max_delay + taps as u32 + 2 * lanes - 2).next_power_of_two().ilog2().max(bank_bits + 1);
    let turn = slots.turn();
    let (count, is_full) = count(builder, slots, bits);
    let full = slots.carry(builder, Decl::flag("history_full_s2", ""), is_full.into(), start);
    let full = slots.carry(builder, Decl::flag("history_full_s3", ""), full, start + 1)[0];
    let row = |builder: &mut Builder, name: String, place: &Bits, offset: i128| {
        let sum = Op::sum(place.window(0, bits), Bits::constant(offset, bits));
        let moved = if offset == 0 { place.clone() } else { builder.wire(Decl::unsigned(&name, bits, 0, ""), sum) };
        moved.window(bank_bits as i32, bits - bank_bits)
    };

    // Write: each bank takes the sample of the transfer that falls in it, if one does.
    builder.section = slots.section(start);
    let low = count.window(0, bank_bits);
    let ports = (0..banks).map(|bank| {
        let firsts =
            (0..banks).step_by(1 << lanes.trailing_zeros()).filter(|first| (bank + banks - first) % banks < lanes);
        let skipped = lanes.trailing_zeros().min(bank_bits);
        let is_first =
            |first: u32| Cond::is(&low.window(skipped as i32, bank_bits - skipped), (first >> skipped).into());
        let enable =
            slots.enable(builder, Side::Input, start) & firsts.map(is_first).fold(Cond::FALSE, |any, is| any | is);
        let offset = if lanes.is_power_of_two() { 0 } else { banks - 1 - bank };
        (turn.below(&row(builder, format!("write{bank}"), &count, offset.into())), enable)
    });
    let ports = ports.collect_vec();
    let memories = samples.chunks(lanes as usize).map(|transfer| {
        let decl = &transfer[0].0;
        let words = (0..banks as usize).map(|bank| transfer.get(bank).map(|sample| sample.1.clone())).collect();
        let turned = rotated(builder, &decl.named("in"), words, &low, -1);
        let bank = |(bank, (data, (address, enable))): (usize, (Bits, &(Bits, Cond)))| {
            let driver = Driver::Memory { address: address.clone(), data, enable: enable.clone() };
            builder.net(
                Decl {
                    note: format!("samples {bank}, {} and so on", bank + banks as usize),
                    ..decl.named(&format!("bank{bank}"))
                },
                driver,
            )
        };
        turned.into_iter().zip(&ports).enumerate().map(bank).collect_vec()
    });
    let memories = memories.collect_vec();

    let turn = slots.carry(builder, Decl::unsigned("turn_s2", turn.width(), 0, ""), turn.clone(), start);
    let mut feeds = BTreeMap::new();
    for (lane, whole) in (0..).zip(wholes) {
        let name = |name: &str| if lanes > 1 { format!("{name}_t{lane}") } else { name.to_owned() };
        builder.section = slots.section(start);
        let newest = newest(builder, &name("newest"), &count, lane, whole);
        let decl = |stage: u32| Decl::signed(&format!("{}_s{stage}", name("newest")), newest.width(), 0, "");
        let read_at = slots.carry(builder, decl(2), newest.clone(), start);
        builder.section = slots.section(start + 1);
        let addresses = (0..banks)
            .map(|bank| turn.below(&row(builder, format!("{}{bank}", name("read")), &read_at, -i128::from(bank))))
            .collect_vec();
        let place = slots.carry(builder, decl(3), read_at, start + 1);
        builder.section = slots.section(start + 2);
        let present = (0..taps)
            .map(|tap| Cond::from(full) | builder.at_least(&format!("{}{tap}", name("since")), &place, tap as i128))
            .collect_vec();
        for (channel, memories) in memories.iter().enumerate() {
            let index = channel * lanes as usize + lane as usize;
            let decl = &samples[index].0;
            let read = |(bank, (memory, address)): (usize, (&Bits, &Bits))| {
                builder.section = slots.section(start + 1);
                let word = builder.wire(
                    decl.named(&format!("read{bank}")),
                    Op::Read { memory: memory.clone(), address: address.clone() },
                );
                Some(slots.carry(builder, decl.named(&format!("word{bank}")), word, start + 1))
            };
            let words = memories.iter().zip(&addresses).enumerate().map(read).collect();
            builder.section = slots.section(start + 2);
            let turned = rotated(builder, &decl.named("out"), words, &place.window(0, bank_bits), 1);
            for (tap, present) in present.iter().enumerate() {
                let word = turned[(turned.len() - tap) % turned.len()].clone();
                let masked = builder.wire(
                    decl.named(&format!("masked{tap}")),
                    Op::choice(present.clone(), word, Bits::constant(0, decl.width)),
                );
                let decl = Decl {
                    note: format!("x[n - k - {tap}], or zero before the first sample"),
                    ..decl.named(&format!("tap{tap}"))
                };
                feeds.insert(Feed::Sample { lane: index as u32, tap }, slots.carry(builder, decl, masked, start + 2));
            }
        }
    }
    feeds
}

/// The samples of one stream so far, modulo the memory's size, and whether they have filled it.
fn count(builder: &mut Builder, slots: &mut Slots, bits: u32) -> (Bits, Bit) {
    let lanes = builder.shape().samples_per_clock;
    let zeros = lanes.trailing_zeros();
    let width = bits - zeros;
    builder.section = 0;
    let count = builder.register(Decl::unsigned("count", width, zeros as i32, "samples written"), Some(0));
    let is_full = builder.register(Decl::flag("history_full", "every word has been written"), Some(0));
    let sum = Op::sum(count.zero_extended(width + 1), Bits::constant((lanes >> zeros).into(), width + 1));
    let next = builder.wire(Decl::unsigned("count_next", width + 1, zeros as i32, ""), sum);
    let enable = slots.enable(builder, Side::Input, slots.start()) & slots.is_last_turn.clone();
    builder.drive(&count, next.window(0, width), enable.clone());
    builder.drive(&is_full, Bit::ONE.into(), enable & next.sign());
    (count.window(-(zeros as i32), bits), is_full[0])
}

/// The number of a lane's newest tap, which is negative if that lies before the first sample.
fn newest(builder: &mut Builder, name: &str, count: &Bits, lane: u32, whole: &Bits) -> Bits {
    let (most, width) = (builder.shape().max_delay, count.width() + 2);
    let mut whole = whole.zero_extended(width);
    if !(most + 1).is_power_of_two() {
        let is_past = builder.at_least(&format!("{name}_excess"), &whole, most.into());
        let bits = most.ilog2() + 1;
        let choice = Op::choice(is_past, Bits::constant(most.into(), bits), whole.window(0, bits));
        whole = builder
            .wire(Decl::unsigned(&format!("{name}_delay"), bits, 0, &format!("k, at most {most}")), choice)
            .zero_extended(width);
    }
    let mut own = count.zero_extended(width);
    if lane > 0 {
        let sum = Op::sum(own, Bits::constant(lane.into(), width));
        own = builder.wire(Decl::signed(&format!("{name}_sample"), width, 0, "n"), sum);
    }
    builder.wire(Decl::signed(name, width, 0, "n - k"), Op::Sub(own, whole))
}

/// Word i of the result is word `i + direction * amount` of `words`, around the ring. Missing words are never used.
fn rotated(
    builder: &mut Builder,
    decl: &Decl,
    mut words: Vec<Option<Bits>>,
    amount: &Bits,
    direction: isize,
) -> Vec<Bits> {
    for (level, &bit) in amount.iter().enumerate().filter(|&(_, &bit)| bit != Bit::ZERO) {
        let turn = |at: usize| match (
            &words[at],
            &words[(at as isize + (direction << level)).rem_euclid(words.len() as isize) as usize],
        ) {
            (Some(still), Some(moved)) if still != moved => {
                let choice = Op::choice(bit, moved.clone(), still.clone());
                Some(builder.wire(decl.named(&format!("{level}_{at}")), choice))
            }
            (still, moved) => still.clone().or(moved.clone()),
        };
        words = (0..words.len()).map(turn).collect();
    }
    words.into_iter().map(|word| word.expect("every bank can be reached")).collect()
}
