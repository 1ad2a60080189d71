//! Writes the files of a folder of results.

use std::path::Path;

use super::intervals;
use crate::error::Result;
use crate::experiment::{About, Answer, Manifest, RESULTS, Results, SizingFolder, Store};
use crate::files;

pub(crate) fn write(store: Store, results: &Results) -> Result<()> {
    let path = &store.path;
    let about = &store.manifest.about;
    files::write(&path.join("scenario.yaml"), |out| out.write_all(about.scenario.as_bytes()))?;
    files::write(&path.join("results.csv"), |out| results.write_csv(out))?;
    if intervals::are_in(results) {
        files::write(&path.join("intervals.csv"), |out| intervals::write_csv(out, results))?;
    }
    files::write(&path.join(RESULTS), |out| results.write_json(out))?;
    draw(path, results, &store.manifest)?;
    store.close(results)
}

/// Writes `report.html` and the figures.
pub(crate) fn draw(folder: &Path, results: &Results, manifest: &Manifest) -> Result<()> {
    files::write_all(folder, &super::page::draw(results, &about(manifest)))
}

pub(crate) fn write_answer(folder: &SizingFolder, answer: &Answer) -> Result<()> {
    let SizingFolder { path, manifest: Manifest { about, .. }, .. } = folder;
    files::write(&path.join("scenario.yaml"), |out| out.write_all(about.scenario.as_bytes()))?;
    files::write(&path.join("points.csv"), |out| answer.write_csv(out))?;
    files::write(&path.join("answer.json"), |out| answer.write_json(out))?;
    files::write_all(path, &super::page::sizing::draw(answer, about))
}

/// With the warnings that only a later release can give.
pub(super) fn about(manifest: &Manifest) -> About {
    let mut about = manifest.about.clone();
    about.warnings.extend(manifest.warnings());
    about
}
