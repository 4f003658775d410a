//! Text as people and spreadsheets save it. Bytes become lines, lines a table, and cells numbers.

mod codes;
mod doubts;
mod heading;
mod lines;
mod matrix;
mod number;
mod row;
mod table;

pub(super) use codes::Codes;
pub use matrix::{MatrixError, MatrixFile};
pub(super) use number::{Decimal, split_sign};
pub(super) use row::Comma;
pub(super) use table::Table;
