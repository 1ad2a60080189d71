//! A folder of results: whose it is, and which runs it holds.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use serde::de::DeserializeOwned;

use super::claim::{check_empty, claim_folder, tidy};
use super::growth::Growth;
use super::journal::Journal;
use super::manifest::{Manifest, SCHEMA};
use super::revisions::Revised;
use super::{Bound, Results, Run, Shard};
use crate::error::{Error, Result};
use crate::files;
use crate::text::{counted, printable};

const MANIFEST: &str = "experiment.json";
/// There while runs are missing.
const JOURNAL: &str = "runs.jsonl";
pub(crate) const RESULTS: &str = "results.json";

/// A finished folder, read back.
pub(crate) struct Saved {
    pub path: PathBuf,
    pub manifest: Manifest,
    pub results: Results,
}

impl Saved {
    pub fn read(path: &Path) -> Result<Self> {
        #[derive(Deserialize)]
        struct Document {
            runs: Vec<Run>,
            #[serde(default)]
            bounds: Vec<Bound>,
        }
        let not_ours = || {
            Error::bad_input(format!(
                "this is not a folder of mecsim results: it has no {MANIFEST}"
            ))
            .in_file(path)
            .help("name a folder that `mecsim run --out` wrote; `mecsim size` draws its own again")
        };
        let manifest = read_manifest(path)?.ok_or_else(not_ours)?;
        if !is_finished(path, &manifest) {
            let which = if manifest.shard == Shard::WHOLE {
                "this experiment".to_owned()
            } else {
                format!("shard {}", manifest.shard)
            };
            return Err(Error::bad_input(format!("{which} is not finished"))
                .in_file(path)
                .help("run the command that started it again, and it resumes"));
        }
        let Document { runs, mut bounds } = read_json(&path.join(RESULTS))?;
        bounds.iter_mut().for_each(Bound::forget_runs);
        let expected = manifest.shard.indices(manifest.runs).len();
        if runs.len() != expected {
            return Err(damaged(
                &path.join(RESULTS),
                &format!("it has {}, not {expected}", counted(runs.len(), "run")),
            ));
        }
        let results = Results {
            name: manifest.about.name.clone(),
            description: manifest.about.description.clone(),
            runs,
            bounds,
        };
        Ok(Self { path: path.to_owned(), manifest, results })
    }

    /// Each run with its position among those of all shards.
    pub fn into_runs(self) -> impl Iterator<Item = (usize, Run)> {
        self.manifest.shard.indices(self.manifest.runs).zip(self.results.runs)
    }
}

/// What a folder holds that this release would give differently.
#[derive(Debug, Default)]
pub(crate) struct Outdated {
    /// Every run of these goes, so that no mean is over runs of two revisions.
    pub policies: BTreeSet<String>,
    pub bounds: bool,
}

/// A folder that this process alone is writing.
pub(crate) struct Store {
    pub path: PathBuf,
    pub manifest: Manifest,
    /// Those that a finished folder holds.
    pub bounds: Vec<Bound>,
    journal: Option<Journal>,
    _lock: Option<File>,
}

impl Store {
    /// Claims `path` for an experiment, and gives the runs of it that are there already, but for
    /// those that `review` finds outdated.
    pub fn open(
        path: &Path,
        manifest: Manifest,
        review: impl FnOnce(Revised, &BTreeMap<usize, Run>) -> Result<Outdated>,
    ) -> Result<(Self, BTreeMap<usize, Run>)> {
        let lock = claim_folder(path)?;
        let old = read_manifest(path)?;
        let priced = old.as_ref().and_then(|old| old.with_prices_of(&manifest));
        let growth =
            priced.as_ref().or(old.as_ref()).and_then(|old| Growth::between(old, &manifest));
        match &old {
            Some(old) if growth.is_some() => check_not_later(path, &manifest, old)?,
            Some(old) => check_same(path, &manifest, old)?,
            None => {
                check_empty(path, MANIFEST)?;
                // It comes first, as the mark by which the folder is known as ours.
                write_manifest(path, &manifest)?;
            }
        }
        tidy(path);
        let mut store = Self {
            path: path.to_owned(),
            manifest,
            bounds: Vec::new(),
            journal: None,
            _lock: lock,
        };
        let Some(old) = old else {
            let runs = store.load(&store.manifest.clone())?;
            return Ok((store, runs));
        };
        let mut runs = store.load(&old)?;
        if let Some(growth) = &growth {
            runs = runs.into_iter().map(|(index, run)| (growth.moved(index), run)).collect();
        }
        let mut revised = store.manifest.revisions.since(&old.revisions);
        if priced.is_some() {
            revised.policies.extend(runs.values().map(|run| run.policy().to_owned()));
        }
        let outdated = review(revised, &runs)?;
        let saved = runs.len();
        runs.retain(|_, run| !outdated.policies.contains(run.policy()));
        if outdated.bounds || growth.is_some() {
            store.bounds.clear();
        }
        match growth {
            Some(_) => store.grow(&runs)?,
            None => {
                // The runs go before the manifest changes, or a crash between would pass them as new.
                if runs.len() < saved {
                    store.restart(&store.path.join(JOURNAL), &runs)?;
                }
                write_manifest(path, &store.manifest)?;
            }
        }
        Ok((store, runs))
    }

    /// The runs that the folder holds as the experiment of `manifest`.
    fn load(&mut self, manifest: &Manifest) -> Result<BTreeMap<usize, Run>> {
        if is_finished(&self.path, manifest) {
            let saved = Saved::read(&self.path)?;
            self.bounds.clone_from(&saved.results.bounds);
            return Ok(saved.into_runs().collect());
        }
        let (grown, journal) = (grown_journal(&self.path, manifest), self.path.join(JOURNAL));
        if grown.exists() {
            fs::rename(grown, &journal).map_err(|cause| Error::unwritable(&journal, &cause))?;
        }
        let (journal, mut runs) = Journal::open(&journal)?;
        files::sync_folder(&self.path);
        self.journal = Some(journal);
        runs.retain(|&index, _| index < manifest.runs && manifest.shard.has(index));
        Ok(runs)
    }

    /// Leaves the folder unfinished, with `runs` in a journal at `path`.
    fn restart(&mut self, path: &Path, runs: &BTreeMap<usize, Run>) -> Result<()> {
        // Windows does not replace a file that is open.
        self.journal = None;
        self.journal = Some(Journal::replace(path, runs)?);
        files::sync_folder(&self.path);
        Ok(())
    }

    /// The runs have new indices, which hold only with the new manifest. So they wait under a name
    /// that only this manifest leads to, and a crash at any step loses and confuses none.
    fn grow(&mut self, runs: &BTreeMap<usize, Run>) -> Result<()> {
        self.restart(&grown_journal(&self.path, &self.manifest), runs)?;
        self.journal = None;
        write_manifest(&self.path, &self.manifest)?;
        self.load(&self.manifest.clone()).map(drop)
    }

    /// Refuses a trace at the place of the journal of `folder`, which is removed in the end.
    pub fn check_apart(folder: &Path, trace: &Path) -> Result<()> {
        let real = |path: &Path| fs::canonicalize(path).or_else(|_| std::path::absolute(path)).ok();
        let parent = std::path::absolute(trace).ok().and_then(|trace| real(trace.parent()?));
        if trace.ends_with(JOURNAL) && parent == real(folder) {
            return Err(Error::bad_input("`--out` keeps its unfinished runs under this name")
                .place(format!("--trace {}", trace.display()))
                .help("give the trace another name"));
        }
        Ok(())
    }

    pub fn is_unfinished(&self) -> bool {
        self.journal.is_some()
    }

    pub fn save(&mut self, index: usize, run: &Run) -> Result<()> {
        self.journal.as_mut().map_or(Ok(()), |journal| journal.append(index, run))
    }

    /// Marks the folder as finished if `results`, which must be written by now, have every run.
    pub fn close(self, results: &Results) -> Result<()> {
        let is_whole = results.runs.len() == self.manifest.shard.indices(self.manifest.runs).len();
        // The results must be on the disk before the journal leaves it.
        [&self.path.join("figures"), &self.path].into_iter().for_each(|it| files::sync_folder(it));
        let journal = self.path.join(JOURNAL);
        match self.journal.filter(|_| is_whole).map(drop) {
            Some(()) => {
                fs::remove_file(&journal).map_err(|cause| Error::unwritable(&journal, &cause))
            }
            None => Ok(()),
        }
    }
}

fn grown_journal(path: &Path, manifest: &Manifest) -> PathBuf {
    path.join(format!("runs-of-{}.jsonl", manifest.runs))
}

fn is_finished(path: &Path, manifest: &Manifest) -> bool {
    path.join(RESULTS).exists()
        && !path.join(JOURNAL).exists()
        && !grown_journal(path, manifest).exists()
}

pub(super) fn check_same(path: &Path, new: &Manifest, old: &Manifest) -> Result<()> {
    // Prices change no result, and a built-in scenario may have gained them in a later release.
    let priced = old.with_prices_of(new);
    let old = priced.as_ref().unwrap_or(old);
    let of_shard = || {
        if old.shard == Shard::WHOLE {
            "it holds the whole sweep".to_owned()
        } else {
            format!("it holds shard {}", old.shard)
        }
    };
    match new.difference(old).or_else(|| (new.shard != old.shard).then(of_shard)) {
        Some(difference) => {
            let could_grow = ["`policies", "`replications", "`sweep"]
                .iter()
                .any(|key| difference.starts_with(key));
            let help = match could_grow && old.shard == Shard::WHOLE {
                true => {
                    "to add runs, ask for all that are saved as well as the new ones; or choose another folder"
                }
                false => "choose another folder, or remove this one to start afresh",
            };
            Err(Error::bad_input(format!("this folder holds other results: {difference}"))
                .in_file(path)
                .help(help))
        }
        None => check_not_later(path, new, old),
    }
}

fn check_not_later(path: &Path, new: &Manifest, old: &Manifest) -> Result<()> {
    if old.is_later_than(new) {
        return Err(Error::bad_input(format!(
            "this folder holds runs of mecsim {}, which are newer than these would be",
            printable(&old.release)
        ))
        .in_file(path)
        .help("use that release or a later one, or choose another folder"));
    }
    Ok(())
}

fn write_manifest(folder: &Path, manifest: &Manifest) -> Result<()> {
    write_manifest_as(folder, MANIFEST, manifest)
}

pub(super) fn write_manifest_as(folder: &Path, name: &str, manifest: &Manifest) -> Result<()> {
    files::write(&folder.join(name), |out| {
        serde_json::to_writer_pretty(&mut *out, manifest)
            .map_err(io::Error::from)
            .and_then(|()| writeln!(out))
    })?;
    files::sync_folder(folder);
    Ok(())
}

fn read_manifest(folder: &Path) -> Result<Option<Manifest>> {
    read_manifest_as(folder, MANIFEST)
}

pub(super) fn read_manifest_as(folder: &Path, name: &str) -> Result<Option<Manifest>> {
    #[derive(Deserialize)]
    struct Versioned {
        schema: u64,
    }
    let path = folder.join(name);
    if !path.exists() {
        return Ok(None);
    }
    let Versioned { schema } = read_json(&path)?;
    if schema > SCHEMA {
        return Err(Error::newer_format("folder", schema, SCHEMA).in_file(&path));
    }
    let manifest: Manifest = read_json(&path)?;
    manifest
        .shard
        .is_valid()
        .then_some(Some(manifest))
        .ok_or_else(|| damaged(&path, "its shard is impossible"))
}

fn read_json<T: DeserializeOwned>(path: &Path) -> Result<T> {
    let bytes = fs::read(path).map_err(|cause| Error::unreadable(path, &cause))?;
    serde_json::from_slice(bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes))
        .map_err(|cause| damaged(path, &cause.to_string()))
}

fn damaged(path: &Path, how: &str) -> Error {
    Error::bad_input(format!("this is damaged or not mecsim's: {how}"))
        .in_file(path)
        .help("restore it, or run the experiment into a new folder")
}
