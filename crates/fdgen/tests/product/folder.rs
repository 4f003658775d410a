//! A generated folder is the user's data.

use insta::assert_snapshot;

use crate::sandbox::Sandbox;

const CORE: &str = "--order 1 --name core -o rtl";

#[test]
fn edited_and_foreign_files_yield_only_to_force() {
    let fresh = Sandbox::with_core("--order 1 --width 8").tree("rtl");
    let refuse_then_force = |sandbox: Sandbox| {
        let refusal = sandbox.refusal(&format!("{CORE} --width 8"));
        sandbox.ok(&format!("{CORE} --width 8 --force"));
        assert!(sandbox.tree("rtl") == fresh, "{refusal}");
        refusal
    };
    let [edited, retuned] = [(); 2].map(|()| Sandbox::with_core("--order 1"));
    edited.edit("rtl/core.v", "endmodule", "endmodule // mine");
    retuned.edit("rtl/core.json", r#""order": 1"#, r#""order": 2"#);
    let foreign = Sandbox::new();
    foreign.write("rtl/tb/core_tb.v", "// mine");
    assert_snapshot!([edited, retuned, foreign].map(refuse_then_force).concat());
}

#[test]
fn a_number_of_17_digits_in_a_manifest_is_no_edit() {
    let sandbox = Sandbox::with_core("--order 1 --latency 4 --bandwidth 1/11");
    assert_eq!(sandbox.ok("--config rtl/core.json -o rtl --check"), "core is up to date in rtl\n");
    sandbox.ok(CORE);
}

#[test]
fn a_folder_in_a_files_place_stops_the_whole_update() {
    let sandbox = Sandbox::with_core("--order 1");
    sandbox.write("rtl/core.vhd/mine", "");
    assert!(sandbox.refusal(&format!("{CORE} --width 8 --lang verilog,vhdl --force")).contains("core.vhd"));
}

#[test]
fn an_update_removes_only_its_own_unedited_files() {
    let sandbox = Sandbox::with_core("--order 1 --lang verilog,vhdl");
    sandbox.write("rtl/notes.txt", "mine");
    sandbox.write("rtl/tb/core_tb.vhd", "-- mine");
    let run = sandbox.fdgen(CORE);
    assert!(run.status == 0 && run.stderr.contains("core_tb.vhd"), "{run:?}");
    assert!(!sandbox.path("rtl/core.vhd").exists());
    assert_eq!([sandbox.read("rtl/notes.txt"), sandbox.read("rtl/tb/core_tb.vhd")], ["mine", "-- mine"]);
}

#[test]
fn check_writes_nothing_and_fails_with_a_diff() {
    let (sandbox, check) = (Sandbox::new(), format!("{CORE} --check"));
    assert_eq!(sandbox.fdgen(&check).status, 1);
    assert!(sandbox.tree("").is_empty());

    sandbox.ok(CORE);
    assert_eq!(sandbox.ok(&check), "core is up to date in rtl\n");
    assert_eq!(sandbox.fdgen(&format!("{check} --width 8")).status, 1);

    sandbox.edit("rtl/core.v", "endmodule", "endmodule // mine");
    let (before, run) = (sandbox.tree(""), sandbox.fdgen(&check));
    assert!(run.status == 1 && run.stdout.contains("\n-endmodule // mine\n+endmodule\n"), "{run:?}");
    assert!(sandbox.tree("") == before);
}
