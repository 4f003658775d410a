//! Records the vectors of the benches that ship with a core.

use fdgen_emit::Hdl;
use fdgen_emit::bench::replay;
use fdgen_ir::interface::{Interface, Role};
use fdgen_ir::netlist::Netlist;

use super::check::check_netlist;
use super::cycle::Cycle;
use super::error::SimError;
use super::order::{control_bits, mask};
use crate::dut::Dut;

const SEED: u64 = 1;

/// Slow rates and many channels multiply, so the recording ends after this many nets times clocks.
const MOST_WORK: u64 = 200_000_000;

/// The handshakes of a long silence would fill the file, so the rest of it is one row. What follows shows any drift.
const MOST_SILENT_ROWS: usize = 64;

/// The self-checking benches in `hdls` and their vectors, as paths within the core's folder and contents.
///
/// The vectors come from `netlist` and are checked against the bit-true model, so a wrong netlist is an error.
pub fn shipped_bench(dut: &Dut, netlist: &Netlist, hdls: &[Hdl]) -> Result<Vec<(String, String)>, SimError> {
    if hdls.is_empty() {
        return Ok(Vec::new());
    }
    let (name, interface) = (dut.name, dut.interface);
    // With gaps and stalls, one channel gets about 2000 clocks.
    let samples =
        (4000 / (u64::from(interface.input.words()) + 3) / u64::from(dut.pace().clocks_per_sample.isqrt())).max(8);
    let mut recorder =
        Recorder { dut: *dut, samples, rows: Vec::new(), since_reset: None, is_kept: false, silent_rows: 0 };
    let nets: u64 =
        netlist.top().nets.iter().map(|net| if net.per_channel { interface.input.channels.into() } else { 1 }).sum();
    let most_clocks = (MOST_WORK / nets).max(10 * u64::from(dut.latency() + dut.pace().clocks_per_sample));
    check_netlist(dut, netlist, samples, SEED, most_clocks, |cycle| recorder.record(cycle))?;

    let rows = recorder.rows;
    let bench = |&hdl: &Hdl| (format!("tb/{name}_tb.{}", hdl.extension()), replay(hdl, name, &interface, rows.len()));
    let vectors = rows.iter().map(|row| row.line(&interface)).collect();
    Ok(hdls.iter().map(bench).chain([(format!("tb/{name}_vectors.hex"), vectors)]).collect())
}

/// What a bench compares.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Compare {
    Nothing = 0,
    Handshakes = 1,
    Data = 2,
}

/// Clocks in a row that are all alike.
struct Row {
    clocks: u32,
    /// What is not compared is zero.
    cycle: Cycle,
    compare: Compare,
}

impl Row {
    fn line(&self, interface: &Interface) -> String {
        let Self { clocks, cycle, compare } = self;
        let mut words = vec![format!("{clocks:x}")];
        let mut push =
            |word: u64, bits: u32| words.push(format!("{:01$x}", word & mask(bits), bits.div_ceil(4) as usize));
        for port in interface.ports() {
            match port.role {
                Role::Clock => {}
                Role::Reset => push((cycle.reset != interface.protocol.inverts_reset()).into(), 1),
                Role::Step | Role::InMu => cycle.control.iter().for_each(|&code| push(code, control_bits(interface))),
                Role::InValid => push(cycle.in_valid.into(), 1),
                Role::InReady => push((cycle.in_ready == Some(true)).into(), 1),
                Role::InData => cycle.in_data.iter().for_each(|&x| push(x as u64, interface.in_stride())),
                Role::OutValid => push((cycle.out_valid == Some(true)).into(), 1),
                Role::OutReady => push(cycle.out_ready.into(), 1),
                Role::OutData => {
                    cycle.out_data.iter().for_each(|y| push(y.unwrap_or(0) as u64, interface.out_stride()))
                }
            }
        }
        format!("{} {}\n", words.join(" "), *compare as u8)
    }
}

struct Recorder<'a> {
    dut: Dut<'a>,
    samples: u64,
    rows: Vec<Row>,
    /// Clocks since the last reset.
    since_reset: Option<u64>,
    /// Whether the last output's data has to be on show.
    is_kept: bool,
    /// The rows since the input fell silent.
    silent_rows: usize,
}

impl Recorder<'_> {
    fn record(&mut self, cycle: &Cycle) {
        if cycle.reset || cycle.in_data.iter().any(|&x| x != 0) {
            self.silent_rows = 0;
        }
        let has_data = cycle.out_valid == Some(true) || self.is_kept;
        let compare = match self.since_reset {
            None => Compare::Nothing,
            Some(_) if self.silent_rows > MOST_SILENT_ROWS => Compare::Nothing,
            Some(clocks) if has_data && !self.skips(cycle, clocks) => Compare::Data,
            Some(_) => Compare::Handshakes,
        };
        self.is_kept =
            self.dut.interface.keeps_output(self.dut.pace()) && self.since_reset.is_some() && has_data && !cycle.reset;
        self.since_reset = if cycle.reset { Some(0) } else { self.since_reset.map(|clocks| clocks + 1) };

        let mut cycle = cycle.clone();
        if compare != Compare::Data {
            cycle.out_data.fill(None);
        }
        if compare == Compare::Nothing {
            (cycle.in_ready, cycle.out_valid) = (None, None);
        }
        match self.rows.last_mut() {
            Some(row) if row.compare == compare && row.cycle == cycle => row.clocks += 1,
            _ => {
                self.rows.push(Row { clocks: 1, cycle, compare });
                self.silent_rows += 1;
            }
        }
    }

    /// Filling the taps of a steep interpolator takes more outputs than a file should hold, so only some are compared.
    fn skips(&self, cycle: &Cycle, since_reset: u64) -> bool {
        let spacing =
            self.dut.law().ratio(cycle.control[0]).burst() * (self.dut.taps as u64 + 2) * 2 / self.samples.max(1);
        spacing > 2 && since_reset > self.samples / 4 && !since_reset.is_multiple_of(spacing | 1)
    }
}
