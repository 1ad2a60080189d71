//! Where the runs of an experiment stand in one with more replications, policies or swept values.

use serde_json::Value as Json;

use super::{Manifest, Shard};

/// For each level of the order of runs, outermost first: the new position of each old value, and the
/// new number of values.
pub(super) struct Growth(Vec<(Vec<usize>, usize)>);

impl Growth {
    /// `None` unless `new` has every run of `old`, and more.
    pub fn between(old: &Manifest, new: &Manifest) -> Option<Self> {
        let (before, after) = (old.full_identity(), new.full_identity());
        let (old_levels, new_levels) = (levels(&before, old)?, levels(&after, new)?);
        let mut grown = old.clone();
        for key in ["replications", "policies", "sweep"] {
            grown.identity[key] = new.identity[key].clone();
        }
        let keys = |identity: &Json| -> Vec<String> {
            identity["sweep"].as_object().into_iter().flat_map(|it| it.keys().cloned()).collect()
        };
        if new.runs <= old.runs || keys(&before) != keys(&after) || new.difference(&grown).is_some()
        {
            return None;
        }
        let level = |(old, new): (&Vec<Json>, &Vec<Json>)| {
            // Two swept files may have the same content, and each needs a place of its own.
            let mut free: Vec<Option<&Json>> = new.iter().map(Some).collect();
            let place = |value| {
                let position = free.iter().position(|other| *other == Some(value))?;
                free[position] = None;
                Some(position)
            };
            Some((old.iter().map(place).collect::<Option<_>>()?, new.len()))
        };
        old_levels.iter().zip(&new_levels).map(level).collect::<Option<_>>().map(Self)
    }

    /// The new index of the run that had `index`.
    pub fn moved(&self, mut index: usize) -> usize {
        let mut moved = 0;
        let mut stride = 1;
        for (positions, count) in self.0.iter().rev() {
            moved += stride * positions[index % positions.len()];
            index /= positions.len();
            stride *= count;
        }
        moved
    }
}

/// The values of each swept key, the policies and the replications. `None` unless the folder holds
/// every combination of them.
fn levels(identity: &Json, manifest: &Manifest) -> Option<Vec<Vec<Json>>> {
    let mut levels = Vec::new();
    for (key, values) in identity["sweep"].as_object().into_iter().flatten() {
        if key == "policies" || key == "replications" {
            return None;
        }
        levels.extend(values.as_array().cloned());
    }
    levels.push(identity["policies"].as_array()?.clone());
    let replications =
        identity["replications"].as_u64().filter(|&it| it <= manifest.runs as u64)?;
    levels.push((1..=replications).map(Json::from).collect());
    let runs = levels.iter().try_fold(1, |runs: usize, level| runs.checked_mul(level.len()))?;
    (manifest.shard == Shard::WHOLE && runs == manifest.runs).then_some(levels)
}
