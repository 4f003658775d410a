//! Runs the model checkers of ABC, which comes with Yosys, until one of them has an answer.

use std::path::Path;

use super::{FormalError, Property, Verdict, run};
use crate::process::{Tool, ToolError};

pub const MODEL: &str = "model.aig";

const ABC: Tool = Tool { program: "yosys-abc", packages: "yosys" };

/// The processor time for each checker.
const SECONDS: u32 = 20;

/// A bounded result counts from `least` clocks.
pub fn decide(folder: &Path, property: Property, least: u32) -> Result<Verdict, FormalError> {
    // `scorr` and `lcorr` merge the registers that induction shows to be equal.
    let unbounded = match property {
        Property::Equivalence => vec!["sim3 -F 100 -W 2 -R 2".into(), format!("scorr; pdr -T {SECONDS}")],
        Property::Hold => vec![format!("pdr -T {SECONDS}")],
        Property::Reset => vec![format!("lcorr; scorr; pdr -T {SECONDS}")],
        // Counting suits a walk through every reachable state.
        Property::Transfers => vec![format!("scorr; dc2; &get; &reachy -F 1000000 -T {SECONDS}")],
    };
    let bounded = format!("bmc3 -F {} -T {}", 2 * least, 2 * SECONDS);
    for checker in unbounded.into_iter().chain([bounded]) {
        let verdict = match run(ABC, folder, &["-c", &format!("read {MODEL}; scleanup; {checker}")]) {
            Err(FormalError::Tool(ToolError::Hung { .. })) => Verdict::Undecided,
            output => read(&output?, checker.starts_with("bmc3").then_some(least)),
        };
        if verdict != Verdict::Undecided {
            return Ok(verdict);
        }
    }
    Ok(Verdict::Undecided)
}

/// `least` is set if the checker tries every input up to the depth that it reports.
fn read(output: &str, least: Option<u32>) -> Verdict {
    let after = |words| output.split_once(words)?.1.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok();
    if let Some(clock) = after("was asserted in frame ") {
        Verdict::Broken(clock)
    } else if ["Property proved", "The miter is proved unreachable"].iter().any(|words| output.contains(words)) {
        Verdict::Proven
    } else {
        let depth = after("No output asserted in ").filter(|&depth| least.is_some_and(|least| depth >= least));
        depth.map_or(Verdict::Undecided, Verdict::Bounded)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn giving_up_is_never_a_pass() {
        let shallow = "No output asserted in 12 frames. Resource limit reached (timeout 40 sec).";
        assert_eq!(read(shallow, Some(12)), Verdict::Bounded(12));
        assert_eq!(read(shallow, Some(13)), Verdict::Undecided);
        assert_eq!(read(shallow, None), Verdict::Undecided);
        assert_eq!(read("Reached timeout (20 seconds).\nProperty UNDECIDED.", None), Verdict::Undecided);
        assert_eq!(read("Reading AIG from file has failed.", Some(1)), Verdict::Undecided);
    }
}
