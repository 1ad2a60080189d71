//! Reads libCacheSim's `oracleGeneral` traces.

use std::io::Read;
use std::path::Path;

use super::batcher::{Batcher, Id, Row};
use super::file::TraceFile;
use super::recording::{Recording, Senders};
use crate::error::{Error, Result};
use crate::input::source::Reader;
use crate::model::{Bytes, Time};
use crate::text::counted;

const RECORD_BYTES: usize = 24;
const BLOCK_BYTES: usize = 8_192 * RECORD_BYTES;
/// How much of a file [`recognises`] should see.
pub(super) const SAMPLE_BYTES: u64 = 64 * RECORD_BYTES as u64;

struct Request {
    time: u32,
    id: u64,
    size: u32,
    next_access: i64,
}

impl Request {
    #[inline]
    fn unpack(bytes: &[u8; RECORD_BYTES]) -> Self {
        fn field<const N: usize>(bytes: &[u8; RECORD_BYTES], start: usize) -> [u8; N] {
            std::array::from_fn(|at| bytes[start + at])
        }
        Self {
            time: u32::from_le_bytes(field(bytes, 0)),
            id: u64::from_le_bytes(field(bytes, 4)),
            size: u32::from_le_bytes(field(bytes, 12)),
            next_access: i64::from_le_bytes(field(bytes, 16)),
        }
    }

    /// The format has no signature. But the next access counts requests or says "never", and no
    /// text looks like either.
    #[inline]
    fn is_plausible(&self) -> bool {
        self.next_access.unsigned_abs() < 1 << 40 || self.next_access == i64::MAX
    }
}

/// Whether a file is in this format, by its name or its first bytes once decompressed.
pub(super) fn recognises(path: &Path, start: &[u8]) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let has = |word: &str| name.split('.').any(|part| part.ends_with(word));
    let requests = || start.as_chunks().0.iter().map(Request::unpack);
    (has("oraclegeneral") && !["csv", "tsv", "txt"].into_iter().any(has))
        || (requests().all(|request| request.is_plausible())
            && requests().any(|request| request.size > 0))
}

/// A message gives a record's number where it would give a table's line.
pub(super) fn read(file: &TraceFile, reader: Reader) -> Result<Recording> {
    let path = &file.table.path;
    if !file.table.columns.is_empty() || file.date_order.is_some() {
        return Err(Error::bad_input("an oracleGeneral trace has no columns or dates")
            .in_file(path)
            .help("leave out `columns` and `date_order`"));
    }
    let recorder = Batcher::record(path, |batcher| read_records(file, reader, batcher))?;
    recorder.finish(path, Senders::Unknown, Vec::new())
}

fn read_records(file: &TraceFile, mut reader: Reader, batcher: &mut Batcher) -> Result<()> {
    let path = &file.table.path;
    let unit = file.time_unit.unwrap_or(Time::SECOND);
    let mut block = Vec::with_capacity(BLOCK_BYTES);
    let mut number = 0;
    loop {
        block.clear();
        let read = reader.by_ref().take(BLOCK_BYTES as u64).read_to_end(&mut block);
        if read.map_err(|cause| Error::unreadable(path, &cause))? == 0 {
            return Ok(());
        }
        let (records, rest) = block.as_chunks();
        for request in records.iter().map(Request::unpack) {
            number += 1;
            let blame = |error: Error| error.at_line(path, number);
            if !request.is_plausible() && file.format.is_none() {
                return Err(blame(Error::bad_input("this record's next access makes no sense").help(
                    "the file is damaged or not oracleGeneral; `workload.trace.format` skips this check",
                )));
            }
            let time = u64::from(request.time).checked_mul(unit.0).map(Time).ok_or_else(|| {
                blame(Error::bad_input("the time is too large").help("check `time_unit`"))
            })?;
            let size = Some(Bytes(request.size.into()));
            let row = Row { line: number, time, size, sender: 0, version: 0 };
            batcher.push(Id::Number(request.id), row)?;
        }
        if !rest.is_empty() {
            let left = counted(rest.len(), "byte");
            return Err(Error::bad_input(format!(
                "this record is cut off after {left} of {RECORD_BYTES}"
            ))
            .at_line(path, number + 1)
            .help("fetch the whole file, or cut it at the end of a record"));
        }
    }
}
