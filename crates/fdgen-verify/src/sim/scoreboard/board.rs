//! The rules for every core: the model's values in order, known handshakes, and outputs that hold.

use fdgen_ir::interface::{Interface, Role};

use super::elastic::ElasticRules;
use super::exact::ExactRules;
use crate::dut::{Dut, Promise};
use crate::sim::cycle::Cycle;
use crate::sim::error::{Fault, Mismatch};
use crate::sim::reference::Reference;

/// What a run that passed has covered. A transfer holds one sample of every channel.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Report {
    /// Output transfers, each equal to the model's.
    pub outputs: u64,
    /// Input transfers.
    pub inputs: u64,
    pub clocks: u64,
    pub resets: u64,
}

/// Judges a run from its ports alone, so one scoreboard serves every driver. `step` must change only with a reset.
pub struct Scoreboard<'a> {
    after_reset: Episode<'a>,
    /// `None` until the first reset, before which nothing is promised.
    episode: Option<Episode<'a>>,
    report: Report,
}

/// What is known since the last reset.
#[derive(Clone)]
struct Episode<'a> {
    interface: Interface,
    reference: Reference,
    timing: Rules<'a>,
    outputs: u64,
    /// Whether the last clock left an output on show.
    holding: bool,
}

#[derive(Clone)]
enum Rules<'a> {
    Exact(ExactRules<'a>),
    Elastic(ElasticRules<'a>),
}

impl<'a> Scoreboard<'a> {
    pub fn new(dut: &Dut<'a>) -> Self {
        let timing = match dut.promise() {
            Promise::Exact(core) => Rules::Exact(ExactRules::new(core)),
            Promise::Elastic(core) => Rules::Elastic(ElasticRules::new(core)),
        };
        let after_reset =
            Episode { interface: dut.interface, reference: Reference::new(dut), timing, outputs: 0, holding: false };
        Self { after_reset, episode: None, report: Report::default() }
    }

    /// What has been checked so far.
    pub fn report(&self) -> Report {
        self.report
    }

    /// Checks the next clock.
    pub fn observe(&mut self, cycle: &Cycle) -> Result<(), Fault> {
        let clock = self.report.clocks;
        if let Some(episode) = &mut self.episode {
            for (role, level) in [(Role::InReady, cycle.in_ready), (Role::OutValid, cycle.out_valid)] {
                level.ok_or(Fault::Unknown { port: episode.name(role), clock })?;
            }
            // A transfer on the clock of a reset does not count.
            if !cycle.reset {
                episode.observe(clock, cycle)?;
                self.report.inputs += u64::from(cycle.takes_input());
                self.report.outputs += u64::from(cycle.gives_output());
            }
        }
        if cycle.reset {
            self.report.resets += 1;
            self.episode = Some(self.after_reset.clone());
        }
        self.report.clocks += 1;
        Ok(())
    }
}

impl Episode<'_> {
    fn name(&self, role: Role) -> &'static str {
        role.name(self.interface.protocol)
    }

    fn observe(&mut self, clock: u64, cycle: &Cycle) -> Result<(), Fault> {
        let index = self.outputs;
        if cycle.takes_input() {
            self.reference.take(clock, cycle);
        }
        if cycle.out_valid == Some(true) {
            self.compare(clock, cycle)?;
        } else if self.holding {
            return Err(Fault::NotHeld { index, clock, port: self.name(Role::OutValid) });
        }
        match &mut self.timing {
            Rules::Exact(rules) => {
                rules.observe(clock, cycle, index, self.reference.owed().map(|input| input.clock))?
            }
            Rules::Elastic(rules) => rules.observe(clock, cycle, index)?,
        }
        self.holding = cycle.out_valid == Some(true) && !cycle.out_ready;
        if cycle.gives_output() {
            self.reference.deliver();
            self.outputs += 1;
        }
        Ok(())
    }

    /// Checks the output on show against the model's.
    fn compare(&mut self, clock: u64, cycle: &Cycle) -> Result<(), Fault> {
        let index = self.outputs;
        let codes = self.reference.owed().ok_or(Fault::Extra { index, clock })?.control.clone();
        let mut words = self.reference.expected().zip(cycle.out_data.iter().copied()).enumerate();
        let Some((word, (expected, actual))) = words.find(|&(_, (expected, actual))| actual != Some(expected)) else {
            return Ok(());
        };
        if self.holding {
            return Err(Fault::NotHeld { index, clock, port: self.name(Role::OutData) });
        }
        let channels = self.interface.output.channels as usize;
        let (lane, channel) = (word / channels, word % channels);
        // A step is one code for all the lanes.
        let control = self.interface.control_port().map(|port| (port.name, codes[lane % codes.len()]));
        let index = index * u64::from(self.interface.output.lanes) + lane as u64;
        let inputs = self.reference.inputs(channel);
        Err(Fault::Wrong(Box::new(Mismatch { index, channel, clock, expected, actual, inputs, control })))
    }
}
