//! The phase of the rate converters in real simulators, judged by the integer arithmetic of `ramp.v`.

use crate::sandbox::Sandbox;

/// The bench, and the two cores that it drives.
fn bench(ratio: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("ramp.v", include_str!("ramp.v"));
    for mode in ["resample", "decimate"] {
        let numbers = "--order 1 --width 32 --out-width 40 --mu-width 15";
        sandbox.ok(&format!("{numbers} --mode {mode} --ratio {ratio} --name {mode} -o ."));
    }
    sandbox
}

const SOURCES: [&str; 3] = ["ramp.v", "resample.v", "decimate.v"];

#[test]
#[ignore = "needs verilator"]
fn the_phase_is_exact_after_ten_million_inputs() {
    let sandbox = bench("147/160");
    let speed = "OPT_FAST=-O1 OPT_SLOW=-O0 OPT_GLOBAL=-O0";
    sandbox.write("main.cpp", include_str!("ramp.cpp"));
    let options = ["--cc", "--exe", "--build", "-Wno-WIDTH", "-MAKEFLAGS", speed, "--top-module", "ramp", "main.cpp"];
    sandbox.tool_ok("verilator", &[&options[..], &SOURCES].concat());
    let log = sandbox.tool_ok("env", &["obj_dir/Vramp"]);
    // The last input makes the ceiling and the floor differ.
    assert!(log.contains("resample: 10000001 inputs, 9187501 outputs, 9187501 checked"), "{log}");
    assert!(log.contains("decimate: 10000001 inputs, 9187500 outputs, 9187500 checked"), "{log}");
}

#[test]
#[ignore = "needs iverilog"]
fn a_ramp_stays_on_the_phase_under_every_kind_of_step() {
    let sandbox = bench("port --step-width 16");
    let simulate = |defines: &[&str]| {
        sandbox.tool_ok("iverilog", &[&["-DPORT", "-o", "bench"], defines, &SOURCES].concat());
        sandbox.tool("vvp", &["bench"])
    };
    let run = simulate(&[]);
    assert!(run.status.success(), "{}", run.output);
    for mode in ["resample", "decimate"] {
        let line = run.output.lines().find(|line| line.starts_with(mode)).expect("each core reports");
        let counts: Vec<u32> = line.split(' ').filter_map(|word| word.parse().ok()).collect();
        assert!(matches!(counts[..], [6000, outputs @ (3000..), checked] if checked > outputs * 9 / 10), "{line}");

        let late = simulate(&[&format!("-DLATE=\"{mode}\"")]);
        assert!(!late.status.success() && late.output.contains(&format!("{mode} fails")), "{}", late.output);
    }
}
