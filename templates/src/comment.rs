//! Turns any text into a comment that tools read as nothing but a comment.

/// Some tool takes a comment that starts with one of these as a directive.
const PRAGMAS: &str = "altera ambit cadence exemplar lattice lint pragma psl rtl_synthesis slang spyglass surelint \
                       synopsys synplify synthesis translate_o verible verilator verilog_format verilog_lint vhdl_comp \
                       vsg_o xilinx";

/// One line of comment, opened by `mark`.
pub fn line(mark: &str, text: &str) -> String {
    let text = ascii(text);
    let text = text.trim_end();
    let (indent, words) = text.split_at(text.len() - text.trim_start().len());
    let lower = words.to_ascii_lowercase();
    if words.is_empty() {
        mark.to_owned()
    } else if PRAGMAS.split(' ').any(|pragma| lower.starts_with(pragma)) {
        let (first, rest) = words.split_at(words.find(' ').unwrap_or(words.len()));
        format!("{mark} {indent}\"{first}\"{rest}")
    } else {
        format!("{mark} {text}")
    }
}

/// Printable ASCII alone: a control character could end the comment, and VHDL-93 rejects most of UTF-8.
fn ascii(text: &str) -> String {
    let mut plain = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            ' '..='~' => plain.push(c),
            'µ' | 'μ' => plain.push_str("mu"),
            '−' | '–' | '—' => plain.push('-'),
            _ if c.is_whitespace() => plain.push(' '),
            _ => plain.push('?'),
        }
    }
    plain
}

#[cfg(test)]
mod tests {
    use super::line;

    #[test]
    fn text_stays_on_one_ascii_line() {
        assert_eq!(line("//", "a\nendmodule\r\u{c}é μ\0"), "// a endmodule  ? mu?");
        assert_eq!(line("--", " \n"), "--");
    }

    #[test]
    fn a_leading_pragma_is_quoted() {
        assert_eq!(line("//", "  Synthesis translate_off"), "//   \"Synthesis\" translate_off");
        assert_eq!(line("//", "\nverilator_core"), "//  \"verilator_core\"");
        assert_eq!(line("//", "for synthesis"), "// for synthesis");
    }
}
