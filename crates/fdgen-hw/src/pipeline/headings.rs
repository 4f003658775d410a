//! The headings of a module: the controller, each pipeline stage, and any shared units.

use itertools::Itertools;

use crate::control::inlet_stages;
use crate::datapath::Circuit;
use crate::schedule::Schedule;
use crate::setup::Setup;

pub fn headings(circuit: &Circuit, schedule: &Schedule, setup: &Setup) -> Vec<String> {
    let mut parts = vec![Vec::new(); schedule.latency as usize];
    parts.iter_mut().zip(inlet_stages(setup)).for_each(|(parts, &part)| parts.push(part));
    for (cell, &time) in circuit.cells.iter().zip(&schedule.times) {
        if !cell.is_tap() && !cell.label.part.is_empty() {
            parts[(time - Schedule::start(setup.pace)) as usize].push(cell.label.part);
        }
    }
    let mut headings = vec![if setup.law.delays() { "Handshake" } else { "Handshake and phase" }.to_owned()];
    for (number, parts) in (1..).zip(parts) {
        let parts = if parts.is_empty() { "registers".into() } else { parts.iter().unique().join(", ") };
        headings.push(format!("Stage {number}: {parts}"));
    }
    headings.extend(setup.pace.is_folded().then(|| "Shared units".to_owned()));
    headings
}
