//! Works out from the start of a table its delimiter, its header and its decimal mark.

use super::header::{HeaderMatcher, required_names};
use super::length;
use super::line::{Line, is_border, starts_like_comment};
use super::log::{Log, LogFormat, is_json_document};
use super::numbers::{self, DecimalMark};
use super::split::Cells;
use super::{Column, ColumnRef, ColumnType, Start, Syntax, TableFile};
use crate::error::{Error, Result};

pub(super) const SAMPLE_BYTES: usize = 64 * 1024;
const SAMPLE_LINES: usize = 400;

pub(super) struct Layout {
    pub delimiter: u8,
    /// In place of the delimiter, for a server's log.
    pub log: Option<Log>,
    pub width: usize,
    /// For each column asked for, its position in a row.
    pub positions: Vec<Option<usize>>,
    pub marks: Vec<Option<DecimalMark>>,
    pub units: Vec<Option<u64>>,
    /// For each column, whether a length such as `1:30` is minutes and seconds.
    pub has_minutes: Vec<bool>,
    /// Empty if there is none.
    pub header: Vec<String>,
    /// For each column, whether the user said where it is or that there is none.
    pub is_given: Vec<bool>,
    /// For each column, whether it is optional and was found by an alias.
    pub is_by_alias: Vec<bool>,
    /// The first rows.
    sample: Vec<Vec<String>>,
    /// The lines before the first row.
    pub skipped_lines: usize,
    /// Those of them that might be mistaken for rows, by line number.
    pub titles: Vec<(usize, String)>,
    starts_with_name: bool,
}

impl Layout {
    pub fn detect(
        text: &str,
        file: &TableFile,
        columns: &[Column],
        syntax: Syntax,
    ) -> Result<Self> {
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
                file.columns.iter().find(|(name, _)| name == column.name()).map(|(_, place)| place)
            })
            .collect();
        let matcher = HeaderMatcher { columns, given };
        let format = match syntax {
            Syntax::Delimited => None,
            Syntax::Log(format) => Some(format),
            // A header or positions make a log a plain table, whose cells are split at spaces.
            Syntax::Any => LogFormat::recognise(&lines).filter(|&format| {
                let is_headed = || matches!(matcher.by_header(&lines), Ok(Some(_)));
                format == LogFormat::JsonLines
                    || (!matcher.has_positions() && (format.fits(rows[0].text) || !is_headed()))
            }),
        };
        let mut layout = match format {
            Some(format) => Self::of_log(Log::new(format, &lines, file)?, &lines, &matcher)?,
            None if is_json_document(rows[0].text) => {
                return Err(Error::bad_input(
                    "this is one JSON document, and not a row on each line",
                )
                .help("for a list of objects, `jq -c '.[]'` writes one on each line"));
            }
            None => Self::of_delimited(&lines, &rows, &matcher, file)?,
        };
        layout.is_given = matcher.given.iter().map(Option::is_some).collect();
        layout.starts_with_name = columns
            .iter()
            .zip(&layout.positions)
            .any(|(column, &at)| at == Some(0) && !column.is_numeric());
        layout.find_formats(columns);
        layout.find_aliases(columns, &file.defaulted);
        Ok(layout)
    }

    fn of_log(mut log: Log, lines: &[Line<'_>], matcher: &HeaderMatcher<'_>) -> Result<Self> {
        let mut layout = matcher.by_fields(&log.header())?;
        layout.sample = log.sample(lines);
        layout.log = Some(log);
        Ok(layout)
    }

    fn of_delimited(
        lines: &[Line<'_>],
        rows: &[Line<'_>],
        matcher: &HeaderMatcher<'_>,
        file: &TableFile,
    ) -> Result<Self> {
        let mut layout = match matcher.by_header(lines)? {
            Some(layout) => layout,
            None if matcher.needs_no_header() => matcher.by_position(rows)?,
            None => return Err(matcher.no_header(lines, &file.path)),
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
        layout.sample = below.iter().map(|row| row.cells(layout.delimiter)).collect();
        Ok(layout)
    }

    pub fn new(
        delimiter: u8,
        header: &[String],
        width: usize,
        positions: Vec<Option<usize>>,
        skipped_lines: usize,
    ) -> Self {
        Self {
            delimiter,
            log: None,
            width,
            positions,
            marks: Vec::new(),
            units: Vec::new(),
            has_minutes: Vec::new(),
            header: header.to_vec(),
            is_given: Vec::new(),
            is_by_alias: Vec::new(),
            sample: Vec::new(),
            skipped_lines,
            titles: Vec::new(),
            starts_with_name: false,
        }
    }

    /// Aliases come last, and so change nothing in how the other columns are read.
    fn find_aliases(&mut self, columns: &[Column], defaulted: &[&str]) {
        self.is_by_alias = vec![false; columns.len()];
        for (index, column) in columns.iter().enumerate() {
            let is_settled = self.is_given[index] || defaulted.contains(&column.name());
            if is_settled || self.positions[index].is_some() {
                continue;
            }
            let mut found = column.by_alias(&self.header).into_iter().flatten();
            if let Some(position) = found.find(|&position| self.is_unread(position)) {
                self.place(columns, index, position);
                self.is_by_alias[index] = true;
            }
        }
    }

    /// Reads a column from another position, and leaves the formats of the rest as they are.
    pub fn place(&mut self, columns: &[Column], column: usize, position: usize) {
        self.positions[column] = Some(position);
        let mut marks = std::mem::take(&mut self.marks);
        self.find_formats(columns);
        marks[column] = self.marks[column];
        self.marks = marks;
    }

    /// The filled cells at `position` in the first rows.
    pub fn sample(&self, position: usize) -> impl Iterator<Item = &str> {
        let cells = self.sample.iter().filter_map(move |row| row.get(position));
        cells.map(String::as_str).filter(|cell| !cell.is_empty())
    }

    pub fn start(&self) -> Start<'_> {
        let unread = (0..self.width).filter(|&position| self.is_unread(position));
        Start {
            has_titles: !self.titles.is_empty(),
            rows: &self.sample,
            unread: unread.map(|position| self.sample(position).collect()).collect(),
        }
    }

    /// Whether `position` holds something that no column takes.
    pub fn is_unread(&self, position: usize) -> bool {
        !self.positions.contains(&Some(position)) && self.sample(position).next().is_some()
    }

    fn find_formats(&mut self, columns: &[Column]) {
        self.find_marks(columns);
        let unit = |(column, &at): (&Column, &Option<usize>)| {
            column.split_unit(self.header.get(at?)?).map(|(_, scale)| scale)
        };
        self.units = columns.iter().zip(&self.positions).map(unit).collect();
        let has_minutes = |at: usize| {
            length::has_minutes(self.header.get(at).map_or("", String::as_str), self.sample(at))
        };
        self.has_minutes = self.positions.iter().map(|at| at.is_some_and(has_minutes)).collect();
    }

    /// A column's own numbers decide its mark; failing that, the table's; failing that, semicolons
    /// between the cells mean that the comma was taken.
    fn find_marks(&mut self, columns: &[Column]) {
        let cells = |column: usize| {
            let position = self.positions[column].filter(|_| columns[column].is_numeric());
            self.sample.iter().filter_map(move |row| row.get(position?))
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
