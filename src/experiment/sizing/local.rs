//! A search for grids too large to run, which proves nothing.
//!
//! It starts at the best point of the diagonal, where all keys are equally generous, and moves one key
//! at a time, first by the steps that save most for the margin that they use up. When no step helps,
//! it tries the other policies there, and trades a step up in one key for steps down in another.

use super::Verdict;
use super::judge::{Judge, could_match};
use super::trials::Candidate;
use crate::error::Result;

/// Keeps a step that uses up no margin from counting as infinitely good.
const LEAST_MARGIN_USED: f64 = 1e-3;

struct Axis {
    /// What one position adds to the index of a point.
    stride: usize,
    /// Its positions, from the least fixed cost up.
    by_cost: Vec<usize>,
}

impl Axis {
    fn position(&self, point: usize) -> usize {
        point / self.stride % self.by_cost.len()
    }

    fn level(&self, point: usize) -> usize {
        self.by_cost.iter().position(|&it| it == self.position(point)).unwrap_or_default()
    }

    /// `point` with this key `steps` dearer.
    fn moved(&self, point: usize, steps: isize) -> Option<usize> {
        let position = self.by_cost.get(self.level(point).checked_add_signed(steps)?)?;
        Some(point - self.position(point) * self.stride + position * self.stride)
    }
}

struct Search<'j, 'a> {
    judge: &'j mut Judge<'a>,
    axes: Vec<Axis>,
}

pub(super) fn search(judge: &mut Judge<'_>) -> Result<()> {
    let mut search = Search { axes: axes(judge)?, judge };
    let mut next = search.start()?;
    while let Some(start) = next {
        let end = search.descend(start)?;
        next = match search.switch_policy(&end)? {
            None => search.trade(&end)?,
            better => better,
        };
    }
    Ok(())
}

fn axes(judge: &mut Judge<'_>) -> Result<Vec<Axis>> {
    let mut stride = judge.trials.points.len();
    let mut axes = Vec::new();
    for (_, values) in judge.trials.points.axes() {
        stride /= values.len();
        let cost = |position: usize| Ok(judge.trials.site(position * stride)?.fixed_cost);
        let costs = (0..values.len()).map(cost).collect::<Result<Vec<f64>>>()?;
        let mut by_cost: Vec<usize> = (0..values.len()).collect();
        by_cost.sort_by(|&a, &b| costs[a].total_cmp(&costs[b]));
        axes.push(Axis { stride, by_cost });
    }
    Ok(axes)
}

fn best_of(verdicts: impl IntoIterator<Item = Verdict>) -> Option<Verdict> {
    verdicts.into_iter().reduce(|best, next| if next.rank() < best.rank() { next } else { best })
}

impl Search<'_, '_> {
    /// The verdicts on those of `points` that could cost no more than `ceiling`.
    fn try_all(&mut self, points: Vec<usize>, policy: usize, ceiling: f64) -> Result<Vec<Verdict>> {
        let mut candidates = Vec::new();
        for point in indexmap::IndexSet::<usize>::from_iter(points) {
            let site = self.judge.trials.site(point)?;
            if policy < site.outline.policies.len() && could_match(site.fixed_cost, ceiling) {
                candidates.push(Candidate { point, policy });
            }
        }
        let mut verdicts = Vec::new();
        for batch in candidates.chunks(self.judge.batch()) {
            self.judge.prepare(batch.iter().copied())?;
            for &candidate in batch {
                verdicts.push(self.judge.judge(candidate, ceiling)?);
            }
        }
        Ok(verdicts)
    }

    /// Those of `points` that are better than `than`.
    fn improvements(
        &mut self,
        points: Vec<usize>,
        policy: usize,
        than: &Verdict,
    ) -> Result<Vec<Verdict>> {
        let ceiling = if than.meets() { than.cost } else { f64::INFINITY };
        let mut verdicts = self.try_all(points, policy, ceiling)?;
        verdicts.retain(|verdict| verdict.rank() < than.rank());
        Ok(verdicts)
    }

    fn start(&mut self) -> Result<Option<Verdict>> {
        const MOST_LEVELS: usize = 9;
        let longest = self.axes.iter().map(|axis| axis.by_cost.len()).max().unwrap_or(1);
        let top = longest.clamp(2, MOST_LEVELS) - 1;
        let at = |level: usize| {
            let position =
                |axis: &Axis| axis.by_cost[(level * (axis.by_cost.len() - 1)).div_ceil(top)];
            self.axes.iter().map(|axis| position(axis) * axis.stride).sum()
        };
        let diagonal: Vec<usize> = (0..=top).map(at).collect();
        let mut verdicts = Vec::new();
        for policy in 0..self.judge.trials.site(0)?.outline.policies.len() {
            verdicts.extend(self.try_all(diagonal.clone(), policy, self.judge.least_cost())?);
        }
        Ok(best_of(verdicts))
    }

    fn neighbours(&self, point: usize, steps: &[isize]) -> Vec<usize> {
        let along =
            |axis: &Axis| steps.iter().filter_map(|&it| axis.moved(point, it)).collect::<Vec<_>>();
        self.axes.iter().flat_map(along).collect()
    }

    /// Moves one key at a time for as long as that helps.
    fn descend(&mut self, mut here: Verdict) -> Result<Verdict> {
        loop {
            let Candidate { point: from, policy } = here.whole.candidate;
            let mut steps = self.improvements(self.neighbours(from, &[-1, 1]), policy, &here)?;
            if steps.is_empty() {
                return Ok(here);
            }
            let gain = |next: &Verdict| match here.meets() {
                true => {
                    let used = (here.least_margin - next.least_margin).max(0.0);
                    (here.cost - next.cost) / (used + LEAST_MARGIN_USED)
                }
                false => next.least_margin,
            };
            steps.sort_by(|a, b| gain(b).total_cmp(&gain(a)));
            // A step that helped alone likely still does, and one run shows it.
            for to in steps.iter().map(|step| step.whole.candidate.point) {
                let point = here.whole.candidate.point;
                let axis = self.axes.iter().find(|axis| axis.position(to) != axis.position(from));
                if axis.is_some_and(|axis| axis.position(point) == axis.position(from)) {
                    here = self
                        .improvements(vec![point + to - from], policy, &here)?
                        .pop()
                        .unwrap_or(here);
                }
            }
        }
    }

    /// A better policy at this point or a step from it.
    fn switch_policy(&mut self, here: &Verdict) -> Result<Option<Verdict>> {
        let Candidate { point, policy: own } = here.whole.candidate;
        let mut better = Vec::new();
        for policy in 0..self.judge.trials.site(point)?.outline.policies.len() {
            if policy != own {
                let Some(there) = self.try_all(vec![point], policy, here.cost)?.pop() else {
                    continue;
                };
                // One that fails here would need more of something, which seldom costs less.
                if there.shortfall <= here.shortfall {
                    better.extend(self.improvements(
                        self.neighbours(point, &[0, -1]),
                        policy,
                        here,
                    )?);
                }
            }
        }
        Ok(best_of(better))
    }

    /// The first that is better, with one key up and another down for less fixed cost.
    fn trade(&mut self, here: &Verdict) -> Result<Option<Verdict>> {
        let Candidate { point, policy } = here.whole.candidate;
        let fixed_cost = self.judge.trials.site(point)?.fixed_cost;
        for (up, down) in [(1, -1), (1, -2), (2, -1)] {
            for raised in self.neighbours(point, &[up]) {
                let mut traded = Vec::new();
                for other in self.neighbours(raised, &[down]) {
                    traded.extend(
                        (self.judge.trials.site(other)?.fixed_cost <= fixed_cost).then_some(other),
                    );
                }
                if let Some(better) = best_of(self.improvements(traded, policy, here)?) {
                    return Ok(Some(better));
                }
            }
        }
        Ok(None)
    }
}
