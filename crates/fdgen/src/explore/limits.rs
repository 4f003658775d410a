//! A specification as ratios, and how far a kernel is from it.

use fdgen_kernel::response::{decibels, from_decibels};

use super::options::ExploreOptions;
use crate::build::{Budget, Share};
use crate::error::{Error, Result};

/// What is not asked for is infinite.
pub struct Limits {
    pub spur: f64,
    flatness_db: f64,
    peak: f64,
}

impl Limits {
    pub fn new(asked: &ExploreOptions) -> Result<Self> {
        // Levels below the signal are quoted with either sign.
        let size = |flag: &str, value: f64, example: &str| {
            let message = format!("`--{flag} {value}` is out of range");
            let is_usable = value != 0.0 && value.abs() <= 1000.0;
            is_usable.then_some(value.abs()).ok_or_else(|| Error::input(message, format!("give dB, such as {example}")))
        };
        let below = |flag: &str, value: f64| size(flag, value, "60").map(|level| from_decibels(-level));
        Ok(Self {
            spur: below("rejection", asked.rejection)?,
            flatness_db: asked.droop.map_or(Ok(f64::INFINITY), |droop| size("droop", droop, "0.1"))?,
            peak: asked.delay_error.map_or(Ok(f64::INFINITY), |level| below("delay-error", level))?,
        })
    }

    /// By how many dB the rejection, the droop and the delay error each miss. Less than 0 is to spare.
    fn shortfalls(&self, budget: &Budget) -> [f64; 3] {
        let total = budget.total();
        let ratios = [total.spur / self.spur, budget.figures.flatness_db() / self.flatness_db, total.peak / self.peak];
        ratios.map(|ratio| if ratio.is_nan() { f64::INFINITY } else { decibels(ratio) })
    }

    pub fn shortfall(&self, budget: &Budget) -> f64 {
        self.shortfalls(budget).into_iter().fold(f64::NEG_INFINITY, f64::max)
    }

    pub fn admit(&self, budget: &Budget) -> bool {
        self.shortfall(budget) <= 0.0
    }

    /// By how many dB a kernel misses what the word lengths leave for it, or if they leave nothing, misses being
    /// negligible beside them. One that is `to_flatten` is judged as it would be behind an FIR.
    pub fn kernel_shortfall(&self, budget: &Budget, to_flatten: bool) -> f64 {
        let left = |limit: f64, words: f64| if limit > words { limit - words } else { words / 20.0 };
        let spur = left(self.spur, budget.words().spur);
        let peak = left(self.peak, budget.words().peak);
        // Behind an FIR, the delay error is the sum of the images and of the ripple that is left.
        let passband = if to_flatten {
            4.0 * budget.figures.image / peak
        } else {
            (budget.kernel.peak / peak).max(budget.figures.flatness_db() / self.flatness_db)
        };
        decibels((budget.kernel.spur / spur).max(passband))
    }

    /// What to compensate to, in dB. The ripple gets a third of the delay error.
    pub fn flatness_needed(&self) -> Option<f64> {
        // Rounded to one digit, since it is shown as a flag.
        let ripple: f64 = format!("{:.0e}", decibels(1.0 + self.peak / 3.0)).parse().unwrap_or(f64::INFINITY);
        Some(self.flatness_db.min(ripple)).filter(|within| within.is_finite() && *within > 0.0)
    }

    /// That nothing does, with the `budget` and `flags` of the nearest, and what holds it back.
    pub fn unmet(&self, budget: &Budget, flags: &str) -> Error {
        let total = budget.total();
        let [rejection, droop, delay] = self.shortfalls(budget);
        let mut reached = vec![format!("a rejection of {:.1} dB", -decibels(total.spur))];
        reached.extend(droop.is_finite().then(|| format!("a droop of {:.2e} dB", budget.figures.flatness_db())));
        reached.extend(delay.is_finite().then(|| format!("a delay error of {:.1} dB", decibels(total.peak))));
        let sources = [
            (budget.kernel, "the kernel", "lower `--bandwidth`, or leave `--kernel`, `--order` and `--taps` open"),
            (budget.mu, "the width of mu", "raise `--mu-width`"),
            (budget.input, "the input's word length", "raise `--width`"),
            (budget.arithmetic, "the output's word length", "raise `--width` or `--out-width`, or lower `--max-error`"),
        ];
        let size = |share: Share| if rejection >= delay { share.spur } else { share.peak };
        let largest = sources.into_iter().max_by(|a, b| size(a.0).total_cmp(&size(b.0))).expect("there are four");
        // Only the kernel droops.
        let (_, cause, help) = if droop < rejection.max(delay) { largest } else { sources[0] };
        let reached = reached.join(" and ");
        Error::failed(
            format!("no core meets this. The best found is {reached}, from `{flags}`, and {cause} limits it"),
            format!("ask for less, or {help}"),
        )
    }
}
