//! Watches the ports of a core, and holds it to the bit-true model and to the handshake.

use fdgen_ir::interface::Role;
use fdgen_ir::rate::Ratio;

use super::cycle::Cycle;
use super::error::{Fault, Mismatch};
use super::order::patience;
use super::reference::Reference;
use crate::dut::Dut;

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
    dut: Dut<'a>,
    after_reset: Reference,
    /// `None` until the first reset, before which nothing is promised.
    episode: Option<Episode>,
    report: Report,
}

/// What is known since the last reset.
struct Episode {
    reference: Reference,
    outputs: u64,
    /// The clock of the last output.
    last_output: Option<u64>,
    /// Its data, if the core has to keep that.
    kept: Option<Vec<Option<i64>>>,
    /// The clock of the last input.
    last_input: Option<u64>,
    /// Whether an input has been on offer on every clock since.
    gapless: bool,
    /// Whether the sink has always been ready.
    unstalled: bool,
    /// Whether the last clock left an output on show.
    holding: bool,
    /// Clocks in a row for which the core had work, and nothing to show.
    waited: u32,
}

impl<'a> Scoreboard<'a> {
    pub fn new(dut: &Dut<'a>) -> Self {
        Self { dut: *dut, after_reset: Reference::new(dut), episode: None, report: Report::default() }
    }

    /// What has been checked so far.
    pub fn report(&self) -> Report {
        self.report
    }

    /// Checks the next clock.
    pub fn observe(&mut self, cycle: &Cycle) -> Result<(), Fault> {
        if let Some(episode) = &mut self.episode {
            let check = Check { dut: &self.dut, clock: self.report.clocks, cycle };
            check.known()?;
            // A transfer on the clock of a reset does not count.
            if !cycle.reset {
                check.all(episode)?;
                self.report.inputs += u64::from(cycle.takes_input());
                self.report.outputs += u64::from(cycle.gives_output());
            }
        }
        if cycle.reset {
            self.report.resets += 1;
            self.episode = Some(Episode {
                reference: self.after_reset.clone(),
                outputs: 0,
                last_output: None,
                kept: None,
                last_input: None,
                gapless: true,
                unstalled: true,
                holding: false,
                waited: 0,
            });
        }
        self.report.clocks += 1;
        Ok(())
    }
}

/// The checks of one clock.
struct Check<'a> {
    dut: &'a Dut<'a>,
    clock: u64,
    cycle: &'a Cycle,
}

impl Check<'_> {
    fn name(&self, role: Role) -> &'static str {
        role.name(self.dut.interface.protocol)
    }

    fn known(&self) -> Result<(), Fault> {
        for (role, level) in [(Role::InReady, self.cycle.in_ready), (Role::OutValid, self.cycle.out_valid)] {
            level.ok_or(Fault::Unknown { port: self.name(role), clock: self.clock })?;
        }
        Ok(())
    }

    fn all(&self, episode: &mut Episode) -> Result<(), Fault> {
        let cycle = self.cycle;
        if cycle.takes_input() {
            episode.reference.take(self.clock, cycle);
            episode.last_input = Some(self.clock);
        } else if episode.last_input.is_some() && !cycle.in_valid {
            episode.gapless = false;
        }
        episode.unstalled &= cycle.out_ready;
        if cycle.out_valid == Some(true) {
            self.output(episode)?;
        } else {
            self.silence(episode)?;
        }
        self.rate(episode)
    }

    fn output(&self, episode: &mut Episode) -> Result<(), Fault> {
        let (index, clock, latency) = (episode.outputs, self.clock, self.dut.latency());
        let input = episode.reference.owed().ok_or(Fault::Extra { index, clock })?;
        let (taken, codes) = (input.clock, input.control.clone());

        let mut words = episode.reference.expected().zip(self.cycle.out_data.iter().copied()).enumerate();
        if let Some((word, (expected, actual))) = words.find(|&(_, (expected, actual))| actual != Some(expected)) {
            if episode.holding {
                return Err(Fault::NotHeld { index, clock, port: self.name(Role::OutData) });
            }
            let channels = self.dut.interface.output.channels as usize;
            let (lane, channel) = (word / channels, word % channels);
            // A step is one code for all the samples of a transfer.
            let control = self.dut.interface.control_port().map(|port| (port.name, codes[lane % codes.len()]));
            let index = index * u64::from(self.dut.interface.output.lanes) + lane as u64;
            let inputs = episode.reference.inputs(channel);
            return Err(Fault::Wrong(Box::new(Mismatch { index, channel, clock, expected, actual, inputs, control })));
        }
        drop(words);

        // The outputs of a burst queue up behind one another.
        let due = (taken + u64::from(latency))
            .max(episode.last_output.map_or(0, |last| last + u64::from(self.dut.pace().clocks_per_sample)));
        if episode.unstalled && clock != due {
            return Err(Fault::Latency { index, clock, due, latency });
        }

        episode.waited = 0;
        episode.holding = !self.cycle.out_ready;
        if self.cycle.out_ready {
            episode.reference.deliver();
            episode.outputs += 1;
            episode.last_output = Some(clock);
            episode.kept = self.dut.interface.keeps_output(self.dut.pace()).then(|| self.cycle.out_data.clone());
        }
        Ok(())
    }

    /// Neither side may wait on `out_ready` while no output is on show.
    fn silence(&self, episode: &mut Episode) -> Result<(), Fault> {
        let (index, clock) = (episode.outputs, self.clock);
        if episode.holding {
            return Err(Fault::NotHeld { index, clock, port: self.name(Role::OutValid) });
        }
        if episode.kept.as_ref().is_some_and(|kept| *kept != self.cycle.out_data) {
            return Err(Fault::NotKept { clock });
        }
        let taken = episode.reference.owed().map(|input| input.clock);
        let refuses = self.cycle.in_valid && !self.cycle.takes_input();
        episode.waited = if taken.is_some() || refuses { episode.waited.saturating_add(1) } else { 0 };
        if episode.waited > patience(self.dut.transit()) {
            return Err(taken.map_or(Fault::Stuck { clock }, |taken| Fault::Lost { index, clock, taken }));
        }
        Ok(())
    }

    /// Once under way and until a gap or a stall, the faster side moves on every clock that it has.
    fn rate(&self, episode: &Episode) -> Result<(), Fault> {
        let (cycle, clock) = (self.cycle, self.clock);
        if !episode.unstalled || episode.last_input.is_none() || !episode.gapless {
            return Ok(());
        }
        let Ratio { outputs, inputs } = self.dut.law().ratio(cycle.control[0]);
        let is_overdue =
            |last: Option<u64>| last.is_some_and(|last| clock >= last + u64::from(self.dut.pace().clocks_per_sample));
        if inputs >= outputs && is_overdue(episode.last_input) {
            return Err(Fault::Slow { port: self.name(Role::InReady), clock });
        }
        if outputs >= inputs && is_overdue(episode.last_output) {
            return Err(Fault::Slow { port: self.name(Role::OutValid), clock });
        }
        Ok(())
    }
}
