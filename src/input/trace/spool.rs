//! A trace's requests in compact form, in a temporary file once they outgrow a megabyte.
//!
//! A trace is parsed and checked once. Every run then replays the spool, in constant memory.

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::{Mutex, PoisonError};

use tempfile::SpooledTempFile;

use crate::error::{Error, Result};
use crate::model::Time;

const RECORD_BYTES: usize = 16;
const BUFFER_RECORDS: usize = 1 << 13;
const MOST_IN_MEMORY: usize = 1 << 20;

/// One request. Its numbers are positions in the trace's own lists of names.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Record {
    pub time: Time,
    pub video: u32,
    /// The station or client, in 24 bits.
    pub sender: u32,
    pub version: u8,
}

impl Record {
    #[inline]
    fn pack(self) -> [u8; RECORD_BYTES] {
        let names =
            u64::from(self.video) << 32 | u64::from(self.sender) << 8 | u64::from(self.version);
        (u128::from(names) << 64 | u128::from(self.time.0)).to_le_bytes()
    }

    #[inline]
    fn unpack(bytes: [u8; RECORD_BYTES]) -> Self {
        let packed = u128::from_le_bytes(bytes);
        let names = (packed >> 64) as u64;
        Self {
            time: Time(packed as u64),
            video: (names >> 32) as u32,
            sender: names as u32 >> 8,
            version: names as u8,
        }
    }
}

pub(super) struct SpoolWriter {
    file: SpooledTempFile,
    buffer: Vec<[u8; RECORD_BYTES]>,
    records: u64,
}

fn failed(cause: io::Error) -> Error {
    Error::failed(format!("cannot keep the trace in a temporary file: {cause}"))
        .help("it takes 16 bytes a request; set TMPDIR to a folder with room")
}

impl SpoolWriter {
    pub fn new() -> Self {
        Self { file: SpooledTempFile::new(MOST_IN_MEMORY), buffer: Vec::new(), records: 0 }
    }

    #[inline(always)]
    pub fn push(&mut self, record: Record) -> Result<()> {
        self.buffer.push(record.pack());
        if self.buffer.len() >= BUFFER_RECORDS { self.flush() } else { Ok(()) }
    }

    #[cold]
    fn flush(&mut self) -> Result<()> {
        self.file.write_all(self.buffer.as_flattened()).map_err(failed)?;
        self.records += self.buffer.len() as u64;
        self.buffer.clear();
        Ok(())
    }

    pub fn finish(mut self) -> Result<Spool> {
        self.flush()?;
        Ok(Spool { file: Mutex::new(self.file), records: self.records })
    }
}

#[derive(Debug)]
pub(crate) struct Spool {
    file: Mutex<SpooledTempFile>,
    records: u64,
}

impl Spool {
    pub fn len(&self) -> u64 {
        self.records
    }

    /// Up to `most` records, from number `first` on. `buffer` is scratch space.
    pub fn read<'a>(
        &self,
        first: u64,
        most: usize,
        buffer: &'a mut Vec<u8>,
    ) -> Result<impl Iterator<Item = Record> + use<'a>> {
        buffer
            .resize(self.records.saturating_sub(first).min(most as u64) as usize * RECORD_BYTES, 0);
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        file.seek(SeekFrom::Start(first * RECORD_BYTES as u64))
            .and_then(|_| file.read_exact(buffer))
            .map_err(failed)?;
        Ok(buffer.as_chunks().0.iter().map(|&bytes| Record::unpack(bytes)))
    }
}
