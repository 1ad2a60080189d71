//! Hands the rows of a trace to a [`Recorder`] on a second thread, in batches.
//!
//! Reading and recording take about equally long. And once the videos outgrow the processor's
//! cache, looking up a batch of them in a tight loop is several times faster than one for each row.

use std::path::Path;
use std::sync::mpsc::{Receiver, Sender, channel};

use super::file::TraceFile;
use super::interner::Interner;
use super::recorder::Recorder;
use super::sample::Sample;
use super::selection::{LeftOut, Reason, SizeRule};
use super::spool::{Record, SpoolWriter};
use crate::error::{Error, Result};
use crate::limits;
use crate::model::{Bytes, Time};

/// Waking a thread takes as long as some hundreds of rows.
const BATCH_ROWS: usize = 16_384;
/// So many are looked up together, which leaves their names in the processor's first cache.
const STEP_ROWS: usize = 256;
const SPARE_BATCHES: usize = 2;

/// A request, all but its video.
#[derive(Clone, Copy)]
pub(super) struct Row {
    pub line: u64,
    pub time: Time,
    pub size: Option<Bytes>,
    pub sender: u32,
    pub version: u8,
}

/// A number stands for its digits, which it spares spelling out.
#[derive(Clone, Copy)]
pub(super) enum Id<'a> {
    Number(u64),
    Text(&'a str),
}

#[derive(Clone, Copy)]
enum Video {
    Number(u64),
    /// The length of the next name in the batch's text.
    Named(usize),
}

#[derive(Default)]
struct Batch {
    rows: Vec<Row>,
    videos: Vec<Video>,
    text: String,
}

impl Batch {
    /// Leaves it empty, to be filled again.
    fn record(&mut self, path: &Path, recorder: &mut Recorder) -> Result<()> {
        let mut text = self.text.as_str();
        for (videos, rows) in self.videos.chunks(STEP_ROWS).zip(self.rows.chunks(STEP_ROWS)) {
            let cut = |video: &Video| match *video {
                Video::Number(_) => None,
                Video::Named(length) => {
                    let name;
                    (name, text) = text.split_at(length);
                    Some(name)
                }
            };
            let names: Vec<&str> = if self.text.is_empty() {
                Vec::new()
            } else {
                videos.iter().filter_map(cut).collect()
            };
            let mut named = names.iter().zip(recorder.videos.find_all(&names));
            let mut numbers = [0; STEP_ROWS];
            for ((video, row), number) in videos.iter().zip(rows).zip(&mut numbers) {
                let seen = match *video {
                    Video::Number(id) => recorder.videos.intern_number(id, row.line),
                    Video::Named(_) => match named.next().unwrap_or((&"", None)) {
                        (_, Some(known)) => Ok(known),
                        (name, None) => recorder.videos.intern(name, row.line),
                    },
                };
                *number = seen.map_err(|error| error.key("video").at_line(path, row.line))?;
            }
            for (&Row { line, time, size, sender, version }, video) in rows.iter().zip(numbers) {
                recorder.push(Record { time, video, sender, version }, size, line)?;
            }
        }
        self.rows.clear();
        self.videos.clear();
        self.text.clear();
        Ok(())
    }
}

pub(super) struct Batcher {
    pub senders: Interner,
    pub versions: Interner,
    /// Takes the records of `push_with`.
    pub beside: Option<SpoolWriter>,
    sample: Option<Sample>,
    left_out: LeftOut,
    first_unsampled: Time,
    batch: Batch,
    to_recorder: Sender<Batch>,
    emptied: Receiver<Batch>,
}

impl Batcher {
    /// Records what `read` gives to the batcher from a binary file.
    pub fn record(
        file: &TraceFile,
        read: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<Recorder> {
        file.selection.check_for_binary(&file.table.path)?;
        Self::record_rows(file, SizeRule::First, read)
    }

    /// Records the rows that `read` gives to the batcher. `sizes` is the format's own rule.
    pub fn record_rows(
        file: &TraceFile,
        sizes: SizeRule,
        read: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<Recorder> {
        let TraceFile { table, selection, .. } = file;
        let path = &table.path;
        let (to_recorder, filled) = channel::<Batch>();
        let (to_batcher, emptied) = channel();
        (0..SPARE_BATCHES).for_each(|_| _ = to_batcher.send(Batch::default()));
        std::thread::scope(|scope| {
            let recording = scope.spawn(move || {
                let mut recorder = Recorder::new(selection.sizes.unwrap_or(sizes));
                for mut batch in filled {
                    batch.record(path, &mut recorder)?;
                    _ = to_batcher.send(batch);
                }
                Ok(recorder)
            });
            let mut batcher = Self {
                senders: Interner::new(&limits::USERS),
                versions: Interner::new(&limits::VERSION_SPELLINGS),
                beside: None,
                sample: selection.sample,
                left_out: LeftOut::default(),
                first_unsampled: Time::NEVER,
                batch: Batch::default(),
                to_recorder,
                emptied,
            };
            let read = read(&mut batcher).and_then(|()| batcher.hand_over());
            let Self { senders, versions, beside, left_out, first_unsampled, to_recorder, .. } =
                batcher;
            drop(to_recorder);
            // A fault of the recorder's is in an earlier row, and is also why a hand-over fails.
            let mut recorder =
                recording.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
            (recorder.senders, recorder.versions) = (senders, versions);
            recorder.left_out = left_out;
            recorder.first_unsampled = first_unsampled;
            // A span is how a stray time is left out.
            recorder.warns_of_pauses = selection.from.or(selection.until).is_none();
            read?;
            recorder.watched = beside.map(SpoolWriter::finish).transpose()?;
            Ok(recorder)
        })
    }

    #[inline(always)]
    pub fn push(&mut self, video: Id<'_>, row: Row) -> Result<()> {
        self.push_with(video, row, None)
    }

    #[inline(always)]
    pub fn push_with(&mut self, video: Id<'_>, row: Row, beside: Option<Record>) -> Result<()> {
        if self.sample.is_some_and(|sample| !self.is_sampled(sample, video, row.time)) {
            return Ok(());
        }
        if let (Some(record), Some(spool)) = (beside, &mut self.beside) {
            spool.push(record)?;
        }
        self.batch.videos.push(match video {
            Id::Number(number) => Video::Number(number),
            Id::Text(name) => {
                self.batch.text.push_str(name);
                Video::Named(name.len())
            }
        });
        self.batch.rows.push(row);
        if self.batch.rows.len() == BATCH_ROWS { self.hand_over() } else { Ok(()) }
    }

    #[inline(never)]
    fn is_sampled(&mut self, sample: Sample, video: Id<'_>, time: Time) -> bool {
        let is_kept = match video {
            Id::Number(number) => sample.keeps(itoa::Buffer::new().format(number)),
            Id::Text(name) => sample.keeps(name),
        };
        if !is_kept {
            self.left_out.count(Reason::Sample);
            self.first_unsampled = self.first_unsampled.min(time);
        }
        is_kept
    }

    #[cold]
    fn hand_over(&mut self) -> Result<()> {
        crate::interrupt::check()?;
        _ = self.to_recorder.send(std::mem::take(&mut self.batch));
        self.batch =
            self.emptied.recv().map_err(|_| Error::failed("the trace was not recorded"))?;
        Ok(())
    }
}
