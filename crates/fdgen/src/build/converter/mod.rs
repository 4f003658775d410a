//! From a specification to the hardware of a whole converter.
//!
//! ```text
//! Options --> Task ------------------> plans --> ConverterCore
//!             (settings, and what                (the first plan
//!             the planner is asked)              that compiles)
//! ```

mod advice;
mod compiled;
mod search;
mod task;

pub use compiled::ConverterCore;
pub use search::{all_plans, build};
