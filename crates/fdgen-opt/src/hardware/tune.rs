//! Rewrites of a finished netlist that change no value, but steer synthesis to smaller logic.

use std::collections::{BTreeMap, BTreeSet};

use fdgen_ir::netlist::{Bit, Bits, Driver, NetId, Netlist, Op};

fn net_of(bit: &Bit) -> Option<NetId> {
    if let Bit::Net { net, .. } = bit { Some(*net) } else { None }
}

/// Replaces each bit that anything reads.
fn rewire(netlist: &mut Netlist, mut f: impl FnMut(Bit) -> Bit) {
    for net in &mut netlist.nets {
        match &mut net.driver {
            Driver::Input(_) => {}
            Driver::Wire(op) => *op = op.map(&mut f),
            Driver::Register { next, enable, .. } => {
                (*next, *enable) = (next.iter().map(|&bit| f(bit)).collect(), enable.map(&mut f))
            }
        }
    }
    netlist.outputs.iter_mut().for_each(|output| output.bits = output.bits.iter().map(|&bit| f(bit)).collect());
}

/// Stores inverted the registers that adders only subtract.
///
/// Where a carry chain cannot invert, a subtraction takes a LUT for each bit. The LUT before a flip-flop is there anyway.
pub fn invert_subtrahends(netlist: &mut Netlist) {
    let (mut subtracted, mut added) = (BTreeSet::new(), BTreeSet::new());
    for net in &netlist.nets {
        match &net.driver {
            Driver::Wire(Op::Sub(a, b)) => {
                added.extend(a.iter().filter_map(net_of));
                subtracted.extend(b.iter().filter_map(net_of));
            }
            Driver::Wire(Op::Add { a, b, .. } | Op::Mul(a, b)) => {
                added.extend(a.iter().chain(b.iter()).filter_map(net_of))
            }
            _ => {}
        }
    }
    added.extend(netlist.outputs.iter().flat_map(|output| output.bits.iter().filter_map(net_of)));
    let is_register = |id: &NetId| matches!(netlist[*id].driver, Driver::Register { .. });
    let chosen: BTreeSet<NetId> = subtracted.difference(&added).copied().filter(is_register).collect();
    rewire(netlist, |bit| if net_of(&bit).is_some_and(|net| chosen.contains(&net)) { !bit } else { bit });
    for id in chosen {
        let net = &mut netlist.nets[id.0];
        let Driver::Register { next, reset, .. } = &mut net.driver else { continue };
        (*next, *reset) = (!&*next, reset.map(|value| !value & u128::MAX >> (128 - net.width)));
        net.name += "_n";
        net.note = format!("{}{}kept inverted", net.note, if net.note.is_empty() { "" } else { "; " });
    }
}

/// Gives a spare low bit to each adder that takes another's sum whole.
///
/// Yosys would merge the two into a carry-save tree, which on carry chains is half as large again.
pub fn keep_adders_apart(netlist: &mut Netlist) {
    let mut readers: BTreeMap<NetId, BTreeSet<usize>> = BTreeMap::new();
    for (reader, net) in netlist.nets.iter().enumerate() {
        net.driver
            .reads()
            .iter()
            .filter_map(net_of)
            .for_each(|read| _ = readers.entry(read).or_default().insert(reader));
    }
    let mut padded = BTreeSet::new();
    for (index, net) in netlist.nets.iter().enumerate() {
        let is_whole_sum = |word: &Bits| {
            let Bit::Net { net: sum, index: 0, inverted: false } = word[0] else { return false };
            matches!(netlist[sum].driver, Driver::Wire(Op::Add { .. } | Op::Sub(..)))
                && readers[&sum].len() == 1
                && !padded.contains(&sum)
                && word.iter().zip(0..netlist[sum].width).all(|(&bit, index)| bit == Bit::of(sum, index))
        };
        if matches!(&net.driver, Driver::Wire(Op::Add { a, b, carry: Bit::ZERO } | Op::Sub(a, b)) if is_whole_sum(a) || is_whole_sum(b))
        {
            padded.insert(NetId(index));
        }
    }
    rewire(netlist, |bit| match bit {
        Bit::Net { net, index, inverted } if padded.contains(&net) => Bit::Net { net, index: index + 1, inverted },
        _ => bit,
    });
    for id in padded {
        let net = &mut netlist.nets[id.0];
        let Driver::Wire(Op::Add { a, b, .. } | Op::Sub(a, b)) = &mut net.driver else { continue };
        net.width += 1;
        (*a, *b) = (a.window(-1, net.width), b.window(-1, net.width));
        net.lsb = net.lsb.map(|lsb| lsb - 1);
        net.note = format!("{}{}own carry chain", net.note, if net.note.is_empty() { "" } else { "; " });
    }
}
