//! Reads a trace of requests, in either format, into a [`Recording`].

mod batcher;
mod date;
mod file;
mod interner;
mod oracle;
mod recorder;
mod recording;
mod rows;
mod spool;
mod times;

pub(crate) use date::DateOrder;
pub(crate) use file::{COLUMNS, TraceFile, TraceFormat, VIDEO_NAMES};
pub(crate) use recording::{Distinct, Recording, Senders};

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
