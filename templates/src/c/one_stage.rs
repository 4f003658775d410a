//! The C model of a core of one polynomial stage.

use askama::Template;
use fdgen_ir::fixed::{Fixed, Signature};
use fdgen_ir::rate::RateLaw;

use super::body::Body;
use super::phase::{self, mask};

/// The declarations and the functions.
pub fn print(name: &str, graph: &Fixed) -> (String, String) {
    let c = &Model {
        name,
        graph,
        signature: graph.signature,
        law: graph.signature.law,
        body: Body::new(graph),
        taps: graph.taps(),
        reads_mu: phase::reads_mu(graph),
    };
    (Declarations { c }.to_string(), Functions { c }.to_string())
}

struct Model<'a> {
    name: &'a str,
    graph: &'a Fixed,
    signature: Signature,
    law: RateLaw,
    body: Body,
    taps: usize,
    reads_mu: bool,
}

impl Model<'_> {
    fn delays(&self) -> bool {
        self.law.delays()
    }

    fn resamples(&self) -> bool {
        self.law.resamples()
    }

    fn has_step(&self) -> bool {
        self.law.step_port().is_some()
    }

    /// The step as a parameter or an argument, if there is one.
    fn step(&self, prefix: &str) -> String {
        if self.has_step() { format!("{prefix}step, ") } else { String::new() }
    }

    /// The initializer of the state.
    fn start(&self) -> &'static str {
        if self.resamples() { "{.needed = 1}" } else { "{0}" }
    }

    fn period(&self) -> u64 {
        self.law.period()
    }

    fn mu_mask(&self) -> String {
        mask(self.law.mu_width())
    }

    fn delay_mask(&self) -> String {
        mask(self.law.delay_bits())
    }

    fn phase(&self) -> Vec<String> {
        phase::advance(self.graph)
    }
}

#[derive(Template)]
#[template(path = "c/one_stage.h", escape = "none")]
struct Declarations<'a> {
    c: &'a Model<'a>,
}

#[derive(Template)]
#[template(path = "c/one_stage.c", escape = "none")]
struct Functions<'a> {
    c: &'a Model<'a>,
}
