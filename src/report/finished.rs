//! Results with what it takes to draw and save them.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use indexmap::IndexSet;

use super::{folder, page};
use crate::error::{Error, Result};
use crate::experiment::{About, Experiment, Manifest, Outdated, Results, Run, Saved, Shard, Store};
use crate::files::absolute;

/// Finished [`Results`], from a [`Batch`](crate::Batch) or a folder, that can be drawn and saved.
#[derive(Debug)]
pub struct Report {
    results: Results,
    source: Source,
}

#[derive(Debug)]
enum Source {
    Folder(Box<Manifest>),
    /// A manifest takes reading every input file again, so it is made only for a folder.
    Runs {
        experiment: Box<Experiment>,
        inputs: Inputs,
        command: String,
        /// Whether the policies are those of the scenario, in its order.
        is_as_listed: bool,
    },
}

/// The path, length and time of each input file, by which a change shows.
#[derive(Debug, PartialEq)]
pub(super) struct Inputs(Vec<(String, Option<(u64, SystemTime)>)>);

impl Inputs {
    pub fn of(experiment: &Experiment) -> Self {
        let stamp = |file: PathBuf| {
            let stamp = file.metadata().and_then(|it| Ok((it.len(), it.modified()?)));
            (absolute(&file), stamp.ok())
        };
        let files = experiment.scenario().inputs().into_iter().flat_map(|(_, files)| files);
        Self(files.map(stamp).collect())
    }
}

impl Report {
    pub(super) fn new(
        results: Results,
        experiment: Experiment,
        inputs: Inputs,
        command: String,
        is_as_listed: bool,
    ) -> Self {
        let experiment = Box::new(experiment);
        Self { results, source: Source::Runs { experiment, inputs, command, is_as_listed } }
    }

    /// Opens a folder that [`save`](Self::save), `mecsim run --out` or `mecsim merge` wrote.
    pub fn load(folder: impl AsRef<Path>) -> Result<Self> {
        let Saved { manifest, results, .. } = Saved::read(folder.as_ref())?;
        Ok(Self { results, source: Source::Folder(Box::new(manifest)) })
    }

    /// What the runs measured.
    pub fn results(&self) -> &Results {
        &self.results
    }

    /// Those of the results and, for a folder, where this release may give other results.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = self.results.warnings();
        if let Source::Folder(manifest) = &self.source {
            warnings.extend(manifest.warnings());
        }
        warnings
    }

    /// The path and content of each file in `figures/` and of `report.html`.
    pub fn draw(&self) -> Result<Vec<(String, String)>> {
        let about = match &self.source {
            Source::Folder(manifest) => folder::about(manifest),
            Source::Runs { experiment, command, .. } => About::new(experiment, command.clone())?,
        };
        Ok(page::draw(&self.results, &about))
    }

    /// Writes the folder that `mecsim run --out` would. It must be new or empty, or hold the same
    /// experiment, whose runs these then replace.
    pub fn save(&self, folder: impl AsRef<Path>) -> Result<()> {
        let (store, _) = Store::open(folder.as_ref(), self.manifest()?, |_, saved| {
            let policies = saved.values().map(|run| run.policy().to_owned()).collect();
            Ok(Outdated { policies, bounds: true })
        })?;
        folder::write(store, &self.results)
    }

    fn manifest(&self) -> Result<Manifest> {
        let (experiment, inputs, command, is_as_listed) = match &self.source {
            Source::Folder(manifest) => return Ok(Manifest::clone(manifest)),
            Source::Runs { experiment, inputs, command, is_as_listed } => {
                (experiment, inputs, command, is_as_listed)
            }
        };
        if Inputs::of(experiment) != *inputs {
            return Err(Error::bad_input("an input file has changed or moved since these runs")
                .note("a folder records the content of its inputs, to tell experiments apart")
                .help("run the experiment again, or go back to its working directory"));
        }
        let mut manifest = Manifest::new(experiment, Shard::WHOLE, command.clone())?;
        // Otherwise the command line would resume the folder as one of the scenario's own policies.
        if !is_as_listed {
            let names: IndexSet<&str> = self.results.runs().iter().map(Run::policy).collect();
            manifest.identity["policies of a program"] = Vec::from_iter(names).join(", ").into();
        }
        Ok(manifest)
    }
}
