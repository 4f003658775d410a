//! Replaces the estimates of the likeliest candidates with synthesis.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use fdgen_hw::Cost;
use itertools::Itertools;
use rayon::prelude::*;

use super::candidate::{Candidate, front};
use crate::error::{Error, Result};
use crate::generate::Core;
use crate::options::{Lang, Options, Target, target_row};
use crate::stored::{StoredCore, SynthOptions};
use crate::text::counted;

/// This many of the cheapest are measured even if they are off the estimated front.
const RUNNERS_UP: usize = 3;

/// `all` is the cheapest first.
pub fn synthesized(all: Vec<(Candidate, Cost)>, progress: &mut dyn FnMut(u64, Option<u64>)) -> Result<Vec<Candidate>> {
    let front = front(all.iter().map(|(candidate, _)| candidate.clone()).collect());
    let is_worth = |rank: usize, flags: &str| rank < RUNNERS_UP || front.iter().any(|best| best.flags == flags);
    let chosen = all.into_iter().enumerate().filter(|(rank, (one, _))| is_worth(*rank, &one.flags)).collect_vec();
    let total = Some(chosen.len() as u64);
    let (done, finished) = mpsc::channel();
    std::thread::scope(|scope| {
        let work = scope.spawn(move || {
            let run = |done: &mut mpsc::Sender<()>, (_, (candidate, cost))| {
                measure(candidate, &cost).inspect(|_| _ = done.send(()))
            };
            chosen.into_par_iter().map_with(done, run).collect()
        });
        let mut count = 0;
        loop {
            // Waking without news keeps the bar on show through the first long run.
            match finished.recv_timeout(Duration::from_millis(250)) {
                Ok(()) => count += 1,
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => break,
            }
            progress(count, total);
        }
        work.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

fn measure(candidate: Candidate, estimate: &Cost) -> Result<Candidate> {
    let dir = tempfile::tempdir()
        .map_err(|fault| Error::failed(format!("cannot make a scratch folder: {fault}"), "check TMPDIR"))?;
    Core::generate(&Options { lang: Some(vec![Lang::Verilog]), ..candidate.options.clone() })?.write(&dir, false)?;
    let row = target_row(candidate.options.target.unwrap_or(Target::Generic));
    let options = SynthOptions { seeds: row.flow.places().then_some(1), ..SynthOptions::default() };
    let found = StoredCore::open(&dir)?.synthesize(&options)?;
    let dsps = found.dsps.unwrap_or(0);
    let (fabric, size) = match (found.area, found.cells, found.luts.unwrap_or(0)) {
        (Some(area), ..) => (area, format!("an area of {area}")),
        (None, Some(cells), _) => (cells as f64, counted(cells, "cell")),
        (None, None, luts) => (luts as f64, format!("{luts} LUTs, {} flip-flops", found.flip_flops)),
    };
    let blocks = (dsps > 0).then(|| counted(dsps, "DSP"));
    let resources = [Some(size), blocks, found.mhz.map(|mhz| format!("{mhz:.0} MHz"))].into_iter().flatten().join(", ");
    let of_rams = row.memories.block_ram.map_or(0.0, |block| block.area * f64::from(estimate.rams));
    let block_worth = (estimate.area - estimate.fabric - of_rams) / f64::from(estimate.dsps.max(1));
    Ok(Candidate {
        cost: (fabric + of_rams + block_worth * dsps as f64).round(),
        resources,
        synthesized: true,
        ..candidate
    })
}
