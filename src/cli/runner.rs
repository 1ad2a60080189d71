//! Does an experiment's runs for a user: with a progress bar, saving each, and resuming.

use std::collections::BTreeMap;
use std::path::Path;

use super::output;
use super::progress::{self, Bar};
use crate::error::{Error, ErrorKind, Result};
use crate::experiment::{Experiment, Job, Manifest, Results, Shard, Store, Traces};
use crate::lp::Objective;
use crate::report::folder;
use crate::text::{counted, grouped};

pub(super) struct Runner<'a> {
    pub experiment: &'a Experiment,
    pub shard: Shard,
    /// The folder to save in, and the command line that its report shows.
    pub out: Option<(&'a Path, String)>,
    pub trace: Option<&'a Path>,
}

/// The runs that succeeded, and an error if any did not.
pub(super) type Finished = (Results, Result<()>);

impl Runner<'_> {
    pub fn run(self) -> Result<Finished> {
        let Self { experiment, shard, out, trace } = self;
        let mut jobs: Vec<Job> =
            experiment.all_jobs()?.into_iter().filter(|job| shard.has(job.index)).collect();
        let total = jobs.len();
        let traces = trace.map_or(Ok(Traces::None), |path| Traces::at(path, experiment, &jobs))?;
        // Each point's bound falls to the shard that has its first run.
        let firsts = jobs.iter().filter(|job| job.policy == 0 && job.replication == 1);
        let bounded = firsts.filter(|_| experiment.wants_bounds).map(|job| job.point);
        let mut bounding = experiment
            .bounding(bounded, Objective::Delay)
            .map_err(|error| error.note("only the bound is refused, and not the runs"))?;
        if let Some(((folder, _), trace)) = out.as_ref().zip(trace) {
            Store::check_apart(folder, trace)?;
        }
        let opened = out
            .map(|(path, command)| Store::open(path, Manifest::new(experiment, shard, command)?))
            .transpose()?;
        let (mut store, mut runs) =
            opened.map_or((None, BTreeMap::new()), |(store, runs)| (Some(store), runs));
        // A saved run is done again only for the sake of its trace, which an old file may not be.
        jobs.retain(|job| !runs.contains_key(&job.index) || trace.is_some());
        if jobs.len() < total {
            output::tell(&format!(
                "resuming: {} of {} saved already",
                grouped(total - jobs.len()),
                counted(total, "run")
            ));
        }

        let bar = Bar::new();
        let executed = experiment.execute(
            jobs,
            &traces,
            |progress| bar.show(progress),
            |job, run| {
                match run {
                    Ok(run) => {
                        store.as_mut().map_or(Ok(()), |store| store.save(job.index, &run))?;
                        runs.insert(job.index, run);
                    }
                    Err(error) => {
                        bar.aside(|| output::report(&error));
                        runs.remove(&job.index);
                    }
                }
                Ok(())
            },
        );
        drop(bar);
        let mut bounds = store.as_ref().map_or_else(Vec::new, |store| store.bounds.clone());
        bounding.skip(&bounds);
        let solved = executed.and_then(|()| progress::solve(&bounding));
        bounds.extend(solved.map_err(|error| {
            match error.kind() {
                ErrorKind::Interrupted if store.is_some() => error.help(format!(
                    "{} saved; the same command resumes",
                    counted(runs.len(), "run")
                )),
                _ => error,
            }
        })?);

        let failed = total - runs.len();
        let results = experiment.results(runs, bounds);
        if let Some(store) = store.filter(|store| failed == 0 || store.is_unfinished()) {
            folder::write(store, &results)?;
        }
        let failure =
            Error::failed(format!("{} of {} failed", grouped(failed), counted(total, "run")));
        Ok((results, if failed == 0 { Ok(()) } else { Err(failure) }))
    }
}
