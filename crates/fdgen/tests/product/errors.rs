//! Bad options and damaged cores: exit 2, one message with the way out, and no file touched.

use insta::assert_snapshot;

use crate::sandbox::{Sandbox, fdgen_command, outcome};

fn refusals(options: &[&str]) -> String {
    let sandbox = Sandbox::new();
    options.iter().map(|flags| sandbox.refusal(&format!("{flags} -o rtl"))).collect()
}

#[test]
fn out_of_range() {
    assert_snapshot!(refusals(&[
        "--order 0",
        "--order 10",
        "--width 3",
        "--width 33",
        "--width -1",
        "--width 99999999999",
        "--out-width 41",
        "--headroom 5",
        "--mu-width 0",
        "--max-error 0.5",
        "--max-error nan",
        "--bandwidth 0.5",
        "--channels 65",
        "--latency 0",
        "--latency 100000",
        "--opt ful",
    ]));
}

#[test]
fn conflicts() {
    assert_snapshot!(refusals(&[
        "--kernel lagrange",
        "--structure newton --kernel hermite --order 5",
        "--ratio 2",
        "--ratio port",
        "--mode resample",
        "--mode resample --ratio 2 --mu-sense advance",
        "--mode resample --ratio 2 --step-width 16",
        "--mode resample --ratio port --max-decimation 8",
        "--mode resample --rate-in 48k",
        "--mode resample --rate-in 44.1k --rate-out 48k --ratio 2",
        "--check --force",
    ]));
}

/// The kernel is made between the checks of the filter's options and those of the hardware's.
#[test]
fn of_several_faults_the_earliest_is_named() {
    let faults = [
        ("--channels 65", "`--channels 65` is out of range"),
        ("--step-width 16", "`--step-width` has an effect only with"),
        ("--kernel hermite", "`--coeffs` sets the kernel"),
        ("--order 2", "`--coeffs` has order 1, not 2"),
        ("--samples-per-clock 2 --interleave 2", "exclude each other"),
        ("--target ice40 --multipliers dsp", "has no DSP blocks"),
    ];
    let sandbox = Sandbox::new();
    sandbox.write("linear.csv", "1.0, 0.0\n-1.0, 1.0\n");
    for (first, (_, message)) in faults.iter().enumerate() {
        let flags: Vec<_> = faults[first..].iter().map(|(flags, _)| *flags).collect();
        let refusal = sandbox.refusal(&format!("--coeffs linear.csv {} -o rtl", flags.join(" ")));
        assert!(refusal.contains(message), "{refusal}");
    }
}

#[test]
fn ratios() {
    assert_snapshot!(refusals(&[
        "--mode resample --ratio 0",
        "--mode resample --ratio -2",
        "--mode resample --ratio 1/0",
        "--mode resample --ratio 1/16",
        "--mode resample --ratio 65537",
        "--mode resample --ratio 1.00000000000000000000001",
        "--mode decimate --ratio 160/147",
        "--mode decimate --ratio 1/4097",
        "--mode decimate --rate-in 0 --rate-out 48k",
        "--mode decimate --ratio port --step-width 49",
        "--mode decimate --ratio port --max-decimation 0",
    ]));
}

#[test]
fn names() {
    let names = ["module", "Logic", "ENTITY", "clk", "S_AXIS_TDATA", "ieee", "resize", "2x", "a__b", "a_", "../up"];
    assert_snapshot!(names.map(|name| refusals(&[&format!("--name {name}")])).concat());
}

#[test]
fn commands() {
    let sandbox = Sandbox::with_core("--order 1");
    sandbox.write("file", "");
    sandbox.ok("--order 1 --name first -o two");
    sandbox.ok("--order 1 --name second -o two");
    let commands = [
        "--order 3",
        "-o file",
        "-o file/rtl",
        "verify nowhere",
        "verify rtl/tb",
        "verify two",
        "verify rtl/core.v",
        "verify rtl --samples 0",
        "show matrix --after fold",
        "shift-add 1.5",
        "shift-add 170141183460469231731687303715884105727",
    ];
    let no_vhdl = sandbox.transcript("verify rtl --sim ghdl");
    assert_snapshot!(commands.map(|args| sandbox.refusal(args)).concat() + &no_vhdl);
}

#[test]
fn damaged_cores() {
    let damage = |what: &str, harm: &dyn Fn(&Sandbox)| {
        let sandbox = Sandbox::with_core("--order 1 --latency 3");
        sandbox.write("x.txt", "1\n");
        harm(&sandbox);
        sandbox.refusal("run rtl x.txt -o y.txt");
        format!("# {what}\n{}", sandbox.refusal("verify rtl"))
    };
    let edit = |file: &str, from: &str, to: &str| {
        damage(&format!("{file}: {from} becomes {to}"), &|sandbox| sandbox.edit(file, from, to))
    };
    let cases = [
        damage("cut short", &|sandbox| sandbox.write("rtl/core.json", &sandbox.read("rtl/core.json")[..20])),
        damage("not an object", &|sandbox| sandbox.write("rtl/core.json", "[]")),
        damage("no graph", &|sandbox| std::fs::remove_file(sandbox.path("rtl/core.graph")).unwrap()),
        edit("rtl/core.json", r#""format": 1"#, r#""format": 3"#),
        edit("rtl/core.json", r#""ports""#, r#""parts""#),
        edit("rtl/core.json", r#""bits":16"#, r#""bits":15"#),
        edit("rtl/core.json", r#""name": "core""#, r#""name": "../core""#),
        edit("rtl/core.graph", r#"{"delay":"#, r#"{"neg":"#),
    ];
    assert_snapshot!(cases.concat());
}

#[test]
fn a_missing_tool_fails_and_names_its_package() {
    let sandbox = Sandbox::with_core("--order 1 --lang verilog,vhdl");
    sandbox.write("x.txt", "1\n");
    let before = sandbox.tree("");
    for (simulator, package) in [("icarus", "iverilog"), ("verilator", "verilator"), ("ghdl", "ghdl")] {
        for command in ["verify rtl", "run rtl x.txt -o y.txt"] {
            let mut command = fdgen_command(&sandbox.path(""), &format!("{command} --sim {simulator}"));
            let run = outcome(command.env("PATH", ""));
            assert_eq!(run.status, 1, "{run:?}");
            assert!(run.stderr.contains(&format!("install {package}")) && !run.stdout.contains("pass"), "{run:?}");
        }
    }
    assert!(sandbox.tree("") == before);
    assert_eq!(outcome(fdgen_command(&sandbox.path(""), "-o more").env("PATH", "")).status, 0);
}
