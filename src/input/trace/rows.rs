//! Reads a trace that is a table.

use super::batcher::{Batcher, Id, Row};
use super::file::{BYTES, CLIENT, COLUMNS, STATION, TraceFile, VERSION, VIDEO};
use super::recording::{Recording, Senders};
use super::times::{self, Times};
use crate::error::Result;
use crate::input::source::Reader;
use crate::input::table::Table;
use crate::model::{Bytes, Time};

pub(super) fn read(file: &TraceFile, reader: Reader) -> Result<Recording> {
    let mut table = Table::from_reader(&file.table, reader, COLUMNS)?;
    let (senders, sender_column) = match (table.has(STATION), table.has(CLIENT)) {
        (true, _) => (Senders::Stations, Some(STATION)),
        (_, true) => (Senders::Clients, Some(CLIENT)),
        _ => (Senders::Unknown, None),
    };
    let path = &file.table.path;
    let recorder =
        Batcher::record(path, |batcher| read_rows(file, &mut table, sender_column, batcher))?;
    let mut recording = recorder.finish(path, senders, table.warnings())?;
    if recording.epoch == Time::ZERO {
        recording.warnings.extend(times::doubt(file, &table, recording.span));
    }
    let videos = recording.videos.names.len() as u64;
    if table.is_headed(VIDEO, "id") && videos > 1 && videos == recording.spool.len() {
        recording.warnings.push(format!(
            "{}: took `id` for the video, but none repeats; if it numbers the rows, name the `video` in `columns`",
            path.display()
        ));
    }
    recording.columns = table.columns_taken().collect();
    Ok(recording)
}

fn read_rows(
    file: &TraceFile,
    table: &mut Table,
    sender_column: Option<usize>,
    batcher: &mut Batcher,
) -> Result<()> {
    let mut times = Times::new(file, table);
    let has_versions = table.has(VERSION);
    let has_sizes = table.has(BYTES);
    let size_unit = table.unit(BYTES).unwrap_or(1);
    while table.advance()? {
        let line = table.line();
        let time = times.read(table)?;
        let video = match table.bare_number(VIDEO) {
            Some(number) => Id::Number(number),
            None => Id::Text(table.filled(VIDEO)?),
        };
        let mut row = Row { line, time, size: None, sender: 0, version: 0 };
        if let Some(column) = sender_column {
            row.sender = batcher
                .senders
                .intern(table.filled(column)?, line)
                .map_err(|error| table.blame(column, error))?;
        }
        if has_versions {
            let plain = table.version(VERSION)?;
            row.version = batcher
                .versions
                .intern(&plain, line)
                .map_err(|error| table.blame(VERSION, error))? as u8;
        }
        if has_sizes {
            let bare = table.bare_number(BYTES).and_then(|count| count.checked_mul(size_unit));
            let in_any_form = || table.bytes(BYTES, table.filled(BYTES)?);
            row.size = Some(Bytes(bare.map_or_else(in_any_form, Ok)?));
        }
        batcher.push(video, row)?;
    }
    times.finish()
}
