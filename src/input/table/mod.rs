//! The one reader for tables: traces, catalogs, sites and plans, as people save them.
//!
//! The `csv` crate cannot split at runs of spaces, nor look for a header below a title.

mod column;
mod layout;
mod numbers;
mod split;

use std::borrow::Cow;
use std::path::{Path, PathBuf};

pub(crate) use column::{Column, ColumnType};
use layout::Layout;
use numbers::DecimalMark;
use split::{Cells, Split};

use super::source::{self, Reader, TextBlocks};
use crate::error::{Error, Result};
use crate::limits;
use crate::model::quantity;
use crate::text::{counted, quoted, unguarded};

/// Where the user says that a column is.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum ColumnRef {
    Header(String),
    /// From 0.
    Position(usize),
    /// It is to be left out, whatever the header says.
    Ignored,
}

/// A table's path, with the user's `columns`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct TableFile {
    pub path: PathBuf,
    pub columns: Vec<(String, ColumnRef)>,
}

impl From<&Path> for TableFile {
    fn from(path: &Path) -> Self {
        Self { path: path.to_owned(), columns: Vec::new() }
    }
}

/// Reads a table row by row. Columns are asked for by their index in the list given to `open`.
pub(crate) struct Table {
    path: PathBuf,
    columns: &'static [Column],
    layout: Layout,
    blocks: TextBlocks<'static>,
    text: String,
    /// Where the next row starts in `text`, and on which line of the file.
    offset: usize,
    next_line: u64,
    line: u64,
    cells: Cells,
}

impl Table {
    pub fn open(file: &TableFile, columns: &'static [Column]) -> Result<Self> {
        Self::from_reader(file, source::open(&file.path)?, columns)
    }

    pub fn from_reader(
        file: &TableFile,
        reader: Reader,
        columns: &'static [Column],
    ) -> Result<Self> {
        let mut blocks = TextBlocks::new(&file.path, reader)?;
        let mut text = String::new();
        while text.len() < layout::SAMPLE_BYTES && blocks.append_to(&mut text)? {}
        let layout =
            Layout::detect(&text, file, columns).map_err(|error| error.in_file(&file.path))?;
        let offset = text.split_inclusive('\n').take(layout.skipped_lines).map(str::len).sum();
        let next_line = layout.skipped_lines as u64 + 1;
        Ok(Self {
            path: file.path.clone(),
            columns,
            layout,
            blocks,
            text,
            offset,
            next_line,
            line: 0,
            cells: Cells::default(),
        })
    }

    #[inline(always)]
    pub fn has(&self, column: usize) -> bool {
        self.layout.positions[column].is_some()
    }

    /// The header of a column, if it has one.
    pub fn header(&self, column: usize) -> Option<&str> {
        Some(self.layout.header.get(self.layout.positions[column]?)?)
    }

    pub fn is_headed(&self, column: usize, name: &str) -> bool {
        self.header(column)
            .is_some_and(|header| column::normalized(header) == column::normalized(name))
    }

    /// What a bare number counts, if the column's header says.
    pub fn unit(&self, column: usize) -> Option<u64> {
        self.layout.units[column]
    }

    /// Each column that it has, with its header or else its position.
    pub fn columns_taken(&self) -> impl Iterator<Item = (&'static str, String)> {
        (0..self.columns.len()).filter_map(|column| {
            let position = self.layout.positions[column]? + 1;
            let place = self.header(column).map_or(position.to_string(), str::to_owned);
            Some((self.columns[column].names[0], place))
        })
    }

    /// Moves to the next row that is neither empty nor a comment. False after the last.
    #[inline(always)]
    pub fn advance(&mut self) -> Result<bool> {
        loop {
            if self.offset == self.text.len() && !self.refill()? {
                return Ok(false);
            }
            self.line = self.next_line;
            let rest = &self.text[self.offset..];
            if self.layout.is_comment(rest) {
                self.offset += rest.find('\n').map_or(rest.len(), |end| end + 1);
                self.next_line += 1;
                continue;
            }
            let Some(Split { end, lines }) =
                self.cells.split(&self.text, self.offset, self.layout.delimiter)
            else {
                if limits::LINE_BYTES.check(rest.len()).is_err() || !self.refill()? {
                    return Err(self
                        .error("a quote opens here and never closes")
                        .help("close it, or write a quote inside a cell twice"));
                }
                continue;
            };
            self.offset = end;
            self.next_line += lines;
            match self.cells.filled() {
                0 => {}
                filled if filled <= self.layout.width => return Ok(true),
                filled => {
                    let message = format!(
                        "this row has {}, but the table has {}",
                        counted(filled, "cell"),
                        counted(self.layout.width, "column")
                    );
                    return Err(self
                        .error(message)
                        .help("put quotes around a cell that holds the separator"));
                }
            }
        }
    }

    fn refill(&mut self) -> Result<bool> {
        self.text.drain(..std::mem::take(&mut self.offset));
        self.blocks.append_to(&mut self.text)
    }

    /// The line on which the current row starts.
    #[inline]
    pub fn line(&self) -> u64 {
        self.line
    }

    /// The trimmed cell of the current row. Empty if the table lacks the column.
    #[inline(always)]
    pub fn cell(&self, column: usize) -> &str {
        self.layout.positions[column].map_or("", |position| self.cells.get(&self.text, position))
    }

    /// A cell that must not be empty.
    #[inline(always)]
    pub fn filled(&self, column: usize) -> Result<&str> {
        match self.cell(column) {
            "" => Err(self.empty(column)),
            cell => Ok(unguarded(cell)),
        }
    }

    #[cold]
    fn empty(&self, column: usize) -> Error {
        self.blame(
            column,
            Error::bad_input("the cell is empty").help("fill it in, or remove the row"),
        )
    }

    /// A short cut for a cell like `1024`. After `None` it may still hold a number.
    #[inline(always)]
    pub fn bare_number(&self, column: usize) -> Option<u64> {
        let (bytes, length) = self.cells.onwards(&self.text, self.layout.positions[column]?)?;
        numbers::bare(bytes, length)
    }

    /// `text`, which is all or part of a cell, with a decimal point and no thousands separator.
    #[inline]
    pub fn plain<'a>(&self, column: usize, text: &'a str) -> Result<Cow<'a, str>> {
        numbers::plain(text, self.layout.marks[column]).map_err(|error| self.blame(column, error))
    }

    /// The number in a cell times `scale`, to the nearest whole number.
    #[inline(always)]
    pub fn scaled(&self, column: usize, scale: u64) -> Result<u64> {
        if let Some(value) = self.bare_number(column).and_then(|count| count.checked_mul(scale)) {
            return Ok(value);
        }
        let cell = self.filled(column)?;
        if let Some(value) =
            numbers::quick(cell, scale, self.layout.marks[column] != Some(DecimalMark::Comma))
        {
            return Ok(value);
        }
        self.scaled_any(column, cell, scale)
    }

    #[inline(never)]
    fn scaled_any(&self, column: usize, cell: &str, scale: u64) -> Result<u64> {
        quantity::scaled(&self.plain(column, cell)?, scale)
            .map_err(|fault| self.blame(column, fault.error(cell)))
    }

    /// The finite number in a cell.
    pub fn real(&self, column: usize) -> Result<f64> {
        self.real_in(column, self.filled(column)?)
    }

    /// The finite number in `cell`.
    pub fn real_in(&self, column: usize, cell: &str) -> Result<f64> {
        let number =
            self.plain(column, cell)?.parse().ok().filter(|number: &f64| number.is_finite());
        number.ok_or_else(|| self.blame(column, quantity::NumberFault::Malformed.error(cell)))
    }

    /// The quantity in `text`, part of a cell, where a bare number counts `default_scale` each.
    pub fn quantity(
        &self,
        column: usize,
        text: &str,
        dimension: &quantity::Dimension,
        default_scale: u64,
    ) -> Result<u64> {
        let plain = self.plain(column, text.trim())?;
        let value = match quantity::split_unit(&plain) {
            (number, "") => {
                quantity::scaled(number, default_scale).map_err(|fault| fault.error(text))
            }
            _ => dimension.parse(&plain),
        };
        value.map_err(|error| self.blame(column, error))
    }

    /// The size in `text`, part of a cell, where a bare number counts the header's unit or bytes.
    pub fn bytes(&self, column: usize, text: &str) -> Result<u64> {
        match self.unit(column) {
            Some(unit @ 2..) => self.quantity(column, text, &quantity::SIZE, unit),
            _ => match numbers::quick(text, 1, false).filter(|_| !text.is_empty()) {
                Some(count) => Ok(count),
                None => self.quantity(column, &self.whole(column, text)?, &quantity::SIZE, 1),
            },
        }
    }

    /// `text`, which counts something, without a lone thousands separator.
    pub fn whole<'a>(&self, column: usize, text: &'a str) -> Result<Cow<'a, str>> {
        numbers::whole(text, self.layout.marks[column]).map_err(|error| self.blame(column, error))
    }

    /// A version's number or bitrate, spelt so that it needs no header.
    #[inline(always)]
    pub fn version(&self, column: usize) -> Result<Cow<'_, str>> {
        let cell = self.filled(column)?;
        match self.unit(column) {
            Some(unit) => {
                Ok(format!("{} bps", self.quantity(column, cell, &quantity::BITRATE, unit)?).into())
            }
            None if cell.len() == 1 => Ok(cell.into()),
            None => self.plain(column, cell),
        }
    }

    /// An error in the current row.
    #[cold]
    pub fn error(&self, message: impl Into<String>) -> Error {
        Error::bad_input(message).at_line(&self.path, self.line)
    }

    /// Places `error` in one cell of the current row.
    #[cold]
    pub fn blame(&self, column: usize, error: Error) -> Error {
        error.key(self.columns[column].names[0]).at_line(&self.path, self.line)
    }

    /// What was assumed in reading the file so far.
    pub fn warnings(&self) -> Vec<String> {
        let path = self.path.display();
        let titles = self.layout.titles.iter().map(|(line, text)| {
            format!("{path}:{line}: took {} for a title, not a row", quoted(text))
        });
        let legacy =
            self.blocks.was_legacy.then(|| format!("{path}: not UTF-8, so read as Windows-1252"));
        let doubts = self.layout.doubts.iter().map(|doubt| format!("{path}: {doubt}"));
        titles.chain(doubts).chain(legacy).collect()
    }
}
