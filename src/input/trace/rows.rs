//! Reads a trace that is a table.

use super::batcher::{Batcher, Id, Row};
use super::clock;
use super::file::{BYTES, CLIENT, STATION, TraceFile, VERSION, VIDEO, WATCHED};
use super::recording::{Recording, Senders};
use super::segments::{self, Repeats};
use super::spool::{Record, SpoolWriter};
use super::times::Times;
use crate::error::{Error, Result};
use crate::input::source::Reader;
use crate::input::table::Table;
use crate::model::{Bytes, Time};
use crate::text::quoted;

pub(super) fn read(file: &TraceFile, reader: Reader) -> Result<Recording> {
    let mut table = clock::open(file, reader)?;
    // A `server` beside a `client` may as well be the origin's, so it takes `columns` to prefer it.
    if table.is_by_alias(STATION) && table.has(CLIENT) && !table.is_by_alias(CLIENT) {
        table.leave_out(STATION);
    }
    if !file.reads_watched {
        table.leave_out(WATCHED);
    }
    if let Some(header) = table.header(WATCHED).filter(|header| header.contains('%')) {
        return Err(Error::bad_input(format!("{} is a share, not a time watched", quoted(header)))
            .in_file(&file.table.path)
            .help("give the seconds watched, or leave it out with `columns: {watched: none}`"));
    }
    let mut watched = table.has(WATCHED).then(SpoolWriter::new);
    let sender_column = [STATION, CLIENT].into_iter().find(|&column| table.has(column));
    let path = &file.table.path;
    let mut times = Times::new(file, &table);
    let mut repeats = Repeats::default();
    let mut date_warning = None;
    let mut recorder = Batcher::record(path, |batcher| {
        read_rows(&mut table, sender_column, &mut times, &mut repeats, watched.as_mut(), batcher)?;
        date_warning = times.finish()?;
        Ok(())
    })?;

    recorder.watched = watched.map(SpoolWriter::finish).transpose()?;
    // A column may have been given up part of the way through.
    if !table.has(BYTES) {
        recorder.forget_sizes();
    }
    if !table.has(VERSION) {
        recorder.forget_versions();
    }
    let senders = match sender_column.filter(|&column| table.has(column)) {
        Some(STATION) => Senders::Stations,
        Some(_) => Senders::Clients,
        None => Senders::Unknown,
    };
    let mut recording = recorder.finish(path, senders, table.warnings())?;
    recording.columns = table.columns_taken().collect();
    recording.usage = table.usage();
    recording.warnings.extend(date_warning);
    if watched_looks_like_shares(&table) {
        recording.warnings.push(format!(
            "{}: took `watched` for seconds, but its first rows are all from 0 to 1, as shares or flags would be; \
             give seconds, or put the unit in its header",
            path.display()
        ));
    }
    if recording.epoch == Time::ZERO {
        recording.warnings.extend(clock::warning(file, &table, recording.span));
    }
    let videos = recording.videos.names.len() as u64;
    if table.is_headed(VIDEO, "id") && videos > 1 && videos == recording.spool.len() {
        recording.warnings.push(format!(
            "{}: took `id` for the video, but none repeats; if it numbers the rows, name the `video` in `columns`",
            path.display()
        ));
    }
    // Where each segment is a video of its own, a column that numbers them does no harm.
    let by_header = || {
        let is_named = recording.evidence_of_segment_names().is_some();
        segments::evidence_in_headers(&recording.usage.unread).filter(|_| !is_named)
    };
    if let Some(evidence) = repeats.evidence().or_else(by_header) {
        recording.warnings.push(recording.segment_warning(&evidence));
    }
    Ok(recording)
}

fn watched_looks_like_shares(table: &Table) -> bool {
    let position = table.position(WATCHED).filter(|_| table.unit(WATCHED).is_none());
    let is_share = |cell: &str| table.real_in(WATCHED, cell).is_ok_and(|number| number <= 1.0);
    let is_positive = |cell: &str| table.real_in(WATCHED, cell).is_ok_and(|number| number > 0.0);
    position.is_some_and(|at| table.sample(at).all(is_share) && table.sample(at).any(is_positive))
}

fn read_rows(
    table: &mut Table,
    sender_column: Option<usize>,
    times: &mut Times<'_>,
    repeats: &mut Repeats,
    mut watched: Option<&mut SpoolWriter>,
    batcher: &mut Batcher,
) -> Result<()> {
    let size_unit = table.unit(BYTES).unwrap_or(1);
    while table.advance()? {
        let line = table.line();
        let time = times.read(table)?;
        let mut row = Row { line, time, size: None, sender: 0, version: 0 };
        if let Some(column) = sender_column.filter(|&column| table.has(column)) {
            match table.filled(column).and_then(|name| batcher.senders.intern(name, line)) {
                Ok(sender) => row.sender = sender,
                Err(error) => table.give_up(column, table.blame(column, error))?,
            }
        }
        if table.has(VERSION) {
            match table.version(VERSION).and_then(|text| batcher.versions.intern(&text, line)) {
                Ok(version) => row.version = version as u8,
                Err(error) => table.give_up(VERSION, table.blame(VERSION, error))?,
            }
        }
        if table.has(BYTES) {
            let bare = table.bare_number(BYTES).and_then(|count| count.checked_mul(size_unit));
            match bare.map_or_else(|| table.bytes(BYTES, table.filled(BYTES)?), Ok) {
                Ok(size) => row.size = Some(Bytes(size)),
                Err(error) => table.give_up(BYTES, error)?,
            }
        }
        if let Some(watched) = &mut watched {
            let time = table.length(WATCHED)?;
            watched.push(Record { time, video: 0, sender: 0, version: 0 })?;
        }
        let video = match table.bare_number(VIDEO) {
            Some(number) => Id::Number(number),
            None => Id::Text(table.filled(VIDEO)?),
        };
        repeats.push(table, time);
        batcher.push(video, row)?;
    }
    Ok(())
}
