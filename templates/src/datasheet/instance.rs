//! An instantiation of a core, to paste into a design.

use fdgen_ir::interface::{Interface, Port};
use itertools::Itertools;

use crate::hdl::Hdl;

/// Each port is joined to a signal of its own name, whose type stands in a comment.
pub fn instance(name: &str, interface: &Interface, hdl: Hdl) -> String {
    let ports = interface.ports();
    let pad = ports.iter().map(|port| port.name.len()).max().unwrap_or(0);
    let line = |(index, &Port { role, name, bits }): (usize, &Port)| {
        let comma = if index + 1 < ports.len() { "," } else { "" };
        let (join, remark, range) = match hdl {
            Hdl::Verilog => (format!(".{name:pad$} ({name}){comma}"), "//", format!(" [{}:0]", bits - 1)),
            Hdl::Vhdl => (format!("{name:pad$} => {name}{comma}"), "--", format!(" ({} downto 0)", bits - 1)),
        };
        let (direction, room) = (if role.is_output() { "out" } else { "in" }, 2 * pad + 7);
        format!("    {join:room$}{remark} {direction}{}\n", if role.is_vector() { &range } else { "" })
    };
    let lines = ports.iter().enumerate().map(line).join("");
    match hdl {
        Hdl::Verilog => format!("{name} u_{name} (\n{lines});"),
        Hdl::Vhdl => format!("u_{name} : entity work.{name}\n  port map (\n{lines}  );"),
    }
}
