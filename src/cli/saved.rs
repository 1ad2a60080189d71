//! `mecsim report` and `mecsim merge`, which work on saved results.

use std::path::PathBuf;

use clap::Args;

use super::arguments::Format;
use super::{output, run};
use crate::error::Result;
use crate::experiment::{Outdated, Saved, Store, merge};
use crate::report::folder;

/// Draw report.html and the figures again from saved results
#[derive(Args)]
#[command(after_help = "Example:\n  mecsim report results")]
pub(super) struct Report {
    /// A folder that `run --out` or `merge` wrote
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// How to print the results
    #[arg(long, value_enum, default_value_t = Format::Table)]
    format: Format,
}

impl Report {
    pub fn execute(self) -> Result<()> {
        let Saved { manifest, results, .. } = Saved::read(&self.folder)?;
        folder::draw(&self.folder, &results, &manifest)?;
        run::print(&results, self.format)?;
        output::warn_all(&manifest.warnings());
        output::point_to_report(&self.folder);
        Ok(())
    }
}

/// Join the shards of one experiment
#[derive(Args)]
#[command(after_help = "Example:\n  mecsim merge shard-1 shard-2 --out results")]
pub(super) struct Merge {
    /// The folders that `run --shard I/N --out` wrote, in any order
    #[arg(value_name = "DIR", required = true)]
    shards: Vec<PathBuf>,
    /// Where to save the whole
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// How to print the results
    #[arg(long, value_enum, default_value_t = Format::Table)]
    format: Format,
}

impl Merge {
    pub fn execute(self) -> Result<()> {
        let (manifest, results) = merge(&self.shards)?;
        let warnings = manifest.warnings();
        // The merged runs take the place of any that the folder holds.
        let (store, _) = Store::open(&self.out, manifest, |revised, saved| {
            let changed = saved.values().filter(|run| revised.may_change(run));
            let policies = changed.map(|run| run.policy().to_owned()).collect();
            Ok(Outdated { policies, bounds: true })
        })?;
        folder::write(store, &results)?;
        run::print(&results, self.format)?;
        output::warn_all(&warnings);
        output::point_to_report(&self.out);
        Ok(())
    }
}
