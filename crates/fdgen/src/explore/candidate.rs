//! What `explore` finds.

use serde::Serialize;

use crate::options::Options;

/// A core that meets a specification.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Candidate {
    /// What generates it.
    #[serde(skip)]
    pub options: Options,
    /// The flags that the search chose, to be given beside the others.
    pub flags: String,
    /// Its area in the target's unit, with what its multiplier blocks are worth.
    pub cost: f64,
    /// What that is made of, for a person.
    pub resources: String,
    /// Whether those two come from synthesis.
    pub synthesized: bool,
    /// In clocks.
    pub latency: u32,
    /// With the word lengths' errors.
    pub rejection_db: f64,
    /// The most that the gain in the band strays from that at DC.
    pub droop_db: f64,
    /// With the word lengths' errors.
    pub delay_error_db: f64,
    /// The stages of a whole converter, for a person. Its three figures above are those of the exact stages, and its
    /// droop counts from 0 dB.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stages: Option<String>,
}

/// The candidates that nothing as cheap matches in rejection.
pub fn front(mut all: Vec<Candidate>) -> Vec<Candidate> {
    all.sort_by(|a, b| a.cost.total_cmp(&b.cost).then(b.rejection_db.total_cmp(&a.rejection_db)));
    let mut best = f64::NEG_INFINITY;
    all.retain(|candidate| {
        let is_better = candidate.rejection_db > best;
        best = best.max(candidate.rejection_db);
        is_better
    });
    all
}
