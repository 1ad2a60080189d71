//! Runs what a search asks for, once each, and keeps of it what a search needs.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use indexmap::IndexSet;
use serde::{Deserialize, Serialize};

use super::requirement::{Reading, Vocabulary};
use super::{Requirement, Sizing, SizingFolder, Survive};
use crate::error::{Error, Result};
use crate::experiment::{Experiment, Job, Outline, Records, Run};
use crate::interrupt;
use crate::metrics::Metrics;
use crate::model::{Bytes, Disruption, LinkEnds, ServerId, Time};
use crate::scenario::Points;

/// A policy at a point, by their positions. Its order is the one that breaks ties.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) struct Candidate {
    pub point: usize,
    pub policy: usize,
}

/// What is down for a whole run, and how people are told of that.
pub(super) type Outage = (Disruption, String);

/// The replications of one candidate, with everything working or under one outage.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Trial {
    pub candidate: Candidate,
    pub policy: String,
    pub outage: Option<String>,
    pub currency: Option<String>,
    /// The means.
    pub metrics: Metrics,
    /// By [`Requirement::subject`].
    readings: BTreeMap<String, Option<Reading>>,
    pub warnings: Vec<String>,
}

impl Trial {
    pub fn reading(&self, requirement: &Requirement) -> Option<Reading> {
        *self.readings.get(&requirement.subject())?
    }

    pub fn margins(&self, requirements: &[Requirement]) -> impl Iterator<Item = f64> {
        requirements.iter().map(|requirement| requirement.margin(self.reading(requirement)))
    }
}

/// What is known of a point before it is run.
pub(super) struct Site {
    pub outline: Outline,
    pub fixed_cost: f64,
}

/// How far a search has come.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tried {
    pub candidates: usize,
    /// How many it will have tried at most, if that is known.
    pub at_most: Option<usize>,
    pub least_cost: Option<f64>,
}

pub(crate) struct Trials<'a> {
    pub(super) sizing: &'a Sizing,
    pub(super) points: Arc<Points>,
    pub warnings: IndexSet<String>,
    vocabulary: Vocabulary,
    /// Of the requirements' intervals.
    lengths: Vec<Time>,
    sites: HashMap<usize, Site>,
    known: HashMap<(Candidate, Option<String>), Arc<Trial>>,
    folder: Option<&'a mut SizingFolder>,
}

impl<'a> Trials<'a> {
    pub(super) fn new(sizing: &'a Sizing, points: Arc<Points>) -> Result<Self> {
        let lengths: IndexSet<Time> = sizing.requirements.iter().filter_map(|it| it.per).collect();
        Ok(Self {
            sizing,
            points,
            warnings: IndexSet::new(),
            vocabulary: Vocabulary::new()?,
            lengths: lengths.into_iter().collect(),
            sites: HashMap::new(),
            known: HashMap::new(),
            folder: None,
        })
    }

    /// Saves each trial in `folder`, and takes those that it has. Gives how many will do as they are.
    pub fn save_in(&mut self, folder: &'a mut SizingFolder) -> usize {
        let subjects: Vec<String> =
            self.sizing.requirements.iter().map(Requirement::subject).collect();
        let answers = |trial: &&Trial| subjects.iter().all(|it| trial.readings.contains_key(it));
        for trial in folder.trials().filter(answers) {
            self.known.insert((trial.candidate, trial.outage.clone()), Arc::new(trial.clone()));
        }
        self.folder = Some(folder);
        self.known.len()
    }

    /// Checks a point, the first time that it is asked for.
    pub(super) fn site(&mut self, index: usize) -> Result<&Site> {
        if !self.sites.contains_key(&index) {
            interrupt::check()?;
            let point = self.points.resolve(index)?;
            let outline = Outline::of(index, &point, &self.points);
            self.experiment(vec![outline.clone()]).all_jobs()?;
            let fixed_cost = point.fixed_cost().ok_or_else(|| {
                self.points.blame(Error::bad_input("the scenario has no `prices`, so nothing is cheapest").help(
                    "add them, such as `prices: {currency: EUR, storage: 0.04/GB, transcoder: 12/stream}`",
                ))
            })?;
            for requirement in &self.sizing.requirements {
                requirement.check(outline.has_playback, &self.vocabulary)?;
                let intervals = requirement.per.map(|length| point.count_intervals(length));
                intervals.transpose().map_err(|error| requirement.blame(error))?;
            }
            self.warnings.extend(point.warnings);
            self.sites.insert(index, Site { outline, fixed_cost });
        }
        Ok(&self.sites[&index])
    }

    /// Sweep points × policies. A point that is not checked yet counts as the first does.
    pub(super) fn candidates(&self) -> usize {
        let policies = |site: &Site| site.outline.policies.len();
        let unchecked =
            (self.points.len() - self.sites.len()).saturating_mul(policies(&self.sites[&0]));
        unchecked.saturating_add(self.sites.values().map(policies).sum())
    }

    /// The points that have been checked, as an experiment that a manifest can describe.
    pub fn sample(&self) -> Experiment {
        let mut outlines: Vec<Outline> = self.sites.values().map(|it| it.outline.clone()).collect();
        outlines.sort_by_key(|outline| outline.index);
        outlines.dedup_by(|a, b| a.policies == b.policies);
        self.experiment(outlines)
    }

    fn experiment(&self, outlines: Vec<Outline>) -> Experiment {
        let Sizing { scenario, threads, .. } = self.sizing;
        let experiment = Experiment::of(scenario, Arc::clone(&self.points), outlines);
        Experiment { more_intervals: self.lengths.clone(), ..experiment.jobs(*threads) }
    }

    /// Those that a candidate at this point must survive.
    pub(super) fn outages(&self, index: usize) -> Result<Vec<Outage>> {
        let survives = &self.sizing.survives;
        if survives.is_empty() {
            return Ok(Vec::new());
        }
        let network = self.points.resolve(index)?.network;
        let name = |server: ServerId| &network.servers[server.index()].name;
        let equipped = network.servers.iter().enumerate().filter(|(_, server)| {
            survives.contains(&Survive::Server) && server.is_equipped(Bytes::UNLIMITED)
        });
        let failures = equipped.map(|(index, it)| {
            let disruption = Disruption::Fail { server: ServerId::new(index), wipes: false };
            (disruption, format!("server {} failed", it.name))
        });
        let cuts = network.all_links().filter_map(|(ends, _)| match ends {
            LinkEnds::Peer(server, other) if survives.contains(&Survive::Link) => Some((
                Disruption::Cut { server, other: Some(other) },
                format!("the link between {} and {} cut", name(server), name(other)),
            )),
            _ => None,
        });
        Ok(failures.chain(cuts).collect())
    }

    pub(super) fn get(&self, candidate: Candidate, outage: Option<&Outage>) -> Option<Arc<Trial>> {
        self.known.get(&(candidate, outage.map(|(_, name)| name.clone()))).cloned()
    }

    /// Runs those of `cases` that are not known yet, all at once.
    pub(super) fn run(&mut self, cases: &[(Candidate, Option<&Outage>)]) -> Result<()> {
        let mut missing = cases.to_vec();
        missing.retain(|&(candidate, outage)| self.get(candidate, outage).is_none());
        if missing.is_empty() {
            return Ok(());
        }
        let mut outlines = Vec::new();
        let mut jobs = Vec::new();
        for (point, &(candidate, outage)) in missing.iter().enumerate() {
            let outline = self.site(candidate.point)?.outline.clone();
            for replication in 1..=outline.replications {
                jobs.push(Job { index: jobs.len(), point, policy: candidate.policy, replication });
            }
            outlines.push(Outline { outage: outage.map(|&(disruption, _)| disruption), ..outline });
        }
        let experiment = self.experiment(outlines);
        let mut finished: Vec<Vec<Run>> = vec![Vec::new(); missing.len()];
        let keep = |job: Job, run: Result<Run>| {
            let runs = &mut finished[job.point];
            runs.push(run?);
            if runs.len() < experiment.outlines[job.point].replications as usize {
                return Ok(());
            }
            self.keep(missing[job.point], std::mem::take(runs), &experiment)
        };
        experiment.execute(jobs, &Records::default(), |_| {}, keep)
    }

    fn keep(
        &mut self,
        (candidate, outage): (Candidate, Option<&Outage>),
        mut runs: Vec<Run>,
        experiment: &Experiment,
    ) -> Result<()> {
        runs.sort_by_key(Run::replication);
        let read = |it: &Requirement| (it.subject(), it.reading(&runs, &self.lengths));
        let trial = Trial {
            candidate,
            policy: runs[0].policy.clone(),
            outage: outage.map(|(_, name)| name.clone()),
            currency: runs[0].measured.currency.clone(),
            metrics: Metrics::mean_of(&runs.iter().map(Run::metrics).collect::<Vec<_>>()),
            readings: self.sizing.requirements.iter().map(read).collect(),
            warnings: experiment.results_of(runs, Vec::new()).warnings(),
        };
        if let Some(folder) = &mut self.folder {
            folder.save(&trial)?;
        }
        self.known.insert((candidate, trial.outage.clone()), Arc::new(trial));
        Ok(())
    }
}
