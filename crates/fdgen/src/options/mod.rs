//! From what the user gives to what is to be built. Nothing here reads a file or designs a filter.
//!
//! ```text
//! Options --> Request --> (`build` makes the kernel) --> Settings
//! ```
//!
//! The checks come in two halves, since some defaults follow from the kernel in a `--coeffs` file.

mod choices;
mod filter;
mod given;
pub mod limits;
mod pace;
mod ranges;
mod rate;
mod request;
mod settings;
mod target;

pub use choices::{
    CoeffsLayout, Interface, Kernel, Lang, Mode, MuSense, Multipliers, Opt, Simulator, Structure, Target,
};
pub use filter::{CoeffsFile, KernelSource, Origin, Shape, origin};
pub use given::Options;
pub(crate) use given::number;
pub use ranges::fault as range_fault;
pub use rate::{parse_ratio, step_for};
pub use request::Request;
pub use settings::Settings;
pub use target::row as target_row;
