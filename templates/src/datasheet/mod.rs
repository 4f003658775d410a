//! A core's datasheet: one HTML file that needs no other, with its figures as inline SVG.

mod chain;
mod diagram;
mod figure;
mod instance;
mod plot;
mod spectrogram;
mod tick;
mod timing;

use askama::Template;
pub use chain::chain_diagram;
pub use diagram::block_diagram;
pub use figure::Figure;
pub use instance::instance;
pub use plot::{Curve, Plot, Zone};
pub use spectrogram::Spectrogram;
pub use timing::timing_diagram;

/// The page, which displays as HTML. Any text is safe: it is escaped.
#[derive(Template)]
#[template(path = "datasheet/page.html")]
pub struct Page {
    pub name: String,
    pub title: String,
    pub sections: Vec<Section>,
}

pub struct Section {
    pub heading: &'static str,
    pub blocks: Vec<Block>,
}

pub enum Block {
    Text(String),
    Warning(String),
    /// Lines that keep their layout.
    Code(String),
    /// One line that may wrap.
    Command(String),
    Figure(Figure),
    Table {
        head: &'static [&'static str],
        rows: Vec<Vec<String>>,
    },
}
