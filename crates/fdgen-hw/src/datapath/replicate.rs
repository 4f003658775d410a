//! Copies of a circuit's cells: for each tap of a delay that may jump, and for each channel of a folded core.

use std::collections::{BTreeMap, BTreeSet};

use fdgen_ir::netlist::Bits;

use super::cell::{Cell, CellId, Feed, Source};
use super::circuit::Circuit;

/// Pushes every delay back to the input, so that each output is computed afresh from the taps now selected.
/// Each copy computes what its cell did that many samples ago, so the fixed-point graph and its proof still hold.
pub fn without_delays(circuit: &Circuit) -> Circuit {
    let ages = ages(circuit);
    let mut copy = Circuit::new(1, 1);
    let mut words: BTreeMap<(CellId, usize), Bits<CellId>> = BTreeMap::new();
    for (id, cell) in circuit.iter() {
        for &age in &ages[id.0] {
            let word = match cell.source {
                Source::Tap(tap) => words[&(tap.of, age + tap.delay)].clone(),
                _ => copy.push(aged(cell.rewired(|operand| &words[&(operand, age)]), age)),
            };
            words.insert((id, age), word);
        }
    }
    copy
}

/// For each cell, how many samples ago the result needs it.
fn ages(circuit: &Circuit) -> Vec<BTreeSet<usize>> {
    let mut ages = vec![BTreeSet::new(); circuit.cells.len()];
    ages[circuit.cells.len() - 1].insert(0);
    for (id, cell) in circuit.iter().rev() {
        let operands: BTreeSet<(CellId, usize)> = match cell.source {
            Source::Tap(tap) => [(tap.of, tap.delay)].into(),
            _ => cell.operands().map(|operand| (operand, 0)).collect(),
        };
        for (operand, delay) in operands {
            let older: Vec<usize> = ages[id.0].iter().map(|age| age + delay).collect();
            ages[operand.0].extend(older);
        }
    }
    ages
}

fn aged(mut cell: Cell, age: usize) -> Cell {
    if age > 0 {
        cell.label = cell.label.suffixed(&format!("z{age}"));
    }
    if let Source::Feed(Feed::Sample { tap, .. }) = &mut cell.source {
        *tap = age;
    }
    cell
}

/// Gives each channel cells of its own, so that they can take turns on shared units.
pub fn for_each_channel(circuit: &Circuit, channels: u32) -> Circuit {
    let mut copy = Circuit::new(1, channels);
    let mut words = vec![Vec::<Bits<CellId>>::new(); channels as usize];
    for cell in &circuit.cells {
        for (channel, words) in (0..).zip(&mut words) {
            let mut new = Cell { per_channel: false, ..cell.rewired(|operand| &words[operand.0]) };
            if cell.per_channel && channels > 1 {
                new.label.name = format!("{}_ch{channel}", cell.label.name);
            }
            if let Source::Feed(Feed::Sample { at, .. }) | Source::Result(at, _) = &mut new.source {
                at.channel = channel;
            }
            let word = match cell.source {
                Source::Tap(tap) => copy.retapped(&words[tap.of.0], tap.delay, tap.held),
                _ => copy.push(new),
            };
            words.push(word);
        }
    }
    copy
}
