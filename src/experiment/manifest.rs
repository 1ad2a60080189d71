//! What a folder of results says about itself.

use std::collections::HashMap;
use std::io::Read;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use serde_json::Value as Json;
use sha2::{Digest, Sha256};

use super::revisions::Revisions;
use super::{Experiment, Shard};
use crate::error::{Error, Result};
use crate::input::{movielens, paths, source};
use crate::interrupt;
use crate::scenario::Scenario;
use crate::trace::NetworkLine;

/// The newest format of a folder that this release reads, and the one it writes.
pub(super) const SCHEMA: u64 = 1;
const MOST_DRAWN: usize = 3_000;
pub(super) const RELEASE: &str = env!("CARGO_PKG_VERSION");
pub(super) const HASH_PREFIX: &str = "sha256:";

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Manifest {
    pub schema: u64,
    /// The latest of mecsim that wrote any of the folder.
    pub release: String,
    #[serde(default)]
    pub revisions: Revisions,
    pub shard: Shard,
    /// In all shards together.
    pub runs: usize,
    /// The resolved scenario, with a hash of each input file in place of its path.
    pub identity: Json,
    pub about: About,
}

/// What a report needs beside the runs.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct About {
    pub name: String,
    pub description: String,
    /// The command line, without what leaves the results alone, such as `--jobs`.
    pub command: String,
    /// The scenario as resolved, in YAML.
    pub scenario: String,
    pub warnings: Vec<String>,
    /// Of the first point and replication, with at most a few thousand stations and links.
    pub network: NetworkLine,
    /// Whether `network` had to leave some out.
    pub network_is_cut: bool,
}

impl About {
    pub fn new(experiment: &Experiment, command: String) -> Result<Self> {
        let scenario = experiment.scenario();
        let world = experiment.point(0)?.world(1);
        Ok(Self {
            name: scenario.name().to_owned(),
            description: scenario.description().to_owned(),
            command,
            scenario: scenario.to_yaml()?,
            warnings: experiment.warnings().to_vec(),
            network: NetworkLine::of(&world, MOST_DRAWN),
            network_is_cut: world.network().links.len() > MOST_DRAWN,
        })
    }
}

impl Manifest {
    pub fn new(experiment: &Experiment, shard: Shard, command: String) -> Result<Self> {
        let scenario = experiment.scenario();
        let hash = |(path, files): (PathBuf, Vec<PathBuf>)| {
            let is_logs = path.is_dir() && files != movielens::files(&path);
            let marks_ends = is_logs || paths::is_glob(&path);
            Ok((path, content_hash(&files, marks_ends, scenario.reads_file_names())?))
        };
        let hashes: HashMap<PathBuf, String> =
            scenario.inputs().into_iter().map(hash).collect::<Result<_>>()?;
        let about = About::new(experiment, command)?;
        let identity = scenario.export(&|path| hashes.get(path).cloned().unwrap_or_default());
        Ok(Self {
            schema: SCHEMA,
            release: RELEASE.to_owned(),
            revisions: Revisions::of(experiment, &identity)?,
            shard,
            runs: experiment.all_jobs()?.len(),
            identity,
            about,
        })
    }

    /// How the experiment of `other` is not this one, if it is not.
    pub fn difference(&self, other: &Self) -> Option<String> {
        difference("", &self.identity, &other.identity)?;
        difference("", &self.full_identity(), &other.full_identity())
    }

    /// With the defaults of keys that were added after the release that wrote it.
    pub(super) fn full_identity(&self) -> Json {
        with_defaults(&self.identity)
    }

    /// `None` unless it has no prices and `other` has.
    pub(super) fn with_prices_of(&self, other: &Self) -> Option<Self> {
        let prices = other.identity.get("prices").filter(|_| self.identity["prices"].is_null())?;
        let mut priced = self.clone();
        priced.identity.as_object_mut()?.insert("prices".to_owned(), prices.clone());
        Some(priced).filter(|_| !prices.is_null())
    }

    /// Whether it may hold what the writer of `other` does not know, or would do in an older way.
    pub fn is_later_than(&self, other: &Self) -> bool {
        release_order(&self.release) > release_order(&other.release)
            || self.revisions.has_later(&other.revisions)
    }

    /// Where this release may give other results than the saved ones.
    pub fn warnings(&self) -> Vec<String> {
        self.revisions.warnings(&self.identity)
    }
}

pub(super) fn release_order(release: &str) -> Vec<u64> {
    release.split(['.', '-', '+']).map_while(|number| number.parse().ok()).collect()
}

fn with_defaults(identity: &Json) -> Json {
    let mut filled = identity.clone();
    if let Ok(scenario) = Scenario::from_yaml(&identity.to_string()) {
        add_missing(&mut filled, &scenario.export(&|path| path.display().to_string()));
    }
    filled
}

/// Only adds, so that a key which this release does not know still tells two experiments apart.
fn add_missing(own: &mut Json, full: &Json) {
    match (own, full) {
        (Json::Object(own), Json::Object(full)) => {
            for (key, value) in full {
                add_missing(own.entry(key).or_insert_with(|| value.clone()), value);
            }
        }
        (Json::Array(own), Json::Array(full)) => {
            own.iter_mut().zip(full).for_each(|(own, full)| add_missing(own, full));
        }
        _ => {}
    }
}

fn difference(key: &str, own: &Json, other: &Json) -> Option<String> {
    let under = |name: &str| if key.is_empty() { name.to_owned() } else { format!("{key}.{name}") };
    let shown = |value: &Json| match value {
        Json::Null => "not set".to_owned(),
        value => {
            crate::text::quoted(&value.as_str().map_or_else(|| value.to_string(), str::to_owned))
        }
    };
    match (own, other) {
        (Json::Object(a), Json::Object(b)) => {
            let inner = a
                .keys()
                .chain(b.keys())
                .find_map(|name| difference(&under(name), &own[name], &other[name]));
            // The order of the swept keys is the order of the runs.
            inner.or_else(|| {
                (key == "sweep" && a.keys().ne(b.keys()))
                    .then(|| "its swept keys are in another order".to_owned())
            })
        }
        (Json::Array(a), Json::Array(b)) if a.len() == b.len() => {
            a.iter().zip(b).find_map(|(a, b)| difference(key, a, b))
        }
        _ if own == other => None,
        (Json::String(a), Json::String(b))
            if a.starts_with(HASH_PREFIX) && b.starts_with(HASH_PREFIX) =>
        {
            Some(format!("the file of `{key}` had other content"))
        }
        _ => Some(format!("`{key}` was {}, and is now {}", shown(other), shown(own))),
    }
}

/// Of the bytes after decompression, so that packing a file does not make it another. Among
/// bandwidth logs and the files of a glob it also matters where each file ends.
fn content_hash(files: &[PathBuf], marks_ends: bool, with_names: bool) -> Result<String> {
    let mut hasher = Sha256::new();
    let mut block = vec![0; 1 << 18];
    for path in files {
        let mut reader = source::open(rereadable(path)?)?;
        let mut length = 0;
        while let count @ 1.. =
            reader.read(&mut block).map_err(|cause| Error::unreadable(path, &cause))?
        {
            interrupt::check()?;
            hasher.update(&block[..count]);
            length += count as u64;
        }
        if with_names {
            hasher.update(path.file_name().unwrap_or_default().to_string_lossy().as_bytes());
        }
        if marks_ends {
            hasher.update(length.to_le_bytes());
        }
    }
    Ok(hasher
        .finalize()
        .iter()
        .fold(HASH_PREFIX.to_owned(), |text, byte| text + &format!("{byte:02x}")))
}

fn rereadable(path: &Path) -> Result<&Path> {
    let pipe = || {
        Error::bad_input("this is not a plain file, so a change in it could not be noticed")
            .in_file(path)
            .help("save it as a file to use --out")
    };
    Some(path).filter(|path| path.is_file()).ok_or_else(pipe)
}
