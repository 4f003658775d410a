//! Plans the registers behind one cell.
//!
//! Its value is wanted at points of a grid: so many samples ago, in such a frame. A pipeline register moves a value one
//! frame on. A sample register loads only on a valid sample, so it serves twice: in its own frame it holds the previous
//! sample, and for the next frame it holds this one. Here S is a sample register, and P a pipeline register behind it:
//!
//! ```text
//!             frame 0   frame 1   frame 2
//! delay 0      cell        S         P
//! delay 1       S
//! ```

use std::collections::BTreeMap;

/// A place where a cell's value is wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Point {
    pub frame: u32,
    pub delay: usize,
    /// Whether the value has to stay through slots that carry no input.
    pub held: bool,
}

/// One register, or the cell itself if it has no source.
#[derive(Clone, Debug)]
pub struct Register {
    /// The register that it loads from, and the point that this one serves there.
    pub source: Option<usize>,
    pub from: Point,
    pub counts_samples: bool,
    /// Whether it is read as the previous sample, and so must start at zero.
    pub is_history: bool,
    /// Whether it is read in the next frame.
    pub is_pipeline: bool,
    /// The lowest and highest bit that is read.
    pub bits: Option<(u32, u32)>,
}

/// The registers of one cell. The first entry stands for the cell.
#[derive(Clone, Debug)]
pub struct Registers {
    pub all: Vec<Register>,
    points: BTreeMap<Point, usize>,
    /// With streams in turn, the previous sample is another stream's, so no register serves twice.
    interleaves: bool,
}

impl Registers {
    /// A cell is `held` already if all that it reads is.
    pub fn new(frame: u32, held: bool, interleaves: bool) -> Self {
        let from = Point { frame, delay: 0, held: false };
        let cell =
            Register { source: None, from, counts_samples: false, is_history: false, is_pipeline: false, bits: None };
        Self { all: vec![cell], points: BTreeMap::from([(from, 0), (Point { held, ..from }, 0)]), interleaves }
    }

    /// Adds an integrator's own register, which holds the cell's value for the next frame.
    pub fn add_accumulator(&mut self, width: u32) {
        let from = self.all[0].from;
        self.all.push(Register { source: Some(0), bits: Some((0, width - 1)), ..self.all[0].clone() });
        self.points.insert(Point { frame: from.frame + 1, ..from }, 1);
    }

    /// Makes the registers straight behind the cell start at its bit 0, read or not.
    pub fn keep_low_bits_behind_cell(&mut self) {
        for register in self.all.iter_mut().filter(|register| register.source == Some(0)) {
            register.bits = register.bits.map(|(_, high)| (0, high));
        }
    }

    /// The register that serves `point`, once [`Self::reach`] has been called for it.
    pub fn at(&self, point: Point) -> usize {
        self.points[&point]
    }

    /// Whether the register that serves `point` stays through slots with no input, asked for or not.
    pub fn holds(&self, point: Point) -> bool {
        self.points.get(&Point { held: true, ..point }) == Some(&self.at(point))
    }

    /// Makes the bits from `low` to `high` available at `point`, by the fewest new registers.
    /// Points must come nearest first, and held ones before others, for the most sharing.
    pub fn reach(&mut self, point: Point, (low, high): (u32, u32)) {
        // A value becomes held in a sample register, one frame before it is wanted.
        let is_held = |start: &Point| start.held && start.delay == point.delay;
        let before = |start: &Point| {
            start.delay <= point.delay && start.frame + u32::from(point.held && !is_held(start)) <= point.frame
        };
        let nearest = self
            .points
            .keys()
            .copied()
            .filter(before)
            .max_by_key(|start| (start.frame as usize + start.delay, start.delay, start.held));
        let mut at = nearest.expect("a cell is scheduled before its readers");
        // The sooner it is held, the shorter the chain of flags that enables it.
        if point.held && !at.held && at.delay == point.delay {
            at = self.step(at, true, Point { frame: at.frame + 1, held: true, ..at });
        }
        let needs_hold = point.held && !is_held(&at);
        while at.frame + u32::from(needs_hold) < point.frame {
            at = self.step(at, false, Point { frame: at.frame + 1, ..at });
        }
        while at.delay < point.delay {
            at = self.step(at, true, Point { delay: at.delay + 1, held: false, ..at });
        }
        if needs_hold {
            self.step(at, true, point);
        }
        self.mark_read(point, low, high);
    }

    /// Tells each register on the way to `point` which bits are read, and in which of its two roles.
    fn mark_read(&mut self, point: Point, low: u32, high: u32) {
        let (mut index, mut serves) = (self.at(point), point);
        while let Register { source: Some(source), from, bits, is_history, is_pipeline, .. } = &mut self.all[index] {
            *bits = Some(bits.map_or((low, high), |(least, most)| (least.min(low), most.max(high))));
            *is_history |= serves.frame == from.frame;
            *is_pipeline |= serves.frame != from.frame;
            (index, serves) = (*source, *from);
        }
    }

    /// Goes to `to`, through a new register behind `from` unless one is there.
    fn step(&mut self, from: Point, counts_samples: bool, to: Point) -> Point {
        if !self.points.contains_key(&to) {
            let (next, source) = (Point { frame: from.frame + 1, ..from }, Some(self.at(from)));
            let previous = Point { delay: from.delay + 1, held: false, ..from };
            let unheld = Point { held: false, ..next };
            let serves = match (counts_samples, self.interleaves) {
                (true, true) => vec![previous],
                (true, false) => vec![previous, Point { held: true, ..next }, unheld],
                (false, _) => vec![next, unheld],
            };
            for point in serves {
                self.points.entry(point).or_insert(self.all.len());
            }
            self.all.push(Register { source, from, counts_samples, is_history: false, is_pipeline: false, bits: None });
        }
        to
    }
}

#[cfg(test)]
mod tests;
