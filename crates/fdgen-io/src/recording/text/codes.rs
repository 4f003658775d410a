//! Reads a table as a core's input codes, one channel to a column.

use super::doubts::Doubts;
use super::number::Decimal;
use super::row::Comma;
use super::table::Table;
use crate::recording::error::{Fault, Result};
use crate::recording::source::Source;

pub(in crate::recording) struct Codes {
    table: Table,
    width: u32,
    doubts: Doubts,
}

impl Codes {
    pub(in crate::recording) fn open(source: Source, width: u32) -> Result<Self> {
        let table = Table::open(source, Comma::Separator)?;
        let doubts = Doubts::new(&table, 1 << (width - 1))?;
        let codes = Self { table, width, doubts };
        // The number of channels means nothing unless the first row is sound.
        codes.parse_row(&mut Vec::new())?;
        Ok(codes)
    }

    pub(in crate::recording) fn channels(&self) -> usize {
        self.table.columns()
    }

    pub(in crate::recording) fn read(&mut self, block: &mut Vec<i64>, max_frames: usize) -> Result<usize> {
        for frames in 0..max_frames {
            if !self.table.advance()? {
                self.doubts.settle()?;
                return Ok(frames);
            }
            let start = block.len();
            self.parse_row(block)?;
            self.doubts.observe(self.table.row(), &block[start..]);
        }
        Ok(max_frames)
    }

    fn parse_row(&self, block: &mut Vec<i64>) -> Result<()> {
        for (index, (column, cell)) in self.table.cells().enumerate() {
            let fault = match code(cell, self.width) {
                Ok(code) => {
                    block.push(code);
                    continue;
                }
                Err(Fault::Word(word)) if self.table.is_first_row() => Fault::FirstRow(word),
                Err(fault) => fault,
            };
            // An index outgrows the core's range long before the end of the file.
            if index == 0 && matches!(fault, Fault::OutOfRange { .. }) {
                self.doubts.check_index()?;
            }
            return Err(fault.at(self.table.line(), column));
        }
        Ok(())
    }
}

fn code(cell: &str, width: u32) -> std::result::Result<i64, Fault> {
    let value = match cell.parse() {
        Ok(plain) => plain,
        Err(_) => match Decimal::parse(cell) {
            None => return Err(Fault::Word(cell.into())),
            Some(number) if number.may_be_thousands() => return Err(Fault::Thousands(cell.into())),
            Some(number) => number.integer().ok_or_else(|| Fault::Fraction(cell.into()))?,
        },
    };
    let full_scale = 1i64 << (width - 1);
    if (-full_scale..full_scale).contains(&value) {
        Ok(value)
    } else {
        Err(Fault::OutOfRange { value: cell.into(), width })
    }
}
