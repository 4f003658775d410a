//! All that is written about a core: its sources with their header, its datasheet, its manifest and its summary.

mod datasheet;
mod describe;
mod files;
mod header;
mod manifest;
mod notes;
mod stage_report;

pub use notes::size;
pub use stage_report::Report;
