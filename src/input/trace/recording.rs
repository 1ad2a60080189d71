//! A request trace once it is read: its requests in time order, and the names that they use.

use std::path::PathBuf;
use std::sync::Arc;

use super::entries::Entries;
use super::sample::Sample;
use super::selection::{LeftOut, SizeRule};
use super::spool::Spool;
use super::viewings::Folding;
use crate::error::{Error, Result};
use crate::input::table::ColumnUsage;
use crate::model::{Bytes, Names, Time};

/// A first time past this (three years) is a calendar time, and the trace is moved to start at 0.
pub(super) const CALENDAR_TIME: Time = Time(100_000_000 * Time::SECOND.0);

/// Above these bits, a line of [`Distinct`] has the number of its file.
pub(super) const LINE_BITS: u32 = 48;

/// The distinct values of a column, in the order they first appear.
#[derive(Debug)]
pub(crate) struct Distinct {
    pub names: Names,
    pub first_lines: Vec<u64>,
}

/// What the `sender` of a record stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Senders {
    Stations,
    Clients,
    Unknown,
}

#[derive(Debug)]
pub(crate) struct Recording {
    /// Its first file that has requests.
    pub path: PathBuf,
    pub files: Vec<PathBuf>,
    /// Of a table: each column that was read, with its header or position.
    pub columns: Vec<(&'static str, String)>,
    pub usage: ColumnUsage,
    pub spool: Spool,
    /// For each request, a record whose time is the time watched. Until viewings are folded, it
    /// marks the client and the segment.
    pub watched: Option<Spool>,
    pub videos: Distinct,
    /// The size of each video. Empty if the trace has no sizes.
    pub sizes: Arc<[Bytes]>,
    pub size_rule: SizeRule,
    pub senders_are: Senders,
    pub senders: Distinct,
    /// Empty if the trace has no versions.
    pub versions: Distinct,
    /// Taken off every time in the spool.
    pub epoch: Time,
    /// The first and last time, less the epoch.
    pub span: (Time, Time),
    pub left_out: LeftOut,
    pub folding: Option<Folding>,
    pub sample: Option<Sample>,
    pub warnings: Vec<String>,
}

impl Recording {
    pub fn entries(&self) -> Entries<'_> {
        Entries { spool: &self.spool, beside: self.watched.as_ref() }
    }

    /// Places `error` at one of the lines of a [`Distinct`]. Line 0 is a file's name.
    pub fn blame(&self, error: Error, line: u64) -> Error {
        let path = &self.files[(line >> LINE_BITS) as usize];
        match line % (1 << LINE_BITS) {
            0 => error.in_file(path),
            line => error.at_line(path, line),
        }
    }

    /// How often each video is asked for.
    pub fn requests_by_video(&self) -> Result<Vec<u64>> {
        const BATCH: usize = 8_192;
        let mut counts = vec![0; self.videos.names.len()];
        let mut buffer = Vec::new();
        for first in (0..self.spool.len()).step_by(BATCH) {
            for record in self.spool.read(first, BATCH, &mut buffer)? {
                counts[record.video as usize] += 1;
            }
        }
        Ok(counts)
    }

    /// How many of the first `most` requests come before `until`, and the time of the last of them.
    pub fn extent(&self, most: u64, until: Time) -> Result<(u64, Time)> {
        let time_of = |index| {
            Ok(self
                .spool
                .read(index, 1, &mut Vec::new())?
                .next()
                .map_or(Time::NEVER, |record| record.time - self.epoch))
        };
        let mut low = 0;
        let mut high = most.min(self.spool.len());
        while low < high {
            let middle = low.midpoint(high);
            if time_of(middle)? < until { low = middle + 1 } else { high = middle }
        }
        let nothing = || {
            Error::bad_input(format!("the trace starts at {}, after this", self.span.0))
                .help("stop later")
        };
        Ok((low, time_of(low.checked_sub(1).ok_or_else(nothing)?)?))
    }
}
