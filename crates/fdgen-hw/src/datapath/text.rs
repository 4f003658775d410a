//! A circuit as text: one cell a line, with words written as in a netlist.

use std::collections::BTreeSet;
use std::fmt;

use fdgen_ir::netlist::{Kind, Notation};
use itertools::Itertools;

use super::cell::{Cell, CellId, Feed, Position, Source, Tap};
use super::circuit::Circuit;

/// The names under which a circuit's cells are printed. Unlike their labels, they all differ.
pub struct Names<'a> {
    circuit: &'a Circuit,
    names: Vec<String>,
}

impl Notation<CellId> for Names<'_> {
    fn declared(&self, id: CellId) -> Option<(&str, u32)> {
        Some((self.names.get(id.0)?, self.circuit[id].width))
    }
}

impl Circuit {
    pub fn names(&self) -> Names<'_> {
        let (mut names, mut taken) = (Vec::new(), BTreeSet::new());
        for cell in &self.cells {
            let name = fdgen_ir::fresh_name(&plain_name(cell), |name| taken.contains(name));
            taken.insert(name.clone());
            names.push(name);
        }
        Names { circuit: self, names }
    }
}

/// A tap bears the label of its cell, so its name says what it adds.
fn plain_name(cell: &Cell) -> String {
    let name = &cell.label.name;
    match cell.source {
        Source::Tap(Tap { delay: 0, .. }) => format!("{name}_held"),
        Source::Tap(Tap { delay, held: true, .. }) => format!("{name}_z{delay}_held"),
        Source::Tap(Tap { delay, .. }) => format!("{name}_z{delay}"),
        _ => name.clone(),
    }
}

impl Names<'_> {
    pub fn of(&self, id: CellId) -> &str {
        self.declared(id).map_or("?", |(name, _)| name)
    }

    /// The line of one cell.
    pub fn line(&self, id: CellId) -> String {
        let cell = &self.circuit[id];
        let shared = if cell.per_channel { "" } else { "shared " };
        let kind = match cell.kind {
            Kind::Flag => "flag".to_owned(),
            Kind::Unsigned => format!("u{}", cell.width),
            Kind::Signed => format!("s{}", cell.width),
        };
        let line = format!("{}: {shared}{kind} = {}", self.of(id), self.source_text(&cell.source));
        let remarks = cell.label.remarks.iter().map(|remark| remark.text());
        let note = [cell.label.note.as_str()].into_iter().chain(remarks).filter(|text| !text.is_empty()).join("; ");
        if note.is_empty() || cell.is_tap() { line } else { format!("{line}  # {note}") }
    }

    fn source_text(&self, source: &Source) -> String {
        match source {
            Source::Feed(feed) => format!("feed {}", self.feed_text(*feed)),
            Source::Logic(op) => self.op_text(op),
            Source::Tap(Tap { of, delay: 0, .. }) => format!("held {}", self.of(*of)),
            Source::Tap(Tap { of, delay, held: true }) => format!("held z^-{delay} {}", self.of(*of)),
            Source::Tap(Tap { of, delay, .. }) => format!("z^-{delay} {}", self.of(*of)),
            Source::Route(word) => format!("route({})", self.word_text(word)),
            Source::Integrator(word) => format!("integrate({})", self.word_text(word)),
            Source::Total(word) => format!("total({})", self.word_text(word)),
            Source::Hold(word) => format!("hold({})", self.word_text(word)),
            Source::Capture { word, fresh, store } => {
                let [fresh, store] = [*fresh, *store].map(|bit| self.word_text(&bit.into()));
                format!("capture({}, fresh {fresh}, store {store})", self.word_text(word))
            }
            Source::Rows { operand, codes, negative } => {
                let top = if *negative { ", top digit down to -2" } else { "" };
                format!("rows({}, digits {}{top})", self.word_text(operand), self.word_text(codes))
            }
            Source::Result(at, word) => format!("result({}){}", self.word_text(word), self.position_text(*at)),
        }
    }

    fn feed_text(&self, feed: Feed) -> String {
        let of_lane = |lane: u32| self.position_text(Position { lane, channel: 0 });
        match feed {
            Feed::Sample { at, tap: 0 } => format!("sample{}", self.position_text(at)),
            Feed::Sample { at, tap } => format!("tap {tap}{}", self.position_text(at)),
            Feed::Mu { .. } if self.circuit.lanes == 1 => "mu".into(),
            Feed::Mu { lane } => format!("mu{}", of_lane(lane)),
            Feed::Step => "step".into(),
            Feed::Pick { lane } => format!("pick{}", of_lane(lane)),
            Feed::Fresh { lane } => format!("fresh{}", of_lane(lane)),
            Feed::Store { lane } => format!("store{}", of_lane(lane)),
        }
    }

    /// Nothing where there is but one.
    fn position_text(&self, at: Position) -> String {
        let lane = (self.circuit.lanes > 1).then(|| format!(" of lane {}", at.lane));
        let channel = (self.circuit.channels > 1).then(|| format!(" of channel {}", at.channel));
        lane.into_iter().chain(channel).collect()
    }
}

impl fmt::Display for Circuit {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let names = self.names();
        self.iter().try_for_each(|(id, _)| writeln!(f, "{}", names.line(id)))
    }
}
