//! Who computes what, and when. A block has a *frame* of clocks, which are its *steps*.
//!
//! An accumulator adds up the products of its multipliers. It works on one output after another, each for a few steps:
//!
//! ```text
//! step           0    1    2    3
//! multiplier 0   h0   h2   h1   h3
//! multiplier 1   h4   h6   h5   -
//! output         y0 ----   y1 ----
//! ```

use fdgen_kernel::fir::Fir;

use super::block::{Block, Term};

/// How many outputs take turns on each accumulator, and the multipliers that it then needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sharing {
    pub outputs_each: u32,
    pub multipliers_each: u32,
    pub accumulators: u32,
}

impl Sharing {
    /// The fewest multipliers, and then accumulators, for `outputs` sums of up to `products` within `clocks`.
    pub fn new(outputs: u32, products: u32, clocks: u32) -> Self {
        let sharing = |outputs_each: u32| Self {
            outputs_each,
            multipliers_each: products.div_ceil(clocks / outputs_each).max(1),
            accumulators: outputs.div_ceil(outputs_each),
        };
        let size = |sharing: &Self| (sharing.multipliers_each * sharing.accumulators, sharing.accumulators);
        (1..=outputs.clamp(1, clocks)).map(sharing).min_by_key(size).expect("one output to each is tried")
    }
}

/// The work for one output.
#[derive(Clone, Debug)]
pub struct Job {
    pub output: u32,
    pub first_step: u32,
    pub steps: u32,
    pub products: Vec<Term>,
    /// A term that needs no multiplier, such as the centre of a half-band filter. It is added on the first step.
    pub shifted: Option<Term>,
}

impl Job {
    fn new(filter: &Fir, block: Block, output: u32) -> Self {
        let mut products = block.terms(filter, output);
        let shifted = products.iter().rposition(Term::is_shift).map(|place| products.remove(place));
        Self { output, first_step: 0, steps: 1, products, shifted }
    }

    pub fn last_step(&self) -> u32 {
        self.first_step + self.steps - 1
    }
}

/// One accumulator, with its jobs in order from step 0.
#[derive(Clone, Debug)]
pub struct Accumulator {
    pub jobs: Vec<Job>,
}

impl Accumulator {
    fn new(jobs: &[Job], multipliers: u32) -> Self {
        let mut placed: Vec<Job> = Vec::new();
        for job in jobs {
            let first_step = placed.last().map_or(0, |before| before.last_step() + 1);
            let steps = (job.products.len() as u32).div_ceil(multipliers);
            placed.push(Job { first_step, steps, ..job.clone() });
        }
        Self { jobs: placed }
    }

    pub fn steps(&self) -> u32 {
        self.jobs.iter().map(|job| job.steps).sum()
    }

    pub fn multipliers(&self) -> u32 {
        self.jobs.iter().map(|job| (job.products.len() as u32).div_ceil(job.steps)).max().unwrap_or(0)
    }

    /// What one multiplier does on each step. Neighbouring taps share it, so that the small ones get a narrow one.
    pub fn products(&self, multiplier: u32) -> Vec<Option<Term>> {
        let of_job = |job: &Job| {
            let first = (multiplier * job.steps) as usize;
            (first..first + job.steps as usize).map(|place| job.products.get(place).copied()).collect::<Vec<_>>()
        };
        self.jobs.iter().flat_map(of_job).collect()
    }

    /// The term with no multiplier on each step.
    pub fn shifted(&self) -> Vec<Option<Term>> {
        self.jobs.iter().flat_map(|job| (0..job.steps).map(|step| job.shifted.filter(|_| step == 0))).collect()
    }
}

/// All the work for one block.
#[derive(Clone, Debug)]
pub struct Turns {
    pub accumulators: Vec<Accumulator>,
    /// The outputs that are one shifted input, or zero.
    pub copies: Vec<Job>,
}

impl Turns {
    /// For a frame of at most `clocks`.
    pub fn new(filter: &Fir, block: Block, clocks: u32) -> Self {
        let jobs = (0..block.outputs).map(|output| Job::new(filter, block, output));
        let (copies, sums): (Vec<Job>, Vec<Job>) = jobs.partition(|job| job.products.is_empty());
        let most = sums.iter().map(|job| job.products.len()).max().unwrap_or(0);
        let sharing = Sharing::new(sums.len() as u32, most as u32, clocks);
        let groups = sums.chunks(sharing.outputs_each as usize);
        Self { accumulators: groups.map(|jobs| Accumulator::new(jobs, sharing.multipliers_each)).collect(), copies }
    }

    /// The steps of a frame.
    pub fn steps(&self) -> u32 {
        self.accumulators.iter().map(Accumulator::steps).max().unwrap_or(1)
    }

    /// The age of the oldest input that is read.
    pub fn oldest(&self) -> u32 {
        let jobs = self.accumulators.iter().flat_map(|accumulator| &accumulator.jobs).chain(&self.copies);
        let terms = jobs.flat_map(|job| job.products.iter().chain(&job.shifted));
        terms.map(|term| term.mirror.unwrap_or(term.age)).max().unwrap_or(0)
    }
}
