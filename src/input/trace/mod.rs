//! Reads a trace of requests, in either format, into a [`Recording`].

mod batcher;
mod clock;
mod date;
mod file;
mod interner;
mod oracle;
mod pauses;
mod recorder;
mod recording;
mod rows;
mod segments;
mod spool;
mod times;

pub(crate) use date::DateOrder;
pub(crate) use file::{COLUMNS, TraceFile, TraceFormat, VIDEO_ALIASES, VIDEO_NAMES};
pub(crate) use recording::{Distinct, Recording, Senders};
pub(crate) use segments::LONGEST_SEGMENT;

use super::source;
use crate::error::{Error, Result};

pub(crate) fn read(file: &TraceFile) -> Result<Recording> {
    let path = &file.table.path;
    let (start, reader) = source::peek(source::open(path)?, oracle::SAMPLE_BYTES)
        .map_err(|cause| Error::unreadable(path, &cause))?;
    match file.format {
        Some(TraceFormat::OracleGeneral) => oracle::read(file, reader),
        None if oracle::recognises(path, &start) => oracle::read(file, reader),
        _ => rows::read(file, reader),
    }
}
