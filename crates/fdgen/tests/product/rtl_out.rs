//! The cores in `rtl-out/` are what fdgen writes today.

use std::path::Path;

use crate::sandbox::{fdgen_command, outcome};

const CORES: [(&str, &str); 3] = [
    ("delay", "--structure spline-lcn --order 3 --width 16 --lang verilog,vhdl"),
    ("resampler", "--mode resample --ratio 160/147 --interface axis --channels 2 --name iq_resampler"),
    ("decimator", "--mode decimate --ratio 10/73 --name decimator"),
];

#[test]
fn rtl_out_is_current() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let action = if std::env::var("INSTA_UPDATE").is_ok_and(|how| how == "always") { "--force" } else { "--check" };
    for (folder, flags) in CORES {
        let run = outcome(&mut fdgen_command(&root, &format!("{flags} -o rtl-out/{folder} {action}")));
        assert_eq!(run.status, 0, "{}{}To update, run `INSTA_UPDATE=always cargo test`", run.stdout, run.stderr);
    }
}
