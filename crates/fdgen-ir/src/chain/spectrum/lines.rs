//! The lines that one complex tone has become at some point of a chain.
//!
//! Rates are whole numbers in a unit of the chain's own. A line's distance from the tone is then exact, and so is the
//! answer to whether two lines coincide.

/// A line, `offset` from the tone. The offset is at most half the rate either way.
#[derive(Clone, Copy, Debug)]
pub(super) struct Line {
    pub offset: i128,
    pub magnitude: f64,
}

#[derive(Clone, Debug)]
pub(super) struct Lines {
    pub tone: f64,
    pub lines: Vec<Line>,
    /// The magnitude along the path that takes no image. It is a part of the line at offset zero.
    pub direct: f64,
    /// What the paths that were not followed can add to any one line.
    pub rest: f64,
}

impl Lines {
    pub fn of_tone(tone: f64) -> Self {
        Self { tone, lines: vec![Line { offset: 0, magnitude: 1.0 }], direct: 1.0, rest: 0.0 }
    }

    pub fn push(&mut self, offset: i128, rate: i128, magnitude: f64) {
        self.lines.push(Line { offset: wrap(offset, rate), magnitude });
    }

    /// Adds the magnitudes of lines that coincide, which bounds their sum at any phase.
    pub fn merge(&mut self) {
        self.lines.sort_by_key(|line| line.offset);
        self.lines.dedup_by(|line, kept| {
            let coincides = line.offset == kept.offset;
            if coincides {
                kept.magnitude += line.magnitude;
            }
            coincides
        });
    }
}

/// The alias of `offset` that is above -rate/2 and at most rate/2.
pub(super) fn wrap(offset: i128, rate: i128) -> i128 {
    let near = if offset.abs() <= rate { offset } else { offset % rate };
    if 2 * near > rate {
        near - rate
    } else if 2 * near <= -rate {
        near + rate
    } else {
        near
    }
}

/// The rates before and after a stage, in the direction in which it is crossed.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rates {
    pub from: i128,
    pub to: i128,
}
