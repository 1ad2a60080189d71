//! Reads each row of a table that is a trace.

use super::bad_rows::BadRows;
use super::batcher::{Batcher, Id, Row};
use super::file::{BYTES, CLIENT, TraceFile, VERSION, VIDEO, WATCHED};
use super::segments::Repeats;
use super::sieve::Sieve;
use super::spool::{Record, SpoolWriter};
use super::times::Times;
use super::viewings;
use crate::error::{Error, Result};
use crate::input::table::Table;
use crate::model::Bytes;

pub(super) struct RowReader<'a> {
    file: &'a TraceFile,
    sender_column: Option<usize>,
    size_unit: u64,
    /// The rows read without fault, and the requests among them.
    good: u64,
    requests: u64,
    pub times: Times<'a>,
    pub sieve: Option<Sieve<'a>>,
    pub bad_rows: BadRows,
    pub repeats: Repeats,
}

impl<'a> RowReader<'a> {
    pub fn new(
        file: &'a TraceFile,
        table: &Table,
        sender_column: Option<usize>,
        sieve: Option<Sieve<'a>>,
    ) -> Self {
        Self {
            file,
            sender_column,
            size_unit: table.unit(BYTES).unwrap_or(1),
            good: 0,
            requests: 0,
            times: Times::new(file, table),
            sieve,
            bad_rows: BadRows::new(file.selection.skips_bad_rows),
            repeats: Repeats::default(),
        }
    }

    pub fn read_all(&mut self, table: &mut Table, batcher: &mut Batcher) -> Result<()> {
        let has_beside = table.has(WATCHED) || self.file.selection.viewings.is_some();
        batcher.beside = has_beside.then(SpoolWriter::new);
        let mut last_good_line = 0;
        loop {
            let read = match self.sieve.is_some() || has_beside {
                true => self.read_on::<false>(table, batcher, &mut last_good_line),
                false => self.read_on::<true>(table, batcher, &mut last_good_line),
            };
            let error = match read {
                Ok(recorded) => return recorded.and_then(|()| self.bad_rows.check(self.good)),
                Err(error) => error,
            };
            let has_senders = self.sender_column.is_some_and(|column| table.has(column));
            let has_versions = table.has(VERSION) || self.file.selection.pattern.is_some();
            if (has_senders && batcher.senders.has_overflowed())
                || (has_versions && batcher.versions.has_overflowed())
            {
                return Err(error);
            }
            self.bad_rows.skip(error, table, last_good_line, self.good)?;
            last_good_line = table.line();
            // A bad row must not decide how the times are written.
            if self.requests == 0 {
                self.times = Times::new(self.file, table);
            }
        }
    }

    /// Reads up to a fault in the file, which is the outer error. The inner is one in recording.
    /// A plain table has no sieve, and nothing beside its requests.
    #[inline(never)]
    fn read_on<const IS_PLAIN: bool>(
        &mut self,
        table: &mut Table,
        batcher: &mut Batcher,
        last_good_line: &mut u64,
    ) -> Result<Result<()>> {
        while table.advance()? {
            let sieve = self.sieve.as_mut().filter(|_| !IS_PLAIN);
            if sieve.map_or(Ok(true), |sieve| sieve.passes(table))? {
                let mut row = self.row(table, batcher)?;
                let sieve = self.sieve.as_ref().filter(|_| !IS_PLAIN);
                let mut name = None;
                let mut segment = None;
                if let Some(Sieve { parts, .. }) = sieve {
                    let url = table.filled(VIDEO)?;
                    name = Some(&url[parts.video.clone()]);
                    segment = parts.segment.clone().map(|range| &url[range]);
                    if let Some(range) = parts.version.clone() {
                        let version = batcher.versions.intern(&url[range], row.line);
                        row.version = version.map_err(|error| table.blame(VERSION, error))? as u8;
                    }
                }
                let beside = if IS_PLAIN { None } else { self.beside(table, segment)? };
                let video = match (name, table.bare_number(VIDEO)) {
                    (Some(name), _) => Id::Text(name),
                    (None, Some(number)) => Id::Number(number),
                    (None, None) => Id::Text(table.filled(VIDEO)?),
                };
                self.repeats.push(table, name, row.time);
                if let Err(error) = batcher.push_with(video, row, beside) {
                    return Ok(Err(error));
                }
                self.requests += 1;
            }
            self.good += 1;
            *last_good_line = table.line();
        }
        Ok(Ok(()))
    }

    #[inline(always)]
    fn row(&mut self, table: &mut Table, batcher: &mut Batcher) -> Result<Row> {
        let line = table.line();
        let time = self.times.read(table)?;
        let mut row = Row { line, time, size: None, sender: 0, version: 0 };
        if let Some(column) = self.sender_column.filter(|&column| table.has(column)) {
            match table.filled(column).and_then(|name| batcher.senders.intern(name, line)) {
                Ok(sender) => row.sender = sender,
                Err(error) => {
                    let error = table.blame(column, error);
                    self.give_up(table, column, error)?;
                }
            }
        }
        if table.has(VERSION) {
            match table.version(VERSION).and_then(|text| batcher.versions.intern(&text, line)) {
                Ok(version) => row.version = version as u8,
                Err(error) => {
                    let error = table.blame(VERSION, error);
                    self.give_up(table, VERSION, error)?;
                }
            }
        }
        if table.has(BYTES) {
            let bare = table.bare_number(BYTES).and_then(|count| count.checked_mul(self.size_unit));
            match bare.map_or_else(|| size(table), Ok) {
                Ok(size) => row.size = Some(Bytes(size)),
                Err(error) => self.give_up(table, BYTES, error)?,
            }
        }
        Ok(row)
    }

    /// Gives up a column that was found by an alias, unless the row is what to give up.
    #[cold]
    fn give_up(&self, table: &mut Table, column: usize, error: Error) -> Result<()> {
        let selection = &self.file.selection;
        let is_needed = column == CLIENT && selection.viewings.is_some();
        let has_proved_right = selection.skips_bad_rows && self.requests > 0;
        if is_needed || has_proved_right { Err(error) } else { table.give_up(column, error) }
    }

    fn beside(&self, table: &Table, segment: Option<&str>) -> Result<Option<Record>> {
        if self.file.selection.viewings.is_some() {
            return Ok(Some(viewings::mark(table.filled(CLIENT)?, segment)));
        }
        let watched = table.has(WATCHED).then(|| table.length(WATCHED)).transpose()?;
        Ok(watched.map(|time| Record { time, ..Record::default() }))
    }
}

/// A log has no size where no body was sent.
fn size(table: &Table) -> Result<u64> {
    match table.cell(BYTES) {
        "" if table.is_log() => Ok(0),
        _ => table.bytes(BYTES, table.filled(BYTES)?),
    }
}
