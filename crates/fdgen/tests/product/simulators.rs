//! `fdgen verify` and the shipped benches pass a good core and fail a changed one.

use crate::sandbox::Sandbox;

const BOTH: &str = "--lang verilog,vhdl";

/// Turns the first subtraction outside a comment into an addition.
fn change_an_operator(sandbox: &Sandbox, path: &str) {
    let (text, comment) = (sandbox.read(path), if path.ends_with(".v") { "//" } else { "--" });
    let mut code = text.lines().filter_map(|line| line.split(comment).next());
    let line = code.find(|line| line.contains(" - ") && line.contains('=')).expect("the core subtracts");
    sandbox.edit(path, line, &line.replacen(" - ", " + ", 1));
}

#[test]
#[ignore = "needs iverilog, verilator and ghdl"]
fn the_main_core_passes_in_all_three_simulators() {
    let sandbox = Sandbox::new();
    sandbox.ok(&format!("--structure spline-lcn --order 3 --width 16 {BOTH} -o rtl/"));
    let report = sandbox.ok("verify rtl/ --samples 2000");
    let verdicts: Vec<Vec<_>> = report.lines().map(|line| line.split_whitespace().take(2).collect()).collect();
    assert_eq!(verdicts, [["icarus", "pass"], ["verilator", "pass"], ["ghdl", "pass"]]);
}

#[test]
#[ignore = "needs iverilog and ghdl"]
fn rate_converters_pass_in_both_languages() {
    for flags in ["--mode resample --ratio port --channels 2", "--mode decimate --ratio 10/73 --interface axis"] {
        let report = Sandbox::with_core(&format!("{flags} {BOTH}")).ok("verify rtl --sim icarus,ghdl --samples 500");
        assert_eq!(report.matches(" pass ").count(), 2, "{flags}: {report}");
    }
}

#[test]
#[ignore = "needs iverilog and ghdl"]
fn one_changed_operator_fails_verify_with_the_first_wrong_sample() {
    let sandbox = Sandbox::with_core(BOTH);
    let [icarus, ghdl] = [("rtl/core.v", "icarus"), ("rtl/core.vhd", "ghdl")].map(|(path, simulator)| {
        change_an_operator(&sandbox, path);
        let run = sandbox.fdgen(&format!("verify rtl --sim {simulator} --samples 200"));
        assert!(run.status == 1 && run.stdout.contains("FAIL"), "{run:?}");
        run.stderr
    });
    for part in ["of channel 0 is wrong", "expected", "got", "last inputs", "mu: "] {
        assert!(icarus.contains(part), "{icarus}");
    }
    assert_eq!(icarus, ghdl, "the same change gives the same first wrong sample");
}

#[test]
#[ignore = "needs iverilog and ghdl"]
fn the_shipped_benches_pass_alone_and_fail_a_changed_operator() {
    for flags in ["", "--mode resample --ratio 160/147 --interface axis --channels 2"] {
        let sandbox = Sandbox::with_core(&format!("{flags} {BOTH}"));
        let benches = || {
            sandbox.tool_ok("iverilog", &["-g2005", "-o", "bench", "rtl/tb/core_tb.v", "rtl/core.v"]);
            sandbox.tool_ok("ghdl", &["-a", "--std=93", "rtl/core.vhd", "rtl/tb/core_tb.vhd"]);
            let ghdl = sandbox.tool("ghdl", &["--elab-run", "--std=93", "core_tb", "--ieee-asserts=disable"]);
            [sandbox.tool("vvp", &["bench"]), ghdl]
        };
        for run in benches() {
            assert!(run.status.success() && run.output.contains("PASS core"), "{flags}: {run:?}");
        }
        change_an_operator(&sandbox, "rtl/core.v");
        change_an_operator(&sandbox, "rtl/core.vhd");
        for run in benches() {
            assert!(!run.status.success() && run.output.contains("FAIL core: clock"), "{flags}: {run:?}");
        }
    }
}
