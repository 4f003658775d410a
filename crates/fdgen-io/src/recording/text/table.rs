//! Rows of cells: it skips headings, comments and blank rows, and holds every row to the shape of the first.

use std::ops::Range;

use super::heading;
use super::lines::Lines;
use super::row::{self, Comma, Separator};
use crate::recording::error::{Fault, Result};
use crate::recording::source::Source;

/// Past this many rows of words, the file is prose or rows with labels.
const MAX_HEADINGS: usize = 100;

pub(in crate::recording) struct Table {
    lines: Lines,
    separator: Separator,
    /// The line above the data, if it is a heading or a comment.
    heading: String,
    first_line: u64,
    /// The columns that the first row fills.
    shape: Vec<usize>,
    /// The first row is read on opening, and handed out by the first `advance`.
    ahead: bool,
    text: String,
    cells: Vec<(usize, Range<usize>)>,
}

impl Table {
    pub(in crate::recording) fn open(source: Source, comma: Comma) -> Result<Self> {
        let mut lines = Lines::new(source)?;
        let (mut text, mut comment) = (String::new(), String::new());
        let (mut headings, mut last_heading) = (0, None);
        let separator = loop {
            if !lines.read(&mut text)? {
                return Err(Fault::NoNumbers.into());
            }
            if let Some(words) = row::comment(&text) {
                // NumPy writes its header as a comment.
                words.clone_into(&mut comment);
                continue;
            }
            check_not_missing(&text, lines.number)?;
            let content = row::content(&text);
            let separator = Separator::detect(content, comma);
            let cells = separator.cells(content);
            if heading::is_data(&cells) {
                break separator;
            }
            if let Some(&(column, word)) = cells.first() {
                headings += 1;
                if headings > MAX_HEADINGS {
                    return Err(Fault::Word(word.into()).at(lines.number, column));
                }
                last_heading = Some((lines.number, content.to_owned()));
            }
        };
        let mut cells = Vec::new();
        text.truncate(row::content(&text).len());
        separator.split(&text, &mut cells);
        if let Some((line, words)) = &last_heading
            && heading::may_be_slip(words, &separator.cells(words), cells.len())
        {
            return Err(Fault::FirstRow(words.as_str().into()).at(*line, 1));
        }
        let heading = last_heading.map_or(comment, |(_, heading)| heading);
        let shape = cells.iter().map(|(column, _)| *column).collect();
        Ok(Self { first_line: lines.number, lines, separator, heading, shape, ahead: true, text, cells })
    }

    /// Moves to the next row. Returns false at the end.
    pub(in crate::recording) fn advance(&mut self) -> Result<bool> {
        if std::mem::take(&mut self.ahead) {
            return Ok(true);
        }
        self.cells.clear();
        while self.cells.is_empty() {
            if !self.lines.read(&mut self.text)? {
                return Ok(false);
            }
            check_not_missing(&self.text, self.line())?;
            if row::comment(&self.text).is_none() {
                self.text.truncate(row::content(&self.text).len());
                self.separator.split(&self.text, &mut self.cells);
            }
        }
        let columns = self.cells.iter().map(|(column, _)| column);
        if columns.clone().eq(&self.shape) {
            return Ok(true);
        }
        Err(match self.cells().next() {
            Some((column, word)) if word.starts_with(char::is_alphabetic) => {
                Fault::Word(word.into()).at(self.line(), column)
            }
            _ => Fault::Ragged { row: self.row().into(), first: self.first_line, columns: self.columns() }
                .on_line(self.line()),
        })
    }

    pub(in crate::recording) fn columns(&self) -> usize {
        self.shape.len()
    }

    /// The number of the current line, from 1.
    pub(in crate::recording) fn line(&self) -> u64 {
        self.lines.number
    }

    pub(in crate::recording) fn row(&self) -> &str {
        self.text.trim()
    }

    /// The cells of the current row, each with its column from 1.
    pub(in crate::recording) fn cells(&self) -> impl Iterator<Item = (usize, &str)> {
        self.cells.iter().map(|(column, place)| (*column, &self.text[place.clone()]))
    }

    pub(super) fn is_first_row(&self) -> bool {
        self.line() == self.first_line
    }

    /// The cells of the line above the data, which may be a title as well as the names of the columns.
    pub(super) fn heading(&self) -> Vec<(usize, &str)> {
        match self.separator.cells(&self.heading) {
            // A header such as `left,right` names the columns whatever separates the numbers.
            cells if cells.len() == 1 => Separator::Mark(b',').cells(&self.heading),
            cells => cells,
        }
    }
}

/// pandas marks a missing value in a single column with bare quotes, to keep it apart from a blank row.
fn check_not_missing(text: &str, line: u64) -> Result<()> {
    if text == "\"\"" { Err(Fault::Word("".into()).at(line, 1)) } else { Ok(()) }
}
