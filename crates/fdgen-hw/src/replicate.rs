//! Copies of a circuit's cells: for each tap of a delay that may jump, and for each channel of a folded core.

use std::collections::{BTreeMap, BTreeSet};

use fdgen_ir::netlist::{Bit, Bits, NetId};

use super::circuit::{Cell, Circuit, Feed, Source};

/// `cell` with its operands taken from `word_of`.
pub fn rewired<'a>(cell: &Cell, word_of: impl Fn(NetId) -> &'a Bits) -> Cell {
    let source = cell.source.map(&mut |bit| {
        let Bit::Net { net, index, inverted } = bit else { return bit };
        let moved = word_of(net)[index as usize];
        if inverted { !moved } else { moved }
    });
    Cell { source, ..cell.clone() }
}

/// Pushes every delay back to the input, so that each output is computed afresh from the taps now selected.
/// Each copy computes what its cell did that many samples ago, so the fixed-point graph and its proof still hold.
pub fn without_history(circuit: &Circuit) -> Circuit {
    let mut ages = vec![BTreeSet::new(); circuit.cells.len()];
    ages[circuit.cells.len() - 1].insert(0);
    for (index, cell) in circuit.cells.iter().enumerate().rev() {
        let operands: BTreeSet<_> = match cell.source {
            Source::Tap(tap) => [(tap.of, tap.delay)].into(),
            _ => cell.reads().into_iter().filter_map(|bit| Some((bit.net()?, 0))).collect(),
        };
        for (operand, delay) in operands {
            let older: Vec<usize> = ages[index].iter().map(|age| age + delay).collect();
            ages[operand.0].extend(older);
        }
    }
    let (mut copy, mut words) = (Circuit::default(), BTreeMap::<_, Bits>::new());
    for (index, cell) in circuit.cells.iter().enumerate() {
        for &age in &ages[index] {
            let mut new = rewired(cell, |net| &words[&(net, age)]);
            if age > 0 {
                (new.name, new.note) = (format!("{}_z{age}", cell.name), String::new());
            }
            if let Source::Feed(Feed::Sample { tap, .. }) = &mut new.source {
                *tap = age;
            }
            let word = if let Source::Tap(tap) = cell.source {
                words[&(tap.of, age + tap.delay)].clone()
            } else {
                copy.push(new)
            };
            words.insert((NetId(index), age), word);
        }
    }
    copy
}

/// Gives each channel cells of its own, so that they can take turns on shared units.
pub fn for_each_channel(circuit: &Circuit, channels: u32) -> Circuit {
    let (mut copy, mut words) = (Circuit::default(), vec![Vec::<Bits>::new(); channels as usize]);
    for cell in &circuit.cells {
        for (channel, words) in (0..).zip(&mut words) {
            let mut new = Cell { per_channel: false, ..rewired(cell, |net| &words[net.0]) };
            if cell.per_channel && channels > 1 {
                new.name = format!("{}_ch{channel}", cell.name);
            }
            if let Source::Feed(Feed::Sample { lane, .. }) | Source::Result(lane, _) = &mut new.source {
                *lane = channel;
            }
            let word = if let Source::Tap(tap) = cell.source {
                copy.retapped(&words[tap.of.0], tap.delay, tap.held)
            } else {
                copy.push(new)
            };
            words.push(word);
        }
    }
    copy
}
