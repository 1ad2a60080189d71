//! A spool of requests and the spool beside it, read and written as one.

use super::spool::{Record, Spool, SpoolWriter};
use crate::error::Result;

const BATCH: usize = 8_192;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Entry {
    pub request: Record,
    /// Its record in `Recording::watched`, or else zeros.
    pub beside: Record,
}

#[derive(Clone, Copy)]
pub(crate) struct Entries<'a> {
    pub(super) spool: &'a Spool,
    pub(super) beside: Option<&'a Spool>,
}

impl Entries<'_> {
    /// Up to `most`, from number `first` on.
    pub(super) fn read(self, first: u64, most: usize) -> Result<Vec<Entry>> {
        crate::interrupt::check()?;
        let mut buffer = Vec::new();
        let requests = self.spool.read(first, most, &mut buffer)?;
        let mut entries: Vec<Entry> =
            requests.map(|request| Entry { request, beside: Record::default() }).collect();
        if let Some(beside) = self.beside {
            let pairs = entries.iter_mut().zip(beside.read(first, most, &mut buffer)?);
            pairs.for_each(|(entry, record)| entry.beside = record);
        }
        Ok(entries)
    }

    pub fn each(self, mut take: impl FnMut(Entry) -> Result<()>) -> Result<()> {
        let mut batches = (0..self.spool.len()).step_by(BATCH);
        batches.try_for_each(|first| self.read(first, BATCH)?.into_iter().try_for_each(&mut take))
    }
}

pub(super) struct EntryWriter {
    spool: SpoolWriter,
    beside: Option<SpoolWriter>,
}

impl EntryWriter {
    pub fn new(has_beside: bool) -> Self {
        Self { spool: SpoolWriter::new(), beside: has_beside.then(SpoolWriter::new) }
    }

    #[inline]
    pub fn push(&mut self, entry: Entry) -> Result<()> {
        self.spool.push(entry.request)?;
        self.beside.as_mut().map_or(Ok(()), |beside| beside.push(entry.beside))
    }

    pub fn finish(self) -> Result<(Spool, Option<Spool>)> {
        Ok((self.spool.finish()?, self.beside.map(SpoolWriter::finish).transpose()?))
    }
}
