//! The timing diagram, recorded from the netlist itself.

use std::collections::BTreeSet;

use fdgen_ir::interface::{Port, Protocol, Role};
use fdgen_ir::netlist::{Interpreter, Netlist};
use itertools::Itertools;

use super::figure::{Figure, Pen, WIDTH};

const COLUMNS: usize = 22;
/// The columns before and after the first output, where clocks are left out ahead of it.
const AROUND: (usize, usize) = (3, 10);
/// The source pauses on this clock, or as soon after as it may.
const PAUSE: usize = 4;
const LONGEST_WAIT: usize = 1 << 15;
const LEFT: i32 = 110;
const COLUMN: i32 = (WIDTH - LEFT) / COLUMNS as i32;
const ROW: i32 = 30;

/// What one port shows on one clock.
#[derive(Clone, PartialEq)]
enum Cell {
    Clock,
    Level(bool),
    Word(String),
    Unknown,
}

/// The ports from reset to the first few outputs, with one pause on each side that can pause. `step` is held on that
/// port, if there is one.
pub fn timing_diagram(netlist: &Netlist, step: u64) -> Figure {
    let ports = netlist.interface.ports();
    let (clocks, first_output) = record(netlist, &ports, step);
    let tail = first_output.saturating_sub(AROUND.0)..first_output + AROUND.1;
    let shown: BTreeSet<_> =
        if tail.end <= COLUMNS { (0..COLUMNS).collect() } else { (0..COLUMNS - tail.len()).chain(tail).collect() };
    let bottom = ROW * (ports.len() as i32 + 1);
    let mut figure = Figure::new("Timing diagram", WIDTH, bottom + 4);
    let left = |column: usize| LEFT + COLUMN * column as i32;
    for (column, clock) in shown.iter().enumerate() {
        figure.path(Pen::GRID, format!("M{} 24V{bottom}", left(column)));
        figure.label("middle", (left(column) + COLUMN / 2, 14), clock);
    }
    for (row, port) in ports.iter().enumerate() {
        let top = ROW * (row as i32 + 1) + 2;
        figure.label("end", (LEFT - 10, top + 9), port.name);
        let (mut column, mut before) = (0, None);
        for (count, cell) in shown.iter().map(|&clock| &clocks[clock][row]).dedup_with_count() {
            draw(&mut figure, cell, before, (left(column), top), count as i32);
            (column, before) = (column + count, Some(cell));
        }
    }
    if let Some(column) = shown.iter().tuple_windows().position(|(clock, next)| clock + 1 < *next) {
        let at = left(column + 1);
        figure.rectangle(Pen::solid("#fff"), (at - 3, 4), 6, bottom);
        figure.path(Pen { dashed: true, ..Pen::INK }, format!("M{} 4V{bottom}M{} 4V{bottom}", at - 3, at + 3));
    }
    figure
}

fn draw(figure: &mut Figure, cell: &Cell, before: Option<&Cell>, (x, top): (i32, i32), count: i32) {
    let width = count * COLUMN;
    let word = || format!("M{x} {}l3 -9h{}l3 9l-3 9h{}z", top + 9, width - 6, 6 - width);
    match cell {
        Cell::Clock => {
            let period = format!("v-18h{}v18h{}", COLUMN / 2, COLUMN - COLUMN / 2);
            figure.path(Pen::INK, format!("M{x} {}{}", top + 18, period.repeat(count as usize)));
        }
        Cell::Level(high) => {
            let level = |high: bool| if high { top } else { top + 18 };
            let from = level(*high != matches!(before, Some(Cell::Level(_))));
            figure.path(Pen::INK, format!("M{x} {from}V{}h{width}", level(*high)));
        }
        Cell::Word(text) => {
            figure.path(Pen::BOX, word());
            figure.label("middle", (x + width / 2, top + 9), text);
        }
        Cell::Unknown => figure.path(Pen { fill: "#e3e5e8", ..Pen::GRID }, word()),
    }
}

/// Each clock's cells, and the clock of the first output. Transfers are numbered on each side.
fn record(netlist: &Netlist, ports: &[Port], step: u64) -> (Vec<Vec<Cell>>, usize) {
    let (interface, mut core) = (&netlist.interface, Interpreter::new(netlist));
    let (mut clocks, mut first_output, mut taken, mut given) = (Vec::new(), None, 0, 0);
    let (mut is_paused, mut has_paused, mut has_stalled) = (false, false, false);
    while clocks.len() < COLUMNS.max(first_output.unwrap_or(LONGEST_WAIT) + AROUND.1) {
        let clock = clocks.len();
        let (resets, valid) = (clock == 0, clock > 0 && !is_paused);
        // The sink stalls the second output, whose valid does not wait for its ready.
        core.settle();
        let stalls = interface.has_backpressure() && given == 1 && core.get(Role::OutValid, 0, 1) == 1;
        let accepts = !stalls || std::mem::replace(&mut has_stalled, true);
        let driven = |role: Role| match role {
            Role::Reset => Some(resets != (interface.protocol == Protocol::Axis)),
            Role::InValid => Some(valid),
            Role::OutReady => Some(accepts),
            _ => None,
        };
        for port in ports {
            if let Some(value) = driven(port.role).map(u64::from).or((port.role == Role::Step).then_some(step)) {
                core.set(port.role, 0, port.bits, value.into());
            }
        }
        core.settle();
        let flag = |role: Role| interface.port(role).is_none() || core.get(role, 0, 1) == 1;
        let (ready, presents) = (flag(Role::InReady), !resets && flag(Role::OutValid));
        let word = |shown: bool, name: &str, count: usize| {
            if shown { Cell::Word(format!("{name}{count}")) } else { Cell::Unknown }
        };
        let cell = |port: &Port| match port.role {
            Role::Clock => Cell::Clock,
            Role::Step => Cell::Word("held steady".into()),
            Role::InData => word(valid, "x", taken),
            Role::InMu => word(valid, "\u{3bc}", taken),
            Role::OutData => word(presents, "y", given),
            role if resets && role.is_output() => Cell::Unknown,
            role => Cell::Level(driven(role).unwrap_or_else(|| flag(role))),
        };
        clocks.push(ports.iter().map(cell).collect());
        (taken, given) = (taken + usize::from(valid && ready), given + usize::from(presents && accepts));
        first_output = first_output.or(presents.then_some(clock));
        // A source may pause only between transfers.
        is_paused = !has_paused && clock + 1 >= PAUSE && valid && ready;
        has_paused |= is_paused;
        core.tick();
    }
    (clocks, first_output.unwrap_or(LONGEST_WAIT))
}
