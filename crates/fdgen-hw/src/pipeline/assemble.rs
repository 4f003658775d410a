//! Joins the ports, the controller and the datapath into one module.

use std::collections::BTreeMap;

use fdgen_ir::interface::Protocol;
use fdgen_ir::netlist::Bits;
use itertools::Itertools;

use super::cells::{self, Surroundings};
use super::headings::headings;
use super::ports;
use super::units::Shared;
use crate::builder::{Builder, Draft};
use crate::control::{self, CONTROL, Frames, History, Incoming, Outlet, Slots, Streams, Window};
use crate::datapath::{Circuit, Feed, Side, Source};
use crate::remark::Remarked;
use crate::schedule::Schedule;
use crate::setup::Setup;

/// The section of the first pipeline stage.
const FIRST_STAGE: usize = CONTROL + 1;

/// The module for a circuit on its schedule. It still has nets that nothing reads.
pub fn pipeline(circuit: &Circuit, schedule: &Schedule, setup: &Setup) -> Remarked {
    let mut draft = Draft::new(setup.interface, setup.channels(), headings(circuit, schedule, setup));
    let last_stage = schedule.latency as usize;
    let shared_units = last_stage + 1;

    let has_skid = setup.interface.protocol == Protocol::Axis;
    let outlet = Outlet::new(&mut draft.in_section(last_stage), has_skid, setup.pace.is_folded());
    let incoming = ports::read(&mut draft.in_section(FIRST_STAGE), setup);
    let mut around = controller(&mut draft.in_section(CONTROL), setup, &incoming, &outlet);
    let samples = sample_feeds(&mut draft.in_section(FIRST_STAGE), circuit, setup, &incoming, &mut around);
    around.feeds.extend(samples);
    for (number, unit) in schedule.units.iter().enumerate() {
        around.units.push(Shared::new(&mut draft.in_section(shared_units), unit, number, circuit));
    }
    let built = cells::build(&mut draft.in_section(FIRST_STAGE), circuit, schedule, setup, &mut around);

    let Surroundings { mut slots, streams, units, .. } = around;
    let (builder, end) = (&mut draft.in_section(last_stage), schedule.end(setup.pace));
    let due = slots.frames.is_at(builder, end) & slots.has_sample(builder, Side::Output, end);
    let outgoing = outlet.finish(builder, built.results, due, incoming.ready, slots.frames.advance());
    ports::write_output(builder, setup, outgoing);
    for unit in units {
        unit.finish(&mut builder.in_section(shared_units), slots.frames.advance());
    }
    streams.finish(builder, &mut slots);
    slots.finish(builder);

    let mut remarked = Remarked::from(draft.finish());
    built.remarks.into_iter().for_each(|(net, remark)| remarked.remark(net, remark));
    remarked
}

/// All that decides when a slot enters, and what is in it.
fn controller(builder: &mut Builder, setup: &Setup, incoming: &Incoming, outlet: &Outlet) -> Surroundings {
    let advance = outlet.advance(builder, &incoming.ready);
    let mut frames = Frames::new(builder, advance, setup.pace.clocks_per_sample);
    let streams = Streams::new(builder, setup.pace.interleave, &setup.target);
    let enters = frames.tick(builder, frames.start());
    let head = control::head(builder, setup, incoming, &enters, &streams);
    ports::write_ready(builder, setup, enters & head.wants);
    let slots = Slots::new(frames, head.taken, head.due, setup.outputs_ride_on_inputs());
    Surroundings { slots, streams, units: Vec::new(), feeds: head.feeds }
}

/// The samples as the datapath reads them: as they come, or as the taps of a history or a window.
fn sample_feeds(
    builder: &mut Builder,
    circuit: &Circuit,
    setup: &Setup,
    incoming: &Incoming,
    around: &mut Surroundings,
) -> BTreeMap<Feed, Bits> {
    if !setup.reads_taps_anew() {
        let samples = incoming.samples.iter();
        return samples.map(|sample| (Feed::Sample { at: sample.at, tap: 0 }, sample.bits.clone())).collect();
    }
    let taps = circuit.cells.iter().filter_map(|cell| match cell.source {
        Source::Feed(Feed::Sample { tap, .. }) => Some(tap + 1),
        _ => None,
    });
    let taps = taps.max().unwrap_or(1);
    if setup.has_window {
        return Window::new(setup).taps(builder, &mut around.slots, &incoming.samples, &around.feeds, taps);
    }
    let history = History::new(setup.law.max_delay(), setup.lanes(), taps);
    let wholes = incoming.delays.iter().filter_map(|delay| delay.whole.clone()).collect_vec();
    history.build(builder, &mut around.slots, &around.streams, &incoming.samples, &wholes)
}
