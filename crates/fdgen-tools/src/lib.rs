//! Drives simulators and synthesis for fdgen, and reads and writes its recordings and folders.

mod atomic;
pub mod folder;
pub mod formal;
pub mod process;
pub mod recording;
pub mod sim;
pub mod synth;

pub use atomic::folder_of;
