//! Finds a table's header and delimiter, and the position of each column.

use std::cmp::Reverse;

use super::column::positions_of;
use super::layout::Layout;
use super::line::Line;
use super::split::{COLONS, SPACES};
use super::{Column, ColumnRef};
use crate::error::{Error, Result};
use crate::text::{quoted, suggest};

/// How far down a header may stand, comments aside.
const MOST_TITLE_LINES: usize = 30;
const MOST_LISTED: usize = 20;
/// Earlier ones win ties: a file with semicolons may have decimal commas as well.
const DELIMITERS: [u8; 6] = [b'\t', b';', b',', b'|', SPACES, COLONS];

pub(super) struct HeaderMatcher<'a> {
    pub columns: &'a [Column],
    pub given: Vec<Option<&'a ColumnRef>>,
}

pub(super) fn required_names(columns: &[Column]) -> String {
    let names: Vec<String> = columns
        .iter()
        .filter(|column| column.required)
        .map(|column| quoted(column.name()))
        .collect();
    format!("a header with {}", names.join(" and "))
}

fn is_numeric(cell: &str) -> bool {
    cell.trim_start_matches(['-', '+', '.', '[']).starts_with(|first: char| first.is_ascii_digit())
}

/// Whether a row is like `1::Toy Story (1995)::Comedy`, and not one with an IPv6 address.
fn has_colons(row: &Line<'_>) -> bool {
    let is_id = |cell: &str| cell.parse::<u64>().is_ok();
    row.text.split_once("::").is_some_and(|(first, rest)| is_id(first) && rest.contains("::"))
}

/// `header` with each note in brackets as part of one cell, as in `kind [0: put, 1: get]`.
fn with_whole_notes(header: &[String], delimiter: u8) -> Vec<String> {
    let mut cells: Vec<String> = Vec::new();
    let mut open = 0;
    for cell in header {
        match cells.last_mut().filter(|_| open > 0) {
            Some(last) => *last += &format!("{}{cell}", char::from(delimiter)),
            None => cells.push(cell.clone()),
        }
        open += cell.matches(['(', '[', '{']).count();
        open = open.saturating_sub(cell.matches([')', ']', '}']).count());
    }
    cells
}

impl HeaderMatcher<'_> {
    pub fn has_positions(&self) -> bool {
        self.given.iter().any(|place| matches!(place, Some(ColumnRef::Position(_))))
    }

    pub fn needs_no_header(&self) -> bool {
        let placed = |(column, given): (&Column, &Option<&ColumnRef>)| match given {
            Some(place) => !matches!(place, ColumnRef::Header(_)),
            None => !column.required,
        };
        self.columns.iter().zip(&self.given).all(placed)
    }

    /// The positions among `header` of the best name that `column` goes by.
    fn named(&self, column: usize, header: &[String]) -> Vec<usize> {
        match self.given[column] {
            Some(ColumnRef::Header(name)) => positions_of(name, header),
            Some(ColumnRef::Ignored) => Vec::new(),
            _ => self.columns[column].candidates(header).into_iter().next().unwrap_or_default(),
        }
    }

    pub fn matches(&self, header: &[String]) -> usize {
        (0..self.columns.len()).filter(|&column| !self.named(column, header).is_empty()).count()
    }

    /// The first column that must be in `header` and is not.
    fn missing(&self, header: &[String]) -> Option<usize> {
        (0..self.columns.len()).find(|&column| match self.given[column] {
            Some(&ColumnRef::Position(position)) => position >= header.len(),
            Some(ColumnRef::Ignored) => false,
            given => {
                (given.is_some() || self.columns[column].required)
                    && self.named(column, header).is_empty()
            }
        })
    }

    /// The line and delimiter that name most columns, among those that `accept` allows.
    fn likeliest_header<'l>(
        &self,
        lines: &[Line<'l>],
        accept: impl Fn(&[String]) -> bool,
    ) -> Option<(Line<'l>, u8, Vec<String>)> {
        let last =
            lines.iter().filter(|line| !line.is_comment()).take(MOST_TITLE_LINES).last()?.number;
        let readings = lines
            .iter()
            .take_while(|line| line.number <= last)
            .flat_map(|&line| DELIMITERS.map(|delimiter| (line, delimiter, line.cells(delimiter))));
        readings.filter(|(_, _, cells)| accept(cells)).min_by_key(|(line, delimiter, cells)| {
            // With one column there is nothing to split at, and a comma is the safest guess.
            (
                Reverse(self.matches(cells)),
                line.is_comment(),
                *delimiter == SPACES,
                Reverse(cells.len()),
                line.number,
                *delimiter != b',',
            )
        })
    }

    pub fn by_header(&self, lines: &[Line<'_>]) -> Result<Option<Layout>> {
        let complete = |cells: &[String]| self.missing(cells).is_none() && self.matches(cells) > 0;
        let Some((line, delimiter, mut header)) =
            self.likeliest_header(lines, complete).filter(|_| !self.needs_no_header())
        else {
            return Ok(None);
        };
        let whole = with_whole_notes(&header, delimiter);
        if whole.len() < header.len() && complete(&whole) {
            let rows = lines.iter().filter(|row| row.number > line.number && !row.is_comment());
            if rows.map(|row| row.cells(delimiter).len()).max() == Some(whole.len()) {
                header = whole;
            }
        }
        let positions = self
            .positions(&header)
            .map_err(|error| error.excerpt(line.number as u64, line.text))?;
        Ok(Some(Layout::new(delimiter, &header, header.len(), positions, line.number)))
    }

    /// For a log, whose format names its fields.
    pub fn by_fields(&self, fields: &[String]) -> Result<Layout> {
        match self.missing(fields) {
            None => Ok(Layout::new(SPACES, fields, fields.len(), self.positions(fields)?, 0)),
            Some(column) if self.given[column].is_some() => Err(self.lacks(column, fields)),
            Some(column) => {
                let name = self.columns[column].name();
                let listed: Vec<String> =
                    fields.iter().take(MOST_LISTED).map(|it| quoted(it)).collect();
                Err(Error::bad_input(format!("found no `{name}` among the log's fields"))
                    .note(format!("they include {}", listed.join(", ")))
                    .help(format!("name the field: {{file: …, columns: {{{name}: …}}}}")))
            }
        }
    }

    /// What the user placed comes first; a header that they gave to one column names no other.
    fn positions(&self, header: &[String]) -> Result<Vec<Option<usize>>> {
        let mut positions = Vec::new();
        for (column, given) in self.given.iter().enumerate() {
            positions.push(match (given, &self.named(column, header)[..]) {
                (Some(ColumnRef::Position(position)), _) | (_, [position]) => Some(*position),
                (_, []) => None,
                (_, [first, ..]) => {
                    return Err(Error::bad_input(format!(
                        "two columns are named {}",
                        quoted(&header[*first])
                    ))
                    .help("rename one, or give a position in `columns`"));
                }
            });
        }
        let taken: Vec<Option<usize>> =
            positions.iter().zip(&self.given).map(|(&at, given)| given.and(at)).collect();
        let free = |column: usize| {
            self.given[column].is_some()
                || self.columns[column].required
                || !taken.contains(&positions[column])
        };
        Ok((0..positions.len()).map(|column| positions[column].filter(|_| free(column))).collect())
    }

    pub fn by_position(&self, rows: &[Line<'_>]) -> Result<Layout> {
        let placed = self.positions(&[])?;
        let needed = placed.iter().flatten().max().map_or(1, |last| last + 1);
        let wide_enough = |delimiter: &u8| {
            rows.iter().filter(|row| row.cells(*delimiter).len() >= needed).count()
        };
        // A title may hold spaces but no delimiter, so a clear majority of the lines is enough.
        let delimiter = rows
            .iter()
            .all(has_colons)
            .then_some(COLONS)
            .into_iter()
            .chain(DELIMITERS)
            .find(|delimiter| 2 * wide_enough(delimiter) > rows.len())
            .ok_or_else(|| {
                Error::bad_input(format!(
                    "`columns` names position {needed}, but most rows are shorter"
                ))
                .excerpt(rows[0].number as u64, rows[0].text)
                .help(
                    "positions count from 1; cells are split at commas, semicolons, tabs or spaces",
                )
            })?;
        let table: Vec<Vec<String>> = rows.iter().map(|row| row.cells(delimiter)).collect();
        let typical = &table[table.len() / 2..];
        let has_numbers = typical.iter().all(|cells| cells.iter().any(|cell| is_numeric(cell)));
        let is_row = |cells: &Vec<String>| {
            cells.len() >= needed
                && if has_numbers {
                    cells.iter().any(|cell| is_numeric(cell))
                } else {
                    self.matches(cells) == 0
                }
        };
        let first = table.iter().position(is_row).unwrap_or(0);
        let width = table[first..].iter().map(Vec::len).max().unwrap_or(needed);
        let header = first.checked_sub(1).map_or(&[][..], |above| &table[above]);
        Ok(Layout::new(delimiter, header, width, self.positions(header)?, rows[first].number - 1))
    }

    pub fn no_header(&self, lines: &[Line<'_>], path: &std::path::Path) -> Error {
        let Some((line, _, header)) = self.likeliest_header(lines, |_| true) else {
            return Error::bad_input("the table is empty");
        };
        let error = self.lacks(self.missing(&header).unwrap_or_default(), &header);
        error.at_line(path, line.number as u64).excerpt(line.number as u64, line.text)
    }

    fn lacks(&self, column: usize, header: &[String]) -> Error {
        let own_name = self.columns[column].name();
        match self.given[column] {
            Some(ColumnRef::Header(name)) => {
                Error::bad_input(format!("no column is named {}", quoted(name)))
                    .help(suggest(name, header))
            }
            Some(ColumnRef::Position(position)) => {
                Error::bad_input(format!("there is no column {}", position + 1))
                    .help("positions in `columns` count from 1")
            }
            _ => {
                let required = self.columns.iter().filter(|column| column.required);
                let example: Vec<String> = required
                    .zip(1..)
                    .map(|(column, at)| format!("{}: {at}", column.name()))
                    .collect();
                let mut error = Error::bad_input(format!("found no `{own_name}` column"));
                if self.columns[column].may_be_none {
                    error = error
                        .note(format!("if there is none, say `columns: {{{own_name}: none}}`"));
                }
                error.help(format!(
                    "add {}, or say where the columns are, by header or position: {{file: …, columns: {{{}}}}}",
                    required_names(self.columns),
                    example.join(", ")
                ))
            }
        }
    }
}
