//! Turns the rows of a trace into a [`Recording`]: numbers their videos, and spools them in time order.

use std::path::Path;

use super::interner::Interner;
use super::pauses::Pauses;
use super::recording::{CALENDAR_TIME, Recording, Senders};
use super::spool::{Record, Spool, SpoolWriter};
use crate::error::{Error, Result};
use crate::input::table::ColumnUsage;
use crate::limits;
use crate::model::{Bytes, Time};
use crate::text::counted;

/// How often one anomaly occurs, and the line of the first.
#[derive(Default)]
struct Anomaly {
    count: u64,
    first_line: u64,
}

impl Anomaly {
    #[cold]
    fn note(&mut self, line: u64) {
        self.count += 1;
        if self.count == 1 {
            self.first_line = line;
        }
    }

    fn warning(&self, path: &Path, what: &str) -> Option<String> {
        (self.count > 0).then(|| {
            format!("{}:{}: {} {what}", path.display(), self.first_line, counted(self.count, "row"))
        })
    }
}

/// Takes the rows of a trace in the order of its file.
pub(super) struct Recorder {
    pub videos: Interner,
    pub senders: Interner,
    pub versions: Interner,
    pub watched: Option<Spool>,
    sizes: Vec<Bytes>,
    spool: SpoolWriter,
    span: (Time, Time),
    /// The lines of the earliest and the latest request.
    span_lines: (u64, u64),
    pauses: Pauses,
    late: Anomaly,
    resized: Anomaly,
    empty: Anomaly,
}

impl Recorder {
    pub fn new() -> Self {
        Self {
            videos: Interner::new(&limits::VIDEOS),
            senders: Interner::new(&limits::USERS),
            versions: Interner::new(&limits::VERSION_SPELLINGS),
            watched: None,
            sizes: Vec::new(),
            spool: SpoolWriter::new(),
            span: (Time::NEVER, Time::ZERO),
            span_lines: (0, 0),
            pauses: Pauses::default(),
            late: Anomaly::default(),
            resized: Anomaly::default(),
            empty: Anomaly::default(),
        }
    }

    #[inline(always)]
    pub fn push(&mut self, record: Record, size: Option<Bytes>, line: u64) -> Result<()> {
        if record.time < self.span.1 {
            self.late.note(line);
        } else {
            self.span.1 = record.time;
            self.span_lines.1 = line;
        }
        if record.time < self.span.0 {
            self.span.0 = record.time;
            self.span_lines.0 = line;
        }
        self.pauses.push(record.time);
        if let Some(size) = size {
            if size == Bytes(0) {
                self.empty.note(line);
            }
            match self.sizes.get(record.video as usize) {
                None => self.sizes.push(size.max(Bytes(1))),
                Some(&first) if first != size.max(Bytes(1)) => self.resized.note(line),
                Some(_) => {}
            }
        }
        self.spool.push(record)
    }

    pub fn forget_sizes(&mut self) {
        self.sizes.clear();
        self.resized = Anomaly::default();
        self.empty = Anomaly::default();
    }

    pub fn forget_versions(&mut self) {
        self.versions = Interner::new(&limits::VERSION_SPELLINGS);
    }

    pub fn finish(
        mut self,
        path: &Path,
        senders_are: Senders,
        mut warnings: Vec<String>,
    ) -> Result<Recording> {
        let mut spool = std::mem::replace(&mut self.spool, SpoolWriter::new()).finish()?;
        if spool.len() == 0 {
            return Err(Error::bad_input("the trace has no requests")
                .in_file(path)
                .help("add a row for each request"));
        }
        if self.late.count > 0 {
            spool = self.sorted(&spool)?;
        }
        let epoch = if self.span.0 >= CALENDAR_TIME { self.span.0 } else { Time::ZERO };
        let span = (self.span.0 - epoch, self.span.1 - epoch);
        let pause = self.pauses.warning(span.1 - span.0, self.span_lines);
        let pause = pause.map(|(line, message)| format!("{}:{line}: {message}", path.display()));
        limits::YEARS.check(span.1.0.div_ceil(Time::YEAR.0)).map_err(|error| {
            let unit = "if the times are not seconds, set `time_unit`";
            error.in_file(path).note(pause.as_deref().unwrap_or(unit))
        })?;
        warnings.extend(pause);
        warnings.extend(
            self.late.warning(path, "out of time order, the first here; the trace was sorted"),
        );
        warnings
            .extend(self.empty.warning(path, "with size 0, the first here; each counts as 1 B"));
        if self.versions.len() <= 1 {
            warnings.extend(self.resized.warning(
                path,
                "with another size than the video first had, the first here; the first size holds",
            ));
        }
        Ok(Recording {
            path: path.to_owned(),
            columns: Vec::new(),
            usage: ColumnUsage::default(),
            spool,
            watched: self.watched,
            videos: self.videos.finish(),
            sizes: self.sizes.into(),
            senders_are,
            senders: self.senders.finish(),
            versions: self.versions.finish(),
            epoch,
            span,
            warnings,
        })
    }

    /// Sorts stably, in memory, and numbers the names as the sorted file would have.
    fn sorted(&mut self, spool: &Spool) -> Result<Spool> {
        let mut records: Vec<Record> = spool.read(0, usize::MAX, &mut Vec::new())?.collect();
        if let Some(watched) = self.watched.take() {
            let times = records.iter().map(|record| record.time);
            let mut pairs: Vec<(Time, Record)> =
                times.zip(watched.read(0, usize::MAX, &mut Vec::new())?).collect();
            pairs.sort_by_key(|&(time, _)| time);
            let mut sorted = SpoolWriter::new();
            pairs.into_iter().try_for_each(|(_, record)| sorted.push(record))?;
            self.watched = Some(sorted.finish()?);
        }
        records.sort_by_key(|record| record.time);
        self.pauses = Pauses::default();
        records.iter().for_each(|record| self.pauses.push(record.time));
        self.senders.renumber(records.iter_mut().map(|record| &mut record.sender));
        let old_positions =
            self.videos.renumber(records.iter_mut().map(|record| &mut record.video));
        self.sizes = old_positions.iter().filter_map(|&old| self.sizes.get(old).copied()).collect();
        let mut sorted = SpoolWriter::new();
        records.into_iter().try_for_each(|record| sorted.push(record))?;
        sorted.finish()
    }
}
