//! Finds the cheapest integer in a range by peeling adders off the whole range at once.
//!
//! Dividing a range by a factor, or taking a power of two from it, leaves another range. So the moves that reduce one
//! constant also reduce millions of neighbours in a single step.

use crate::beam::{Beam, score};
use crate::csd::{bit_length, odd_part, weight};
use crate::factor::{binomials, trinomials};
use crate::limit::checked;
use crate::peel;
use crate::search::estimate;

/// The integer in `low..=high` that needs the fewest adders, and of those the nearest to `ideal`.
///
/// Costs are those of [`estimate`]. The choice is exact if three adders are enough or the range holds at most 32
/// integers, and otherwise the best that a bounded search finds. An empty range gives `ideal`.
pub fn cheapest_between(low: u128, ideal: u128, high: u128) -> u128 {
    if low > high { ideal } else { cheapest(low, ideal.clamp(low, high), checked(high)) }
}

/// Ranges with at most this many integers have each one estimated.
const FEW: u128 = 32;
/// The limit on the last, and by far the largest, level of the exhaustive search.
const DEEPEST_STEPS: usize = 40_000;
const BEAM_WIDTH: usize = 24;
/// How many results of the beam search get a full estimate.
const FINALISTS: usize = 6;

/// The integers `offset + scale * rest` for every `rest` in `low..=high`, where `low` is positive.
#[derive(Clone, Copy)]
struct Window {
    low: u128,
    high: u128,
    scale: i128,
    offset: i128,
}

impl Window {
    fn constant(&self, rest: u128) -> u128 {
        (self.offset + self.scale * rest as i128) as u128
    }

    /// The rest with the most trailing zeros. No other has fewer signed digits.
    fn roundest(&self) -> u128 {
        let zeros = ((self.low - 1) ^ self.high).ilog2();
        self.high >> zeros << zeros
    }

    /// The powers of two on either side of the roundest rest: the two choices for its leading digit.
    fn leading_digits(&self) -> [i128; 2] {
        let below = 1 << self.roundest().ilog2();
        [below, 2 * below]
    }

    fn divided_by(&self, factor: u128) -> Option<Self> {
        let high = self.high / factor;
        let low = (high * factor >= self.low).then(|| self.low.div_ceil(factor))?;
        Some(Self { low, high, scale: self.scale * factor as i128, offset: self.offset })
    }

    /// What is left without the term `power`, or `None` if that term alone is in the window.
    fn minus(&self, power: i128) -> Option<Self> {
        let (low, high) = (self.low as i128 - power, self.high as i128 - power);
        let (near, far) = if low > 0 { (low, high) } else { (high, low) };
        (low > 0 || high < 0).then(|| Self {
            low: near.unsigned_abs(),
            high: far.unsigned_abs(),
            scale: self.scale * low.signum(),
            offset: self.offset + self.scale * power,
        })
    }
}

/// The cheapest integer in `low..=high`, and of those the nearest to `ideal`, which lies in that range.
fn cheapest(low: u128, ideal: u128, high: u128) -> u128 {
    if ideal == 0 {
        return 0;
    }
    let window = Window { low: low.max(1), high, scale: 1, offset: 0 };
    let exhaust = |adders, steps| {
        let mut search = Exhaustive { ideal, adders, nearest: None, steps };
        search.peel(window, adders);
        search
    };
    if let Some(nearest) = (0..peel::MAX_ADDERS).find_map(|adders| exhaust(adders, usize::MAX).nearest) {
        return nearest;
    }

    let mut candidates = vec![ideal, window.roundest()];
    if high - low < FEW {
        candidates.extend(low..=high);
    } else {
        let deepest = exhaust(peel::MAX_ADDERS, DEEPEST_STEPS);
        candidates.extend(deepest.nearest);
        if deepest.nearest.is_none() || deepest.steps == 0 {
            candidates.extend(finalists(window, ideal));
        }
    }
    candidates.sort_unstable();
    candidates.dedup();
    candidates.into_iter().min_by_key(|&constant| (estimate(constant), constant.abs_diff(ideal))).unwrap_or(ideal)
}

/// The search of [`peel`] over a window that holds nothing cheaper than `adders`.
struct Exhaustive {
    ideal: u128,
    adders: usize,
    nearest: Option<u128>,
    steps: usize,
}

impl Exhaustive {
    fn peel(&mut self, window: Window, adders: usize) {
        let weight = weight(window.roundest());
        if !peel::may_be_product(weight, adders) || self.steps == 0 {
            return;
        }
        let bits = bit_length(window.high);
        if adders == 0 {
            let powers = (bit_length(window.low - 1)..bits).map(|k| 1 << k);
            return powers.for_each(|power| self.consider(window.constant(power)));
        }
        if adders > 1 {
            self.steps = self.steps.saturating_sub(2 * bits as usize);
            for rest in binomials(window.high).filter_map(|factor| window.divided_by(factor.value)) {
                self.peel(rest, adders - 1);
            }
        }
        if peel::may_be_sum(weight, adders) {
            // A sum of two or three digits can shed them in any order, so the leading one will do.
            let powers = (if adders > 2 { 0 } else { bits - 1 }..=bits).rev().flat_map(|k| [1 << k, -1 << k]);
            for rest in powers.filter_map(|power| window.minus(power)) {
                self.steps = self.steps.saturating_sub(1);
                self.peel(rest, adders - 1);
            }
        }
    }

    fn consider(&mut self, constant: u128) {
        let distance = |constant: u128| (constant.abs_diff(self.ideal), constant);
        // A window admits a few right shifts that the search for a single constant would not find again.
        if self.nearest.is_none_or(|nearest| distance(constant) < distance(nearest))
            && peel::is_within(odd_part(constant), self.adders)
        {
            self.nearest = Some(constant);
        }
    }
}

/// The most promising integers that a beam search meets in `window`.
fn finalists(window: Window, ideal: u128) -> Vec<u128> {
    let mut finalists = Beam::new(FINALISTS);
    let mut levels = [Beam::new(BEAM_WIDTH), Beam::new(BEAM_WIDTH)];
    let mut frontier = vec![window];
    let mut fewest = weight(window.roundest()) - 1;
    let mut spent = 0;
    while spent < fewest {
        for window in frontier {
            let mut offer = |rest: Option<Window>, extra: usize| {
                let Some(rest) = rest else { return };
                let roundest = rest.roundest();
                let (weight, constant) = (weight(roundest), rest.constant(roundest));
                let adders = spent + extra + weight;
                fewest = fewest.min(adders);
                finalists.offer(adders as u32, constant.abs_diff(ideal), || constant);
                let significant_bits = bit_length(odd_part(roundest));
                levels[extra].offer(score(weight, significant_bits), roundest, || rest);
            };
            binomials(window.high).for_each(|factor| offer(window.divided_by(factor.value), 0));
            trinomials(window.high).for_each(|factor| offer(window.divided_by(factor.value), 1));
            window.leading_digits().into_iter().for_each(|power| offer(window.minus(power), 0));
        }
        frontier = Beam::advance(&mut levels);
        spent += 1;
    }
    finalists.take()
}
