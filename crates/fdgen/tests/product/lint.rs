//! Outside tools accept what fdgen writes.

use crate::sandbox::Sandbox;

#[test]
#[ignore = "needs verilator and ghdl"]
fn no_core_draws_a_warning() {
    for flags in [
        "",
        "--order 1 --width 4 --mu-width 1 --latency 1",
        "--order 7 --width 32 --out-width 40 --headroom 4 --opt none",
        "--structure farrow --kernel parabolic --out-width 5 --mu-sense advance --channels 3",
        "--structure modified-farrow --kernel omoms --width 11 --interface axis --latency 30",
        "--structure newton --mode resample --ratio 160/147 --interface axis --channels 2",
        "--mode resample --ratio 1",
        "--mode resample --ratio 1/3 --interface axis",
        "--mode resample --ratio 4 --max-error 9",
        "--mode resample --ratio port --step-width 8",
        "--target ice40 --mode decimate --ratio port",
        "--structure auto --kernel hermite --target ice40up --channels 2",
        "--target xilinx7 --width 24",
        "--mode decimate --ratio 1",
        "--structure farrow --kernel hermite --mode decimate --ratio 10/73 --channels 2",
        "--mode decimate --ratio 1/4096",
        "--mode decimate --ratio port --step-width 48 --interface axis",
    ] {
        let sandbox = Sandbox::with_core(&format!("{flags} --lang verilog,vhdl"));
        assert_eq!(sandbox.tool_ok("verilator", &["--lint-only", "-Wall", "rtl/core.v"]), "", "{flags}");
        for standard in ["--std=93", "--std=08"] {
            assert_eq!(sandbox.tool_ok("ghdl", &["-a", standard, "-Wunused", "rtl/core.vhd"]), "", "{flags}");
        }
    }
}

#[test]
#[ignore = "needs yosys"]
fn yosys_finds_three_multipliers_in_each_cubic_structure() {
    for structure in ["farrow", "modified-farrow", "newton", "spline-lcn"] {
        let script = "hierarchy -top core; proc; flatten; select -assert-count 3 t:$mul; opt; check -assert";
        let sandbox = Sandbox::with_core(&format!("--structure {structure}"));
        assert_eq!(sandbox.tool_ok("yosys", &["-q", "-p", script, "rtl/core.v"]), "", "{structure}");
    }
}

#[test]
#[ignore = "needs yosys"]
fn yosys_synthesizes_the_main_core() {
    let script = "synth -top core; check -assert; select -assert-none t:$_DLATCH*";
    assert_eq!(Sandbox::with_core("").tool_ok("yosys", &["-q", "-p", script, "rtl/core.v"]), "");
}

#[test]
#[ignore = "needs graphviz"]
fn dot_draws_the_graphs() {
    let sandbox = Sandbox::new();
    for flags in ["", "--structure farrow --mode resample --ratio 3/2", "--mode decimate --ratio port"] {
        sandbox.write("graph.dot", sandbox.ok(&format!("show graph {flags}")));
        assert_eq!(sandbox.tool_ok("dot", &["-Tsvg", "-o", "graph.svg", "graph.dot"]), "", "{flags}");
        assert!(sandbox.read("graph.svg").matches(r#"class="edge""#).count() > 10, "{flags}");
    }
}
