//! The printed text.

use fdgen_emit::Hdl;
use fdgen_ir::interface::Role;

use crate::designs::{lanes, linear, wires_only};

#[test]
fn cores_read_as_reviewed() {
    for design in [linear("linear"), lanes("accumulators"), wires_only("wires_only")] {
        for hdl in [Hdl::Verilog, Hdl::Vhdl] {
            insta::assert_snapshot!(format!("{}_{}", design.header.name, hdl.extension()), design.print(hdl));
        }
    }
}

#[test]
fn a_net_gives_way_to_the_name_of_the_core() {
    let design = linear("Diff1");
    assert!(design.print(Hdl::Verilog).contains("diff1_p1 <= diff1_i;"));
    assert!(design.print(Hdl::Vhdl).contains("diff1_p1 <= diff1_i;"));
}

#[test]
fn no_text_escapes_its_comment() {
    let mut design = linear("linear");
    let text = "synthesis é\nESCAPED";
    design.header.lines = vec![text.into()];
    design.header.port_notes = vec![(Role::Clock, text.into())];
    design.netlist.sections.fill(text.into());
    design.netlist.nets.iter_mut().for_each(|net| (net.lsb, net.note) = (None, text.into()));
    for (hdl, mark) in [(Hdl::Verilog, "//"), (Hdl::Vhdl, "--")] {
        let printed = design.print(hdl);
        let safe = format!("{mark} \"synthesis\" ? ESCAPED\n");
        assert!(printed.starts_with(&safe));
        assert_eq!(printed.matches("ESCAPED").count(), printed.matches(&safe).count());
    }
}
