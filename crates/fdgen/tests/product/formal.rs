//! `fdgen verify --formal`: the proofs hold for generated cores, and each fails on a fault of its kind.

use crate::sandbox::{Sandbox, fdgen_command, outcome};

const SMALL: &str = "--structure farrow --order 1 --width 4 --mu-width 2";

/// The exit status, and the verdicts on equivalence, hold, transfers and reset.
fn verdicts(sandbox: &Sandbox) -> (i32, String) {
    let done = sandbox.fdgen("verify rtl --formal");
    let words: Vec<_> = done.stdout.lines().filter_map(|line| line.split_whitespace().nth(1)).collect();
    (done.status, if words.len() == 4 { words.join(" ") } else { done.stdout + &done.stderr })
}

/// Checks the verdicts on an unedited core in both languages.
fn assert_passes(options: &str, expected: &str) {
    let sandbox = Sandbox::with_core(&format!("{options} --lang verilog,vhdl"));
    assert_eq!(verdicts(&sandbox), (0, expected.into()), "{options}");
}

#[test]
#[ignore = "needs ghdl and yosys"]
fn the_proofs_hold_in_each_mode_and_interface() {
    for (options, expected) in [
        ("--max-delay 3", "proven n/a proven proven"),
        ("--interface axis --channels 2", "proven proven proven proven"),
        ("--mode resample --ratio 5/3 --interleave 2", "proven proven proven proven"),
        ("--mode resample --ratio 3/4 --interface axis --samples-per-clock 2", "proven proven proven proven"),
        ("--mode resample --ratio port", "proven proven proven proven"),
        ("--mode decimate --ratio port --max-decimation 4", "proven proven proven proven"),
        ("--mode decimate --ratio 2/5 --clocks-per-sample 2", "proven proven proven proven"),
        ("--mode decimate --ratio 1/3 --interface axis", "proven proven proven proven"),
    ] {
        assert_passes(&format!("{SMALL} {options}"), expected);
    }
}

#[test]
#[ignore = "needs ghdl and yosys"]
fn each_proof_fails_on_a_planted_fault() {
    for (lang, file, from, to, expected) in [
        ("verilog,vhdl", "vhd", "y_valid <= '0'", "y_valid <= '1'", "FAIL proven proven FAIL"),
        ("verilog", "v", "= $unsigned(y);", "= $unsigned(y) ^ in_valid;", "n/a FAIL proven proven"),
        ("verilog", "v", "= y_valid;", "= 1'b0;", "n/a proven FAIL proven"),
        ("verilog", "v", "y_valid <= due", "y_valid <= y_valid || due", "n/a proven FAIL proven"),
        ("verilog,vhdl", "vhd", "y_valid <= '0'", "y_valid <= y_valid and not advance", "FAIL proven proven FAIL"),
        ("verilog", "v", "assign out_data  = $unsigned(y);", "", "n/a FAIL proven FAIL"),
        ("verilog", "v", "x_z1 <= 4'sd0", "x_z1 <= x_z1", "n/a proven proven FAIL"),
    ] {
        let sandbox = Sandbox::with_core(&format!("{SMALL} --mode resample --ratio 5/3 --lang {lang}"));
        sandbox.edit(&format!("rtl/core.{file}"), from, to);
        assert_eq!(verdicts(&sandbox), (1, expected.into()), "{to}");
    }
}

#[test]
#[ignore = "needs ghdl and yosys"]
fn wide_products_and_steep_ratios_are_proven_too() {
    assert_passes("--order 5 --width 32", "proven n/a proven proven");
    assert_passes("--order 1 --mode decimate --ratio 1/300 --multipliers logic", "proven proven proven proven");
}

#[test]
#[ignore = "needs ghdl and yosys"]
fn a_counterexample_shows_the_ports() {
    let sandbox = Sandbox::with_core(&format!("{SMALL} --interface axis --lang verilog,vhdl"));
    sandbox.edit("rtl/core.v", "{{4{y[3]}}, y}", "{{4{y[3]}}, y} ^ 8'h10");
    let stderr = sandbox.fdgen("verify rtl --formal").stderr;
    let table = stderr.lines().skip(1).take_while(|line| !line.starts_with("error"));
    let table: Vec<Vec<_>> = table.map(|line| line.split_whitespace().collect()).collect();
    let cell = |row: usize, port: &str, right: usize| {
        let column = table[0].iter().position(|&name| name == port).expect(&stderr);
        u8::from_str_radix(table[row][column + right], 16).unwrap()
    };
    let last = table.len() - 1;
    assert_eq!((cell(1, "aresetn", 0), cell(last, "m_axis_tvalid", 0)), (0, 1), "{stderr}");
    assert_eq!(cell(last, "m_axis_tdata", 0) ^ cell(last, "m_axis_tdata", 1), 0x10, "{stderr}");
}

#[test]
#[ignore = "needs yosys"]
fn a_register_on_another_edge_is_refused() {
    let sandbox = Sandbox::with_core(SMALL);
    sandbox.edit("rtl/core.v", "posedge", "negedge");
    let (status, output) = verdicts(&sandbox);
    assert!(status == 1 && output.contains("another clock or edge"), "{output}");
}

#[test]
fn a_memory_too_large_to_prove_is_refused_at_once() {
    let (status, output) = verdicts(&Sandbox::with_core(&format!("{SMALL} --max-delay 20000")));
    assert!(status == 1 && output.contains("a smaller `--max-delay`"), "{output}");
}

#[test]
fn a_missing_tool_is_no_pass() {
    let sandbox = Sandbox::with_core(SMALL);
    let done = outcome(fdgen_command(&sandbox.path(""), "verify rtl --formal").env("PATH", ""));
    assert!(done.status == 1 && done.stderr.contains("apt install yosys"), "{done:?}");
}
