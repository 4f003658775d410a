//! Describes a core to `harness.v`.

use fdgen_ir::interface::{Protocol, Role};

use crate::dut::Dut;

/// The most clocks in a row for which an output that is owed may be absent, or an idle core not ready.
pub fn patience(dut: &Dut) -> u32 {
    dut.latency() + 2 * dut.pace().clocks_per_sample
}

/// What the properties call a port of the core.
pub fn signal(role: Role) -> &'static str {
    if matches!(role, Role::Step | Role::InMu) { "control" } else { role.name(Protocol::Native) }
}

/// An expression for the value that the two bits of `pick` select.
fn table(values: [u128; 4]) -> String {
    let [a, b, c, d] = values.map(|value| format!("72'd{value}"));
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

    // The provers cannot count for all steps at once, so each reset picks one of four.
    let (law, lanes) = (dut.law(), interface.input.lanes);
    let codes = [3, 6, 8, 11].map(|eighths| eighths * (law.period() / 8));
    let by_code = |value: &dyn Fn(u64) -> u128| table(codes.map(value));
    let ratios = codes.map(|code| law.ratio(code));
    let largest = ratios.iter().fold(1, |largest, ratio| ratio.outputs.max(ratio.inputs).max(largest));
    let most_balance = u128::from(largest) * u128::from(dut.latency() + lanes + 4);
    // A transfer is due with its last sample.
    let least = |code| u128::from(law.ratio(code).inputs) * u128::from(lanes - 1) + u128::from(law.due_balance(code));

    let has = |role| u8::from(interface.port(role).is_some()).to_string();
    let macros = [
        ("PORTS", ports.join(", ")),
        ("IN_BITS", (interface.in_stride() * interface.input.words()).to_string()),
        ("OUT_BITS", (interface.out_stride() * interface.output.words()).to_string()),
        ("CONTROL_BITS", interface.control_port().map_or(1, |port| port.bits).to_string()),
        ("HAS_IN_READY", has(Role::InReady)),
        ("HAS_OUT_READY", has(Role::OutReady)),
        ("HAS_STEP", has(Role::Step)),
        ("CODE(pick)", by_code(&u128::from)),
        ("LANES", lanes.to_string()),
        ("STREAMS", interface.input.interleave.to_string()),
        ("PATIENCE", patience(dut).to_string()),
        ("BALANCE_BITS", (most_balance.ilog2() + 3).to_string()),
        ("EARNS(pick)", by_code(&|code| law.ratio(code).outputs.into())),
        ("COSTS(pick)", by_code(&|code| law.ratio(code).inputs.into())),
        ("LEAST(pick)", by_code(&least)),
    ];
    macros.map(|(name, value)| format!("`define {name} {value}\n")).concat() + include_str!("harness.v")
}
