//! From lines to rows of cells, whether they are a table or a literal in brackets.

use super::super::row::{self, Comma, Separator};

/// The cells of a row that are not empty, each with its column from 1.
#[derive(Clone, Debug)]
pub struct Row {
    pub line: u64,
    pub cells: Vec<(usize, String)>,
}

pub fn split(lines: &[String]) -> Vec<Row> {
    let numbered = (1..).zip(lines).filter(|(_, line)| row::comment(line).is_none() && !line.starts_with("```"));
    // MATLAB's comments may also end a line.
    let lines: Vec<_> = numbered.map(|(line, text)| (line, text.split(" % ").next().unwrap_or(text))).collect();
    let literal = lines.iter().enumerate().find_map(|(index, (_, text))| Some((index, literal_start(text)?)));
    let (table, rest) = lines.split_at(literal.map_or(lines.len(), |(index, _)| index));
    let mut rows: Vec<_> = table.iter().map(|&(line, text)| table_row(line, row::content(text))).collect();
    if let Some((_, start)) = literal {
        rows.extend(literal_rows([(rest[0].0, start)].iter().chain(&rest[1..])));
    }
    rows.retain(|row| !row.cells.is_empty());
    rows
}

fn table_row(line: u64, text: &str) -> Row {
    // In `0,5 0,25` blanks separate, and in `0, 5, 0` commas do.
    let words = || text.split_whitespace();
    let is_decimal = |word: &str| word.matches(',').count() <= 1 && !word.starts_with(',') && !word.ends_with(',');
    let comma = if words().count() > 1 && words().all(is_decimal) { Comma::Decimal } else { Comma::Separator };
    let separator = match Separator::detect(text, comma) {
        // Runs of tabs align as often as they leave a cell empty, and a missing cell still shows in the count.
        Separator::Mark(b'\t') => Separator::Blanks,
        other => other,
    };
    Row { line, cells: separator.cells(text).into_iter().map(|(column, cell)| (column, cell.to_owned())).collect() }
}

/// The line from its first bracket on, if it opens as `[1 2`, `C = [` or `np.array([[1., 2.],` do.
fn literal_start(line: &str) -> Option<&str> {
    let (before, start) = line.split_at(line.find(['[', '{'])?);
    let before = before.trim();
    let opens = before.is_empty() || before.ends_with('=') || before.ends_with("array(");
    (opens && !start[1..].trim_start().starts_with(char::is_alphabetic)).then_some(start)
}

/// A row ends at `;` or a closing bracket, and at the end of a line unless it has brackets of its own or `...`.
fn literal_rows<'a>(lines: impl Iterator<Item = &'a (u64, &'a str)>) -> Vec<Row> {
    let (mut rows, mut open, mut depth) = (Vec::new(), None::<Row>, 0);
    for &(line, text) in lines {
        let text = text.split(" #").next().unwrap_or(text).trim_end();
        let continued = text.strip_suffix("...");
        for piece in continued.unwrap_or(text).split_inclusive(['[', '{', ']', '}', ';']) {
            let words = piece.split(|c: char| c.is_whitespace() || ",[]{};)".contains(c));
            for word in words.filter(|word| !word.is_empty() && !word.starts_with("dtype=")) {
                let cells = &mut open.get_or_insert(Row { line, cells: Vec::new() }).cells;
                cells.push((cells.len() + 1, word.to_owned()));
            }
            depth += i32::from(piece.ends_with(['[', '{'])) - i32::from(piece.ends_with([']', '}']));
            if piece.ends_with([']', '}', ';']) {
                rows.extend(open.take());
            }
        }
        if depth < 2 && continued.is_none() {
            rows.extend(open.take());
        }
    }
    rows.extend(open);
    rows
}
