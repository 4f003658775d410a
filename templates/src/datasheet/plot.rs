//! Levels in dB against frequency.

use itertools::Itertools;

use super::figure::{CHARACTER, Figure, Pen, WIDTH};
use super::tick::Tick;

const LEFT: i32 = 48;
const RIGHT: i32 = WIDTH - 20;
const TOP: i32 = 36;
/// Okabe and Ito's colours, which stay apart under colour blindness.
const COLOURS: [&str; 5] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00"];
const SHADES: [&str; 2] = ["#dcf1e4", "#fde3d8"];

/// Levels at even steps, from 0 to the plot's last frequency.
pub struct Curve {
    pub name: String,
    pub levels: Vec<f64>,
    pub dashed: bool,
}

/// Shaded ranges of frequency.
pub struct Zone {
    pub name: &'static str,
    pub ranges: Vec<(f64, f64)>,
}

pub struct Plot {
    pub title: &'static str,
    pub axis: String,
    pub last_frequency: f64,
    /// The levels to show, which are widened to whole ticks.
    pub levels: (f64, f64),
    pub height: i32,
    pub curves: Vec<Curve>,
    pub zones: Vec<Zone>,
}

impl Plot {
    pub fn figure(&self) -> Figure {
        let mut figure = Figure::new(self.title, WIDTH, self.height);
        let bottom = self.height - 44;
        let (across, up) = (Tick::fitting(self.last_frequency, 10), Tick::fitting(self.levels.1 - self.levels.0, 9));
        let (lowest, highest) = ((self.levels.0 / up.size()).floor() as i64, (self.levels.1 / up.size()).ceil() as i64);
        let x = |frequency: f64| f64::from(LEFT) + f64::from(RIGHT - LEFT) * (frequency / self.last_frequency).min(1.0);
        let y = |level: f64| {
            let share = (level / up.size() - lowest as f64) / (highest - lowest) as f64;
            f64::from(bottom) - f64::from(bottom - TOP) * if share.is_nan() { 0.0 } else { share.clamp(0.0, 1.0) }
        };
        for (zone, shade) in self.zones.iter().zip(SHADES) {
            for (from, to) in zone.ranges.iter().map(|range| (x(range.0).round() as i32, x(range.1).round() as i32)) {
                figure.rectangle(Pen::solid(shade), (from, TOP), (to - from).max(1), bottom - TOP);
            }
        }
        for count in 0..=(self.last_frequency / across.size() + 1e-9) as i64 {
            let at = x(count as f64 * across.size()).round() as i32;
            figure.path(Pen::GRID, format!("M{at} {TOP}V{bottom}"));
            figure.label("middle", (at, bottom + 13), across.text(count));
        }
        for count in lowest..=highest {
            let at = y(count as f64 * up.size()).round() as i32;
            figure.path(Pen::GRID, format!("M{LEFT} {at}H{RIGHT}"));
            figure.label("end", (LEFT - 6, at), up.text(count));
        }
        figure.label("end", (LEFT - 6, 14), "dB");
        figure.label("middle", ((LEFT + RIGHT) / 2, bottom + 33), &self.axis);
        for (index, curve) in self.curves.iter().enumerate().rev() {
            let frequency = |step: usize| self.last_frequency * step as f64 / (curve.levels.len() - 1) as f64;
            let points = curve.levels.iter().enumerate().map(|(step, &level)| (x(frequency(step)), y(level)));
            figure.path(self.pen(index), trace(&points.collect_vec(), f64::from(TOP), f64::from(bottom)));
        }
        figure.rectangle(Pen::INK, (LEFT, TOP), RIGHT - LEFT, bottom - TOP);
        self.legend(&mut figure);
        figure
    }

    fn pen(&self, curve: usize) -> Pen {
        Pen { stroke: COLOURS[curve % COLOURS.len()], bold: true, dashed: self.curves[curve].dashed, ..Pen::INK }
    }

    fn legend(&self, figure: &mut Figure) {
        let mut left = LEFT + 12;
        let mut entry = |name: &str, pen: Pen| {
            let swatch = if pen.bold { format!("M{left} 14h24") } else { format!("M{left} 7h24v14h-24z") };
            figure.path(pen, swatch);
            figure.label("start", (left + 30, 14), name);
            left += 52 + CHARACTER * name.len() as i32;
        };
        self.curves.iter().enumerate().for_each(|(index, curve)| entry(&curve.name, self.pen(index)));
        self.zones.iter().zip(SHADES).for_each(|(zone, shade)| entry(zone.name, Pen::solid(shade)));
    }
}

/// The path through `points`, broken where it runs along the `top` or the `bottom` because it is off the scale.
fn trace(points: &[(f64, f64)], top: f64, bottom: f64) -> String {
    let is_shown = |(from, to): &(&(f64, f64), &(f64, f64))| from.1 != to.1 || from.1 != top && from.1 != bottom;
    let text = |(x, y): &(f64, f64)| format!("{x:.1} {y:.1}").replace(".0", "");
    let mut end = None;
    let step = |(from, to)| {
        let start = if end.replace(to) == Some(from) { String::new() } else { format!("M{}", text(from)) };
        format!("{start} {}", text(to))
    };
    points.iter().tuple_windows().filter(is_shown).map(step).join("")
}
