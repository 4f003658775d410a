//! The block diagram: the products of a dataflow graph one by one, and its fixed filters as one box.

use fdgen_ir::dataflow::{Dataflow, Op, Signal};
use fdgen_ir::fixed::Factor;
use fdgen_ir::rate::RateLaw;
use itertools::Itertools;

use super::figure::{CHARACTER, Figure, Pen, WIDTH};

const RADIUS: i32 = 12;
/// From one product to the next.
const PITCH: i32 = 96;
/// The room at each end for a port and a box.
const END: i32 = 220;

/// Draws one channel. `filters` names the fixed filters, and `fir` the compensator if there is one.
pub fn block_diagram(graph: &Dataflow, law: RateLaw, filters: &str, fir: Option<&str>) -> Figure {
    let factor = |signal: Signal| match graph[signal].op {
        Op::Product(factor @ Factor::Mu { .. }) => Some((signal, factor)),
        _ => None,
    };
    let products = graph.signals().into_iter().filter_map(factor).collect_vec();
    let span = PITCH * products.len() as i32;
    let width = WIDTH.max(span + 2 * END);
    let figure = Figure::new("Block diagram", width, 240);
    let mut sheet = Sheet { figure, graph, products, first: (width - span) / 2, last: (width + span) / 2, width };
    if law.decimates() {
        sheet.transposed(filters, fir);
    } else {
        sheet.direct(filters, fir, law.resamples());
    }
    let source = if law.delays() { "comes with each sample" } else { "comes from the phase accumulator" };
    if !sheet.products.is_empty() {
        sheet.figure.label("middle", (width / 2, 228), format!("mu {source}"));
    }
    sheet.figure
}

struct Sheet<'a> {
    figure: Figure,
    graph: &'a Dataflow,
    /// In the order in which a sample meets them.
    products: Vec<(Signal, Factor)>,
    /// The columns of the first and the last branch of the fixed filters.
    first: i32,
    last: i32,
    width: i32,
}

impl Sheet<'_> {
    /// The fixed filters on top, and Horner's rule below.
    fn direct(&mut self, filters: &str, fir: Option<&str>, holds: bool) {
        let (top, row) = (26, 140);
        let (left, _) = self.wide_box(filters, top);
        self.figure.label("start", (4, top), "x");
        let from = fir.map_or(18, |fir| self.step(18, top, fir));
        self.figure.arrow((from, top), (left, top));
        self.figure.path(Pen::INK, format!("M{} {}V{row}", self.first, top + 18));
        let (mut from, mut branches) = (self.first, vec![self.first]);
        for (index, (signal, factor)) in self.products.clone().into_iter().enumerate() {
            let column = self.first + PITCH * (index as i32 + 1);
            from = self.product(from, (column - PITCH / 2, row), factor, 1);
            if self.graph.uses(signal).iter().any(|user| self.graph.terms(user.signal).len() > 1) {
                self.figure.arrow((column, top + 18), (column, row - RADIUS));
                from = self.circle(from, (column, row), "+");
                branches.push(column);
            }
        }
        for column in branches.into_iter().filter(|_| holds) {
            self.small_box((column, 82), "hold");
        }
        self.finish(from, row, None);
    }

    /// The products on top, then the integrators, and the fixed filters below.
    fn transposed(&mut self, filters: &str, fir: Option<&str>) {
        let (row, bottom) = (66, 186);
        self.figure.label("start", (4, row), "x");
        let is_weighed = self.graph.signals().iter().any(|&signal| self.graph[signal].op == Op::Product(Factor::Step));
        let mut from = if is_weighed { self.product(18, (self.first - PITCH, row), Factor::Step, -1) } else { 18 };
        let mut branches = vec![self.first];
        for (index, (signal, factor)) in self.products.clone().into_iter().enumerate() {
            let column = self.first + PITCH * (index as i32 + 1);
            from = self.product(from, (column - PITCH / 2, row), factor, -1);
            if self.graph.uses(signal).iter().any(|user| !matches!(self.graph[user.signal].op, Op::Product(_))) {
                branches.push(column);
            }
        }
        self.figure.path(Pen::INK, format!("M{from} {row}H{}", self.last));
        branches.iter().for_each(|&column| self.figure.arrow((column, row), (column, bottom - 18)));
        branches.iter().for_each(|&column| self.small_box((column, 118), "sum, dump"));
        let (_, right) = self.wide_box(filters, bottom);
        self.finish(right, bottom, fir);
    }

    /// Returns the box's left and right edges.
    fn wide_box(&mut self, text: &str, y: i32) -> (i32, i32) {
        let (middle, half) = (self.width / 2, ((self.last - self.first) / 2 + 30).max(text_width(text) / 2));
        self.figure.rectangle(Pen::BOX, (middle - half, y - 18), 2 * half, 36);
        self.figure.label("middle", (middle, y), text);
        (middle - half, middle + half)
    }

    fn small_box(&mut self, (x, y): (i32, i32), text: &str) {
        self.figure.rectangle(Pen::BOX, (x - text_width(text) / 2, y - 14), text_width(text), 28);
        self.figure.label("middle", (x, y), text);
    }

    /// An arrow and a box. Like the others that go on from an edge, it returns its own right edge.
    fn step(&mut self, from: i32, y: i32, text: &str) -> i32 {
        self.figure.arrow((from, y), (from + 20, y));
        self.small_box((from + 20 + text_width(text) / 2, y), text);
        from + 20 + text_width(text)
    }

    fn circle(&mut self, from: i32, (x, y): (i32, i32), sign: &str) -> i32 {
        self.figure.arrow((from, y), (x - RADIUS, y));
        let arc = |across: i32| format!("a{RADIUS} {RADIUS} 0 0 0 {across} 0");
        self.figure.path(Pen::BOX, format!("M{} {y}{}{}", x - RADIUS, arc(2 * RADIUS), arc(-2 * RADIUS)));
        self.figure.label("middle", (x, y), sign);
        x + RADIUS
    }

    /// The factor enters from below if `side` is 1, and from above if it is -1.
    fn product(&mut self, from: i32, (x, y): (i32, i32), factor: Factor, side: i32) -> i32 {
        self.figure.arrow((x, y + 40 * side), (x, y + RADIUS * side));
        self.figure.label("middle", (x, y + 52 * side), factor);
        self.circle(from, (x, y), "\u{d7}")
    }

    fn finish(&mut self, from: i32, y: i32, fir: Option<&str>) {
        let from = fir.into_iter().chain(["round"]).fold(from, |from, text| self.step(from, y, text));
        self.figure.arrow((from, y), (self.width - 18, y));
        self.figure.label("end", (self.width - 4, y), "y");
    }
}

fn text_width(text: &str) -> i32 {
    (CHARACTER * text.len() as i32 + 14) & !1
}
