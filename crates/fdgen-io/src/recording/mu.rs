//! Values of mu, cut exactly to a core's width.

use std::path::{Path, PathBuf};

use num_bigint::BigUint;

use super::error::{Fault, Result};
use super::format::Format;
use super::source::Source;
use super::text::{Comma, Decimal, Table, split_sign};

/// The code of `text`, a decimal or a fraction in [0, `max_delay` + 1): the floor of its exact value times
/// 2^`mu_width`, for a width of 1 to 32.
///
/// ```
/// # use fdgen_io::recording::parse_mu;
/// assert_eq!(parse_mu("1/3", 8, 0).unwrap(), 85);
/// assert_eq!(parse_mu("0.49999999999999999999", 8, 0).unwrap(), 127);
/// ```
pub fn parse_mu(text: &str, mu_width: u32, max_delay: u32) -> Result<u64> {
    Ok(cut(text.trim(), mu_width, max_delay)?)
}

/// The codes of a text column of mu, each as from [`parse_mu`]. It ends after an error.
pub struct MuReader {
    path: PathBuf,
    mu_width: u32,
    max_delay: u32,
    table: Option<Table>,
}

impl MuReader {
    /// Opens a file or a pipe for a core whose mu has `mu_width` bits, 1 to 32, under a whole-sample delay
    /// of up to `max_delay`.
    pub fn open(path: impl AsRef<Path>, mu_width: u32, max_delay: u32) -> Result<Self> {
        let path = path.as_ref();
        let table = open_column(path).map_err(|error| error.in_file(path))?;
        Ok(Self { path: path.to_owned(), mu_width, max_delay, table: Some(table) })
    }

    fn read(&mut self) -> Result<Option<u64>> {
        let Some(table) = &mut self.table else { return Ok(None) };
        if !table.advance()? {
            return Ok(None);
        }
        let code =
            |(column, cell)| cut(cell, self.mu_width, self.max_delay).map_err(|fault| fault.at(table.line(), column));
        table.cells().next().map(code).transpose()
    }
}

impl Iterator for MuReader {
    type Item = Result<u64>;

    fn next(&mut self) -> Option<Result<u64>> {
        let item = self.read().map_err(|error| error.in_file(&self.path)).transpose();
        if !matches!(item, Some(Ok(_))) {
            self.table = None;
        }
        item
    }
}

fn open_column(path: &Path) -> Result<Table> {
    let table = match Source::open(path)? {
        (source, Format::Text) => Table::open(source, Comma::Decimal)?,
        (_, format) => return Err(Fault::NotText(format.name()).into()),
    };
    if table.columns() > 1 { Err(Fault::MuColumns(table.row().into()).on_line(table.line())) } else { Ok(table) }
}

fn cut(text: &str, bits: u32, max_delay: u32) -> std::result::Result<u64, Fault> {
    let syntax = || Fault::MuSyntax(text.into());
    let code = match text.split_once(['/', '\u{2044}']) {
        None => Decimal::parse(text).ok_or_else(syntax)?.code(bits),
        Some((numerator, denominator)) => {
            let (negative, numerator) = split_sign(numerator.trim());
            let numerator = natural(numerator).ok_or_else(syntax)?;
            let denominator = natural(denominator.trim()).filter(|value| *value != BigUint::ZERO).ok_or_else(syntax)?;
            let in_range = !negative || numerator == BigUint::ZERO;
            u64::try_from((numerator << bits) / denominator).ok().filter(|_| in_range)
        }
    };
    code.filter(|code| code >> bits <= max_delay.into()).ok_or_else(|| Fault::MuRange(text.into(), max_delay + 1))
}

fn natural(digits: &str) -> Option<BigUint> {
    digits.bytes().all(|c| c.is_ascii_digit()).then(|| digits.parse().ok())?
}
