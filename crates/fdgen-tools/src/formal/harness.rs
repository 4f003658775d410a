//! Describes a core to `harness.v`.

use fdgen_ir::interface::{Mode, Protocol, Ratio, Role};

use crate::sim::Dut;

/// The most clocks in a row for which an output that is owed may be absent, or an idle core not ready.
pub fn patience(dut: &Dut) -> u32 {
    dut.latency + 2 * dut.fixed.interface.clocks_per_sample
}

/// What the properties call a port of the core.
pub fn signal(role: Role) -> &'static str {
    if matches!(role, Role::Step | Role::InMu) { "control" } else { role.name(Protocol::Native) }
}

/// The properties, with the macros that they need.
pub fn text(dut: &Dut) -> String {
    let interface = dut.fixed.interface;
    let connect = |role: Role| {
        let not = if role == Role::Reset && interface.protocol.inverts_reset() { "!" } else { "" };
        format!(".{}({not}{})", role.name(interface.protocol), signal(role))
    };
    let ports: Vec<_> = interface.ports().iter().map(|port| connect(port.role)).collect();

    // A resampler's transfer waits for the input of its last sample, and a decimator's for a whole period.
    let (one, lanes) = (interface.mode.period(), interface.samples_per_clock);
    let last_sample = |step: &str| format!("{step} * {} + 1", lanes - 1);
    let number = |value: u64| format!("72'd{value}");
    let period = format!("{} * {lanes}", number(one));
    let (earns, costs, least, largest) = match interface.mode {
        Mode::Delay => (number(1), number(1), number(1), 1),
        Mode::Resample(Ratio::Fixed { outputs, inputs }) => {
            (number(outputs), number(inputs), last_sample(&number(inputs)), outputs.max(inputs))
        }
        Mode::Resample(Ratio::Port { .. }) => (number(one), "step".into(), last_sample("step"), 16 * one),
        Mode::Decimate(Ratio::Fixed { outputs, inputs }) => (number(outputs), number(inputs), period, inputs),
        Mode::Decimate(Ratio::Port { .. }) => {
            (format!("(step < {0} ? step : {0})", number(one)), number(one), period, one)
        }
    };
    let most_balance = u128::from(largest) * u128::from(dut.latency + lanes + 4);

    let has = |role| u8::from(interface.port(role).is_some()).to_string();
    let macros = [
        ("PORTS", ports.join(", ")),
        ("IN_BITS", (interface.in_stride() * interface.lanes()).to_string()),
        ("OUT_BITS", (interface.out_stride() * interface.lanes()).to_string()),
        ("CONTROL_BITS", interface.control().0.map_or(1, |port| port.bits).to_string()),
        ("HAS_IN_READY", has(Role::InReady)),
        ("HAS_OUT_READY", has(Role::OutReady)),
        ("HAS_STEP", has(Role::Step)),
        ("EIGHTH", number(one / 8)),
        ("SAMPLES", lanes.to_string()),
        ("STREAMS", interface.interleave.to_string()),
        ("PATIENCE", patience(dut).to_string()),
        ("BALANCE_BITS", (most_balance.ilog2() + 3).to_string()),
        ("EARNS", earns),
        ("COSTS", costs),
        ("LEAST", least),
    ];
    macros.map(|(name, value)| format!("`define {name} {value}\n")).concat() + include_str!("harness.v")
}
