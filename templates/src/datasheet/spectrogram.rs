//! The spectra of a swept tone side by side, in a few shades so that the drawing stays small.

use itertools::Itertools;

use super::figure::{CHARACTER, Figure, Pen, WIDTH};
use super::tick::Tick;

const LEFT: i32 = 64;
const TOP: i32 = 58;
/// Each is a multiple of the usual counts of columns and of rows.
const ACROSS: i32 = 768;
const UP: i32 = 384;
/// From the faintest up. The first two are below the limit.
const SHADES: [&str; 5] = ["#dbe9f6", "#8fbde0", "#fdc98b", "#f08a3c", "#8c2d04"];

pub struct Spectrogram {
    /// The name of each axis, and the frequency at which it ends.
    pub across: (String, f64),
    pub up: (String, f64),
    /// The level in dB that unwanted lines stay below.
    pub limit: f64,
    /// For each tone, the levels in dB at even steps from DC up.
    pub columns: Vec<Vec<f64>>,
}

impl Spectrogram {
    pub fn figure(&self) -> Figure {
        let bottom = TOP + UP;
        let mut figure = Figure::new("Swept tone", WIDTH, bottom + 44);
        // One path for each shade.
        for (shade, colour) in SHADES.into_iter().enumerate() {
            self.fill(&mut figure, shade, Pen::solid(colour));
        }
        for (at, text) in ticks(self.across.1, ACROSS) {
            figure.path(Pen::INK, format!("M{} {bottom}v4", LEFT + at));
            figure.label("middle", (LEFT + at, bottom + 15), text);
        }
        for (at, text) in ticks(self.up.1, UP) {
            figure.path(Pen::INK, format!("M{LEFT} {}h-4", bottom - at));
            figure.label("end", (LEFT - 8, bottom - at), text);
        }
        figure.rectangle(Pen::INK, (LEFT, TOP), ACROSS, UP);
        figure.label("middle", (LEFT + ACROSS / 2, bottom + 35), &self.across.0);
        figure.label("start", (4, TOP - 16), &self.up.0);
        self.legend(&mut figure);
        figure
    }

    /// The level at which each shade starts.
    fn floors(&self) -> [f64; 5] {
        [self.limit - 20.0, self.limit - 10.0, self.limit, (self.limit / 2.0).round(), -6.0]
    }

    /// Draws the cells of one shade, with those above one another as one rectangle.
    fn fill(&self, figure: &mut Figure, shade: usize, pen: Pen) {
        let floors = self.floors();
        let has_shade = |level: &f64| floors.iter().rposition(|floor| level >= floor) == Some(shade);
        let x = |column: usize| LEFT + ACROSS * column as i32 / self.columns.len() as i32;
        for (column, levels) in self.columns.iter().enumerate() {
            let y = |row: usize| TOP + UP - UP * row as i32 / levels.len() as i32;
            let mut row = 0;
            for (count, is_drawn) in levels.iter().map(has_shade).dedup_with_count() {
                if is_drawn {
                    let top = y(row + count);
                    figure.rectangle(pen, (x(column), top), x(column + 1) - x(column), y(row) - top);
                }
                row += count;
            }
        }
    }

    fn legend(&self, figure: &mut Figure) {
        let mut left = LEFT;
        for (floor, colour) in self.floors().into_iter().zip(SHADES) {
            let name = format!("from {floor} dB").replace('-', "\u{2212}");
            figure.rectangle(Pen::solid(colour), (left, 7), 24, 14);
            figure.label("start", (left + 30, 14), &name);
            left += 44 + CHARACTER * name.chars().count() as i32;
        }
    }
}

/// The place and the text of each tick on an axis that reaches `last` in `pixels`.
fn ticks(last: f64, pixels: i32) -> impl Iterator<Item = (i32, String)> {
    let tick = Tick::fitting(last, 10);
    let place = move |count: i64| (f64::from(pixels) * count as f64 * tick.size() / last).round() as i32;
    (0..=(last / tick.size() + 1e-9).min(10.0) as i64).map(move |count| (place(count), tick.text(count)))
}
