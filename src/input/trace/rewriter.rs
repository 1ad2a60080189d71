//! Gives a [`Recording`] other requests, and numbers its names as a file of just those would have.

use super::entries::{Entry, EntryWriter};
use super::recording::{CALENDAR_TIME, Distinct, Recording};
use super::selection::Reason;
use super::sort;
use crate::error::Result;
use crate::model::{NameTable, Time};

/// Takes requests in time order.
pub(super) struct Rewriter {
    writer: EntryWriter,
    videos: Numbering,
    senders: Numbering,
    versions: Numbering,
    span: Option<(Time, Time)>,
}

impl Rewriter {
    pub fn new(recording: &Recording) -> Self {
        Self {
            writer: EntryWriter::new(recording.watched.is_some()),
            videos: Numbering::new(&recording.videos),
            senders: Numbering::new(&recording.senders),
            versions: Numbering::new(&recording.versions),
            span: None,
        }
    }

    #[inline]
    pub fn push(&mut self, mut entry: Entry) -> Result<()> {
        let request = &mut entry.request;
        request.video = self.videos.renumber(request.video);
        request.sender = self.senders.renumber(request.sender);
        request.version = self.versions.renumber(request.version.into()) as u8;
        self.span.get_or_insert((request.time, request.time)).1 = request.time;
        self.writer.push(entry)
    }

    pub fn finish(self, recording: &mut Recording) -> Result<()> {
        (recording.spool, recording.watched) = self.writer.finish()?;
        let sizes = self.videos.old.iter().filter_map(|&old| recording.sizes.get(old as usize));
        recording.sizes = sizes.copied().collect();
        recording.videos = self.videos.select(&recording.videos);
        recording.senders = self.senders.select(&recording.senders);
        recording.versions = self.versions.select(&recording.versions);
        let (first, last) = self.span.unwrap_or((recording.epoch, recording.epoch));
        recording.span = (first - recording.epoch, last - recording.epoch);
        Ok(())
    }
}

impl Recording {
    /// Sorts stably, and shows `see` each time in turn.
    pub(super) fn sort(&mut self, mut see: impl FnMut(Time)) -> Result<()> {
        let mut rewriter = Rewriter::new(self);
        let emit = |entry: Entry| {
            see(entry.request.time);
            rewriter.push(entry)
        };
        sort::by_key(self.entries(), |entry| entry.request.time, emit)?;
        rewriter.finish(self)
    }

    /// Keeps the requests from `from`, which becomes time 0, to before `until`.
    pub(super) fn keep_span(&mut self, from: Option<Time>, until: Option<Time>) -> Result<()> {
        let epoch = self.epoch;
        let on_clock = |time| if time >= CALENDAR_TIME { time } else { epoch + time };
        let span = from.map_or(epoch, on_clock)..until.map_or(Time::NEVER, on_clock);
        let mut rewriter = Rewriter::new(self);
        let mut left_out = self.left_out;
        self.entries().each(|entry| {
            if span.contains(&entry.request.time) {
                return rewriter.push(entry);
            }
            left_out.count(Reason::Span);
            Ok(())
        })?;
        self.left_out = left_out;
        self.epoch = epoch.max(span.start);
        rewriter.finish(self)
    }
}

/// Numbers the values of a column in the order in which they are met.
struct Numbering {
    new: Vec<Option<u32>>,
    old: Vec<u32>,
}

impl Numbering {
    fn new(column: &Distinct) -> Self {
        Self { new: vec![None; column.first_lines.len()], old: Vec::new() }
    }

    #[inline]
    fn renumber(&mut self, old: u32) -> u32 {
        // The trace may lack the column.
        let Some(new) = self.new.get_mut(old as usize) else { return old };
        *new.get_or_insert_with(|| {
            self.old.push(old);
            self.old.len() as u32 - 1
        })
    }

    fn select(&self, column: &Distinct) -> Distinct {
        let old = || self.old.iter().map(|&old| old as usize);
        Distinct {
            names: old().map(|old| column.names.name(old)).collect::<NameTable>().into(),
            first_lines: old().map(|old| column.first_lines[old]).collect(),
        }
    }
}
