//! The Verilog of a block: the core's module, and an instance of it.

use fdgen_emit::{Hdl, Header};
use fdgen_io::folder::hash;
use fdgen_ir::interface::{Port, Protocol, Role};
use rust_hdl_core::prelude::Wrapper;

/// rust-hdl prints the module once for each block. So a guard hides the repeats, and a hash in its name keeps apart
/// different cores that were given one name.
pub fn wrapper(core: &fdgen::Core) -> Wrapper {
    let netlist = core.netlist();
    let interface = core.interface();
    let print = |name: &str| {
        let lines = core.summary().lines().map(str::to_owned).collect();
        fdgen_emit::core(netlist, Hdl::Verilog, &Header { name: name.into(), lines, port_notes: Vec::new() })
    };
    let module = format!("{}_{}", core.name(), &hash(print(core.name()).as_bytes())[..12]);
    let connection = |port: &Port| {
        let signal = match port.role {
            Role::Clock => "clock",
            Role::Reset if interface.protocol.inverts_reset() => "!reset",
            Role::Reset => "reset",
            Role::InMu | Role::Step => "control",
            role => role.name(Protocol::Native),
        };
        format!(".{}({signal})", port.name)
    };
    let connections: Vec<_> = interface.ports().iter().map(connection).collect();
    let tie = if interface.port(Role::InReady).is_none() { "assign in_ready = 1'b1;\n" } else { "" };
    Wrapper {
        code: format!("{tie}{module} core ({});", connections.join(", ")),
        cores: format!("\n`ifndef FDGEN_{module}\n`define FDGEN_{module}\n{}`endif\n", print(&module)),
    }
}
