//! What a folder of results says about itself.

use std::collections::HashMap;
use std::io::Read;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use serde_json::Value as Json;
use sha2::{Digest, Sha256};

use super::{Experiment, Shard};
use crate::error::{Error, Result};
use crate::input::source;
use crate::interrupt;
use crate::trace::NetworkLine;

/// The newest format of a folder that this release reads, and the one it writes.
pub(super) const SCHEMA: u64 = 1;
const MOST_DRAWN: usize = 3_000;
const HASH_PREFIX: &str = "sha256:";

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Manifest {
    pub schema: u64,
    /// Of mecsim. Runs of two releases are never mixed, since one may correct a result.
    pub release: String,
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

impl Manifest {
    pub fn new(experiment: &Experiment, shard: Shard, command: String) -> Result<Self> {
        let scenario = experiment.scenario();
        let hash = |(path, files): (PathBuf, Vec<PathBuf>)| Ok((path, content_hash(&files)?));
        let hashes: HashMap<PathBuf, String> =
            scenario.inputs().into_iter().map(hash).collect::<Result<_>>()?;
        let world = experiment.point(0)?.world(1);
        let about = About {
            name: scenario.name().to_owned(),
            description: scenario.description().to_owned(),
            command,
            scenario: scenario.to_yaml()?,
            warnings: experiment.warnings().to_vec(),
            network: NetworkLine::of(&world, MOST_DRAWN),
            network_is_cut: world.network().links.len() > MOST_DRAWN,
        };
        let identity = scenario.export(&|path| hashes.get(path).cloned().unwrap_or_default());
        Ok(Self {
            schema: SCHEMA,
            release: env!("CARGO_PKG_VERSION").to_owned(),
            shard,
            runs: experiment.all_jobs()?.len(),
            identity,
            about,
        })
    }

    /// How the experiment of `other` is not this one, if it is not.
    pub fn difference(&self, other: &Self) -> Option<String> {
        let of_release = || format!("it was run by mecsim {}, not {}", other.release, self.release);
        difference("", &self.identity, &other.identity)
            .or_else(|| (self.release != other.release).then(of_release))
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
        _ => Some(format!("`{key}` was {}, not {}", shown(other), shown(own))),
    }
}

/// Of the bytes after decompression, so that packing a file does not make it another.
fn content_hash(files: &[PathBuf]) -> Result<String> {
    let mut hasher = Sha256::new();
    let mut block = vec![0; 1 << 18];
    for path in files {
        let mut reader = source::open(rereadable(path)?)?;
        while let count @ 1.. =
            reader.read(&mut block).map_err(|cause| Error::unreadable(path, &cause))?
        {
            interrupt::check()?;
            hasher.update(&block[..count]);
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
