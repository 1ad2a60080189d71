//! Solves the programs of many points in parallel.
//!
//! One thread does all replications of a point and an objective in order, since each starts from the
//! prices of the one before. So the figures do not depend on the number of threads.

use std::cell::Cell;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use super::{Best, Bound, caveats, size};
use crate::error::{Error, ErrorKind, Result};
use crate::experiment::Experiment;
use crate::lp::{Dual, Objective, Problem, Program};
use crate::metrics::Estimate;
use crate::model::{Demand, World};
use crate::scenario::Point;
use crate::{interrupt, limits};

/// The steps in which the progress of one program is counted.
const STEPS: usize = 100;

/// What one replication draws.
pub(super) struct Instance {
    world: World,
    demand: Demand,
    /// How many a run counts.
    pub requests: f64,
}

impl Instance {
    pub fn of(point: &Point, replication: u32) -> Result<Self> {
        let world = point.world(replication);
        let (demand, requests) = point.workload.counted(&world, point.seed_of(replication))?;
        if demand.total() == 0.0 {
            return Err(Error::bad_input("no request is counted, so there is nothing to bound")
                .help("lengthen the workload or shorten its warm-up"));
        }
        Ok(Self { world, demand, requests })
    }

    pub fn program(&self, objective: Objective) -> Program<'_> {
        let Self { world, demand, .. } = self;
        Program::new(Problem {
            world,
            demand,
            objective,
            peers: true,
            transcode: true,
            transcode_speed: None,
        })
    }
}

/// The bounds that are to be computed, all within the limit on size.
pub(crate) struct Bounding<'a> {
    experiment: &'a Experiment,
    /// Each with the number of its replications that differ.
    points: Vec<(usize, usize)>,
    objectives: Vec<Objective>,
    threads: usize,
}

/// The optima of one point and objective.
struct Series {
    /// For each replication, or one for all, in the unit of the metric.
    values: Vec<f64>,
    is_converged: bool,
}

impl Experiment {
    /// Prepares the bounds that stand beside the runs at `points`.
    pub(crate) fn bounding_beside_runs(
        &self,
        points: impl IntoIterator<Item = usize>,
    ) -> Result<Bounding<'_>> {
        self.bounding(points, Objective::Delay)
            .map_err(|error| error.note("only the bound is refused, and not the runs"))
    }

    /// Prepares to bound the delay and the hit ratio at `points`, and `objective` if it is another.
    pub(crate) fn bounding(
        &self,
        points: impl IntoIterator<Item = usize>,
        objective: Objective,
    ) -> Result<Bounding<'_>> {
        let mut objectives = vec![Objective::Delay, Objective::Misses];
        objectives.extend(Some(objective).filter(|&objective| objective == Objective::Backhaul));
        let mut checked = Vec::new();
        let mut largest = 1;
        for index in points {
            interrupt::check()?;
            let point = self.point(index)?;
            largest = size::checked(&point)?.max(largest);
            checked.push((index, point.distinct_replications() as usize));
        }
        // However many cores there are, memory holds no more than two of the largest programs.
        let threads = self.threads.min((2 * limits::PROGRAM_OPTIONS.most / largest) as usize);
        Ok(Bounding { experiment: self, points: checked, objectives, threads })
    }
}

impl Bounding<'_> {
    /// Leaves out the points of `known`, which are in their order.
    pub fn skip(&mut self, known: &[Bound]) {
        self.points.retain(|(index, _)| known.binary_search_by_key(index, |it| it.point).is_err());
    }

    /// `show` hears how many programs are solved, with parts of those under way, and of how many.
    pub fn solve(&self, show: &(dyn Fn(f64, usize) + Sync)) -> Result<Vec<Bound>> {
        let width = self.objectives.len();
        let programs = width * self.points.iter().map(|(_, distinct)| distinct).sum::<usize>();
        let slots: Vec<OnceLock<Result<Series>>> =
            (0..self.points.len() * width).map(|_| OnceLock::new()).collect();
        let next = AtomicUsize::new(0);
        let steps = AtomicUsize::new(0);
        let failed = AtomicBool::new(false);
        let carry_on =
            || if failed.load(Relaxed) { Err(Error::interrupted()) } else { interrupt::check() };
        let advance =
            |more| show((steps.fetch_add(more, Relaxed) + more) as f64 / STEPS as f64, programs);
        let work = || {
            let tasks = std::iter::repeat_with(|| next.fetch_add(1, Relaxed));
            for task in tasks.take_while(|&task| task < slots.len() && carry_on().is_ok()) {
                let series = self.experiment.point(self.points[task / width].0).and_then(|point| {
                    Series::of(&point, self.objectives[task % width], &carry_on, &advance)
                });
                failed.fetch_or(series.is_err(), Relaxed);
                _ = slots[task].set(series);
            }
        };
        if programs > 0 {
            show(0.0, programs);
        }
        std::thread::scope(|scope| {
            (0..self.threads.min(slots.len()))
                .for_each(|_| _ = scope.spawn(interrupt::inherited(work)));
        });
        interrupt::check()?;
        // Those that another's failure stopped have nothing to tell.
        let finished = slots.into_iter().filter_map(OnceLock::into_inner).filter(|series| {
            !series.as_ref().is_err_and(|error| error.kind() == ErrorKind::Interrupted)
        });
        let series: Vec<Series> = finished.collect::<Result<_>>()?;
        let bound =
            |(&(index, _), series)| Ok(self.bound(index, &self.experiment.point(index)?, series));
        self.points.iter().zip(series.chunks(width)).map(bound).collect()
    }

    fn bound(&self, index: usize, point: &Point, series: &[Series]) -> Bound {
        let best = |pick: &dyn Fn(&[f64]) -> f64| {
            let mut best = Best::default();
            for (objective, series) in self.objectives.iter().zip(series) {
                let value = pick(&series.values);
                match objective {
                    Objective::Delay => best.delivery_delay_s = value,
                    Objective::Misses => best.hit_ratio = value,
                    Objective::Backhaul => best.backhaul_cost = Some(value),
                }
            }
            best
        };
        Bound {
            point: index,
            params: point.params.clone(),
            mean: best(&|values| Estimate::of(values.iter().copied()).map_or(0.0, |all| all.mean)),
            caveats: caveats::of(point, series.iter().all(|series| series.is_converged)),
            replications: (0..point.replications as usize)
                .map(|at| best(&|values| values[at % values.len()]))
                .collect(),
        }
    }
}

impl Series {
    fn of(
        point: &Point,
        objective: Objective,
        carry_on: &dyn Fn() -> Result<()>,
        advance: &dyn Fn(usize),
    ) -> Result<Self> {
        let mut dual = Dual::default();
        let mut values = Vec::new();
        let mut is_converged = true;
        for replication in 1..=point.distinct_replications() {
            tracing::info!("bounding {objective:?}, replication {replication}");
            let instance = Instance::of(point, replication)?;
            let taken = Cell::new(0);
            let reach = |share: f64| {
                let steps = ((share * STEPS as f64) as usize).clamp(taken.get(), STEPS);
                advance(steps - taken.replace(steps));
            };
            let least = dual.bound(&instance.program(objective), &|share| {
                reach(share);
                carry_on()
            })?;
            values.push(match objective {
                Objective::Delay => least.value,
                Objective::Misses => (1.0 - least.value).max(0.0),
                Objective::Backhaul => least.value * instance.requests,
            });
            is_converged &= least.is_converged;
            reach(1.0);
        }
        Ok(Self { values, is_converged })
    }
}
