//! Describes a core to `harness.v`.

use fdgen_ir::interface::{Protocol, Role};

use super::ledger::{Ledger, Terms};
use crate::dut::Dut;

/// What the properties call a port of the core.
pub fn signal(role: Role) -> &'static str {
    if matches!(role, Role::Step | Role::InMu) { "control" } else { role.name(Protocol::Native) }
}

/// An expression for the value that the two bits of `pick` select.
fn table(values: [i128; 4]) -> String {
    let [a, b, c, d] = values.map(|value| format!("128'h{value:x}"));
    format!("(pick[1] ? (pick[0] ? {d} : {c}) : (pick[0] ? {b} : {a}))")
}

/// The properties, with the macros that they need.
pub fn text(dut: &Dut) -> String {
    let interface = dut.interface;
    let connect = |role: Role| {
        let not = if role == Role::Reset && interface.protocol.inverts_reset() { "!" } else { "" };
        format!(".{}({not}{})", role.name(interface.protocol), signal(role))
    };
    let ports: Vec<_> = interface.ports().iter().map(|port| connect(port.role)).collect();

    let Ledger { picks, patience, balance_bits } = Ledger::new(dut);
    let table = |value: fn(&Terms) -> i128| table(picks.each_ref().map(value));
    let has = |role| u8::from(interface.port(role).is_some()).to_string();
    let macros = [
        ("PORTS", ports.join(", ")),
        ("IN_BITS", (interface.in_stride() * interface.input.words()).to_string()),
        ("OUT_BITS", (interface.out_stride() * interface.output.words()).to_string()),
        ("CONTROL_BITS", interface.control_port().map_or(1, |port| port.bits).to_string()),
        ("HAS_IN_READY", has(Role::InReady)),
        ("HAS_OUT_READY", has(Role::OutReady)),
        ("HAS_STEP", has(Role::Step)),
        ("STREAMS", interface.input.interleave.to_string()),
        ("PATIENCE", patience.to_string()),
        ("BALANCE_BITS", balance_bits.to_string()),
        ("CODE(pick)", table(|terms| terms.code.into())),
        ("EARNS(pick)", table(|terms| terms.earns)),
        ("COSTS(pick)", table(|terms| terms.costs)),
        ("MAY_COME(pick)", table(|terms| terms.may_come)),
        ("MUST_COME(pick)", table(|terms| terms.must_come)),
    ];
    macros.map(|(name, value)| format!("`define {name} {value}\n")).concat() + include_str!("harness.v")
}
