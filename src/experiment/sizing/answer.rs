//! What a search has found.

use super::judge::Judge;
use super::{Requirement, Sizing, Survive, Verdict};
use crate::metrics::Metrics;
use crate::model::quantity::magnitude;

/// The result of a [`Sizing`]. `Display` gives what `mecsim size` prints.
#[derive(Clone, Debug)]
pub struct Answer {
    pub(crate) name: String,
    pub(crate) requirements: Vec<Requirement>,
    pub(crate) survives: Vec<Survive>,
    /// Whether the search was exhaustive.
    pub(crate) is_proven: bool,
    /// Sweep points × policies.
    pub(crate) points: usize,
    /// In the order of the sweep.
    pub(crate) tried: Vec<Verdict>,
    pub(crate) warnings: Vec<String>,
    /// The words of `mecsim run` that name the scenario, before those of a point.
    pub(crate) words: Vec<String>,
}

impl Answer {
    pub(super) fn of(sizing: &Sizing, judge: &Judge<'_>) -> Self {
        let trials = &judge.trials;
        let mut answer = Self {
            name: sizing.scenario.name().to_owned(),
            requirements: sizing.requirements.clone(),
            survives: sizing.survives.clone(),
            is_proven: !sizing.is_local,
            points: trials.candidates(),
            tried: judge.verdicts().cloned().collect(),
            warnings: trials.warnings.iter().cloned().collect(),
            words: vec![sizing.scenario.name().to_owned()],
        };
        if let Some(nearest) = answer.nearest() {
            let axes = trials.points.axes();
            let edges = axes.iter().zip(nearest.params.texts());
            let edges = edges.filter_map(|((key, values), (_, value))| {
                edge(key, values, &value, nearest.meets())
            });
            let is_idle =
                !sizing.survives.is_empty() && nearest.meets() && nearest.outage.is_none();
            let idle = is_idle
                .then(|| "the network has nothing of the kind that it is to survive".to_owned());
            let warnings: Vec<String> =
                edges.chain(idle).chain(nearest.whole.warnings.clone()).collect();
            answer.warnings.extend(warnings);
        }
        answer
    }

    /// The best, or else the nearest miss.
    pub(crate) fn nearest(&self) -> Option<&Verdict> {
        self.tried.iter().reduce(|best, next| if next.rank() < best.rank() { next } else { best })
    }

    pub(crate) fn best(&self) -> Option<&Verdict> {
        self.nearest().filter(|verdict| verdict.meets())
    }

    /// The dearest of those that cost less than the best. It fails, as they all do.
    pub(crate) fn next_cheaper(&self) -> Option<&Verdict> {
        let best = self.best()?;
        let cheaper = self.tried.iter().filter(|verdict| verdict.cost < best.cost);
        cheaper.min_by(|a, b| b.cost.total_cmp(&a.cost).then(a.shortfall.total_cmp(&b.shortfall)))
    }

    /// The policy of the cheapest point that meets the requirements. `None` if there is none.
    pub fn policy(&self) -> Option<&str> {
        Some(&self.best()?.whole.policy)
    }

    /// Each swept key, with its value there.
    pub fn params(&self) -> impl Iterator<Item = (&str, String)> {
        self.best().into_iter().flat_map(|best| best.params.texts())
    }

    /// Its means over the replications, `cost_per_month` among them.
    pub fn metrics(&self) -> Option<&Metrics> {
        Some(&self.best()?.whole.metrics)
    }

    /// What is probably not meant in the scenario, or doubtful in the answer.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

/// A warning if `value` is the least or the greatest of amounts, and the range could go on. A miss can
/// only have wanted more.
fn edge(key: &str, values: &[String], value: &str, meets: bool) -> Option<String> {
    let amount = |text: &str| match text {
        "none" => Some(0.0),
        _ => magnitude(text),
    };
    let amounts: Vec<f64> = values.iter().map(|text| amount(text)).collect::<Option<_>>()?;
    let own = amount(value).filter(|_| amounts.len() > 1)?;
    let side = if amounts.iter().all(|&other| other <= own) {
        "greatest"
    } else if meets && own > 0.0 && amounts.iter().all(|&other| other >= own) {
        "least"
    } else {
        return None;
    };
    Some(format!(
        "{key}={value} is the {side} of its range, so a better point may lie beyond that edge"
    ))
}
