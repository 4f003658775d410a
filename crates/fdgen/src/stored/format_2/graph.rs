//! The graph file of format 2: a chain in bits, with its ports and its timing.
//!
//! The types here are frozen: their names and the order of their fields are the file's. A file may hold anything, so
//! each size is checked before memory is taken for it.

use fdgen_ir::chain::FixedChain;
use fdgen_ir::interface as ir;
use fdgen_ir::stream::{Format, StreamFormat};
use fdgen_kernel::rational::{self, Rational, power_of_two, whole};
use fdgen_verify::formal::Row;
use fdgen_verify::sim::{self, Cadence};
use itertools::Itertools;
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::instance::{self, Instance};
use super::stage::{Fraction, Stage};
use crate::options::{MOST_FACTOR, limits};

pub const FORMAT: u64 = 2;

// These lie well past all that the planner makes.
const MOST_STAGES: usize = 32;
const MOST_TAPS: u64 = 1 << 20;
const MOST_SPAN: u64 = 1 << 30;
const MOST_HELD_BACK: u32 = 1 << 12;
const MOST_PERIOD_BITS: i32 = 42;
/// How far a rate between stages may lie outside the two at the ends.
const MOST_DETOUR: u32 = 64;

#[derive(Clone, Debug, Deserialize)]
pub struct Graph {
    interface: Interface,
    timing: Timing,
    /// In input samples, as an exact fraction.
    delay: String,
    instances: Vec<Instance>,
    stages: Vec<Stage>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Interface {
    protocol: Protocol,
    width: u32,
    channels: u32,
    samples_in: u32,
    samples_out: u32,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Protocol {
    Native,
    Axis,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Timing {
    latency: u32,
    clocks_per_input: Fraction,
    held_back: u32,
}

/// A graph that holds its invariants.
pub struct Checked {
    pub chain: FixedChain,
    pub interface: ir::Interface,
    pub timing: sim::Timing,
    /// In input samples.
    pub delay: Rational,
    pub row: Row,
}

/// The file's text, with one node a line so that it diffs well. `delay` is in input samples.
pub fn graph_text(
    chain: &FixedChain,
    ports: &ir::Interface,
    timing: sim::Timing,
    delay: &Rational,
    instances: &[Instance],
) -> String {
    let sim::Timing::Elastic { latency, clocks_per_input: Cadence { clocks, samples }, held_back } = timing else {
        unreachable!("a converter's stages wait for one another");
    };
    let timing = json!(Timing { latency, clocks_per_input: Fraction(clocks, samples), held_back });
    let interface = json!(Interface {
        protocol: if ports.protocol == ir::Protocol::Axis { Protocol::Axis } else { Protocol::Native },
        width: ports.input.sample.bits,
        channels: ports.input.channels,
        samples_in: ports.input.lanes,
        samples_out: ports.output.lanes,
    });
    let line = |stage| format!("    {}", json!(Stage::from_ir(stage))).replace("{\"name\":", "\n      {\"name\":");
    let stages = chain.stages.iter().map(line).join(",\n");
    let instances = instances.iter().map(|instance| format!("    {}", json!(instance))).join(",\n");
    format!(
        "{{\n  \"format\": {FORMAT},\n  \"interface\": {interface},\n  \"timing\": {timing},\n  \
         \"delay\": \"{delay}\",\n  \"instances\": [\n{instances}\n  ],\n  \"stages\": [\n{stages}\n  ]\n}}\n"
    )
}

fn require(holds: bool, fault: &str) -> Result<(), String> {
    holds.then_some(()).ok_or_else(|| fault.into())
}

impl Graph {
    pub fn check(self) -> Result<Checked, String> {
        let chain = chain(self.stages, self.interface.width)?;
        check_rates(&chain)?;
        let interface = self.interface.into_ir(chain.output())?;
        let timing = self.timing.into_ir(&interface, &chain.ratio(0))?;
        let span = chain.span(0);
        require(span <= MOST_SPAN, "its stages are too long")?;
        let delay = rational::parse(&self.delay).filter(|delay| (whole(0)..=whole(span) * whole(4)).contains(delay));
        let row = instance::row(self.instances, &chain, &interface).ok_or("its instances do not fit its stages")?;
        Ok(Checked { delay: delay.ok_or("its delay is out of range")?, chain, interface, timing, row })
    }
}

fn chain(stored: Vec<Stage>, width: u32) -> Result<FixedChain, String> {
    let taps = stored.iter().map(Stage::taps).fold(0, u64::saturating_add);
    require(stored.len() <= MOST_STAGES && taps <= MOST_TAPS, "it has too many stages or taps")?;
    let mut chain = FixedChain { stages: Vec::new() };
    for (number, stage) in (1..).zip(stored) {
        let input_bits = chain.stages.last().map_or(width, |before| before.output().bits);
        chain.stages.push(stage.into_ir(input_bits).map_err(|fault| format!("stage {number}: {fault}"))?);
    }
    chain.verify().map_err(|fault| fault.to_string())?;
    Ok(chain)
}

/// The model holds a block of samples at every rate, so none may be far from those of the ends.
fn check_rates(chain: &FixedChain) -> Result<(), String> {
    let ratio = chain.ratio(0);
    let (lower, higher) = (ratio.clone().min(whole(1)), ratio.max(whole(1)));
    require(&higher / &lower <= whole(MOST_FACTOR), "its ratio is out of range")?;
    let near = lower / whole(MOST_DETOUR)..=higher * whole(MOST_DETOUR);
    let mut rate = whole(1);
    chain.stages.iter().try_for_each(|stage| {
        rate *= stage.law().ratio(0).exact();
        require(near.contains(&rate), "a rate between its stages is out of range")
    })
}

impl Interface {
    fn into_ir(self, output: Format) -> Result<ir::Interface, String> {
        let Self { protocol, width, channels, samples_in, samples_out } = self;
        let out_width = u32::try_from(i64::from(width) - i64::from(output.lsb)).unwrap_or(0);
        let counts = [
            (width, limits::WIDTH),
            (out_width, limits::OUT_WIDTH),
            (output.bits.wrapping_sub(out_width), limits::HEADROOM),
            (channels, limits::CHANNELS),
            (samples_in, limits::SAMPLES_PER_CLOCK),
            (samples_out, limits::SAMPLES_PER_CLOCK),
        ];
        require(counts.iter().all(|(count, range)| range.contains(count)), "its interface is out of range")?;
        let stream = |sample: Format, lanes: u32| StreamFormat { sample, channels, lanes, interleave: 1 };
        Ok(ir::Interface {
            protocol: match protocol {
                Protocol::Native => ir::Protocol::Native,
                Protocol::Axis => ir::Protocol::Axis,
            },
            handshake: ir::Handshake::BothReady,
            input: stream(Format::whole(width), samples_in),
            output: stream(output, samples_out),
            control: None,
        })
    }
}

impl Timing {
    fn into_ir(self, ports: &ir::Interface, ratio: &Rational) -> Result<sim::Timing, String> {
        let Self { latency, clocks_per_input: Fraction(clocks, samples), held_back } = self;
        let per_input = whole(clocks) / whole(samples);
        let periods = [&per_input * whole(ports.input.lanes), per_input / ratio * whole(ports.output.lanes)];
        let possible = whole(1)..=power_of_two(MOST_PERIOD_BITS);
        let is_sane = latency > 0 && held_back <= MOST_HELD_BACK;
        require(is_sane && periods.iter().all(|period| possible.contains(period)), "its timing is out of range")?;
        Ok(sim::Timing::Elastic { latency, clocks_per_input: Cadence { clocks, samples }, held_back })
    }
}
