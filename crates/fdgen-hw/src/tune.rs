//! Rewrites of a finished netlist that change no value, but steer synthesis to smaller logic.

use std::collections::{BTreeMap, BTreeSet};

use crate::shape::Window;
use fdgen_ir::netlist::{Bit, Bits, Driver, Module, NetId, Op};

use crate::remark::add_remark;
use crate::target::Target;

/// Replaces each bit that anything reads.
fn rewire(netlist: &mut Module, mut f: impl FnMut(Bit) -> Bit) {
    netlist.nets.iter_mut().for_each(|net| net.driver = net.driver.map(&mut f));
    netlist.outputs.iter_mut().for_each(|output| output.bits = output.bits.map(&mut f));
    netlist.reset = f(netlist.reset);
}

/// Removes the nets that no output depends on. The builders may then make parts that only some options use.
pub fn prune(netlist: &mut Module) {
    let mut live = vec![false; netlist.nets.len()];
    let mut open: Vec<Bit> =
        netlist.outputs.iter().flat_map(|output| output.bits.to_vec()).chain([netlist.reset]).collect();
    while let Some(bit) = open.pop() {
        if let Some(net) = bit.net().filter(|net| !std::mem::replace(&mut live[net.0], true)) {
            open.extend(netlist[net].driver.reads());
        }
    }
    let places: Vec<usize> =
        live.iter().scan(0, |next, &is_live| Some(std::mem::replace(next, *next + usize::from(is_live)))).collect();
    let mut flags = live.into_iter();
    netlist.nets.retain(|_| flags.next().unwrap_or(false));
    rewire(netlist, |bit| {
        if let Bit::Net { net, index, inverted } = bit {
            Bit::Net { net: NetId(places[net.0]), index, inverted }
        } else {
            bit
        }
    });
}

/// Stores inverted the registers that adders only subtract.
///
/// Where a carry chain cannot invert, a subtraction takes a LUT for each bit. The LUT before a flip-flop is there anyway.
pub fn invert_subtrahends(netlist: &mut Module) {
    let (mut subtracted, mut added) = (BTreeSet::new(), BTreeSet::new());
    for net in &netlist.nets {
        match &net.driver {
            Driver::Wire(Op::Sub(a, b)) => {
                added.extend(a.iter().filter_map(|bit| bit.net()));
                subtracted.extend(b.iter().filter_map(|bit| bit.net()));
            }
            Driver::Wire(Op::Add { a, b, .. } | Op::Mul(a, b)) => {
                added.extend(a.iter().chain(b.iter()).filter_map(|bit| bit.net()))
            }
            _ => {}
        }
    }
    added.extend(netlist.outputs.iter().flat_map(|output| output.bits.iter().filter_map(|bit| bit.net())));
    let is_register = |id: &NetId| matches!(netlist[*id].driver, Driver::Register { .. });
    let chosen: BTreeSet<NetId> = subtracted.difference(&added).copied().filter(is_register).collect();
    rewire(netlist, |bit| if bit.net().is_some_and(|net| chosen.contains(&net)) { !bit } else { bit });
    for id in chosen {
        let net = &mut netlist.nets[id.0];
        let Driver::Register { next, reset, .. } = &mut net.driver else { continue };
        (*next, *reset) = (!&*next, reset.map(|value| !value & u128::MAX >> (128 - net.width)));
        net.name += "_n";
        add_remark(&mut net.note, "kept inverted");
    }
}

/// Resets one register in each run of three to five, which synthesis would otherwise turn into a LUT. Flip-flops are
/// faster, and five of them take no more room.
pub fn break_short_runs(netlist: &mut Module, target: &Target) {
    for id in super::cost::short_runs(netlist, target) {
        let net = &mut netlist.nets[id.0];
        if let Driver::Register { reset, .. } = &mut net.driver {
            (*reset, net.note) = (Some(0), "reset only to stay in flip-flops".into());
        }
    }
}

/// Gives a spare low bit to each adder that takes another's sum whole.
///
/// Yosys would merge the two into a carry-save tree, which on carry chains is half as large again.
pub fn keep_adders_apart(netlist: &mut Module) {
    let mut readers: BTreeMap<NetId, BTreeSet<usize>> = BTreeMap::new();
    for (reader, net) in netlist.nets.iter().enumerate() {
        net.driver
            .reads()
            .iter()
            .filter_map(|bit| bit.net())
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
        let Driver::Wire(Op::Add { a, b, carry: Bit::ZERO } | Op::Sub(a, b)) = &net.driver else { continue };
        if is_whole_sum(a) || is_whole_sum(b) {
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
        add_remark(&mut net.note, "own carry chain");
    }
}
