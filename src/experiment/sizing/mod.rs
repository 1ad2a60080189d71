//! Finds the policy and the point of a sweep that meet some requirements at the least cost.

mod answer;
mod exhaustive;
mod folder;
mod judge;
mod local;
mod requirement;
mod trials;

use std::sync::Arc;

pub use answer::Answer;
pub(crate) use folder::SizingFolder;
pub(crate) use judge::Verdict;
pub(crate) use requirement::Requirement;
pub(crate) use trials::{Trial, Tried};

use self::judge::Judge;
use self::requirement::Vocabulary;
use self::trials::Trials;
use crate::error::{Error, Result};
use crate::limits;
use crate::scenario::{Points, Scenario};

/// What an answer must survive: any one of these, for the whole run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Survive {
    /// A failed server.
    Server,
    /// A cut link between two servers.
    Link,
}

/// The question that `mecsim size` answers.
///
/// ```
/// use mecsim::{Scenario, Sizing};
///
/// let scenario = Scenario::load("jccp")?
///     .set("workload.requests", "2000")?
///     .set("replications", "1")?
///     .set("prices", "{storage: 0.04/GB}")?
///     .sweep("network.storage", ["10%..50%:10%"])?;
/// let answer = Sizing::new(&scenario).require("hit_ratio>=40%")?.run()?;
/// assert_eq!(answer.policy(), Some("jccp"));
/// # Ok::<(), mecsim::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Sizing {
    scenario: Scenario,
    requirements: Vec<Requirement>,
    survives: Vec<Survive>,
    is_local: bool,
    threads: usize,
}

impl Sizing {
    /// Over the policies and the sweep of `scenario`, which needs `prices`.
    pub fn new(scenario: &Scenario) -> Self {
        Self {
            scenario: scenario.clone(),
            requirements: Vec::new(),
            survives: Vec::new(),
            is_local: false,
            threads: super::all_cores(),
        }
    }

    /// Adds a requirement, such as `hit_ratio>=80%` or `rejected<=0.5% per 1 h`.
    pub fn require(mut self, requirement: &str) -> Result<Self> {
        self.requirements.push(Requirement::parse(requirement, &Vocabulary::new()?)?);
        Ok(self)
    }

    /// Makes the answer meet the requirements under each such outage too.
    #[must_use]
    pub fn survive(mut self, outage: Survive) -> Self {
        self.survives.extend((!self.survives.contains(&outage)).then_some(outage));
        self
    }

    /// Sets whether to improve one key at a time, which suits any grid but proves nothing.
    #[must_use]
    pub fn local(self, is_local: bool) -> Self {
        Self { is_local, ..self }
    }

    /// Sets how many runs go at once; by default, one for each core. The answer does not depend on it.
    #[must_use]
    pub fn jobs(self, jobs: usize) -> Self {
        Self { threads: jobs.max(1), ..self }
    }

    /// Searches. That no point meets the requirements is an answer, and no error.
    pub fn run(&self) -> Result<Answer> {
        self.search(self.trials()?, &|_| {})
    }

    /// Checks the question, before anything is run or saved.
    pub(crate) fn trials(&self) -> Result<Trials<'_>> {
        let most = if self.is_local { &limits::SEARCHED_POINTS } else { &limits::SIZED_POINTS };
        let mut trials = Trials::new(self, Arc::new(Points::within(&self.scenario, most)?))?;
        let checked = if self.is_local { 1 } else { trials.points.len() };
        (0..checked).try_for_each(|point| trials.site(point).map(drop))?;
        Ok(trials)
    }

    pub(crate) fn search(&self, trials: Trials<'_>, show: &dyn Fn(Tried)) -> Result<Answer> {
        let mut judge = Judge::new(trials, show);
        if self.is_local { local::search(&mut judge) } else { exhaustive::search(&mut judge) }?;
        for requirement in &self.requirements {
            if judge.verdicts().all(|verdict| verdict.whole.reading(requirement).is_none()) {
                let message = format!("`{}` has no value at any point", requirement.key);
                let help = "`mecsim run --format csv` shows the metrics that this scenario has";
                return Err(requirement.blame(Error::bad_input(message).help(help)));
            }
        }
        Ok(Answer::of(self, &judge))
    }
}
