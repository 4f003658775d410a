//! Designed kernels, the user's own, compensation, `explore` and the datasheet.

use itertools::Itertools;
use serde_json::Value;

use crate::sandbox::Sandbox;

const SPLINE: &str = "1/6,2/3,1/6,0\n-1/2,0,1/2,0\n1/2,-1,1/2,0\n-1/6,1/2,-1/2,1/6\n";
/// Matrix (8) of the paper, corrected.
const CENTRED: &str = "1 23 23 1\n-6 -30 30 6\n12 -12 -12 12\n-8 24 -24 8\n";

fn with_files(files: &[(&str, &str)]) -> Sandbox {
    let sandbox = Sandbox::new();
    files.iter().for_each(|(name, text)| sandbox.write(name, text));
    sandbox
}

#[test]
fn every_layout_gives_the_same_folder_and_a_wrong_one_is_named() {
    let sandbox = with_files(&[("plain.csv", SPLINE)]);
    sandbox.ok("--coeffs plain.csv --name core -o rtl");
    assert_eq!(sandbox.manifest()["matrix"], Sandbox::with_core("").manifest()["matrix"]);
    for (text, flags) in [
        (CENTRED, "--coeffs-layout centred --coeffs-scale 1/48"),
        ("-1;3;-3;1\n3;-6;0;4\n-3;3;3;1\n1;0;0;0\n", "--coeffs-layout transposed,descending --coeffs-scale 1/6"),
        ("0,1/6,2/3,1/6\n0,1/2,0,-1/2\n0,1/2,-1,1/2\n1/6,-1/2,1/2,-1/6\n", "--coeffs-layout reversed"),
    ] {
        sandbox.write("other.csv", text);
        let warning = sandbox.fdgen("--coeffs other.csv -o misread --force").stderr;
        assert!(warning.ends_with(&format!("it likely needs `{flags}`\n")), "{warning}");
        let run = sandbox.fdgen(&format!("--coeffs other.csv {flags} --name core -o rtl --check"));
        assert_eq!((run.status, run.stderr.as_str()), (0, ""), "{flags}");
    }
}

#[test]
fn the_header_and_the_manifest_reproduce_the_core() {
    let own = "--coeffs centred.txt --coeffs-layout centred --coeffs-scale 1/48 --compensate 0.1";
    for flags in [own, "--coeffs fir.txt", "--kernel max-rejection --taps 3 --order 2 --bandwidth 0.2"] {
        let sandbox = with_files(&[("centred.txt", CENTRED), ("fir.txt", "0.25 0.5 0.25")]);
        sandbox.ok(&format!("{flags} --name core -o ."));
        let verilog = sandbox.read("core.v");
        let command = verilog.lines().find_map(|line| line.strip_prefix("//     fdgen ")).expect("a command line");
        sandbox.ok(&format!("{command} -o . --check"));
        sandbox.ok("--config core.json -o again");
        let matrix = |path: &str| serde_json::from_str::<Value>(&sandbox.read(path)).unwrap()["matrix"].clone();
        assert_eq!(matrix("again/core.json"), matrix("core.json"));
    }
}

#[test]
fn odd_matrices_give_hdl_that_equals_the_model() {
    let matrices = [
        "0.25 0.5 0.25",
        "0 0 1 0 0\n0 0 0 0 0\n0 0 -1 1 0\n0 0 0 0 0",
        "0 0\n1 -1",
        "30000 0.001\n-7 1e-300",
        "1e-5 2e-6\n-1e-5 0.000003141592653589793",
    ];
    let modes = ["", "--mode resample --ratio 3/2", "--mode decimate --ratio 2/5"];
    for (matrix, mode) in matrices.into_iter().cartesian_product(modes) {
        let sandbox = with_files(&[("c.txt", matrix)]);
        sandbox.ok(&format!("--coeffs c.txt {mode} --name core -o rtl"));
        sandbox.ok("verify rtl --sim icarus --samples 200");
        assert!(!sandbox.read("rtl/core.html").contains("NaN"), "{matrix} {mode}");
    }
}

#[test]
fn below_ratio_1_a_resamplers_band_is_that_of_its_output() {
    let lowered = Sandbox::with_core("--kernel minimax --bandwidth 0.25 --mode resample --ratio 1/2").manifest();
    assert_eq!(lowered["response"]["band"], 0.125);
    assert_eq!(lowered["matrix"], Sandbox::with_core("--kernel minimax --bandwidth 0.125").manifest()["matrix"]);
}

#[test]
fn rejection_that_is_bought_with_the_passband_gets_a_warning() {
    let warnings =
        |band: f64| Sandbox::new().fdgen(&format!("--kernel max-rejection --taps 6 --bandwidth {band} -o rtl")).stderr;
    assert!(warnings(0.48).contains("dB of gain in this band"), "{}", warnings(0.48));
    assert_eq!(warnings(0.25), "");
}

#[test]
fn a_kernel_that_is_zero_at_the_only_phase_is_refused() {
    let sandbox = with_files(&[("bump.csv", "0 0\n1 1\n-1 -1\n")]);
    for flags in ["decimate --ratio 1", "resample --ratio 1/2", "resample --ratio 1 --structure auto"] {
        let done = sandbox.fdgen(&format!("--coeffs bump.csv --mode {flags} -o rtl"));
        assert!(done.status == 2 && done.stderr.contains("every weight of the kernel is zero"), "{flags}: {done:?}");
    }
}

#[test]
fn what_cannot_be_built_says_why() {
    let tall = "0.5 0.5\n".repeat(11);
    let sandbox = with_files(&[
        ("c.csv", SPLINE),
        ("ragged.csv", "0,1\n1\n"),
        ("tall.csv", &tall),
        ("zero.csv", "0 0\n"),
        ("q31.csv", "2147483648 0\n-2147483648 2147483648\n"),
    ]);
    let refused = [
        "--coeffs missing.csv",
        "--coeffs ragged.csv",
        "--coeffs tall.csv",
        "--coeffs zero.csv",
        "--coeffs q31.csv",
        "--coeffs c.csv --kernel lagrange",
        "--coeffs c.csv --order 2",
        "--coeffs c.csv --structure spline-lcn",
        "--coeffs c.csv --coeffs-scale 0",
        "--coeffs-layout centred",
        "--kernel minimax --structure spline-lcn",
        "--kernel minimax --taps 65",
        "--taps 8",
        "--compensate 0",
        "explore --rejection 0",
        "explore --rejection 60 --taps 99",
        "explore --rejection 60 --kernel hermite --order 5",
        "explore --rejection 60 --kernel bspline --order 3 --latency 1 --mode resample --ratio 3 --interface axis",
    ];
    let unmet = [
        "--order 9 --bandwidth 0.49 --compensate 0.001",
        "explore --rejection 100 --order 5",
        "explore --rejection 70 --mu-width 6 --order 3",
        "explore --rejection 60 --bandwidth 0.4 --kernel lagrange",
    ];
    let refusals = refused.map(|flags| sandbox.refusal(&format!("{flags} -o rtl")));
    let failures = unmet.map(|flags| sandbox.transcript(&format!("{flags} -o rtl")));
    assert!(failures.iter().all(|failure| failure.ends_with("exit 1\n\n")), "{failures:?}");
    insta::assert_snapshot!(refusals.concat() + &failures.concat());
}

#[test]
fn explore_keeps_what_is_given_and_meets_a_delay_error() {
    let sandbox = Sandbox::new();
    let given = "--structure modified-farrow --order 3 --bandwidth 0.2 --width 14";
    let front: Value = serde_json::from_str(
        &sandbox.ok(&format!("explore --rejection 40 --delay-error -50 {given} --json --name core -o rtl")),
    )
    .unwrap();
    let manifest = sandbox.manifest();
    let (promised, kernel) = (front[0]["delay_error_db"].as_f64(), manifest["response"]["delay_error_db"].as_f64());
    assert!(kernel.unwrap() < promised.unwrap() && promised.unwrap() <= -50.0, "{front}");
    let flags = front[0]["flags"].as_str().unwrap();
    assert!(flags.contains("--structure modified-farrow") && flags.contains("--order 3"), "{flags}");
    sandbox.ok(&format!("{flags} --bandwidth 0.2 --width 14 --name core -o rtl --check"));
}

#[test]
fn explore_by_synthesis_reports_the_cells_that_synth_counts() {
    let sandbox = Sandbox::new();
    let flags = "--rejection 20 --order 1 --kernel bspline --structure farrow --width 8 --target ice40";
    let json = |args: &str| serde_json::from_str::<Value>(&sandbox.ok(args)).unwrap();
    let front = json(&format!("explore {flags} --synth --json -o rtl"));
    assert_eq!(front[0]["synthesized"], true);
    assert_eq!(front[0]["cost"].as_f64(), json("synth rtl --json --seeds 1")["cells"].as_f64());
}

#[test]
fn the_datasheet_stands_alone_and_its_instantiations_compile() {
    let sandbox = Sandbox::with_core("--mode decimate --ratio port --interface axis --channels 2 --lang verilog,vhdl");
    let page = sandbox.read("rtl/core.html");
    assert!(["src=", "href=", "url(", "<script"].iter().all(|link| !page.contains(link)));
    let code = |start: &str| {
        let from = &page[page.find(&format!("<pre>{start}")).unwrap() + "<pre>".len()..];
        from[..from.find("</pre>").unwrap()].replace("&#62;", ">")
    };
    let manifest = sandbox.manifest();
    let ports = || {
        manifest["ports"]
            .as_array()
            .unwrap()
            .iter()
            .map(|p| (p["name"].as_str().unwrap(), p["bits"].as_u64().unwrap() - 1))
    };
    let wires = ports().map(|(name, top)| format!("wire [{top}:0] {name};")).join("\n");
    sandbox
        .write("top.v", format!("`default_nettype none\nmodule top;\n{wires}\n{}\nendmodule\n", code("core u_core")));
    assert_eq!(sandbox.tool_ok("iverilog", &["-Wportbind", "rtl/core.v", "top.v"]), "");
    let kind = |top| if top == 0 { String::new() } else { format!("_vector({top} downto 0)") };
    let signals = ports().map(|(name, top)| format!("signal {name} : std_logic{};", kind(top))).join("\n");
    let head = "library ieee; use ieee.std_logic_1164.all; entity top is end; architecture a of top is";
    sandbox.write("top.vhd", format!("{head}\n{signals}\nbegin\n{}\nend;\n", code("u_core : entity")));
    sandbox.tool_ok("ghdl", &["-a", "rtl/core.vhd", "top.vhd"]);
}
