//! Merges the files of a trace by time. They are read one after another, so any number may be.

use std::path::Path;

use super::entries::EntryWriter;
use super::interner::Interner;
use super::recording::{Distinct, LINE_BITS, Recording, Senders};
use super::selection::{LeftOut, SizeRule};
use crate::error::{Error, Result};
use crate::limits;
use crate::model::{Bytes, Time};
use crate::text::counted;

/// Rotated files tend to have the same faults.
const MOST_FILES_WARNED_OF: usize = 3;

pub(super) struct Merger {
    /// The first file that has requests, which the rest must be like, and their spool.
    first: Option<(Recording, EntryWriter)>,
    videos: Interner,
    senders: Interner,
    versions: Interner,
    sizes: Vec<Bytes>,
    epoch: Time,
    warnings: Vec<String>,
    files_with_warnings: usize,
    pub left_out: LeftOut,
}

impl Merger {
    pub fn new() -> Self {
        Self {
            first: None,
            videos: Interner::new(&limits::VIDEOS),
            senders: Interner::new(&limits::USERS),
            versions: Interner::new(&limits::VERSION_SPELLINGS),
            sizes: Vec::new(),
            epoch: Time::NEVER,
            warnings: Vec::new(),
            files_with_warnings: 0,
            left_out: LeftOut::default(),
        }
    }

    pub fn warn(&mut self, of_one_file: Vec<String>) {
        self.files_with_warnings += usize::from(!of_one_file.is_empty());
        if self.files_with_warnings <= MOST_FILES_WARNED_OF {
            self.warnings.extend(of_one_file);
        }
    }

    /// `number` is the file's place in the list. All its requests come from `station`, if given.
    pub fn add(&mut self, mut part: Recording, number: usize, station: Option<&str>) -> Result<()> {
        self.warn(std::mem::take(&mut part.warnings));
        self.left_out.add(part.left_out);
        if part.spool.len() > 0 || part.epoch > Time::ZERO {
            self.epoch = self.epoch.min(part.epoch);
        }
        if part.spool.len() == 0 {
            return Ok(());
        }
        let file = (number as u64) << LINE_BITS;
        let videos = numbers(&mut self.videos, &part.videos, file, &part.path)?;
        let versions = numbers(&mut self.versions, &part.versions, file, &part.path)?;
        let senders = match station {
            Some(name) => {
                part.senders_are = Senders::Stations;
                part.columns.push(("station", "the file's name".to_owned()));
                vec![self.senders.intern(name, file)?; part.senders.names.len().max(1)]
            }
            None => numbers(&mut self.senders, &part.senders, file, &part.path)?,
        };
        for (&video, &size) in videos.iter().zip(part.sizes.iter()) {
            match self.sizes.get_mut(video as usize) {
                None => self.sizes.push(size),
                Some(known) if part.size_rule == SizeRule::Largest => *known = size.max(*known),
                Some(_) => {}
            }
        }
        let (first, mut writer) = match self.first.take() {
            Some((first, writer)) => check_alike(&first, &part).map(|()| (Some(first), writer))?,
            None => (None, EntryWriter::new(part.watched.is_some())),
        };
        part.entries().each(|mut entry| {
            let request = &mut entry.request;
            request.video = videos[request.video as usize];
            request.sender = senders.get(request.sender as usize).copied().unwrap_or(0);
            request.version = versions.get(usize::from(request.version)).map_or(0, |&it| it as u8);
            writer.push(entry)
        })?;
        self.first = Some((first.unwrap_or(part), writer));
        Ok(())
    }

    /// `None` if no file has requests.
    pub fn finish(mut self) -> Result<Option<Recording>> {
        let Some((first, writer)) = self.first else { return Ok(None) };
        if let Some(more @ 1..) = self.files_with_warnings.checked_sub(MOST_FILES_WARNED_OF) {
            self.warnings.push(format!(
                "there are also warnings for {} of the trace; check one alone to see them",
                counted(more, "more file")
            ));
        }
        let (spool, watched) = writer.finish()?;
        let mut recording = Recording {
            spool,
            watched,
            videos: self.videos.finish(),
            senders: self.senders.finish(),
            versions: self.versions.finish(),
            sizes: self.sizes.into(),
            epoch: self.epoch,
            warnings: self.warnings,
            left_out: self.left_out,
            ..first
        };
        recording.sort(|_| {})?;
        let years = limits::YEARS.check(recording.span.1.0.div_ceil(Time::YEAR.0));
        years.map_err(|error| error.note("the times of the files lie that far apart"))?;
        Ok(Some(recording))
    }
}

/// The number in `all` of each of one file's values.
fn numbers(all: &mut Interner, own: &Distinct, file: u64, path: &Path) -> Result<Vec<u32>> {
    let values = own.names.iter().zip(&own.first_lines);
    values
        .map(|(name, &line)| all.intern(&name, file | line).map_err(|it| it.at_line(path, line)))
        .collect()
}

fn check_alike(first: &Recording, part: &Recording) -> Result<()> {
    let traits = |recording: &Recording| {
        [
            ("calendar times", recording.epoch > Time::ZERO),
            ("stations", recording.senders_are == Senders::Stations),
            ("clients", recording.senders_are == Senders::Clients),
            ("versions", !recording.versions.first_lines.is_empty()),
            ("sizes", !recording.sizes.is_empty()),
            ("times watched", recording.watched.is_some()),
        ]
    };
    let differing = traits(part).into_iter().zip(traits(first)).find(|(own, other)| own != other);
    differing.map_or(Ok(()), |((what, has), _)| {
        let has = if has { "has" } else { "has no" };
        Err(Error::bad_input(format!("this file {has} {what}, unlike {}", first.path.display()))
            .in_file(&part.path)
            .help(
                "give the files the same columns, or leave one out, as in `columns: {size: none}`",
            ))
    })
}
