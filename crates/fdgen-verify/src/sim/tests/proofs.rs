//! The formal proofs, on converters of several modules with a ROM and memories.

use fdgen_emit::Hdl;
use fdgen_ir::netlist::{Cond, Driver, Netlist};

use super::converters::{Part, Tiny, print};
use crate::formal::{Property, Verdict, prove};

/// The places of the queue and of the FIR among the modules of [`Tiny::up`].
const QUEUE: usize = 1;
const GAINS: usize = 2;

fn verdict(core: &Tiny, property: Property, vhdl: &Netlist) -> Verdict {
    let folder = tempfile::tempdir().unwrap();
    let verilog = print(folder.path(), &core.netlist, Hdl::Verilog);
    let vhdl = print(folder.path(), vhdl, Hdl::Vhdl);
    prove(&core.dut(), property, Some(&verilog), Some(&vhdl)).unwrap().0
}

/// [`Tiny::up`], with `spoil` applied to every net of one module.
fn spoiled(module: usize, spoil: fn(&mut Driver)) -> Tiny {
    let mut core = Tiny::up();
    core.netlist.modules[module].nets.iter_mut().for_each(|net| spoil(&mut net.driver));
    core
}

#[test]
#[ignore = "needs yosys and ghdl"]
fn sound_converters_are_proven() {
    for core in [Tiny::up(), Tiny::wide()] {
        for property in [Property::Equivalence, Property::Hold, Property::Transfers, Property::Reset] {
            assert_eq!(verdict(&core, property, &core.netlist), Verdict::Proven, "{property:?}");
        }
    }
}

#[test]
#[ignore = "needs yosys and ghdl"]
fn each_property_finds_its_fault() {
    let is_broken = |core: &Tiny, property| matches!(verdict(core, property, &core.netlist), Verdict::Broken(_));
    let other_rom = spoiled(GAINS, |driver| {
        if let Driver::Rom(words) = driver {
            words[3] ^= 1;
        }
    });
    assert!(matches!(verdict(&Tiny::up(), Property::Equivalence, &other_rom.netlist), Verdict::Broken(_)));

    let loose_data = spoiled(GAINS, |driver| {
        if let Driver::Register { enable, reset: None, .. } = driver {
            *enable = Cond::TRUE;
        }
    });
    assert!(is_broken(&loose_data, Property::Hold));

    let unreset = spoiled(QUEUE, |driver| {
        if let Driver::Register { reset, .. } = driver {
            *reset = None;
        }
    });
    assert!(is_broken(&unreset, Property::Reset));

    for outputs in [6, 8] {
        let stated = Tiny::new(&[Part::Sum(outputs, 11), Part::Gains], (8, 3), 8);
        let built = Tiny::new(&[Part::Sum(7, 11), Part::Gains], (8, 3), 8);
        assert!(is_broken(&Tiny { chain: stated.chain, ..built }, Property::Transfers), "{outputs}");
    }
}
