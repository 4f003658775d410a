//! A schedule as text: the cells of each clock, and then the turns on each shared unit.

use std::fmt;

use fdgen_ir::pace::Pace;
use itertools::Itertools;

use super::times::{Schedule, Work};
use crate::datapath::Circuit;

/// A schedule with the circuit that it is for. Clocks count from 1, as do the pipeline stages of the HDL.
pub struct Listing<'a> {
    schedule: &'a Schedule,
    circuit: &'a Circuit,
    pace: Pace,
}

impl Schedule {
    /// The text of a schedule that has passed its check.
    pub fn listing<'a>(&'a self, circuit: &'a Circuit, pace: Pace) -> Listing<'a> {
        Listing { schedule: self, circuit, pace }
    }
}

impl fmt::Display for Listing<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { schedule, circuit, pace } = *self;
        let (names, start, frame) = (circuit.names(), Schedule::start(pace), pace.clocks_per_sample);
        let frames = if pace.is_folded() { format!(", frames of {frame} clocks") } else { String::new() };
        writeln!(f, "latency {}, estimated period {} ps{frames}", schedule.latency, schedule.period)?;
        // A tap is listed with its cell.
        let timed = circuit.iter().map(|(id, _)| (schedule.times[circuit.tap(id).of.0], id)).sorted();
        for (time, cells) in &timed.chunk_by(|&(time, _)| time) {
            writeln!(f, "\n# clock {}", time - start + 1)?;
            for (_, id) in cells {
                writeln!(f, "{}", names.line(id))?;
            }
        }
        for (number, unit) in schedule.units.iter().enumerate() {
            write!(f, "\n# {}{number}", unit.work.noun())?;
            if let Work::Rows { rows, steps } = unit.work {
                write!(f, ": rows {rows}, clocks a turn {steps}")?;
            }
            writeln!(f)?;
            let turns = unit.cells.iter().map(|&id| ((schedule.reads_at(id) - start) % frame + 1, id));
            for (clock, id) in turns.sorted() {
                writeln!(f, "clock {clock} of the frame: {}", names.of(id))?;
            }
        }
        Ok(())
    }
}
