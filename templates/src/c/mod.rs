//! The bit-true model of one channel in C99, printed from the fixed-point graph.

mod body;
mod expr;

use askama::Template;
use fdgen_ir::chain::FixedChain;
use fdgen_ir::fixed::{Factor, Op, Signature};
use fdgen_ir::rate::RateLaw;

use self::body::Body;
use crate::comment;

/// The files `NAME.h` and `NAME.c`, for a chain that passes [`FixedChain::verify`]. Any text is safe in the `banner`.
///
/// # Panics
/// If the chain has more than one stage.
pub fn model(name: &str, banner: &[String], chain: &FixedChain) -> [(String, String); 2] {
    let fixed = chain.only_graph().expect("the C model is of one stage");
    // Nothing may open or close a comment, or form a trigraph. One pass over `???` would leave a pair.
    let plain = |text: &String| {
        comment::line(" *", text).replace("*/", "* /").replace("/*", "/ *").replace("??", "? ?").replace("??", "? ?")
    };
    let c = &Model {
        name,
        banner: banner.iter().map(plain).collect(),
        signature: fixed.signature,
        law: fixed.signature.law,
        body: Body::new(fixed),
        taps: fixed.taps(),
        reads_mu: fixed.nodes.iter().any(|node| matches!(node.op, Op::Product(_, Factor::Mu { .. }, _))),
    };
    let functions = Functions { c }.to_string();
    let source = Source { c, helpers: helpers(&functions), functions };
    [(format!("{name}.h"), format!("{}\n", Header { c })), (format!("{name}.c"), format!("{source}\n"))]
}

/// The helpers that `code` needs, since compilers warn of any other. Each is a paragraph, below those that it uses.
fn helpers(code: &str) -> String {
    let words = |text| str::split(text, |c: char| !c.is_ascii_alphanumeric() && c != '_');
    let code_of = |text| str::lines(text).map(|line| line.split_once("/*").map_or(line, |(code, _)| code));
    let mut used: Vec<&str> = code_of(code).flat_map(words).collect();
    let mut kept = String::new();
    for helper in include_str!("../../c/helpers.c").trim_end().rsplit("\n\n") {
        let head = code_of(helper).find_map(|line| line.split_once('(').map(|(head, _)| head));
        let name = words(head.unwrap_or(helper)).rfind(|word| !word.is_empty());
        if name.is_some_and(|name| used.contains(&name)) {
            used.extend(code_of(helper).flat_map(words));
            kept.insert_str(0, &format!("\n{helper}\n"));
        }
    }
    kept
}

struct Model<'a> {
    name: &'a str,
    banner: Vec<String>,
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

    /// Reads mu from the phase, and moves that on to `next`.
    fn phase(&self) -> Vec<String> {
        let (period, bits) = (self.period(), self.law.mu_bits());
        let mut lines = vec![format!("const uint64_t period = {period}u;")];
        if let Some(port) = self.law.step_port() {
            lines.push(format!("step &= {};", mask(self.law.step_integer_bits() + port.fraction_bits)));
            lines.extend((!self.resamples()).then(|| "if (step > period) step = period;".into()));
        } else {
            lines.extend(self.law.fixed_step().map(|step| format!("const uint64_t step = {step}u;")));
        }
        let mu = if period.is_power_of_two() {
            format!("state->phase >> {}", period.ilog2() - bits)
        } else if period.leading_zeros() >= bits {
            format!("(state->phase << {bits}) / period")
        } else {
            format!("quotient(state->phase, period, {bits})")
        };
        lines.extend(self.reads_mu.then(|| format!("const uint64_t mu = {mu};")));
        lines.extend(["const uint64_t next = state->phase + step;", "state->phase = next % period;"].map(Into::into));
        lines
    }
}

fn mask(bits: u32) -> String {
    format!("{:#x}u", (1_u64 << bits) - 1)
}

#[derive(Template)]
#[template(path = "c/model.h", escape = "none")]
struct Header<'a> {
    c: &'a Model<'a>,
}

#[derive(Template)]
#[template(path = "c/functions.c", escape = "none")]
struct Functions<'a> {
    c: &'a Model<'a>,
}

#[derive(Template)]
#[template(path = "c/model.c", escape = "none")]
struct Source<'a> {
    c: &'a Model<'a>,
    helpers: String,
    functions: String,
}
