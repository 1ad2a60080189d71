//! Reads the records of libCacheSim's binary traces: `oracleGeneral`, and `lcs` after its header.

use std::io::Read;
use std::path::Path;

use super::batcher::{Batcher, Id, Row};
use super::file::TraceFile;
use super::recording::{Recording, Senders};
use super::untimed;
use crate::error::{Error, Result};
use crate::input::source::Reader;
use crate::model::{Bytes, Time};
use crate::text::{counted, grouped};

const RECORD_BYTES: usize = 24;
const BLOCK_RECORDS: usize = 8_192;
/// How much of a file [`recognises`] should see.
pub(super) const SAMPLE_BYTES: u64 = 64 * RECORD_BYTES as u64;

/// What the records of one file are like.
#[derive(Clone, Copy)]
pub(super) struct Records {
    pub bytes: usize,
    /// Whether a size has 64 bits, and not 32.
    pub has_long_sizes: bool,
    /// Whether the format is only a guess, which each record must bear out.
    pub is_guess: bool,
    /// How many a header says that there are.
    pub promised: Option<u64>,
}

impl Records {
    pub fn oracle_general(is_guess: bool) -> Self {
        Self { bytes: RECORD_BYTES, has_long_sizes: false, is_guess, promised: None }
    }
}

struct Request {
    time: u32,
    id: u64,
    size: u64,
    /// In `lcs`, other fields may stand here.
    next_access: i64,
}

impl Request {
    #[inline]
    fn unpack(bytes: &[u8], has_long_size: bool) -> Self {
        fn field<const N: usize>(bytes: &[u8], start: usize) -> [u8; N] {
            let field = &bytes[start..start + N];
            std::array::from_fn(|at| field[at])
        }
        let size = u64::from_le_bytes(field(bytes, 12));
        Self {
            time: u32::from_le_bytes(field(bytes, 0)),
            id: u64::from_le_bytes(field(bytes, 4)),
            size: if has_long_size { size } else { size & u64::from(u32::MAX) },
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
    let requests =
        || start.as_chunks::<RECORD_BYTES>().0.iter().map(|bytes| Request::unpack(bytes, false));
    (has("oraclegeneral") && !["csv", "tsv", "txt"].into_iter().any(has))
        || (requests().all(|request| request.is_plausible())
            && requests().any(|request| request.size > 0))
}

/// A message gives a record's number where it would give a table's line.
pub(super) fn read(file: &TraceFile, reader: Reader, records: Records) -> Result<Recording> {
    let path = &file.table.path;
    untimed::refuse_rate(file)?;
    if !file.table.columns.is_empty() || file.date_order.is_some() {
        return Err(Error::bad_input("an oracleGeneral or lcs trace has no columns or dates")
            .in_file(path)
            .help("leave out `columns` and `date_order`"));
    }
    let mut count = 0;
    let recorder = Batcher::record(file, |batcher| {
        read_records(file, reader, records, batcher).map(|read| count = read)
    })?;
    let warning = records.promised.filter(|&promised| promised != count).map(|promised| {
        format!(
            "{}: its header counts {}, but it holds {}",
            path.display(),
            counted(promised, "request"),
            grouped(count)
        )
    });
    recorder.finish(path, Senders::Unknown, warning.into_iter().collect())
}

fn read_records(
    file: &TraceFile,
    mut reader: Reader,
    kind: Records,
    batcher: &mut Batcher,
) -> Result<u64> {
    let path = &file.table.path;
    let unit = file.time_unit.unwrap_or(Time::SECOND);
    let mut block = Vec::with_capacity(BLOCK_RECORDS * kind.bytes);
    let mut number = 0;
    loop {
        block.clear();
        let read =
            reader.by_ref().take((BLOCK_RECORDS * kind.bytes) as u64).read_to_end(&mut block);
        if read.map_err(|cause| Error::unreadable(path, &cause))? == 0 {
            return Ok(number);
        }
        let records = block.chunks_exact(kind.bytes);
        let rest = records.remainder();
        for request in records.map(|bytes| Request::unpack(bytes, kind.has_long_sizes)) {
            number += 1;
            let blame = |error: Error| error.at_line(path, number);
            if kind.is_guess && !request.is_plausible() {
                return Err(blame(Error::bad_input("this record's next access makes no sense").help(
                    "the file is damaged or not oracleGeneral; `workload.trace.format` skips this check",
                )));
            }
            let time = u64::from(request.time).checked_mul(unit.0).map(Time).ok_or_else(|| {
                blame(Error::bad_input("the time is too large").help("check `time_unit`"))
            })?;
            if request.size.cast_signed() < 0 {
                return Err(blame(
                    Error::bad_input("the size is negative").help("the file is damaged"),
                ));
            }
            let size = Some(Bytes(request.size));
            let row = Row { line: number, time, size, sender: 0, version: 0 };
            batcher.push(Id::Number(request.id), row)?;
        }
        if !rest.is_empty() {
            let left = counted(rest.len(), "byte");
            return Err(Error::bad_input(format!(
                "this record is cut off after {left} of {}",
                kind.bytes
            ))
            .at_line(path, number + 1)
            .help("fetch the whole file, or cut it at the end of a record"));
        }
    }
}
