//! What the manifest and the header say of a core.

use fdgen_io::folder::hash;
use serde_json::{Value, json};

use crate::sandbox::Sandbox;

#[test]
fn the_cubic_structures_cost_no_more_than_in_the_paper() {
    for (flags, adders, multipliers) in [
        ("--structure modified-farrow --kernel lagrange", 11, 11),
        ("--structure modified-farrow --kernel bspline", 11, 11),
        ("--structure newton", 6, 4),
        ("--structure spline-lcn", 9, 4),
    ] {
        let operations = &Sandbox::with_core(flags).manifest()["operations"];
        let count = |key: &str| operations[key].as_u64().unwrap();
        assert!(count("adders") <= adders, "{flags}: {operations}");
        assert_eq!(count("multipliers"), 3, "{flags}");
        assert!((4..=multipliers).contains(&(3 + count("constant_multipliers"))), "{flags}: {operations}");
    }
}

#[test]
fn the_manifest_gives_the_ports_the_kernel_and_every_file() {
    let sandbox = Sandbox::with_core("--width 12 --mu-width 5 --headroom 1 --interface axis --channels 2 --latency 7");
    let manifest = sandbox.manifest();
    let port = |port: &Value| format!("{} {} {}", port["direction"], port["name"], port["bits"]).replace('"', "");
    assert_eq!(
        manifest["ports"].as_array().unwrap().iter().map(port).collect::<Vec<_>>(),
        [
            "input aclk 1",
            "input aresetn 1",
            "input s_axis_tvalid 1",
            "output s_axis_tready 1",
            "input s_axis_tdata 32",
            "input s_axis_tuser 5",
            "output m_axis_tvalid 1",
            "input m_axis_tready 1",
            "output m_axis_tdata 32",
        ]
    );
    assert_eq!(json!(["format", "latency", "taps", "base_delay"].map(|key| &manifest[key])), json!([1, 7, 4, 1]));
    assert_eq!(manifest["matrix"][0], json!(["1/6", "2/3", "1/6", "0"]));
    let others = sandbox.tree("rtl").into_iter().filter(|(path, _)| !path.ends_with("core.json"));
    let hashes = others.filter_map(|(path, bytes)| Some((path.to_str()?.replace('\\', "/"), hash(&bytes?))));
    assert_eq!(manifest["files"], Value::from_iter(hashes));
}

#[test]
fn the_same_options_and_the_headers_command_line_give_the_same_bytes() {
    for flags in [
        "--lang vhdl,verilog",
        "--structure farrow --kernel parabolic --width 9 --out-width 11 --headroom 1 --mu-width 5 --mu-sense advance",
        "--max-error 2/3 --bandwidth 0.2 --opt none --latency 4 --channels 3",
        "--mode resample --rate-in 44.1k --rate-out 48k --interface axis",
        "--mode decimate --ratio port --step-width 20 --max-decimation 9",
    ] {
        let (first, second) = (Sandbox::with_core(flags), Sandbox::with_core(flags));
        assert!(first.tree("rtl") == second.tree("rtl"), "{flags}");
        let verilog = first.read("rtl/core.v");
        let command = verilog.lines().find_map(|line| line.strip_prefix("//     fdgen ")).expect("a command line");
        second.ok(&format!("{command} -o again"));
        assert!(first.tree("rtl") == second.tree("again"), "{command}");
    }
}
