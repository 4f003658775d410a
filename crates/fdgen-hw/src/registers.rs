//! Plans the registers behind one cell.
//!
//! Its value is wanted at points of a grid: so many samples ago, in such a stage. A pipeline register moves a value one
//! stage on. A sample register loads only on a valid sample, so it serves twice: in its own stage it holds the previous
//! sample, and for the next stage it holds this one.

use std::collections::BTreeMap;

/// A place where a cell's value is wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Point {
    pub stage: u32,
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
    /// Whether it is read in the next stage.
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
    pub fn new(stage: u32, held: bool, interleaves: bool) -> Self {
        let from = Point { stage, delay: 0, held: false };
        let cell =
            Register { source: None, from, counts_samples: false, is_history: false, is_pipeline: false, bits: None };
        Self { all: vec![cell], points: BTreeMap::from([(from, 0), (Point { held, ..from }, 0)]), interleaves }
    }

    /// Adds an integrator's own register, which holds the cell's value for the next stage.
    pub fn add_accumulator(&mut self, width: u32) {
        let from = self.all[0].from;
        self.all.push(Register { source: Some(0), bits: Some((0, width - 1)), ..self.all[0].clone() });
        self.points.insert(Point { stage: from.stage + 1, ..from }, 1);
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
        // A value becomes held in a sample register, one stage before it is wanted.
        let is_held = |start: &Point| start.held && start.delay == point.delay;
        let before = |start: &Point| {
            start.delay <= point.delay && start.stage + u32::from(point.held && !is_held(start)) <= point.stage
        };
        let nearest = self
            .points
            .keys()
            .copied()
            .filter(before)
            .max_by_key(|start| (start.stage as usize + start.delay, start.delay, start.held));
        let mut at = nearest.expect("a cell is scheduled before its readers");
        // The sooner it is held, the shorter the chain of flags that enables it.
        if point.held && !at.held && at.delay == point.delay {
            at = self.step(at, true, Point { stage: at.stage + 1, held: true, ..at });
        }
        let needs_hold = point.held && !is_held(&at);
        while at.stage + u32::from(needs_hold) < point.stage {
            at = self.step(at, false, Point { stage: at.stage + 1, ..at });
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
            *is_history |= serves.stage == from.stage;
            *is_pipeline |= serves.stage != from.stage;
            (index, serves) = (*source, *from);
        }
    }

    /// Goes to `to`, through a new register behind `from` unless one is there.
    fn step(&mut self, from: Point, counts_samples: bool, to: Point) -> Point {
        if !self.points.contains_key(&to) {
            let (next, source) = (Point { stage: from.stage + 1, ..from }, Some(self.at(from)));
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
