//! The datasheet follows the options that change a core's pace.

use crate::sandbox::Sandbox;

#[test]
fn the_timing_diagram_names_samples_and_reaches_the_outputs_of_a_slow_core() {
    let cases: [(&str, &[&str], &[&str]); 4] = [
        ("--samples-per-clock 3 --max-delay 9", &[">x3<", ">y6<", "has 3 lanes", "up to 9 samples"], &[">x1<"]),
        ("--interleave 2", &[">x0.1<", ">x1.0<", ">y1.1<", "Each of 2 streams"], &[">x1<"]),
        ("--clocks-per-sample 100", &[">x2<", ">y0<", ">y1<", ">101<", "before they share"], &[">50<"]),
        ("--clocks-per-sample 20 --mode decimate --ratio 1/5", &[">x0<", ">y0<"], &["too late"]),
    ];
    for (flags, present, absent) in cases {
        let page = Sandbox::with_core(&format!("--order 1 --width 8 {flags}")).read("rtl/core.html");
        let timing = page.split("<title>Timing diagram").nth(1).unwrap().split("</svg>").next().unwrap();
        let has = |text: &&str| if text.starts_with('>') { timing.contains(text) } else { page.contains(text) };
        assert_eq!(present.iter().find(|text| !has(text)), None, "{flags}");
        assert_eq!(absent.iter().copied().find(has), None, "{flags}");
    }
}
