//! The runs of an unfinished experiment, a line each, appended as they finish.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::files;

/// A power cut costs the runs that finished this recently. A sync after each run would take longer
/// than a small run does.
const SYNC_INTERVAL: Duration = Duration::from_secs(1);

#[derive(Serialize, Deserialize)]
struct Line<R> {
    index: usize,
    run: R,
}

pub(super) struct Journal {
    path: PathBuf,
    file: File,
    /// The thread that syncs the file. It ends when the sender goes, or on an error.
    syncer: Option<(Sender<()>, JoinHandle<io::Result<()>>)>,
}

impl Journal {
    /// Opens or starts one, and gives the runs in it. Whatever follows the last whole line was cut
    /// short by a crash or a full disk, and goes.
    pub fn open<R: DeserializeOwned>(path: &Path) -> Result<(Self, BTreeMap<usize, R>)> {
        let open = || -> io::Result<_> {
            // Not for appending, since Windows does not let such a file be truncated.
            let mut file =
                File::options().read(true).write(true).create(true).truncate(false).open(path)?;
            let (runs, whole_bytes) = read(&file)?;
            file.set_len(whole_bytes)?;
            file.seek(SeekFrom::End(0))?;
            let (alive, closed) = mpsc::channel();
            let synced = file.try_clone()?;
            let syncer = thread::Builder::new().spawn(move || keep_synced(&synced, &closed))?;
            Ok((Self { path: path.to_owned(), file, syncer: Some((alive, syncer)) }, runs))
        };
        open().map_err(|cause| Error::unwritable(path, &cause))
    }

    /// Starts one that holds `runs`, in place of any other.
    pub fn replace<R: Serialize + DeserializeOwned>(
        path: &Path,
        runs: &BTreeMap<usize, R>,
    ) -> Result<Self> {
        files::write(path, |out| {
            runs.iter().try_for_each(|(&index, run)| out.write_all(&line(index, run)?))
        })?;
        Self::open::<R>(path).map(|(journal, _)| journal)
    }

    pub fn append(&mut self, index: usize, run: &impl Serialize) -> Result<()> {
        let has_failed = self.syncer.as_ref().is_some_and(|(_, thread)| thread.is_finished());
        let synced = if has_failed { self.stop_syncing() } else { Ok(()) };
        synced.and_then(|()| self.file.write_all(&line(index, run)?)).map_err(|cause| {
            Error::unwritable(&self.path, &cause)
                .help("the runs so far are kept; the same command resumes")
        })
    }

    /// Waits for the last sync.
    fn stop_syncing(&mut self) -> io::Result<()> {
        let Some((alive, thread)) = self.syncer.take() else { return Ok(()) };
        drop(alive);
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }
}

impl Drop for Journal {
    fn drop(&mut self) {
        _ = self.stop_syncing();
    }
}

fn line(index: usize, run: &impl Serialize) -> io::Result<Vec<u8>> {
    let mut line = serde_json::to_vec(&Line { index, run })?;
    line.push(b'\n');
    Ok(line)
}

/// The runs, and the length of the whole lines.
fn read<R: DeserializeOwned>(file: &File) -> io::Result<(BTreeMap<usize, R>, u64)> {
    let mut reader = BufReader::new(file);
    let mut line = Vec::new();
    let mut whole_bytes = 0;
    let mut runs = BTreeMap::new();
    while reader.read_until(b'\n', &mut line)? > 0 && line.ends_with(b"\n") {
        // A power cut can leave a hole before lines that did reach the disk.
        if let Ok(Line { index, run }) = serde_json::from_slice(&line) {
            runs.insert(index, run);
        }
        whole_bytes += line.len() as u64;
        line.clear();
    }
    Ok((runs, whole_bytes))
}

/// Syncs `file` at intervals if it has grown, and once more when `closed` disconnects.
fn keep_synced(file: &File, closed: &Receiver<()>) -> io::Result<()> {
    let mut synced_bytes = 0;
    loop {
        let is_last = closed.recv_timeout(SYNC_INTERVAL) != Err(RecvTimeoutError::Timeout);
        let bytes = file.metadata()?.len();
        if bytes != synced_bytes {
            file.sync_data()?;
            synced_bytes = bytes;
        }
        if is_last {
            return Ok(());
        }
    }
}
