//! Folders as users have stored them. Never regenerate the files in `format_1/`: only add cores to it.

use crate::sandbox::Sandbox;

/// Each core, and how `x.txt` goes through it to give `NAME.txt`. `iq_resampler` lacks the later keys.
pub const CORES: [(&str, &str); 10] = [
    ("whole", "--mu-file rtl/mu.txt --align"),
    ("recoded", "--mu 2.7"),
    ("split", "--mu-file rtl/mu.txt"),
    ("rounded", "--mu-file rtl/mu.txt"),
    ("even", "--mu-file rtl/mu.txt"),
    ("resample", ""),
    ("resample_port", "--ratio 7/5"),
    ("decimate", ""),
    ("decimate_port", "--ratio 5/7"),
    ("iq_resampler", ""),
];

/// With a copy of the stored folder as `rtl`.
pub fn stored() -> Sandbox {
    Sandbox::with_stored("format_1")
}

#[test]
fn every_core_gives_the_samples_that_its_hdl_gave() {
    let sandbox = stored();
    for (name, flags) in CORES {
        sandbox.ok(&format!("run rtl/{name}.json rtl/x.txt -o y.txt {flags}"));
        assert_eq!(sandbox.read("y.txt"), sandbox.read(&format!("rtl/{name}.txt")), "{name}");
    }
}

#[test]
#[ignore = "needs iverilog"]
fn stored_hdl_still_verifies() {
    let sandbox = stored();
    for name in ["split", "resample_port"] {
        sandbox.ok(&format!("verify rtl/{name}.json --sim icarus --samples 200"));
    }
}

#[test]
fn the_config_keeps_its_meaning_and_updates_the_folder_without_force() {
    let sandbox = stored();
    let options =
        || serde_json::from_str::<serde_json::Value>(&sandbox.read("rtl/whole.json")).unwrap()["options"].take();
    let before = options();
    sandbox.ok("--config rtl/whole.toml");
    sandbox.ok("--config rtl/whole.toml --check");
    let after = options();
    // A better optimizer may choose another latency.
    for (key, value) in before.as_object().unwrap().iter().filter(|(key, _)| *key != "latency") {
        assert_eq!(&after[key], value, "{key}");
    }
}
