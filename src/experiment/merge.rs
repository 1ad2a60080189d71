//! Joins the shards of one experiment.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::manifest::{RELEASE, release_order};
use super::revisions::{Revision, Revisions};
use super::{Manifest, Results, Saved, Shard};
use crate::error::{Error, Result};
use crate::text::quoted;

const MOST_NAMED: usize = 20;

/// `folders` may come in any order. Every missing, doubled or foreign shard is named.
pub(crate) fn merge(folders: &[PathBuf]) -> Result<(Manifest, Results)> {
    let shards = read_all(folders)?;
    let model = majority(&shards).ok_or_else(|| {
        Error::bad_input("there is nothing to merge").help("name the shards' folders")
    })?;
    let count = model.manifest.shard.count;
    let mut faults = Vec::new();
    let mut by_number = BTreeMap::new();
    for saved in &shards {
        let path = saved.path.display();
        let shard = saved.manifest.shard;
        if let Some(difference) = strangeness(model, saved) {
            faults.push(format!(
                "{path} is foreign: unlike in {}, {difference}",
                model.path.display()
            ));
        } else if let Some(other) = by_number.insert(shard.number, saved) {
            faults.push(format!("shard {shard} is doubled: {} and {path}", other.path.display()));
        }
    }
    let missing = (1..=count).filter(|number| !by_number.contains_key(number));
    faults.extend(missing.map(|number| format!("shard {} is missing", Shard { number, count })));
    let Some(first) = by_number.get(&1).filter(|_| faults.is_empty()) else {
        if faults.len() > MOST_NAMED {
            let more = format!("and {} more", faults.len() - MOST_NAMED);
            faults.splice(MOST_NAMED.., [more]);
        }
        let error = Error::bad_input("these folders are not the shards of one experiment")
            .help("name each shard once, and run those that are missing");
        return Err(faults.into_iter().fold(error, Error::note));
    };
    let releases = shards.iter().map(|saved| saved.manifest.release.as_str());
    let latest = releases.chain([RELEASE]).max_by_key(|release| release_order(release));
    let manifest = Manifest {
        shard: Shard::WHOLE,
        release: latest.unwrap_or(RELEASE).to_owned(),
        revisions: common_revisions(&shards)?,
        ..first.manifest.clone()
    };
    let bounds = shards.iter().flat_map(|saved| &saved.results.bounds);
    let bounds: BTreeMap<usize, _> = bounds.map(|bound| (bound.point, bound.clone())).collect();
    let runs: BTreeMap<usize, _> = shards.into_iter().flat_map(Saved::into_runs).collect();
    let results = Results {
        name: manifest.about.name.clone(),
        description: manifest.about.description.clone(),
        runs: runs.into_values().collect(),
        bounds: bounds.into_values().collect(),
    };
    Ok((manifest, results))
}

/// The revisions of the whole. Shards must agree on one only if they hold runs that depend on it.
fn common_revisions(shards: &[Saved]) -> Result<Revisions> {
    let listed: BTreeMap<&str, &Revision> =
        shards.iter().flat_map(|saved| saved.manifest.revisions.iter()).collect();
    let mut common = Revisions::default();
    let mut behind = BTreeMap::new();
    for (name, entry) in listed {
        let number = |saved: &Saved| saved.manifest.revisions.number(name);
        let dependent = |saved: &Saved| {
            let mut policies = saved.results.runs.iter().map(|run| run.policy());
            policies.find(|policy| entry.policies.contains(*policy)).map(quoted)
        };
        let holders = || shards.iter().filter_map(|saved| Some((saved, dependent(saved)?)));
        let latest = holders().map(|(saved, _)| number(saved)).max().unwrap_or(entry.revision);
        let older = holders().filter(|(saved, _)| number(saved) < latest);
        behind.extend(older.map(|(saved, policy)| (&saved.path, policy)));
        common.insert(name, Revision { revision: latest, ..entry.clone() });
    }
    if behind.is_empty() {
        return Ok(common);
    }
    let error = Error::bad_input("these shards are of releases whose results may differ").help(
        "run the command of each older shard again, which redoes only what has changed; then merge",
    );
    let notes = behind.into_iter().take(MOST_NAMED).map(|(path, policy)| {
        format!("{} holds runs of {policy} from an earlier release", path.display())
    });
    Err(notes.fold(error, Error::note))
}

/// Fails as the first unreadable folder does, and names the others too.
fn read_all(folders: &[PathBuf]) -> Result<Vec<Saved>> {
    let mut shards = Vec::new();
    let mut unread = Vec::new();
    for folder in folders {
        match Saved::read(folder) {
            Ok(saved) => shards.push(saved),
            Err(error) => unread.push((folder, error)),
        }
    }
    let mut unread = unread.into_iter();
    let Some((_, error)) = unread.next() else { return Ok(shards) };
    let notes =
        unread.map(|(folder, _)| format!("{} is no finished shard either", folder.display()));
    Err(notes.take(MOST_NAMED).fold(error, Error::note))
}

fn strangeness(model: &Saved, other: &Saved) -> Option<String> {
    let count = other.manifest.shard.count;
    model.manifest.difference(&other.manifest).or_else(|| {
        (count != model.manifest.shard.count).then(|| format!("it is one of {count} shards"))
    })
}

/// A shard of the experiment that most are of, so that the stranger is the one named.
fn majority(shards: &[Saved]) -> Option<&Saved> {
    let mut kinds: Vec<(&Saved, usize)> = Vec::new();
    for saved in shards {
        match kinds.iter_mut().find(|(model, _)| strangeness(model, saved).is_none()) {
            Some((_, count)) => *count += 1,
            None => kinds.push((saved, 1)),
        }
    }
    kinds.into_iter().rev().max_by_key(|&(_, count)| count).map(|(model, _)| model)
}
