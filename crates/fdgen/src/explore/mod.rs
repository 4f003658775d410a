//! From a specification to the cheapest cores that meet it.

mod candidate;
mod kernels;
mod limits;
mod measure;
mod options;
mod plans;
mod search;

pub use candidate::Candidate;
pub use options::ExploreOptions;
pub use search::explore;
