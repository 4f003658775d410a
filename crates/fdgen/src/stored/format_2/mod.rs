//! The folder of a whole converter.

mod graph;
mod manifest;
mod stage;

pub use graph::{FORMAT, graph_text};
pub use manifest::{ConverterManifest, StageEntry};
