use fdgen_io::recording::{MuReader, parse_mu};

use super::*;

fn column(text: &str) -> Result<Vec<u64>, RecordingError> {
    with_file("mu.txt", text, |path| MuReader::open(path, 8, 0)?.collect())
}

#[test]
fn decimals_are_cut_exactly() {
    for bits in [1, 7, 16, 32] {
        for n in (0..1_000_000u64).step_by(625).chain((1..1_000_000).step_by(997)) {
            for text in [format!("0.{n:06}"), format!("{n}e-6"), format!("{n}/1000000")] {
                assert_eq!(parse_mu(&text, bits, 0).unwrap(), (n << bits) / 1_000_000, "{text}");
            }
        }
    }
    for (text, code) in [
        ("0.99999999999999999999999999", u64::from(u32::MAX)),
        ("0.00000000023283064365386962890625", 1),
        ("0.00000000023283064365386962890624", 0),
        ("1e-99999999999999", 0),
        ("-0.0", 0),
    ] {
        assert_eq!(parse_mu(text, 32, 0).unwrap(), code, "{text}");
    }
}

#[test]
fn bad_values_are_named() {
    for text in ["1", "1.0", "3/3", "-1e-50", "-1/3", "1e99999999999"] {
        assert_eq!(
            parse_mu(text, 8, 0).unwrap_err().to_string(),
            format!("mu must be at least 0 and below 1, not `{text}`")
        );
    }
    for text in ["", ".", "1/0", "/2", "nan", "0.5x", "1e", "0.1,0.2"] {
        assert!(parse_mu(text, 8, 0).unwrap_err().to_string().contains("must be a number"), "{text}");
    }
}

#[test]
fn a_column_goes_through_the_text_layer() {
    assert_eq!(column("\u{feff}mu\r\n0,250\r\n\r\n1/3;\r\n\".5\"\r\n7.5E-1").unwrap(), [64, 85, 128, 192]);
    assert!(column("0.5\n1.5\n").unwrap_err().to_string().contains("mu.txt`, line 2, column 1: mu must"));
    assert!(column("0 0.5\n").unwrap_err().to_string().contains("one column"));
    assert_eq!(with_file("mu.txt", "2\n0\n", |path| MuReader::open(path, 8, 0).unwrap().count()), 1);
}

#[test]
fn whole_samples_go_above_the_fraction_up_to_the_limit() {
    for (text, code) in
        [("12.25", 12 * 256 + 64), ("1e2", 100 * 256), ("7/2", 3 * 256 + 128), ("100.999", 101 * 256 - 1)]
    {
        assert_eq!(parse_mu(text, 8, 100).unwrap(), code, "{text}");
    }
    assert_eq!(parse_mu("101", 8, 100).unwrap_err().to_string(), "mu must be at least 0 and below 101, not `101`");
}
