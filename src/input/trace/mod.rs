//! Reads a trace of requests, in any format, into a [`Recording`].

mod assemble;
mod bad_rows;
mod batcher;
mod clock;
mod date;
mod entries;
mod file;
mod interner;
mod lcs;
mod merge;
mod oracle;
mod pauses;
mod recorder;
mod recording;
mod rewriter;
mod row_reader;
mod rows;
mod sample;
mod segments;
mod selection;
mod sieve;
mod sort;
mod spool;
mod times;
mod untimed;
mod viewings;

pub(crate) use assemble::assemble;
pub(crate) use date::DateOrder;
pub(crate) use file::{COLUMNS, TraceFile, TraceFormat, VIDEO_ALIASES, VIDEO_NAMES};
pub(crate) use recording::{Distinct, Recording, Senders};
pub(crate) use sample::Sample;
pub(crate) use segments::LONGEST_SEGMENT;
pub(crate) use selection::{LeftOut, Pattern, Selection, SizeRule, ViewingRule, moment};

use oracle::Records;

use super::source;
use crate::error::{Error, Result};

/// One file, which may turn out to have no requests.
fn read(file: &TraceFile) -> Result<Recording> {
    let path = &file.table.path;
    let (start, mut reader) = source::peek(source::open(path)?, oracle::SAMPLE_BYTES)
        .map_err(|cause| Error::unreadable(path, &cause))?;
    let by_content = || match lcs::recognises(&start) {
        true => Some(TraceFormat::Lcs),
        false => oracle::recognises(path, &start).then_some(TraceFormat::OracleGeneral),
    };
    let records = match file.format.or_else(by_content) {
        Some(TraceFormat::Lcs) => lcs::read_header(path, &mut reader)?,
        Some(TraceFormat::OracleGeneral) => Records::oracle_general(file.format.is_none()),
        _ => return rows::read(file, reader),
    };
    oracle::read(file, reader, records)
}
