//! Numbers and words as people read them.

/// The bound rounded up to as few digits as keep it under `limit`.
pub fn rounded_bound(bound: f64, limit: f64) -> f64 {
    let scales = [1e3, 1e4, 1e6, 1e9];
    scales
        .iter()
        .map(|scale| (bound * scale).ceil() / scale)
        .find(|&rounded| rounded >= bound && rounded < limit)
        .unwrap_or(bound)
}

/// A level in dB, to two decimals.
pub fn rounded_db(ratio: f64) -> f64 {
    // Adding zero turns -0 into 0.
    (fdgen_kernel::response::decibels(ratio) * 100.0).round() / 100.0 + 0.0
}

/// A value to four decimals, with no sign on zero.
pub fn ten_thousandths(value: f64) -> f64 {
    (value * 1e4).round() / 1e4 + 0.0
}

/// A value to four significant digits.
pub fn significant(value: f64) -> f64 {
    format!("{value:.3e}").parse().unwrap_or(value)
}

/// A warning with a capital and a full stop.
pub fn sentence(warning: &str) -> String {
    format!("{}{}.", warning[..1].to_uppercase(), &warning[1..])
}

/// `1 adder`, `2 adders`.
pub fn counted(count: impl TryInto<u64>, noun: &str) -> String {
    match count.try_into().unwrap_or(u64::MAX) {
        1 => format!("1 {noun}"),
        count => format!("{count} {noun}s"),
    }
}

/// Breaks `words` into lines of at most `width` characters.
pub fn wrap<'a>(words: impl IntoIterator<Item = &'a str>, width: usize) -> Vec<String> {
    words.into_iter().fold(Vec::new(), |mut lines: Vec<String>, word| {
        match lines.last_mut().filter(|line| line.len() + 1 + word.len() <= width) {
            Some(line) => *line = format!("{line} {word}"),
            None => lines.push(word.to_owned()),
        }
        lines
    })
}

/// Each line, with `label` beside the first and nothing beside the others.
pub fn labelled(label: &str, lines: Vec<String>) -> impl Iterator<Item = (&str, String)> {
    [label].into_iter().chain(std::iter::repeat("")).zip(lines)
}

/// The power of 1000 in which to write so many hertz, and its prefix.
pub fn prefix(hertz: f64) -> (u32, &'static str) {
    let prefixes = [(1_000_000_000, "G"), (1_000_000, "M"), (1_000, "k")];
    prefixes.into_iter().find(|&(scale, _)| hertz >= f64::from(scale)).unwrap_or((1, ""))
}

/// A value to six significant digits.
pub fn six_digits(value: f64) -> f64 {
    format!("{value:.5e}").parse().unwrap_or(value)
}

/// Such as `61.44 MHz`.
pub fn hertz(value: f64) -> String {
    let (scale, prefix) = prefix(value);
    format!("{} {prefix}Hz", six_digits(value / f64::from(scale)))
}

/// Such as `2.268 ms`.
pub fn seconds(value: f64) -> String {
    let units = [(1.0, "s"), (1e3, "ms"), (1e6, "us")];
    let (scale, unit) = units.into_iter().find(|(scale, _)| value * scale >= 1.0).unwrap_or((1e9, "ns"));
    format!("{} {unit}", significant(value * scale))
}
