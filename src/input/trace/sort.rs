//! Sorts a trace by time in little memory: sorted runs go to a spool, and are merged from there.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;
use std::ops::Range;

use super::entries::{Entries, Entry, EntryWriter};
use crate::error::Result;

/// 12 MB, and half as much again while they are sorted.
const RUN_ENTRIES: usize = 1 << 18;
/// What is held of each run that the merge has reached.
const BUFFER_ENTRIES: usize = 1 << 9;

/// Gives `emit` the entries in the order of `key`, stably.
pub(super) fn by_key<K: Ord>(
    entries: Entries<'_>,
    key: impl Fn(&Entry) -> K,
    emit: impl FnMut(Entry) -> Result<()>,
) -> Result<()> {
    in_runs_of(RUN_ENTRIES, entries, key, emit)
}

fn in_runs_of<K: Ord>(
    length: usize,
    entries: Entries<'_>,
    key: impl Fn(&Entry) -> K,
    mut emit: impl FnMut(Entry) -> Result<()>,
) -> Result<()> {
    let mut writer = EntryWriter::new(entries.beside.is_some());
    let mut runs = Vec::new();
    let mut heads = BinaryHeap::new();
    for first in (0..entries.spool.len()).step_by(length) {
        let mut run = entries.read(first, length)?;
        run.sort_by_key(&key);
        run.iter().try_for_each(|&entry| writer.push(entry))?;
        heads.push(Reverse((key(&run[0]), runs.len())));
        runs.push(Run { buffer: vec![run[0]], unread: first + 1..first + run.len() as u64 });
    }
    let (spool, beside) = writer.finish()?;
    let sorted = Entries { spool: &spool, beside: beside.as_ref() };
    while let Some(mut head) = heads.peek_mut() {
        let run = &mut runs[head.0.1];
        run.buffer.pop().map_or(Ok(()), &mut emit)?;
        match run.peek(sorted)? {
            Some(next) => head.0.0 = key(next),
            None => _ = PeekMut::pop(head),
        }
    }
    Ok(())
}

struct Run {
    /// The next entry is the last.
    buffer: Vec<Entry>,
    unread: Range<u64>,
}

impl Run {
    fn peek(&mut self, entries: Entries<'_>) -> Result<Option<&Entry>> {
        if self.buffer.is_empty() {
            let count = (self.unread.end - self.unread.start).min(BUFFER_ENTRIES as u64);
            self.buffer = entries.read(self.unread.start, count as usize)?;
            self.buffer.reverse();
            self.unread.start += count;
        }
        Ok(self.buffer.last())
    }
}

#[cfg(test)]
mod tests {
    use super::super::spool::Record;
    use super::*;
    use crate::model::Time;
    use crate::random::mix;

    #[test]
    fn merged_runs_are_in_the_order_of_a_stable_sort() {
        let entry = |at: u32| {
            let time = Time(mix(at.into()) % 300);
            let request = Record { time, video: at, sender: 0, version: 0 };
            Entry { request, beside: Record { time: Time(at.into()), ..request } }
        };
        let mut expected: Vec<Entry> = (0..3_000).map(entry).collect();
        let mut writer = EntryWriter::new(true);
        expected.iter().for_each(|&entry| writer.push(entry).unwrap());
        let (spool, beside) = writer.finish().unwrap();
        expected.sort_by_key(|entry| entry.request.time);
        for length in [1, 7, 513, 1_500, 2_999, 5_000] {
            let mut sorted = Vec::new();
            let entries = Entries { spool: &spool, beside: beside.as_ref() };
            let emit = |entry| {
                sorted.push(entry);
                Ok(())
            };
            in_runs_of(length, entries, |entry| entry.request.time, emit).unwrap();
            assert!(sorted == expected, "runs of {length}");
        }
    }
}
