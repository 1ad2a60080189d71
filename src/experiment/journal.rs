//! The runs of an unfinished experiment, a line each, appended as they finish.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::Run;
use crate::error::{Error, Result};

#[derive(Serialize, Deserialize)]
struct Line<R> {
    index: usize,
    run: R,
}

pub(super) struct Journal {
    path: PathBuf,
    file: File,
}

impl Journal {
    /// Opens or starts one, and gives the runs in it. Whatever follows the last whole line was cut
    /// short by a crash or a full disk, and goes.
    pub fn open(path: &Path) -> Result<(Self, Vec<(usize, Run)>)> {
        let open = || -> io::Result<_> {
            let file = File::options().read(true).append(true).create(true).open(path)?;
            let mut reader = BufReader::new(&file);
            let mut line = Vec::new();
            let mut whole_bytes = 0;
            let mut runs = Vec::new();
            while reader.read_until(b'\n', &mut line)? > 0 && line.ends_with(b"\n") {
                let Ok(Line { index, run }) = serde_json::from_slice(&line) else { break };
                runs.push((index, run));
                whole_bytes += line.len() as u64;
                line.clear();
            }
            file.set_len(whole_bytes)?;
            Ok((Self { path: path.to_owned(), file }, runs))
        };
        open().map_err(|cause| Error::unwritable(path, &cause))
    }

    pub fn append(&mut self, index: usize, run: &Run) -> Result<()> {
        let line = serde_json::to_vec(&Line { index, run }).map_err(io::Error::from);
        let written = line.and_then(|line| self.file.write_all(&[&line, &b"\n"[..]].concat()));
        written.map_err(|cause| {
            Error::unwritable(&self.path, &cause)
                .help("the runs so far are kept; the same command resumes")
        })
    }
}
