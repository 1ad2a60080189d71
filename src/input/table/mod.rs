//! The one reader for tables: traces, catalogs, sites and plans, as people save them.
//!
//! The `csv` crate cannot split at runs of spaces, nor look for a header below a title.

mod cell;
mod column;
mod header;
mod layout;
mod length;
mod line;
mod log;
mod lookup;
mod numbers;
mod quotes;
mod split;
mod usage;

use std::path::{Path, PathBuf};

pub(crate) use column::{Column, ColumnType, normalized};
use layout::Layout;
pub(crate) use log::LogFormat;
use split::{Cells, Split};
pub(crate) use usage::ColumnUsage;

use super::source::{self, Reader, TextBlocks};
use crate::error::{Error, Result};
use crate::limits;
use crate::text::{counted, quoted};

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
    /// The columns whose values the scenario gives in another way. No alias overrules that.
    pub defaulted: Vec<&'static str>,
}

impl From<&Path> for TableFile {
    fn from(path: &Path) -> Self {
        Self { path: path.to_owned(), ..Self::default() }
    }
}

/// What kind of text a file may be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Syntax {
    Delimited,
    Log(LogFormat),
    /// Whichever its content shows.
    Any,
}

/// The same file with other `columns`, to try if the user's are not found.
pub(crate) struct Fallback {
    pub file: TableFile,
    pub fits: fn(&Start<'_>) -> bool,
}

/// The first rows of a table, as one choice of columns reads them.
pub(crate) struct Start<'a> {
    pub has_titles: bool,
    pub rows: &'a [Vec<String>],
    /// The filled cells of each column that is not read.
    pub unread: Vec<Vec<&'a str>>,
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
    /// The first warning of its kind.
    stray_quote: Option<String>,
    /// Why columns that were found by an alias were given up.
    given_up: Vec<String>,
}

impl Table {
    pub fn open(file: &TableFile, columns: &'static [Column]) -> Result<Self> {
        Self::from_reader(file, source::open(&file.path)?, columns, Syntax::Delimited, &[])
    }

    /// Reads `file`, or if that fails the first of `fallbacks` that fits.
    pub fn from_reader(
        file: &TableFile,
        reader: Reader,
        columns: &'static [Column],
        syntax: Syntax,
        fallbacks: &[Fallback],
    ) -> Result<Self> {
        let mut blocks = TextBlocks::new(&file.path, reader)?;
        let mut text = String::new();
        while text.len() < layout::SAMPLE_BYTES && blocks.append_to(&mut text)? {}
        let detect = |file| Layout::detect(&text, file, columns, syntax);
        let fall_back = |error| {
            let fitting = fallbacks.iter().find_map(|fallback| {
                detect(&fallback.file).ok().filter(|layout| (fallback.fits)(&layout.start()))
            });
            fitting.ok_or(error)
        };
        let layout = detect(file).or_else(fall_back).map_err(|error| error.in_file(&file.path))?;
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
            stray_quote: None,
            given_up: Vec::new(),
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
        self.header(column).is_some_and(|header| normalized(header) == normalized(name))
    }

    /// What a bare number counts, if the column's header says.
    pub fn unit(&self, column: usize) -> Option<u64> {
        self.layout.units[column]
    }

    pub fn position(&self, column: usize) -> Option<usize> {
        self.layout.positions[column]
    }

    /// Whether the user said where a column is, or that there is none.
    pub fn is_given(&self, column: usize) -> bool {
        self.layout.is_given[column]
    }

    pub fn is_by_alias(&self, column: usize) -> bool {
        self.has(column) && self.layout.is_by_alias[column]
    }

    /// The filled cells at `position` in the first rows.
    pub fn sample(&self, position: usize) -> impl Iterator<Item = &str> {
        self.layout.sample(position)
    }

    /// Reads a column from another position.
    pub fn move_column(&mut self, column: usize, position: usize) {
        self.layout.place(self.columns, column, position);
    }

    pub fn leave_out(&mut self, column: usize) {
        self.layout.positions[column] = None;
    }

    /// Leaves out a column that was found by an alias, which `error` shows to hold something else.
    /// In any other column the error stands.
    #[cold]
    pub fn give_up(&mut self, column: usize, error: Error) -> Result<()> {
        let Some(header) = self.header(column).filter(|_| self.is_by_alias(column)) else {
            return Err(error);
        };
        self.given_up.push(left_out(header, &error));
        self.leave_out(column);
        Ok(())
    }

    /// Moves to the next row that is neither empty nor a comment. False after the last.
    /// After an error in one line, the next call goes on with the line below.
    #[inline(always)]
    pub fn advance(&mut self) -> Result<bool> {
        if self.is_log() {
            return self.advance_in_log();
        }
        loop {
            if self.offset == self.text.len() && !self.refill()? {
                return Ok(false);
            }
            self.line = self.next_line;
            let rest = &self.text[self.offset..];
            if self.layout.is_comment(rest) {
                self.pass_line();
                continue;
            }
            let Some(Split { end, lines }) =
                self.cells.split(&self.text, self.offset, self.layout.delimiter)
            else {
                if limits::LINE_BYTES.check(rest.len()).is_err() || !self.refill()? {
                    self.pass_line();
                    return Err(self
                        .error("a quote opens here and never closes")
                        .help("close it, or write a quote inside a cell twice"));
                }
                continue;
            };
            let start = std::mem::replace(&mut self.offset, end);
            self.next_line += lines;
            if lines > 1
                && let Err(error) = self.check_line_breaks(start)
            {
                self.offset = start;
                self.pass_line();
                return Err(error);
            }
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

    /// Where the line after the one at `offset` starts.
    #[inline]
    fn end_of_line(&self) -> usize {
        let rest = &self.text.as_bytes()[self.offset..];
        memchr::memchr(b'\n', rest).map_or(self.text.len(), |end| self.offset + end + 1)
    }

    /// Goes on below the first line of the current row.
    fn pass_line(&mut self) {
        self.offset = self.end_of_line();
        self.next_line = self.line + 1;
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

    /// An error in the current row.
    #[cold]
    pub fn error(&self, message: impl Into<String>) -> Error {
        Error::bad_input(message).at_line(&self.path, self.line)
    }

    /// Places `error` in one cell of the current row.
    #[cold]
    pub fn blame(&self, column: usize, error: Error) -> Error {
        error.key(self.columns[column].name()).at_line(&self.path, self.line)
    }

    /// What was assumed in reading the file so far.
    pub fn warnings(&self) -> Vec<String> {
        let path = self.path.display();
        let titles = self.layout.titles.iter().map(|(line, text)| {
            format!("{path}:{line}: took {} for a title, not a row", quoted(text))
        });
        let legacy =
            self.blocks.was_legacy.then(|| format!("{path}: not UTF-8, so read as Windows-1252"));
        let columns = self.column_warnings().map(|warning| format!("{path}: {warning}"));
        let rows = self.stray_quote.iter().chain(&self.given_up).cloned();
        titles.chain(columns).chain(rows).chain(legacy).collect()
    }
}

/// The warning for a column that was found by an alias, and left out for `error`.
pub(crate) fn left_out(header: &str, error: &Error) -> String {
    let text = error.to_string();
    format!(
        "{}; so the column {} is left out",
        text.lines().next().unwrap_or_default(),
        quoted(header)
    )
}
