//! The header of libCacheSim's `lcs` traces, whose records extend those of `oracleGeneral`.

use std::io::Read;
use std::path::Path;

use super::oracle::Records;
use crate::error::{Error, Result};
use crate::input::source::Reader;

/// Starts and ends the header.
const MAGIC: [u8; 8] = 0x1234_5678_9abc_def0_u64.to_le_bytes();
const HEADER_BYTES: usize = 8_192;
/// Of a record, in each version from 1.
const RECORD_BYTES: [usize; 8] = [24, 28, 36, 40, 44, 52, 68, 100];

pub(super) fn recognises(start: &[u8]) -> bool {
    start.starts_with(&MAGIC)
}

pub(super) fn read_header(path: &Path, reader: &mut Reader) -> Result<Records> {
    let mut header = Vec::new();
    let read = reader.take(HEADER_BYTES as u64).read_to_end(&mut header);
    read.map_err(|cause| Error::unreadable(path, &cause))?;
    let refuse = |message: String, help: &str| Error::bad_input(message).in_file(path).help(help);
    if !recognises(&header) {
        return Err(refuse("this does not start as an lcs trace does".into(), "check `format`"));
    }
    if header.len() < HEADER_BYTES || !header.ends_with(&MAGIC) {
        let message = "the header of this lcs trace is cut off or damaged";
        return Err(refuse(message.into(), "fetch the whole file again"));
    }
    let word = |index: usize| u64::from_le_bytes(header.as_chunks().0[index]);
    let version = word(1);
    let Some((_, bytes)) = (1..).zip(RECORD_BYTES).find(|&(known, _)| known == version) else {
        return Err(refuse(
            format!(
                "this lcs trace has version {version}, and mecsim reads 1 to {}",
                RECORD_BYTES.len()
            ),
            "convert it to oracleGeneral with libCacheSim's `traceConv`",
        ));
    };
    Ok(Records {
        bytes,
        has_long_sizes: version >= 3,
        is_guess: false,
        // A count that was not written is 0.
        promised: Some(word(3)).filter(|&count| count > 0),
    })
}
