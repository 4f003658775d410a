//! The few best states at one level of a beam search.

pub(crate) struct Beam<T> {
    width: usize,
    /// Score, identity and state, best first.
    entries: Vec<(u32, u128, T)>,
}

impl<T> Beam<T> {
    pub(crate) fn new(width: usize) -> Self {
        Self { width, entries: Vec::new() }
    }

    /// Keeps the state if its score is among the lowest and no state with this score and `identity` came before.
    #[inline]
    pub(crate) fn offer(&mut self, score: u32, identity: u128, state: impl FnOnce() -> T) {
        if self.entries.get(self.width - 1).is_some_and(|worst| worst.0 < score) {
            return;
        }
        if let Err(place) = self.entries.binary_search_by_key(&(score, identity), |entry| (entry.0, entry.1)) {
            self.entries.insert(place, (score, identity, state()));
            self.entries.truncate(self.width);
        }
    }

    /// Moves on one level. `levels[0]` holds the states one adder away, and `levels[1]` those two away.
    pub(crate) fn advance(levels: &mut [Self; 2]) -> Vec<T> {
        levels.swap(0, 1);
        levels[1].take()
    }

    /// Empties the beam, best state first.
    pub(crate) fn take(&mut self) -> Vec<T> {
        self.entries.drain(..).map(|entry| entry.2).collect()
    }
}

/// Guesses the work left. Length counts beside weight, since a short constant is likelier to factor well.
pub(crate) fn score(weight: usize, significant_bits: u32) -> u32 {
    3 * weight as u32 + significant_bits
}
