//! The timing of a core of one stage: an exact latency, and full rate on the faster side.

use fdgen_ir::interface::Role;
use fdgen_ir::rate::Ratio;

use crate::dut::OneStage;
use crate::sim::cycle::Cycle;
use crate::sim::error::Fault;
use crate::sim::order::patience;

/// Follows one episode.
#[derive(Clone)]
pub struct ExactRules<'a> {
    core: OneStage<'a>,
    /// The clock of the last output.
    last_output: Option<u64>,
    /// Its data, if the core has to keep that.
    kept: Option<Vec<Option<i64>>>,
    /// The clock of the last input.
    last_input: Option<u64>,
    /// Whether an input has been on offer on every clock since the first.
    gapless: bool,
    /// Whether the sink has always been ready.
    unstalled: bool,
    /// Clocks in a row for which the core had work, and nothing to show.
    waited: u32,
}

impl<'a> ExactRules<'a> {
    pub fn new(core: OneStage<'a>) -> Self {
        Self { core, last_output: None, kept: None, last_input: None, gapless: true, unstalled: true, waited: 0 }
    }

    /// `index` is the number of the next output. If that is owed, `taken` is the clock of its last input.
    pub fn observe(&mut self, clock: u64, cycle: &Cycle, index: u64, taken: Option<u64>) -> Result<(), Fault> {
        if cycle.takes_input() {
            self.last_input = Some(clock);
        } else if self.last_input.is_some() && !cycle.in_valid {
            self.gapless = false;
        }
        self.unstalled &= cycle.out_ready;
        match taken {
            Some(taken) if cycle.out_valid == Some(true) => self.output(clock, cycle, index, taken)?,
            _ => self.silence(clock, cycle, index, taken)?,
        }
        self.rate(clock, cycle)
    }

    fn output(&mut self, clock: u64, cycle: &Cycle, index: u64, taken: u64) -> Result<(), Fault> {
        let OneStage { interface, pace, latency, .. } = self.core;
        // The outputs of a burst queue up behind one another.
        let next_slot = self.last_output.map_or(0, |last| last + u64::from(pace.clocks_per_sample));
        let due = next_slot.max(taken + u64::from(latency));
        if self.unstalled && clock != due {
            return Err(Fault::Latency { index, clock, due, latency });
        }
        self.waited = 0;
        if cycle.out_ready {
            self.last_output = Some(clock);
            self.kept = interface.keeps_output(pace).then(|| cycle.out_data.clone());
        }
        Ok(())
    }

    /// Neither side may wait on `out_ready` while no output is on show.
    fn silence(&mut self, clock: u64, cycle: &Cycle, index: u64, taken: Option<u64>) -> Result<(), Fault> {
        if self.kept.as_ref().is_some_and(|kept| *kept != cycle.out_data) {
            return Err(Fault::NotKept { clock });
        }
        let refuses = cycle.in_valid && !cycle.takes_input();
        self.waited = if taken.is_some() || refuses { self.waited.saturating_add(1) } else { 0 };
        if self.waited > patience(self.core.transit()) {
            return Err(taken.map_or(Fault::Stuck { clock }, |taken| Fault::Lost { index, clock, taken }));
        }
        Ok(())
    }

    /// Once under way and until a gap or a stall, the faster side moves on every clock that it has.
    fn rate(&self, clock: u64, cycle: &Cycle) -> Result<(), Fault> {
        if !self.unstalled || self.last_input.is_none() || !self.gapless {
            return Ok(());
        }
        let OneStage { interface, law, pace, .. } = self.core;
        let Ratio { outputs, inputs } = law.ratio(cycle.control[0]);
        let is_overdue = |last: Option<u64>| last.is_some_and(|last| clock >= last + u64::from(pace.clocks_per_sample));
        if inputs >= outputs && is_overdue(self.last_input) {
            return Err(Fault::Slow { port: Role::InReady.name(interface.protocol), clock });
        }
        if outputs >= inputs && is_overdue(self.last_output) {
            return Err(Fault::Slow { port: Role::OutValid.name(interface.protocol), clock });
        }
        Ok(())
    }
}
