//! Does an experiment's runs for a user: with a progress bar, saving each, and resuming.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::Arc;

use super::output;
use super::progress::{self, Bar};
use crate::error::{Error, ErrorKind, Result};
use crate::experiment::{
    Experiment, Job, Manifest, Outdated, Records, Results, Run, Sessions, Shard, Store, Traces,
    spot_checks,
};
use crate::report::{self, folder};
use crate::text::{counted, grouped};

pub(super) struct Runner<'a> {
    pub experiment: &'a Experiment,
    pub shard: Shard,
    /// The folder to save in, and the command line that its report shows.
    pub out: Option<(&'a Path, String)>,
    pub trace: Option<&'a Path>,
    pub sessions: Option<&'a Path>,
}

/// The runs that succeeded, and an error if any did not.
pub(super) type Finished = (Results, Result<()>);

impl Runner<'_> {
    pub fn run(self) -> Result<Finished> {
        let Self { experiment, shard, out, trace, sessions } = self;
        let mut jobs: Vec<Job> =
            experiment.all_jobs()?.into_iter().filter(|job| shard.has(job.index)).collect();
        let total = jobs.len();
        let traces = trace.map_or(Ok(Traces::None), |path| Traces::at(path, experiment, &jobs))?;
        // Each point's bound falls to the shard that has its first run.
        let firsts = jobs.iter().filter(|job| job.policy == 0 && job.replication == 1);
        let bounded = firsts.filter(|_| experiment.wants_bounds).map(|job| job.point);
        let mut bounding = experiment.bounding_beside_runs(bounded)?;
        if let Some(((folder, _), trace)) = out.as_ref().zip(trace) {
            Store::check_apart(folder, trace)?;
        }
        if let Some(path) = sessions {
            report::sessions::check(path, experiment, out.as_ref().map(|out| out.0), trace)?;
        }
        let opened =
            out.map(|(path, command)| open(path, experiment, shard, command)).transpose()?;
        let (mut store, mut runs) =
            opened.map_or((None, BTreeMap::new()), |(store, runs)| (Some(store), runs));
        // Only now, since the sessions may go into a folder that had to be empty.
        let sessions = sessions.map(Sessions::bound_for).transpose()?.map(Arc::new);
        // A saved run is done again only for its trace or sessions, which an old file may not hold.
        jobs.retain(|job| !runs.contains_key(&job.index) || trace.is_some() || sessions.is_some());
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
            &Records { traces, sessions: sessions.clone() },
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
        if let Some(sessions) = sessions.filter(|_| failed == 0 || failed < total) {
            report::sessions::write(&sessions, experiment)?;
        }
        let failure =
            Error::failed(format!("{} of {} failed", grouped(failed), counted(total, "run")));
        Ok((results, if failed == 0 { Ok(()) } else { Err(failure) }))
    }
}

/// Claims a folder, and gives those of its runs that this release would give too.
fn open(
    path: &Path,
    experiment: &Experiment,
    shard: Shard,
    command: String,
) -> Result<(Store, BTreeMap<usize, Run>)> {
    let manifest = Manifest::new(experiment, shard, command)?;
    let identity = manifest.identity.clone();
    Store::open(path, manifest, |revised, saved| {
        announce_redoing(saved, &revised.policies, "whose results have changed in this release");
        let mut outdated = Outdated { policies: revised.policies, bounds: false };
        if revised.readers {
            let mut checks = spot_checks(&experiment.all_jobs()?, saved, &identity);
            checks.retain(|job| !outdated.policies.contains(saved[&job.index].policy()));
            let misread = unconfirmed(experiment, checks, saved)?;
            announce_redoing(saved, &misread, "since an earlier release misread an input file");
            outdated.bounds = !misread.is_empty();
            outdated.policies.extend(misread);
        }
        Ok(outdated)
    })
}

/// Does `checks` again, and gives the policies of those that come out otherwise than `saved`.
fn unconfirmed(
    experiment: &Experiment,
    checks: Vec<Job>,
    saved: &BTreeMap<usize, Run>,
) -> Result<BTreeSet<String>> {
    if !checks.is_empty() {
        output::tell(&format!(
            "checking {}, since this release reads some input files differently",
            counted(checks.len(), "saved run")
        ));
    }
    let mut policies = BTreeSet::new();
    let bar = Bar::new();
    let compare = |job: Job, run: Result<Run>| {
        let old = &saved[&job.index];
        if !run?.confirms(old) {
            policies.insert(old.policy().to_owned());
        }
        Ok(())
    };
    experiment.execute(checks, &Records::default(), |progress| bar.show(progress), compare)?;
    Ok(policies)
}

fn announce_redoing(saved: &BTreeMap<usize, Run>, policies: &BTreeSet<String>, why: &str) {
    let redone = || saved.values().map(Run::policy).filter(|&name| policies.contains(name));
    let names = Vec::from_iter(redone().collect::<BTreeSet<_>>());
    if !names.is_empty() {
        let runs = counted(redone().count(), "saved run");
        output::tell(&format!("redoing {runs} of {}, {why}", names.join(", ")));
    }
}
