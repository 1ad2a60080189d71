//! The folder of a search: whose it is, and a line for each trial so far.
//!
//! Trials do not depend on limits, outages or the kind of search, so those may change between two
//! searches in one folder.

use std::collections::BTreeMap;
use std::fs::File;
use std::path::{Path, PathBuf};

use super::Trial;
use crate::error::Result;
use crate::experiment::Manifest;
use crate::experiment::claim::{check_empty, claim_folder, tidy};
use crate::experiment::journal::Journal;
use crate::experiment::store::{check_same, read_manifest_as, write_manifest_as};

const MANIFEST: &str = "sizing.json";
const JOURNAL: &str = "trials.jsonl";

pub(crate) struct SizingFolder {
    pub path: PathBuf,
    pub manifest: Manifest,
    /// How many saved trials this release would give differently, and has dropped.
    pub outdated: usize,
    saved: BTreeMap<usize, Trial>,
    next_line: usize,
    journal: Journal,
    _lock: Option<File>,
}

impl SizingFolder {
    pub fn open(path: &Path, manifest: Manifest) -> Result<Self> {
        let lock = claim_folder(path)?;
        let old = read_manifest_as(path, MANIFEST)?;
        match &old {
            Some(old) => check_same(path, &manifest, old)?,
            None => {
                check_empty(path, MANIFEST)?;
                write_manifest_as(path, MANIFEST, &manifest)?;
            }
        }
        tidy(path);
        let (mut journal, mut saved) = Journal::open::<Trial>(&path.join(JOURNAL))?;
        let count = saved.len();
        if let Some(old) = old {
            let revised = manifest.revisions.since(&old.revisions);
            saved.retain(|_, trial| !revised.readers && !revised.policies.contains(&trial.policy));
            // The trials go before the manifest changes, or a crash between would pass them as new.
            if saved.len() < count {
                drop(journal);
                journal = Journal::replace(&path.join(JOURNAL), &saved)?;
            }
            write_manifest_as(path, MANIFEST, &manifest)?;
        }
        Ok(Self {
            path: path.to_owned(),
            manifest,
            outdated: count - saved.len(),
            next_line: saved.last_key_value().map_or(0, |(line, _)| line + 1),
            saved,
            journal,
            _lock: lock,
        })
    }

    /// Those that it held when it was opened.
    pub(super) fn trials(&self) -> impl Iterator<Item = &Trial> {
        self.saved.values()
    }

    pub(super) fn save(&mut self, trial: &Trial) -> Result<()> {
        self.next_line += 1;
        self.journal.append(self.next_line - 1, trial)
    }
}
