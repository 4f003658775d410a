//! The stages of a converter, from top to bottom.

use super::figure::{CHARACTER, Figure, Pen, WIDTH};

const LINE: i32 = 18;
/// The length of the arrow between two boxes.
const GAP: i32 = 34;
const MARGIN: i32 = 8;

/// Draws a box for each stage, with its lines of text. `signals` names the input and then each stage's output.
pub fn chain_diagram(stages: &[Vec<String>], signals: &[String]) -> Figure {
    let height = |lines: &Vec<String>| LINE * lines.len() as i32 + 2 * MARGIN;
    let longest = stages.iter().flatten().map(String::len).max().unwrap_or(0) as i32;
    let (width, middle) = ((CHARACTER * longest + 4 * MARGIN).min(WIDTH - 2), WIDTH / 2);
    let total = stages.iter().map(|lines| height(lines) + GAP).sum::<i32>() + GAP + 2 * LINE;
    let mut figure = Figure::new("Stages", WIDTH, total);
    figure.label("middle", (middle, LINE / 2 - 2), "x");
    let mut top = LINE;
    for (index, signal) in signals.iter().enumerate() {
        figure.arrow((middle, top), (middle, top + GAP));
        figure.label("start", (middle + 12, top + GAP / 2), signal);
        top += GAP;
        let Some(lines) = stages.get(index) else { break };
        figure.rectangle(Pen::BOX, (middle - width / 2, top), width, height(lines));
        for (row, line) in (0..).zip(lines) {
            figure.label("middle", (middle, top + MARGIN + LINE * row + LINE / 2), line);
        }
        top += height(lines);
    }
    figure.label("middle", (middle, top + LINE / 2), "y");
    figure
}
