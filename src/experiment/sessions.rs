//! Keeps each run's sessions on the disk until they can be written in order.
//!
//! Sessions end out of order, and so do runs. Each session has a slot of its own in a scratch file
//! of its run, and a finished run joins the others in one more. Neither file has a name, so no way
//! of stopping leaves one behind.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use super::Job;
use crate::engine::Listener;
use crate::error::{Error, Result};
use crate::model::{Departure, Event, StationId, Time, VideoId};
use crate::state::State;

const WORDS: usize = 11;
const SLOT: usize = 8 * WORDS;

/// What is kept of a counted session.
pub(crate) struct SessionRow {
    pub session: u64,
    pub station: StationId,
    pub video: VideoId,
    pub arrival: Time,
    pub join_time: Option<Time>,
    pub stalled: Time,
    pub stalls: u64,
    pub played: Time,
    pub bitrate_mbps: Option<f64>,
    pub switches: u64,
    pub abandoned: bool,
}

impl SessionRow {
    fn encode(Departure { session, viewing, .. }: &Departure<'_>) -> [[u8; 8]; WORDS] {
        let words = [
            session.id,
            session.station.index() as u64,
            session.video.index() as u64,
            session.time.0,
            viewing.join_time.unwrap_or(Time::NEVER).0,
            viewing.stalled.0,
            viewing.stalls,
            viewing.played.0,
            viewing.bitrate_mbps().unwrap_or(f64::NAN).to_bits(),
            viewing.switches,
            u64::from(viewing.abandoned),
        ];
        words.map(u64::to_le_bytes)
    }

    fn read(reader: &mut impl Read) -> io::Result<Self> {
        let mut slot = [[0; 8]; WORDS];
        reader.read_exact(slot.as_flattened_mut())?;
        let words = slot.map(u64::from_le_bytes);
        Ok(Self {
            session: words[0],
            station: StationId::new(words[1] as usize),
            video: VideoId::new(words[2] as usize),
            arrival: Time(words[3]),
            join_time: Some(Time(words[4])).filter(|&time| time != Time::NEVER),
            stalled: Time(words[5]),
            stalls: words[6],
            played: Time(words[7]),
            bitrate_mbps: Some(f64::from_bits(words[8])).filter(|rate| !rate.is_nan()),
            switches: words[9],
            abandoned: words[10] == 1,
        })
    }
}

/// The sessions of one run, as it goes.
pub(super) struct SessionLog {
    /// The first failure to write takes the file's place.
    file: io::Result<File>,
    /// The first counted session. All that follow it are counted too.
    first: Option<u64>,
}

impl Listener for SessionLog {
    fn on_event(&mut self, _: Time, event: &Event<'_>, _: &State) {
        match (event, &mut self.file) {
            (Event::Session(session), _) if session.counted => {
                self.first.get_or_insert(session.id);
            }
            (Event::Leave(departure), Ok(file)) if departure.session.counted => {
                let slot = departure.session.id - self.first.unwrap_or_default();
                let written = file
                    .seek(SeekFrom::Start(slot * SLOT as u64))
                    .and_then(|_| file.write_all(SessionRow::encode(departure).as_flattened()));
                if let Err(cause) = written {
                    self.file = Err(cause);
                }
            }
            _ => {}
        }
    }
}

/// The sessions of the finished runs.
#[derive(Debug)]
pub(crate) struct Sessions {
    /// Where they will go. The scratch files lie beside it, since the system's may be in memory.
    pub path: PathBuf,
    finished: Mutex<Finished>,
}

#[derive(Debug)]
struct Finished {
    file: File,
    /// By the index of its job: a run, where its slots start, and how many it has.
    runs: BTreeMap<usize, (Job, u64, u64)>,
}

fn scratch_beside(path: &Path) -> io::Result<File> {
    let path = std::path::absolute(path)?;
    let folder = path.parent().unwrap_or(&path);
    std::fs::create_dir_all(folder).and_then(|()| tempfile::tempfile_in(folder))
}

impl Sessions {
    pub fn bound_for(path: &Path) -> Result<Self> {
        let file = scratch_beside(path).map_err(|cause| Error::unwritable(path, &cause))?;
        let finished = Mutex::new(Finished { file, runs: BTreeMap::new() });
        Ok(Self { path: path.to_owned(), finished })
    }

    pub(super) fn begin(&self) -> SessionLog {
        SessionLog { file: scratch_beside(&self.path), first: None }
    }

    pub(super) fn keep(&self, job: Job, log: SessionLog) -> Result<()> {
        let mut finished = self.finished.lock().unwrap_or_else(PoisonError::into_inner);
        let append = |mut own: File| {
            own.rewind()?;
            let start = finished.file.seek(SeekFrom::End(0))?;
            let slots = io::copy(&mut own, &mut finished.file)? / SLOT as u64;
            finished.runs.insert(job.index, (job, start, slots));
            Ok(())
        };
        log.file.and_then(append).map_err(|cause| Error::unwritable(&self.path, &cause))
    }

    /// Hands over each run with its sessions, both in order.
    pub fn for_each_run(
        &self,
        mut take: impl FnMut(Job, &mut dyn Iterator<Item = io::Result<SessionRow>>) -> Result<()>,
    ) -> Result<()> {
        let finished = self.finished.lock().unwrap_or_else(PoisonError::into_inner);
        let mut reader = BufReader::new(&finished.file);
        for &(job, start, slots) in finished.runs.values() {
            let sought = reader.seek(SeekFrom::Start(start));
            sought.map_err(|cause| Error::unwritable(&self.path, &cause))?;
            take(job, &mut (0..slots).map(|_| SessionRow::read(&mut reader)))?;
        }
        Ok(())
    }
}
