//! What the commands print when all is well.

use insta::assert_snapshot;

use crate::sandbox::Sandbox;

/// Small enough to read whole, and to give the optimizer little choice.
const TINY: &str = "--structure newton --order 1 --width 4 --latency 2";

fn transcripts(commands: &[&str]) -> String {
    let sandbox = Sandbox::new();
    commands.iter().map(|args| sandbox.transcript(args)).collect()
}

#[test]
fn help() {
    assert_snapshot!(transcripts(&["-h", "verify -h", "run -h", "synth -h", "shift-add -h"]));
}

#[test]
fn summary() {
    let main = "--structure spline-lcn --order 3 --width 16 -o rtl/";
    assert_snapshot!(transcripts(&[main, main]));
}

#[test]
fn warnings() {
    let warnings = |flags: &str| format!("{flags}\n{}\n", Sandbox::new().fdgen(&format!("{flags} -o rtl")).stderr);
    assert_snapshot!(
        [
            "--mode resample --ratio 2/3",
            "--mode resample --ratio 3/2",
            "--mode decimate --ratio 2/3 --structure newton",
            "--mode decimate --ratio 1/4",
        ]
        .map(warnings)
        .concat()
    );
}

#[test]
fn show_matrix() {
    assert_snapshot!(transcripts(&["show matrix"]));
}

#[test]
fn show_graph_and_ir() {
    let words = format!("show ir {TINY} --after word-lengths");
    assert_snapshot!(transcripts(&[&format!("show graph {TINY}"), "show ir --after structure", &words]));
}

#[test]
fn shift_add() {
    assert_snapshot!(transcripts(&["shift-add 3 21 159", "shift-add 43 --json", "shift-add 0 1 -64", "shift-add -14"]));
}

#[test]
fn rtl() {
    let sandbox = Sandbox::with_core(&format!("{TINY} --lang verilog,vhdl"));
    assert_snapshot!("verilog", sandbox.read("rtl/core.v"));
    assert_snapshot!("vhdl", sandbox.read("rtl/core.vhd"));
}
