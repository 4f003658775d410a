//! Plays a recording through the HDL on disk.

use std::path::Path;

use fdgen_ir::interface::{Mode, Ratio, Role};

use super::bench::Bench;
use super::cycle::{Cycle, Log};
use super::order::{Order, Pace, Sink, Until, drained, mask, signed, watchdog};
use super::{Dut, Fault, SimError, Simulator};

/// The clocks between two reports of progress.
const PROGRESS_CLOCKS: u64 = 256;

/// Collects frames on disk, then simulates them at full rate after one clock of reset.
#[derive(Debug)]
pub struct Playback {
    bench: Bench,
    latency: u32,
    /// The most outputs that one frame brings.
    burst: u64,
    /// About how long the run will be.
    clocks: u64,
    /// The last frame's control.
    control: Option<u64>,
}

impl Playback {
    /// Fails at once if the simulator or `source` is missing.
    pub fn start(dut: &Dut, simulator: Simulator, source: &Path) -> Result<Self, SimError> {
        Ok(Self {
            bench: Bench::new(dut, simulator, source)?,
            latency: dut.latency,
            burst: 1,
            clocks: 0,
            control: None,
        })
    }

    /// Adds one sample for each of the core's channels.
    ///
    /// `control` is the code of mu, or the code on `step` while the frame is on offer. A fixed ratio ignores it.
    pub fn push(&mut self, frame: &[i64], control: u64) -> Result<(), SimError> {
        let control = self.check(frame, control).map_err(SimError::Input)?;
        if self.control.replace(control).is_none() {
            self.bench.push(&Order { reset: true, ..self.idle(Until::Clocks(1)) })?;
        }
        let burst = Pace::new(self.bench.interface.mode, control).burst();
        (self.burst, self.clocks) = (self.burst.max(burst), self.clocks.saturating_add(burst));
        let (until, sink) = (Until::Taken(1), Sink::READY);
        self.bench.push(&Order { reset: false, valid: true, until, sink, control, data: frame.to_vec() })
    }

    /// Runs the simulation. `progress` hears now and then how many frames the core has taken.
    pub fn finish(mut self, mut progress: impl FnMut(u64)) -> Result<Outputs, SimError> {
        if self.control.is_some() {
            self.bench.push(&self.idle(drained(self.latency)))?;
        }
        let protocol = self.bench.interface.protocol;
        let (mut clock, mut taken) = (0, 0);
        self.bench.run(self.clocks, watchdog(self.latency, self.burst), |cycle| {
            if let Some(role) = unknown_port(cycle) {
                return Err(Fault::Unknown { port: role.name(protocol), clock });
            }
            taken += u64::from(cycle.takes_input());
            clock += 1;
            if clock.is_multiple_of(PROGRESS_CLOCKS) {
                progress(taken);
            }
            Ok(())
        })?;
        progress(taken);
        Ok(Outputs { log: Some(self.bench.log()?), _bench: self.bench })
    }

    /// The code for the control port, if the frame fits the core.
    fn check(&self, frame: &[i64], control: u64) -> Result<u64, String> {
        let interface = &self.bench.interface;
        if frame.len() != interface.channels as usize {
            return Err(format!("a frame has {} samples, but the core takes {}", frame.len(), interface.channels));
        }
        if let Some(sample) = frame.iter().find(|&&sample| sample != signed(sample as u64, interface.width)) {
            return Err(format!("the sample {sample} does not fit the core's {} bits; scale it down", interface.width));
        }
        match interface.port(Role::InMu).or(interface.port(Role::Step)) {
            None => Ok(0),
            Some(port) if control > mask(port.bits) => {
                Err(format!("the code {control} does not fit the {} bits of `{}`", port.bits, port.name))
            }
            Some(_) if control == 0 && matches!(interface.mode, Mode::Resample(Ratio::Port { .. })) => {
                Err("a `step` of zero gives outputs without end; use a lower ratio".into())
            }
            Some(_) => Ok(control),
        }
    }

    fn idle(&self, until: Until) -> Order {
        let (control, data) = (self.control.unwrap_or(0), vec![0; self.bench.interface.channels as usize]);
        Order { reset: false, valid: false, until, sink: Sink::READY, control, data }
    }
}

fn unknown_port(cycle: &Cycle) -> Option<Role> {
    let unknown = [
        (Role::InReady, cycle.in_ready.is_none()),
        (Role::OutValid, cycle.out_valid.is_none()),
        (Role::OutData, cycle.gives_output() && cycle.out_data.contains(&None)),
    ];
    unknown.into_iter().find(|&(_, unknown)| unknown && !cycle.reset).map(|(role, _)| role)
}

/// The frames that the HDL gave, read from the log on disk.
#[derive(Debug)]
pub struct Outputs {
    /// `None` after an error.
    log: Option<Log>,
    /// Keeps the log's folder.
    _bench: Bench,
}

impl Iterator for Outputs {
    type Item = Result<Vec<i64>, SimError>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            match self.log.as_mut()?.read().transpose()? {
                // `finish` has ruled out unknown lanes.
                Ok(cycle) if cycle.gives_output() => {
                    return Some(Ok(cycle.out_data.iter().flatten().copied().collect()));
                }
                Ok(_) => {}
                Err(error) => {
                    self.log = None;
                    return Some(Err(error));
                }
            }
        }
    }
}
