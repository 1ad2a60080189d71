//! Makes one trace of its files: merges them, folds the viewings, and keeps the span asked for.

use std::path::Path;

use super::file::TraceFile;
use super::merge::Merger;
use super::recording::Recording;
use super::selection::{LeftOut, Pattern};
use super::viewings;
use crate::error::{Error, Result};
use crate::input::source;
use crate::input::table::TableFile;
use crate::text::quoted;

pub(crate) fn assemble(file: &TraceFile) -> Result<Recording> {
    let selection = &file.selection;
    let mut recording = match (&selection.paths[..], &selection.station) {
        ([_], None) => super::read(file)?,
        _ => merged(file)?,
    };
    recording.files.clone_from(&selection.paths);
    recording.sample = selection.sample;
    if recording.spool.len() == 0 {
        return Err(no_requests(&recording.path, recording.left_out));
    }
    if let Some(rule) = selection.viewings {
        viewings::fold(&mut recording, rule)?;
    }
    if selection.from.is_some() || selection.until.is_some() {
        let held = describe_span(&recording);
        recording.keep_span(selection.from, selection.until)?;
        if recording.spool.len() == 0 {
            return Err(no_requests(&recording.path, recording.left_out).note(held));
        }
    }
    Ok(recording)
}

fn merged(file: &TraceFile) -> Result<Recording> {
    let paths = &file.selection.paths;
    let station = |path: &Path| file.selection.station.as_ref().map(|it| station_of(path, it));
    let stations: Vec<Option<String>> =
        paths.iter().map(|path| station(path).transpose()).collect::<Result<_>>()?;
    let mut merger = Merger::new();
    let mut part = file.clone();
    for (number, (path, station)) in paths.iter().zip(stations).enumerate() {
        // A log that was just rotated has nothing in it yet.
        if is_empty(path)? {
            merger.warn(vec![format!("{}: the file is empty", path.display())]);
            continue;
        }
        part.table = TableFile { path: path.clone(), ..part.table };
        merger.add(super::read(&part)?, number, station.as_deref())?;
    }
    let left_out = merger.left_out;
    merger.finish()?.ok_or_else(|| no_requests(&file.table.path, left_out))
}

/// A pipe cannot be looked into twice.
fn is_empty(path: &Path) -> Result<bool> {
    Ok(path.is_file()
        && source::peek(source::open(path)?, 1).is_ok_and(|(start, _)| start.is_empty()))
}

fn station_of(path: &Path, pattern: &Pattern) -> Result<String> {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let found = pattern.0.captures(&name).and_then(|groups| groups.get(1));
    found.filter(|it| !it.is_empty()).map(|it| it.as_str().to_owned()).ok_or_else(|| {
        Error::at_key(
            "station",
            format!("{} finds nothing in this name", quoted(pattern.0.as_str())),
        )
        .in_file(path)
        .help("make it match every file's name, with the station in its first group")
    })
}

fn describe_span(recording: &Recording) -> String {
    let (first, last) = recording.span;
    let start = jiff::Timestamp::from_nanosecond(recording.epoch.0.into()).ok();
    let start = start.filter(|_| recording.epoch.0 > 0).map(|start| format!(" after {start}"));
    format!("its requests run from {first} to {last}{}", start.unwrap_or_default())
}

fn no_requests(path: &Path, left_out: LeftOut) -> Error {
    let error = Error::bad_input("the trace has no requests").in_file(path);
    match left_out.describe() {
        Some(rows) if left_out.by_key().any(|(key, count)| key == "sample" && count > 0) => {
            error.note(rows).help("take a larger `sample`, or none")
        }
        Some(rows) => error
            .note(rows)
            .help("loosen what leaves them out; `where: {}` lifts a log's default filter"),
        None => error.help("add a row for each request"),
    }
}
