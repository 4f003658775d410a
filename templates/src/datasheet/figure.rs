//! A drawing of paths and labels, in whole pixels from the top left.

use askama::Template;

pub(super) const WIDTH: i32 = 880;
/// About the mean width of a character.
pub(super) const CHARACTER: i32 = 7;

/// A drawing, which displays as SVG.
#[derive(Template)]
#[template(path = "datasheet/figure.svg")]
pub struct Figure {
    title: String,
    width: i32,
    height: i32,
    paths: Vec<Path>,
    labels: Vec<Label>,
}

struct Path {
    steps: String,
    pen: Pen,
}

struct Label {
    x: i32,
    y: i32,
    anchor: &'static str,
    text: String,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Pen {
    pub stroke: &'static str,
    pub fill: &'static str,
    pub bold: bool,
    pub dashed: bool,
}

impl Pen {
    pub const INK: Self = Self { stroke: "#1c2024", fill: "none", bold: false, dashed: false };
    pub const GRID: Self = Self { stroke: "#d0d5da", ..Self::INK };
    pub const BOX: Self = Self { fill: "#e8f0fa", ..Self::INK };

    pub const fn solid(fill: &'static str) -> Self {
        Self { stroke: "none", fill, ..Self::INK }
    }
}

impl Figure {
    pub(super) fn new(title: &str, width: i32, height: i32) -> Self {
        Self { title: title.into(), width, height, paths: Vec::new(), labels: Vec::new() }
    }

    /// Draws SVG path steps that start with an absolute move.
    pub(super) fn path(&mut self, pen: Pen, steps: String) {
        match self.paths.last_mut().filter(|last| last.pen == pen) {
            Some(last) => last.steps += &steps,
            None => self.paths.push(Path { steps, pen }),
        }
    }

    pub(super) fn rectangle(&mut self, pen: Pen, (x, y): (i32, i32), width: i32, height: i32) {
        self.path(pen, format!("M{x} {y}h{width}v{height}h{}z", -width));
    }

    /// A level or upright line with a head at its end.
    pub(super) fn arrow(&mut self, from: (i32, i32), (x, y): (i32, i32)) {
        let (along, down) = ((x - from.0).signum(), (y - from.1).signum());
        let barb = |side: i32| format!("M{x} {y}l{} {}", side * down - 7 * along, side * along - 7 * down);
        self.path(Pen::INK, format!("M{} {}L{x} {y}{}{}", from.0, from.1, barb(4), barb(-4)));
    }

    /// Text whose `anchor`, which is `start`, `middle` or `end`, lies at half its height.
    pub(super) fn label(&mut self, anchor: &'static str, (x, y): (i32, i32), text: impl ToString) {
        self.labels.push(Label { x, y: y + 4, anchor, text: text.to_string() });
    }
}
