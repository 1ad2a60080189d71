//! Writes the files of a folder of results.

use std::path::Path;

use super::intervals;
use crate::error::Result;
use crate::experiment::{Manifest, RESULTS, Results, Store};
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
    let mut about = manifest.about.clone();
    about.warnings.extend(manifest.warnings());
    super::page::draw(results, &about).iter().try_for_each(|(name, content)| {
        files::write(&folder.join(name), |out| out.write_all(content.as_bytes()))
    })
}
