//! Turns the rows of a trace into a [`Recording`]: numbers their videos, and spools them in time order.

use std::path::Path;

use super::interner::Interner;
use super::pauses::Pauses;
use super::recording::{CALENDAR_TIME, Recording, Senders};
use super::selection::{LeftOut, SizeRule};
use super::spool::{Record, Spool, SpoolWriter};
use crate::error::Result;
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
    pub left_out: LeftOut,
    /// The earliest time among the rows that are not in the sample.
    pub first_unsampled: Time,
    /// Whether rows that were skipped may have named a sender or a version.
    pub has_unused_names: bool,
    pub warns_of_pauses: bool,
    size_rule: SizeRule,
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
    pub fn new(size_rule: SizeRule) -> Self {
        Self {
            videos: Interner::new(&limits::VIDEOS),
            senders: Interner::new(&limits::USERS),
            versions: Interner::new(&limits::VERSION_SPELLINGS),
            watched: None,
            left_out: LeftOut::default(),
            first_unsampled: Time::NEVER,
            has_unused_names: false,
            warns_of_pauses: true,
            size_rule,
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
            match self.sizes.get_mut(record.video as usize) {
                None => self.sizes.push(size.max(Bytes(1))),
                Some(known) if *known == size.max(Bytes(1)) => {}
                Some(known) if self.size_rule == SizeRule::Largest => *known = size.max(*known),
                Some(_) => self.resized.note(line),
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
        self,
        path: &Path,
        senders_are: Senders,
        warnings: Vec<String>,
    ) -> Result<Recording> {
        let size_warnings = self.size_warnings(path);
        // A sample keeps the clock of the whole trace.
        let start = self.span.0.min(self.first_unsampled);
        let epoch = if (CALENDAR_TIME..Time::NEVER).contains(&start) { start } else { Time::ZERO };
        let spool = self.spool.finish()?;
        let (first, last) = if spool.len() == 0 { (epoch, epoch) } else { self.span };
        let mut recording = Recording {
            path: path.to_owned(),
            files: Vec::new(),
            columns: Vec::new(),
            usage: ColumnUsage::default(),
            spool,
            watched: self.watched,
            videos: self.videos.finish(),
            sizes: self.sizes.into(),
            size_rule: self.size_rule,
            senders_are,
            senders: self.senders.finish(),
            versions: self.versions.finish(),
            epoch,
            span: (first - epoch, last - epoch),
            left_out: self.left_out,
            folding: None,
            sample: None,
            warnings,
        };
        let mut pauses = self.pauses;
        if self.late.count > 0 || self.has_unused_names {
            pauses = Pauses::default();
            recording.sort(|time| pauses.push(time))?;
        }
        let pause = pauses.warning(last - first, self.span_lines);
        let pause = pause.map(|(line, message)| format!("{}:{line}: {message}", path.display()));
        limits::YEARS.check(recording.span.1.0.div_ceil(Time::YEAR.0)).map_err(|error| {
            let unit = "if the times are not seconds, set `time_unit`";
            error.in_file(path).note(pause.as_deref().unwrap_or(unit))
        })?;
        recording.warnings.extend(pause.filter(|_| self.warns_of_pauses));
        recording.warnings.extend(
            self.late.warning(path, "out of time order, the first here; the trace was sorted"),
        );
        recording.warnings.extend(size_warnings);
        Ok(recording)
    }

    fn size_warnings(&self, path: &Path) -> Vec<String> {
        if self.size_rule == SizeRule::Largest {
            let count = self.sizes.iter().filter(|&&size| size == Bytes(1)).count();
            let videos = counted(count, "video");
            let warning =
                format!("{}: no row has a size for {videos}; each counts as 1 B", path.display());
            return Vec::from_iter((count > 0 && self.empty.count > 0).then_some(warning));
        }
        let empty = self.empty.warning(path, "with size 0, the first here; each counts as 1 B");
        let resized = self.resized.warning(
            path,
            "with another size than the video first had, the first here; the first size holds",
        );
        empty.into_iter().chain(resized.filter(|_| self.versions.len() <= 1)).collect()
    }
}
