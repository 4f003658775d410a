//! The invariants of a circuit, which the schedulers and the pipeline rely on:
//!
//! 1. **Order:** a cell reads only bits that earlier cells have, and no result. So there is no loop.
//! 2. **Widths:** every word has a bit, and operands have the widths that their source asks for.
//! 3. **Taps** delay or hold a cell that is no tap, in its own width. Only a resampler holds.
//! 4. **Channels:** a shared cell reads only shared cells.
//! 5. **Feeds** name a lane and a channel that the circuit has, and are ones that the rate law provides.
//! 6. **Results** come last, one for each lane of each channel.
//! 7. No cell reads a **memory**. Those belong to the controller.

use fdgen_ir::netlist::{Bit, Bits, Op};
use fdgen_ir::rate::RateLaw;
use itertools::Itertools;

use super::cell::{Cell, CellId, Feed, Position, Source, Tap};
use super::circuit::Circuit;

/// A broken invariant, which is a bug in whatever built the circuit.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{at}` {fault}")]
pub struct CircuitError {
    /// The cell at fault, or `results`.
    pub at: String,
    pub fault: Fault,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Fault {
    #[error("reads a bit that no earlier cell gives")]
    Order,
    #[error("has a word of the wrong width")]
    Width,
    #[error("is not a sound tap")]
    Tap,
    #[error("is shared, but reads a cell that is per channel")]
    Channel,
    #[error("is a feed that the controller does not have")]
    Feed,
    #[error("are not the last cells, one for each sample of a transfer")]
    Results,
    #[error("reads a memory")]
    Memory,
}

fn ensure(holds: bool, fault: Fault) -> Result<(), Fault> {
    if holds { Ok(()) } else { Err(fault) }
}

impl Circuit {
    /// Checks the invariants for a stage with this law, and returns the first fault.
    pub fn verify(&self, law: RateLaw) -> Result<(), CircuitError> {
        for (id, cell) in self.iter() {
            self.verify_cell(id, law).map_err(|fault| CircuitError { at: cell.label.name.clone(), fault })?;
        }
        ensure(self.ends_in_results(), Fault::Results).map_err(|fault| CircuitError { at: "results".into(), fault })
    }

    fn verify_cell(&self, id: CellId, law: RateLaw) -> Result<(), Fault> {
        let cell = &self[id];
        for bit in cell.reads() {
            let Bit::Net { net, index, .. } = bit else { continue };
            ensure(net < id && index < self[net].width && !self[net].is_result(), Fault::Order)?;
            ensure(cell.per_channel || !self[net].per_channel, Fault::Channel)?;
        }
        ensure(has_sound_widths(cell), Fault::Width)?;
        match cell.source {
            Source::Tap(tap) => self.verify_tap(id, tap, law),
            Source::Feed(feed) => ensure(self.is_provided(feed, law), Fault::Feed),
            Source::Logic(Op::Read { .. }) => Err(Fault::Memory),
            _ => Ok(()),
        }
    }

    fn verify_tap(&self, id: CellId, tap: Tap, law: RateLaw) -> Result<(), Fault> {
        ensure(tap.of < id && !self[tap.of].is_result(), Fault::Order)?;
        ensure(self[id].per_channel || !self[tap.of].per_channel, Fault::Channel)?;
        let has_effect = if tap.held { law.resamples() } else { tap.delay > 0 };
        ensure(has_effect && !self[tap.of].is_tap() && self[id].width == self[tap.of].width, Fault::Tap)
    }

    fn is_provided(&self, feed: Feed, law: RateLaw) -> bool {
        let crosses = |lane: u32| lane < self.lanes && self.lanes > 1 && !law.delays();
        let can_pick_taps = law.max_delay() > 0 || law.resamples();
        match feed {
            Feed::Sample { at, tap } => {
                at.lane < self.lanes && at.channel < self.channels && (tap == 0 || can_pick_taps)
            }
            Feed::Mu { lane } => lane < self.lanes && law.mu_bits() > 0,
            Feed::Step => law.decimates() && law.step_port().is_some(),
            Feed::Pick { lane } | Feed::Fresh { lane } => crosses(lane),
            Feed::Store { lane } => crosses(lane) && law.decimates(),
        }
    }

    fn ends_in_results(&self) -> bool {
        let tail = self.cells.iter().skip_while(|cell| !cell.is_result());
        let found = tail.map(|cell| if let Source::Result(at, _) = cell.source { Some(at) } else { None });
        let wanted = (0..self.lanes).cartesian_product(0..self.channels);
        found.eq(wanted.map(|(lane, channel)| Some(Position { lane, channel })))
    }
}

fn has_sound_widths(cell: &Cell) -> bool {
    let fits = |word: &Bits<CellId>| word.width() == cell.width;
    let operands_fit = match &cell.source {
        Source::Feed(_) | Source::Tap(_) | Source::Logic(Op::Read { .. }) => true,
        Source::Route(word) | Source::Integrator(word) | Source::Total(word) | Source::Hold(word) => fits(word),
        Source::Capture { word, .. } | Source::Result(_, word) | Source::Logic(Op::Copy(word)) => fits(word),
        Source::Rows { operand, codes, .. } => !operand.is_empty() && !codes.is_empty() && codes.width() % 2 == 0,
        Source::Logic(Op::Add { a, b, .. } | Op::Sub(a, b)) => fits(a) && fits(b),
        Source::Logic(Op::Mul(a, b)) => !a.is_empty() && !b.is_empty() && a.width() + b.width() == cell.width,
        Source::Logic(Op::Mux { arms, otherwise }) => arms.iter().all(|(_, word)| fits(word)) && fits(otherwise),
        Source::Logic(Op::Logic(_)) => cell.width == 1,
    };
    cell.width > 0 && operands_fit
}
