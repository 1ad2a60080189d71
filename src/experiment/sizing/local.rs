//! A search for grids too large to run, which proves nothing.
//!
//! Each policy starts at the best point of the diagonal, where all keys are equally generous. It then
//! moves one key at a time, by the step that saves most for the margin that it uses up. The best policy
//! goes on to trade a step up in one key for steps down in others. That takes some keys² × values runs.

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
    let mut ends = Vec::new();
    for policy in 0..search.judge.trials.site(0)?.outline.policies.len() {
        if let Some(start) = search.start(policy)? {
            ends.push(search.descend(start)?);
        }
    }
    let Some(mut best) = best_of(ends) else { return Ok(()) };
    while let Some(better) = search.trade(&best)? {
        best = search.descend(better)?;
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
    fn improvements(&mut self, points: Vec<usize>, than: &Verdict) -> Result<Vec<Verdict>> {
        let ceiling = if than.meets() { than.cost } else { f64::INFINITY };
        let mut verdicts = self.try_all(points, than.whole.candidate.policy, ceiling)?;
        verdicts.retain(|verdict| verdict.rank() < than.rank());
        Ok(verdicts)
    }

    fn start(&mut self, policy: usize) -> Result<Option<Verdict>> {
        const MOST_LEVELS: usize = 9;
        let longest = self.axes.iter().map(|axis| axis.by_cost.len()).max().unwrap_or(1);
        let top = longest.clamp(2, MOST_LEVELS) - 1;
        let at = |level: usize| {
            let position =
                |axis: &Axis| axis.by_cost[(level * (axis.by_cost.len() - 1)).div_ceil(top)];
            self.axes.iter().map(|axis| position(axis) * axis.stride).sum()
        };
        let diagonal = (0..=top).map(at).collect();
        Ok(best_of(self.try_all(diagonal, policy, f64::INFINITY)?))
    }

    fn neighbours(&self, point: usize, steps: &[isize]) -> Vec<usize> {
        let along =
            |axis: &Axis| steps.iter().filter_map(|&it| axis.moved(point, it)).collect::<Vec<_>>();
        self.axes.iter().flat_map(along).collect()
    }

    /// Moves one key at a time for as long as that helps.
    fn descend(&mut self, mut here: Verdict) -> Result<Verdict> {
        loop {
            let neighbours = self.neighbours(here.whole.candidate.point, &[-1, 1]);
            let better = self.improvements(neighbours, &here)?;
            let gain = |next: &Verdict| {
                let used = (here.least_margin - next.least_margin).max(0.0);
                (here.cost - next.cost) / (used + LEAST_MARGIN_USED)
            };
            let next = match here.meets() {
                true => better.into_iter().max_by(|a, b| gain(a).total_cmp(&gain(b))),
                false => best_of(better),
            };
            let Some(next) = next else { return Ok(here) };
            here = next;
        }
    }

    /// A better point with one key up and another down, by one step each or else by up to two.
    fn trade(&mut self, here: &Verdict) -> Result<Option<Verdict>> {
        let point = here.whole.candidate.point;
        for (up, down) in [(&[1][..], &[-1][..]), (&[0, 1, 2], &[-1, -2])] {
            let raised = self.neighbours(point, up);
            let traded = raised.into_iter().flat_map(|raised| self.neighbours(raised, down));
            if let Some(better) = best_of(self.improvements(traded.collect(), here)?) {
                return Ok(Some(better));
            }
        }
        Ok(None)
    }
}
