//! Works out from the start of a table its delimiter, its header and its decimal mark.

use std::cmp::Reverse;

use super::column::positions_of;
use super::numbers::{self, DecimalMark};
use super::split::{Cells, SPACES};
use super::{Column, ColumnRef, ColumnType, TableFile};
use crate::error::{Error, Result};
use crate::text::{quoted, suggest};

pub(super) const SAMPLE_BYTES: usize = 64 * 1024;
const SAMPLE_LINES: usize = 400;
/// How far down a header may stand, comments aside.
const MOST_TITLE_LINES: usize = 30;
/// Earlier ones win ties: a file with semicolons may have decimal commas as well.
const DELIMITERS: [u8; 5] = [b'\t', b';', b',', b'|', SPACES];

pub(super) struct Layout {
    pub delimiter: u8,
    pub width: usize,
    /// For each column asked for, its position in a row.
    pub positions: Vec<Option<usize>>,
    pub marks: Vec<Option<DecimalMark>>,
    pub units: Vec<Option<u64>>,
    /// Empty if there is none.
    pub header: Vec<String>,
    pub doubts: Vec<String>,
    /// The lines before the first row.
    pub skipped_lines: usize,
    /// Those of them that might be mistaken for rows, by line number.
    pub titles: Vec<(usize, String)>,
    starts_with_name: bool,
}

/// A line that is not blank, with its number from 1.
#[derive(Clone, Copy)]
struct Line<'a> {
    number: usize,
    text: &'a str,
}

impl Line<'_> {
    fn is_comment(&self) -> bool {
        starts_like_comment(self.text)
    }

    /// NumPy and others write their header as a comment, so the `#` is left out, as is the word
    /// that W3C logs put after it.
    fn cells(&self, delimiter: u8) -> Vec<String> {
        Cells::of_line(self.text.trim_start_matches('#').trim_start_matches("Fields:"), delimiter)
    }
}

/// Whether `text` starts like a comment or a Markdown fence. A spreadsheet's error is a cell.
#[inline]
fn starts_like_comment(text: &str) -> bool {
    const ERRORS: [&str; 9] =
        ["N/A", "DIV/0!", "VALUE!", "REF!", "NAME?", "NUM!", "NULL!", "SPILL!", "ERROR!"];
    match text.strip_prefix('#') {
        Some(rest) => !ERRORS.iter().any(|error| rest.starts_with(error)),
        None => text.starts_with("```"),
    }
}

/// A rule as Markdown and database shells draw one, or psql's last line.
fn is_border(line: &str) -> bool {
    let count = line.strip_suffix(" rows)").or(line.strip_suffix(" row)"));
    count
        .and_then(|count| count.strip_prefix('('))
        .is_some_and(|count| count.parse::<u64>().is_ok())
        || (line.contains("--") && line.chars().all(|character| "-|+: ".contains(character)))
}

impl Layout {
    pub fn detect(text: &str, file: &TableFile, columns: &[Column]) -> Result<Self> {
        let numbered = text.lines().zip(1..).map(|(text, number)| Line { number, text });
        let lines: Vec<Line<'_>> = numbered
            .filter(|line| line.text.contains(char::is_alphanumeric))
            .take(SAMPLE_LINES)
            .collect();
        let rows: Vec<Line<'_>> = lines.iter().copied().filter(|line| !line.is_comment()).collect();
        if rows.is_empty() {
            return Err(Error::bad_input("the table is empty")
                .help(format!("it needs {}", required_names(columns))));
        }
        let given: Vec<Option<&ColumnRef>> = columns
            .iter()
            .map(|column| {
                file.columns
                    .iter()
                    .find(|(name, _)| name == column.names[0])
                    .map(|(_, place)| place)
            })
            .collect();
        let matcher = HeaderMatcher { columns, given };
        let mut layout = match matcher.by_header(&lines)? {
            Some(layout) => layout,
            None if matcher.needs_no_header() => matcher.by_position(&rows)?,
            None => return Err(matcher.no_header(&lines, &file.path)),
        };

        let (above, below) =
            rows.split_at(rows.partition_point(|row| row.number <= layout.skipped_lines));
        let header = above
            .last()
            .filter(|row| matcher.matches(&row.cells(layout.delimiter)) > 0)
            .map(|row| row.number);
        let is_title =
            |row: &&Line<'_>| Some(row.number) != header && !row.text.starts_with("sep=");
        layout.titles =
            above.iter().filter(is_title).map(|row| (row.number, row.text.to_owned())).collect();
        if above.last().is_some_and(|row| row.number == layout.skipped_lines && is_title(&row)) {
            layout.header.clear();
        }
        layout.find_marks(columns, below);
        let unit = |(column, &at): (&Column, &Option<usize>)| {
            column.split_unit(layout.header.get(at?)?).map(|(_, scale)| scale)
        };
        layout.units = columns.iter().zip(&layout.positions).map(unit).collect();
        layout.doubts = matcher.doubts(&layout);
        layout.starts_with_name = columns
            .iter()
            .zip(&layout.positions)
            .any(|(column, &at)| at == Some(0) && !column.is_numeric());
        Ok(layout)
    }

    fn new(
        delimiter: u8,
        header: &[String],
        width: usize,
        positions: Vec<Option<usize>>,
        skipped_lines: usize,
    ) -> Self {
        Self {
            delimiter,
            width,
            positions,
            marks: Vec::new(),
            units: Vec::new(),
            header: header.to_vec(),
            doubts: Vec::new(),
            skipped_lines,
            titles: Vec::new(),
            starts_with_name: false,
        }
    }

    /// A column's own numbers decide its mark; failing that, the table's; failing that, semicolons
    /// between the cells mean that the comma was taken.
    fn find_marks(&mut self, columns: &[Column], rows: &[Line<'_>]) {
        let rows: Vec<Vec<String>> = rows.iter().map(|row| row.cells(self.delimiter)).collect();
        let cells = |column: usize| {
            let position = self.positions[column].filter(|_| columns[column].is_numeric());
            rows.iter().filter_map(move |row| row.get(position?))
        };
        let own: Vec<Option<DecimalMark>> = (0..columns.len())
            .map(|column| match columns[column].kind {
                ColumnType::Degrees if cells(column).any(|cell| cell.contains(',')) => {
                    Some(DecimalMark::Comma)
                }
                _ => cells(column).find_map(|cell| numbers::evidence(cell)),
            })
            .collect();
        let has_commas = (0..columns.len()).flat_map(cells).any(|cell| cell.contains(','));
        let shared = own
            .iter()
            .find_map(|&mark| mark)
            .or((self.delimiter == b';' && has_commas).then_some(DecimalMark::Comma));
        self.marks = own.into_iter().map(|mark| mark.or(shared)).collect();
    }

    /// Whether the line at the start of `text` is a comment, or part of a frame around the rows.
    #[inline]
    pub fn is_comment(&self, text: &str) -> bool {
        match text.as_bytes() {
            [b'#' | b'`', ..] => starts_like_comment(text) && !self.is_named_like_comment(text),
            [b'|' | b'+' | b'-' | b'(', ..] => is_border(text.lines().next().unwrap_or_default()),
            _ => false,
        }
    }

    /// Whether it is a whole row about something named like `#1 Hits`.
    fn is_named_like_comment(&self, text: &str) -> bool {
        let line = text.lines().next().unwrap_or_default();
        let is_row =
            self.starts_with_name && self.width > 1 && line[1..].starts_with(char::is_alphanumeric);
        is_row && Cells::of_line(line, self.delimiter).len() == self.width
    }
}

struct HeaderMatcher<'a> {
    columns: &'a [Column],
    given: Vec<Option<&'a ColumnRef>>,
}

fn required_names(columns: &[Column]) -> String {
    let names: Vec<String> = columns
        .iter()
        .filter(|column| column.required)
        .map(|column| quoted(column.names[0]))
        .collect();
    format!("a header with {}", names.join(" and "))
}

fn is_numeric(cell: &str) -> bool {
    cell.trim_start_matches(['-', '+', '.', '[']).starts_with(|first: char| first.is_ascii_digit())
}

impl HeaderMatcher<'_> {
    fn needs_no_header(&self) -> bool {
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

    /// Where a number that the table needs has two likely columns, or another's was passed over.
    fn doubts(&self, layout: &Layout) -> Vec<String> {
        let doubt = |index: usize| {
            let column = &self.columns[index];
            let taken = layout.positions[index]?;
            let mut others = column.candidates(&layout.header).into_iter().flatten();
            let other = others.find(|&at| !layout.positions.contains(&Some(at)))?;
            (column.required && column.is_numeric() && self.given[index].is_none()).then(|| {
                let [taken, other] = [taken, other].map(|at| quoted(&layout.header[at]));
                let name = column.names[0];
                format!(
                    "took {taken} for the {name}, and not {other}; name it in `columns` to be sure"
                )
            })
        };
        let passed_over = |index: usize| {
            let is_absent = layout.positions[index].is_none() && self.given[index].is_none();
            let cell =
                layout.header.iter().find(|cell| self.columns[index].is_qualified_in(cell))?;
            is_absent.then(|| format!("left out {}, whose unit is not known", quoted(cell)))
        };
        (0..self.columns.len())
            .filter_map(|index| doubt(index).or_else(|| passed_over(index)))
            .collect()
    }

    fn matches(&self, header: &[String]) -> usize {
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

    fn by_header(&self, lines: &[Line<'_>]) -> Result<Option<Layout>> {
        let complete = |cells: &[String]| self.missing(cells).is_none() && self.matches(cells) > 0;
        let Some((line, delimiter, header)) =
            self.likeliest_header(lines, complete).filter(|_| !self.needs_no_header())
        else {
            return Ok(None);
        };
        let positions = self
            .positions(&header)
            .map_err(|error| error.excerpt(line.number as u64, line.text))?;
        Ok(Some(Layout::new(delimiter, &header, header.len(), positions, line.number)))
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

    fn by_position(&self, rows: &[Line<'_>]) -> Result<Layout> {
        let placed = self.positions(&[])?;
        let needed = placed.iter().flatten().max().map_or(1, |last| last + 1);
        let wide_enough = |delimiter: &u8| {
            rows.iter().filter(|row| row.cells(*delimiter).len() >= needed).count()
        };
        // A title may hold spaces but no delimiter, so a clear majority of the lines is enough.
        let delimiter = DELIMITERS
            .into_iter()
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

    fn no_header(&self, lines: &[Line<'_>], path: &std::path::Path) -> Error {
        let Some((line, _, header)) = self.likeliest_header(lines, |_| true) else {
            return Error::bad_input("the table is empty");
        };
        let column = self.missing(&header).unwrap_or_default();
        let own_name = self.columns[column].names[0];
        let error = match self.given[column] {
            Some(ColumnRef::Header(name)) => {
                Error::bad_input(format!("no column is named {}", quoted(name)))
                    .help(suggest(name, &header))
            }
            Some(ColumnRef::Position(position)) => {
                Error::bad_input(format!("there is no column {}", position + 1))
                    .help("positions in `columns` count from 1")
            }
            _ => {
                let required = self.columns.iter().filter(|column| column.required);
                let example: Vec<String> = required
                    .zip(1..)
                    .map(|(column, at)| format!("{}: {at}", column.names[0]))
                    .collect();
                Error::bad_input(format!("found no `{own_name}` column")).help(format!(
                    "add {}, or say where the columns are, by header or position: {{file: …, columns: {{{}}}}}",
                    required_names(self.columns),
                    example.join(", ")
                ))
            }
        };
        error.at_line(path, line.number as u64).excerpt(line.number as u64, line.text)
    }
}
