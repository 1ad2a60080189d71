//! Reads a trace that is a table.

use super::batcher::Batcher;
use super::clock;
use super::file::{BYTES, CLIENT, STATION, TraceFile, VERSION, VIDEO, WATCHED};
use super::recording::{Recording, Senders};
use super::row_reader::RowReader;
use super::segments;
use super::selection::SizeRule;
use super::sieve::Sieve;
use crate::error::{Error, Result};
use crate::input::source::Reader;
use crate::input::table::Table;
use crate::model::Time;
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
    let selection = &file.selection;
    let group = |name| selection.pattern.as_ref().and_then(|pattern| pattern.group(name));
    let sieve = Sieve::new(selection, &mut table)?;
    if selection.station.is_some() {
        table.leave_out(STATION);
    }
    if group("version").is_some() {
        table.leave_out(VERSION);
    }
    let path = &file.table.path;
    if selection.viewings.is_some() {
        prepare_for_viewings(&mut table)?;
    }
    let sender_column = [STATION, CLIENT].into_iter().find(|&column| table.has(column));
    let sizes = if table.is_log() { SizeRule::Largest } else { SizeRule::First };
    let mut rows = RowReader::new(file, &table, sender_column, sieve);
    let mut date_warning = None;
    let mut recorder = Batcher::record_rows(file, sizes, |batcher| {
        rows.read_all(&mut table, batcher)?;
        date_warning = rows.times.finish()?;
        Ok(())
    })?;
    let RowReader { sieve, bad_rows, repeats, .. } = rows;

    recorder.has_unused_names = bad_rows.any();
    recorder.left_out.add(bad_rows.left_out);
    recorder.left_out.add(sieve.as_ref().map(|sieve| sieve.left_out).unwrap_or_default());
    // A column may have been given up part of the way through.
    if !table.has(BYTES) {
        recorder.forget_sizes();
    }
    if !table.has(VERSION) && group("version").is_none() {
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
    recording.columns.extend(group("version").map(|_| ("version", "pattern".to_owned())));
    let tested: Vec<String> =
        sieve.iter().flat_map(Sieve::positions).map(|position| table.label(position)).collect();
    recording.usage.unread.retain(|label| !tested.contains(label));
    recording.warnings.extend(bad_rows.warning(path));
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
    let by_pattern =
        || group("segment").and(group("video")).map(|_| "`pattern` finds them".to_owned());
    let evidence = repeats.evidence().or_else(by_pattern).or_else(by_header);
    if let Some(evidence) = evidence.filter(|_| selection.viewings.is_none()) {
        recording.warnings.push(recording.segment_warning(&evidence));
    }
    Ok(recording)
}

/// A row's size and time watched are a segment's, and say nothing of the video.
fn prepare_for_viewings(table: &mut Table) -> Result<()> {
    table.leave_out(BYTES);
    table.leave_out(WATCHED);
    if table.has(CLIENT) {
        return Ok(());
    }
    Err(Error::bad_input("`viewings` needs a `client` column, to tell the viewers apart")
        .in_file(table.path())
        .help("name one in `columns`, such as an address or a session's id"))
}

fn watched_looks_like_shares(table: &Table) -> bool {
    let position = table.position(WATCHED).filter(|_| table.unit(WATCHED).is_none());
    let is_share = |cell: &str| table.real_in(WATCHED, cell).is_ok_and(|number| number <= 1.0);
    let is_positive = |cell: &str| table.real_in(WATCHED, cell).is_ok_and(|number| number > 0.0);
    position.is_some_and(|at| table.sample(at).all(is_share) && table.sample(at).any(is_positive))
}
