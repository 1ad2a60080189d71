//! Whether a candidate meets the requirements, outages included.
//!
//! Runs go in parallel, and a few may turn out not to have been needed. Only what is asked for here,
//! one at a time, counts as tried, so no answer depends on the number of cores.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::trials::{Candidate, Outage, Trials};
use super::{Requirement, Trial, Tried};
use crate::error::Result;
use crate::scenario::Params;

/// A fixed cost may differ by this share from the same sum in a run.
const ROUNDING: f64 = 1e-9;

#[derive(Clone, Debug)]
pub(crate) struct Verdict {
    pub params: Params,
    /// With everything working. The cost is this one's.
    pub whole: Arc<Trial>,
    /// An outage under which it fails, or else its worst.
    pub outage: Option<Arc<Trial>>,
    /// False if it was too dear to be tried under outages.
    pub is_complete: bool,
    /// Infinite if it has none.
    pub cost: f64,
    /// The sum of the margins by which it fails, and the least margin.
    pub shortfall: f64,
    pub(super) least_margin: f64,
}

impl Verdict {
    pub fn meets(&self) -> bool {
        self.is_complete && self.shortfall == 0.0 && self.cost.is_finite()
    }

    /// Of two, the better has the lesser: nearer to meeting all, then cheaper, then earlier.
    pub(super) fn rank(&self) -> impl PartialOrd + use<> {
        // One that has come as far as the outages is nearer than any that has not.
        let fails_whole = self.shortfall > 0.0 && self.outage.is_none();
        (!self.is_complete, fails_whole, self.shortfall, self.cost, self.whole.candidate)
    }
}

fn least_margin(trial: &Trial, requirements: &[Requirement]) -> f64 {
    trial.margins(requirements).fold(f64::INFINITY, f64::min)
}

/// Whether something with this fixed cost could come to no more than `total`.
pub(super) fn could_match(fixed_cost: f64, total: f64) -> bool {
    fixed_cost <= total * (1.0 + ROUNDING)
}

pub(super) struct Judge<'a> {
    pub trials: Trials<'a>,
    /// For the progress bar.
    pub at_most: Option<usize>,
    verdicts: BTreeMap<Candidate, Verdict>,
    least_cost: f64,
    /// The outage that decided last. It is tried first, as it will likely decide again.
    suspect: Option<String>,
    show: &'a dyn Fn(Tried),
}

impl<'a> Judge<'a> {
    pub fn new(trials: Trials<'a>, show: &'a dyn Fn(Tried)) -> Self {
        let verdicts = BTreeMap::new();
        Self { trials, at_most: None, verdicts, least_cost: f64::INFINITY, suspect: None, show }
    }

    /// In the order of the sweep.
    pub fn verdicts(&self) -> impl Iterator<Item = &Verdict> {
        self.verdicts.values()
    }

    /// Of those that meet the requirements so far.
    pub fn least_cost(&self) -> f64 {
        self.least_cost
    }

    /// How many trials keep the cores busy.
    pub fn batch(&self) -> usize {
        self.trials.sizing.threads
    }

    /// Runs `candidates` side by side, ahead of their verdicts.
    pub fn prepare(&mut self, candidates: impl Iterator<Item = Candidate>) -> Result<()> {
        self.trials.run(&candidates.map(|candidate| (candidate, None)).collect::<Vec<_>>())
    }

    /// Outages are tried only on a candidate that could be an answer at a cost up to `ceiling`.
    pub fn judge(&mut self, candidate: Candidate, ceiling: f64) -> Result<Verdict> {
        if let Some(known) = self.verdicts.get(&candidate).filter(|known| known.is_complete) {
            return Ok(known.clone());
        }
        let requirements = &self.trials.sizing.requirements;
        let whole = self.trial(candidate, None, &[])?;
        let cost = whole.metrics.get("cost_per_month").unwrap_or(f64::INFINITY);
        let needs_outages =
            least_margin(&whole, requirements) >= 0.0 && !self.trials.sizing.survives.is_empty();
        let is_complete = !needs_outages || cost <= ceiling;
        let outage =
            if needs_outages && is_complete { self.worst_outage(candidate)? } else { None };
        let deciding = outage.as_ref().unwrap_or(&whole);
        let verdict = Verdict {
            params: self.trials.site(candidate.point)?.outline.params.clone(),
            shortfall: deciding.margins(requirements).map(|margin| (-margin).max(0.0)).sum(),
            least_margin: least_margin(deciding, requirements),
            whole,
            outage,
            is_complete,
            cost,
        };
        if verdict.meets() {
            self.least_cost = self.least_cost.min(cost);
        }
        self.verdicts.insert(candidate, verdict.clone());
        (self.show)(Tried {
            candidates: self.verdicts.len(),
            at_most: self.at_most,
            least_cost: Some(self.least_cost).filter(|cost| cost.is_finite()),
        });
        Ok(verdict)
    }

    /// If it must be run, those of `next` that fill the cores go with it.
    fn trial(
        &mut self,
        candidate: Candidate,
        outage: Option<&Outage>,
        next: &[Outage],
    ) -> Result<Arc<Trial>> {
        loop {
            if let Some(trial) = self.trials.get(candidate, outage) {
                return Ok(trial);
            }
            let replications = self.trials.site(candidate.point)?.outline.replications as usize;
            let beside = next.iter().take(self.batch().div_ceil(replications) - 1).map(Some);
            let cases = [outage].into_iter().chain(beside).map(|outage| (candidate, outage));
            self.trials.run(&cases.collect::<Vec<_>>())?;
        }
    }

    /// The first under which `candidate` fails, or else the one that leaves it the least margin.
    fn worst_outage(&mut self, candidate: Candidate) -> Result<Option<Arc<Trial>>> {
        let requirements = &self.trials.sizing.requirements;
        let mut outages: Vec<(usize, Outage)> =
            self.trials.outages(candidate.point)?.into_iter().enumerate().collect();
        outages.sort_by_key(|(_, (_, name))| Some(name) != self.suspect.as_ref());
        let (positions, outages): (Vec<usize>, Vec<Outage>) = outages.into_iter().unzip();
        let mut worst: Option<((f64, usize), Arc<Trial>)> = None;
        for (turn, outage) in outages.iter().enumerate() {
            let trial = self.trial(candidate, Some(outage), &outages[turn + 1..])?;
            let rank = (least_margin(&trial, requirements), positions[turn]);
            if rank.0 < 0.0 {
                self.suspect.clone_from(&trial.outage);
                return Ok(Some(trial));
            }
            worst = worst.filter(|(least, _)| *least < rank).or(Some((rank, trial)));
        }
        Ok(worst.map(|(_, trial)| trial))
    }
}
