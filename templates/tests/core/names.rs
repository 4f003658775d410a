//! Names of cores.

use fdgen_emit::check_name;

#[test]
fn ordinary_names_pass() {
    for name in ["spline_lcn_o3_w16", "x", "Top", "rtl", "unused", "lane", "main", "com10", &"a".repeat(100)] {
        assert_eq!(check_name(name), Ok(()), "{name}");
    }
}

#[test]
fn a_refusal_names_the_cause_and_the_way_out() {
    let long = "a".repeat(101);
    let spelling = ["", &long, "my-core", "a\nb", "délai", "1st", "_a", "a__b", "a_"];
    let words = ["Wire", "logic", "PROCESS", "vunit", "view", "Clk", "s_axis_tdata", "ieee", "resize", "bool", "NUL"];
    let refusals = spelling.into_iter().chain(words).map(|name| {
        let error = check_name(name).unwrap_err();
        format!("{error}\n  help: {}\n", error.help())
    });
    insta::assert_snapshot!(refusals.collect::<String>());
}
