//! Servers' logs as tables: each format is another way to split a line into named cells.

mod combined;
mod json;
mod squid;
mod w3c;

pub(super) use json::is_json_document;

use super::line::Line;
use super::split::Cells;
use super::{ColumnRef, Table, TableFile};
use crate::error::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LogFormat {
    /// The Common Log Format too, which is its first part.
    Combined,
    Squid,
    W3c,
    JsonLines,
}

impl LogFormat {
    /// The format of most of `lines`. A server may have started or stopped in the middle of one.
    pub(super) fn recognise(lines: &[Line<'_>]) -> Option<Self> {
        if lines.iter().any(|line| w3c::has_own_fields(line.text)) {
            return Some(Self::W3c);
        }
        let rows = || lines.iter().filter(|line| !line.is_comment());
        [Self::JsonLines, Self::Combined, Self::Squid].into_iter().find(|&format| {
            let fitting = rows().filter(|row| format.fits(row.text)).count();
            fitting > 0 && 2 * fitting >= rows().count()
        })
    }

    /// Whether `line` by itself shows this format.
    pub(super) fn fits(self, line: &str) -> bool {
        let mut cells = Cells::default();
        cells.clear(combined::FIELDS.len().max(squid::FIELDS.len()));
        let mut row = Row { cells: &mut cells, text: line };
        match self {
            Self::Combined => combined::split(line, &mut row).is_some(),
            Self::Squid => squid::split(line, &mut row).is_some(),
            Self::W3c => true,
            Self::JsonLines => json::is_object(line),
        }
    }
}

/// A log's fields, and how to find them in a line.
pub(super) enum Log {
    /// With the number of fields after the usual ones.
    Combined(usize),
    Squid,
    W3c(w3c::Fields),
    JsonLines(json::Paths),
}

impl Log {
    pub fn new(format: LogFormat, lines: &[Line<'_>], file: &TableFile) -> Result<Self> {
        let texts = lines.iter().map(|line| line.text);
        Ok(match format {
            LogFormat::Combined => Self::Combined(texts.map(combined::extras).max().unwrap_or(0)),
            LogFormat::Squid => Self::Squid,
            LogFormat::W3c => Self::W3c(w3c::Fields::new(texts)?),
            LogFormat::JsonLines => {
                let mut paths = json::Paths::new(texts)?;
                for (_, place) in &file.columns {
                    if let ColumnRef::Header(name) = place {
                        paths.want(name);
                    }
                }
                Self::JsonLines(paths)
            }
        })
    }

    pub fn header(&self) -> Vec<String> {
        let owned = |names: &[&str]| names.iter().map(|&name| name.to_owned()).collect::<Vec<_>>();
        match self {
            Self::Combined(extras) => {
                let extras = (1..=*extras).map(|number| format!("extra_{number}"));
                owned(&combined::FIELDS).into_iter().chain(extras).collect()
            }
            Self::Squid => owned(&squid::FIELDS),
            Self::W3c(fields) => fields.names.clone(),
            Self::JsonLines(paths) => paths.names(),
        }
    }

    /// How many of the first fields have a meaning that the format fixes.
    pub fn fixed_fields(&self) -> usize {
        match self {
            Self::Combined(_) => combined::FIELDS.len(),
            Self::Squid => squid::FIELDS.len(),
            Self::W3c(_) | Self::JsonLines(_) => 0,
        }
    }

    /// The filled cells of those of `lines` that are rows.
    pub fn sample(&mut self, lines: &[Line<'_>]) -> Vec<Vec<String>> {
        let width = self.header().len();
        let mut cells = Cells::default();
        let row = |line: &Line<'_>| {
            cells.clear(width);
            let row = Row { cells: &mut cells, text: line.text };
            self.split(line.text, row, &[]).ok().filter(|&is_row| is_row)?;
            Some((0..width).map(|position| cells.get(line.text, position).to_owned()).collect())
        };
        let sample = lines.iter().filter_map(row).collect();
        if let Self::W3c(fields) = self {
            fields.rewind();
        }
        sample
    }

    /// False for a line that is no row. It must reach the positions in `needed`.
    #[inline]
    fn split<'a>(
        &mut self,
        line: &'a str,
        mut row: Row<'a>,
        needed: &[Option<usize>],
    ) -> Result<bool> {
        // Files joined end to end leave byte-order marks inside.
        let line = line.trim_start_matches('\u{feff}').trim_ascii_end();
        if line.is_empty() || line == "\u{1a}" {
            return Ok(false);
        }
        if line.starts_with('#') {
            if let Self::W3c(fields) = self {
                fields.follow(line);
            }
            return Ok(false);
        }
        match self {
            Self::Combined(_) => combined::split(line, &mut row).ok_or_else(combined::misfit)?,
            Self::Squid => squid::split(line, &mut row).ok_or_else(squid::misfit)?,
            Self::W3c(fields) => fields.split(line, &mut row, needed)?,
            Self::JsonLines(paths) => paths.split(line, row.cells)?,
        }
        Ok(true)
    }
}

/// The cells of a line, while they are being found.
struct Row<'a> {
    cells: &'a mut Cells,
    text: &'a str,
}

impl Row<'_> {
    /// `cell` is a part of the text. A log writes `-` for what it does not know.
    #[inline(always)]
    fn put(&mut self, position: usize, cell: &str) {
        if !matches!(cell, "" | "-") {
            let start = cell.as_ptr().addr() - self.text.as_ptr().addr();
            self.cells.set(position, start..start + cell.len());
        }
    }
}

/// The first word of `text`, and what follows the spaces after it.
#[inline(always)]
fn word(text: &str) -> (&str, &str) {
    let end = text.bytes().position(|byte| byte == b' ').unwrap_or(text.len());
    (&text[..end], text[end..].trim_ascii_start())
}

/// The method, URL and protocol in `GET /a HTTP/1.1`. Servers log whatever they were sent, so the
/// URL may hold spaces, and any part may be missing.
#[inline(always)]
fn request_parts(request: &str) -> [&str; 3] {
    let (method, rest) = word(request);
    match rest.bytes().rposition(|byte| byte == b' ') {
        Some(at) if rest[at..].starts_with(" HTTP/") => {
            [method, rest[..at].trim_ascii_end(), &rest[at + 1..]]
        }
        _ => [method, rest, ""],
    }
}

fn misfit(format: &str, example: &str) -> Error {
    Error::bad_input(format!("this line is not in {format}"))
        .help(format!("a line is like `{example}`"))
}

impl Table {
    /// Whether the file is a server's log, in which not every row is a video served.
    pub fn is_log(&self) -> bool {
        self.layout.log.is_some()
    }

    /// Makes room for a key that the first lines of JSON lack. `None` in any other format.
    pub fn add_field(&mut self, name: &str) -> Option<usize> {
        let Some(Log::JsonLines(paths)) = &mut self.layout.log else { return None };
        let position = paths.want(name);
        self.layout.header = paths.names();
        self.layout.width = self.layout.header.len();
        Some(position)
    }

    pub(super) fn advance_in_log(&mut self) -> Result<bool> {
        while self.offset < self.text.len() || self.refill()? {
            let line = self.offset..self.end_of_line();
            self.line = self.next_line;
            self.next_line += 1;
            self.offset = line.end;
            self.cells.clear(self.layout.width);
            let row = Row { cells: &mut self.cells, text: &self.text };
            let Some(log) = &mut self.layout.log else { break };
            match log.split(&self.text[line], row, &self.layout.positions) {
                Ok(false) => {}
                Ok(true) => return Ok(true),
                Err(error) => return Err(error.at_line(&self.path, self.line)),
            }
        }
        Ok(false)
    }
}
