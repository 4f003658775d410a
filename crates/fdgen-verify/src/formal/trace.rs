//! Shows a counterexample as the values of the core's ports, clock by clock.

use fdgen_ir::interface::{Interface, Role};
use itertools::Itertools;

use super::aig::{Bit, value};
use super::btor::Model;
use super::harness;
use super::property::Property;

/// The fault shows on the last clock, so a long trace loses its start.
const MOST_CLOCKS: usize = 40;

/// A table with a column for each port, in hexadecimal.
pub fn table(model: &Model, interface: &Interface, property: Property, inputs: &[Vec<bool>]) -> String {
    let mut columns: Vec<(String, Vec<Bit>)> = Vec::new();
    for port in interface.ports() {
        let name = harness::signal(port.role);
        let inverts = Bit::from(port.role == Role::Reset && interface.protocol.inverts_reset());
        let bits = |name: &str| Some(model.ports.get(name)?.iter().map(|bit| bit ^ inverts).collect());
        // Outputs that depend on an unknown state have no one value.
        if port.role != Role::Clock && !(port.role.is_output() && property == Property::Reset) {
            columns.extend(bits(name).map(|bits| (port.name.into(), bits)));
            columns.extend(bits(&format!("vhdl_{name}")).map(|bits| ("(VHDL)".into(), bits)));
        }
    }
    let frames = model.aig.simulate(inputs, MOST_CLOCKS);
    let line = |clock: &str, cell: &dyn Fn(&str, &[Bit]) -> String| {
        let cells = columns
            .iter()
            .map(|(name, bits)| format!("{:>1$}", cell(name, bits), name.len().max(bits.len().div_ceil(4))));
        format!("{clock:>5}  {}", cells.format("  "))
    };
    let rows = (inputs.len() - frames.len()..).zip(&frames);
    let rows = rows.map(|(clock, frame)| line(&clock.to_string(), &|_, bits| hex(frame, bits)));
    [line("clock", &|name, _| name.into())].into_iter().chain(rows).join("\n")
}

fn hex(frame: &[bool], bits: &[Bit]) -> String {
    let digit = |bits: &[Bit]| bits.iter().rev().fold(0, |high, &bit| 2 * high + u8::from(value(frame, bit)));
    bits.chunks(4).rev().map(|bits| format!("{:x}", digit(bits))).join("")
}
