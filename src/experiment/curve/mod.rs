//! The hit ratio of one `lru` cache against its storage, at all sizes in one pass.

mod pass;
mod stack;

use std::collections::BTreeMap;

use indexmap::IndexMap;
use serde::Serialize;

use super::Experiment;
use crate::error::{Error, Result};
use crate::interrupt;
use crate::metrics::Estimate;
use crate::model::Bytes;
use crate::scenario::{Params, Point};
use crate::text::{each_once, rounded};
use crate::workload::Source;
use pass::{Pass, Traffic};

const STORAGE: &str = "network.storage";
/// Ten round sizes to a decade, in hundredths.
const STEPS: [u64; 10] = [100, 125, 160, 200, 250, 320, 400, 500, 630, 800];
/// A curve starts at the largest object, or at this part of the working set if that is less.
const LEAST_PART: u64 = 1_000;

/// What one `lru` cache would hit of all requests of a scenario, at each storage.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Curve {
    pub(crate) params: Params,
    /// The counted requests, as a mean over the replications.
    pub requests: f64,
    /// The storage that holds all that was asked for.
    pub working_set_bytes: u64,
    /// Up to this storage, more of it gains more hits than it does on average over the curve. Zero
    /// if nothing ever hits.
    pub knee_bytes: u64,
    /// In ascending order of storage.
    pub points: Vec<CurvePoint>,
    /// What the scenario has that the curve leaves out.
    pub caveats: Vec<String>,
}

/// One storage of a [`Curve`].
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct CurvePoint {
    /// With a `sample`, that of the whole trace.
    pub storage_bytes: u64,
    /// The mean over the replications.
    pub hit_ratio: f64,
    /// The mean over the replications.
    pub byte_hit_ratio: f64,
    /// The half-width of the 95% confidence interval. `None` for one replication.
    pub hit_ratio_ci95: Option<f64>,
    /// The half-width of the 95% confidence interval. `None` for one replication.
    pub byte_hit_ratio_ci95: Option<f64>,
    /// False where an object is larger than the cache. A run never stores that, and can hit more.
    pub exact: bool,
    #[serde(skip)]
    pub(crate) is_named: bool,
}

impl Curve {
    /// Each swept key but the storage, with its value here.
    pub fn params(&self) -> impl Iterator<Item = (&str, String)> {
        self.params.texts()
    }

    /// Those of all `curves`, each once.
    pub(crate) fn all_caveats(curves: &[Self]) -> Vec<String> {
        each_once(curves.iter().flat_map(|curve| &curve.caveats))
    }

    /// `named` are storages that the scenario gives, as its runs have them.
    fn of(
        point: &Point,
        params: Params,
        named: &[u64],
        progress: &mut dyn FnMut(u64) -> Result<()>,
    ) -> Result<Self> {
        let sample = match &point.workload.source {
            Source::Recorded(replay) => replay.recording.sample,
            Source::Generated(_) => None,
        };
        let whole =
            |bytes: u64| sample.map_or(bytes, |it| (bytes as f64 / it.share()).round() as u64);
        // Each storage as it is shown, and as it is simulated.
        let round = round_sizes().map(|size| (size, sample.map_or(size, |it| it.of(size))));
        let sizes: BTreeMap<u64, u64> =
            round.chain(named.iter().map(|&it| (whole(it), it))).collect();
        let storages: Vec<u64> = sizes.values().copied().collect();
        let passes: Vec<Pass> = (1..=point.replications)
            .map(|replication| Pass::over(point, replication, &storages, progress))
            .collect::<Result<_>>()?;

        let most = |of: fn(&Pass) -> u64| passes.iter().map(of).max().unwrap_or(0);
        let (working_set, largest) = (most(|pass| pass.working_set), most(|pass| pass.largest));
        let first =
            storages.partition_point(|&it| it < largest.min(working_set / LEAST_PART).max(1));
        let last = storages.partition_point(|&it| it < working_set);
        let shown = sizes.iter().enumerate().filter_map(|(at, (&size, storage))| {
            let share = |of: fn(Traffic) -> f64| {
                Estimate::of(passes.iter().map(|pass| of(pass.hits[at]) / of(pass.counted)))
            };
            let (hits, bytes) = (share(|it| it.requests as f64)?, share(|it| it.bytes as f64)?);
            let is_named = named.iter().any(|&it| whole(it) == size);
            (is_named || (first..=last).contains(&at)).then_some(CurvePoint {
                storage_bytes: size,
                hit_ratio: hits.mean,
                byte_hit_ratio: bytes.mean,
                hit_ratio_ci95: hits.margin,
                byte_hit_ratio_ci95: bytes.margin,
                exact: *storage >= largest,
                is_named,
            })
        });
        let points: Vec<CurvePoint> = shown.collect();
        let requests = passes.iter().map(|pass| pass.counted.requests as f64).sum::<f64>();
        Ok(Self {
            params,
            requests: requests / passes.len() as f64,
            working_set_bytes: whole(working_set),
            knee_bytes: knee(&points),
            points,
            caveats: caveats(point, sample.map(|it| it.share())),
        })
    }
}

fn round_sizes() -> impl Iterator<Item = u64> {
    let decades = (0..19).map(|power| 10_u128.pow(power));
    let hundredths = decades.flat_map(|decade| STEPS.map(|step| u128::from(step) * decade));
    hundredths.filter(|it| it.is_multiple_of(100)).map(|it| (it / 100) as u64)
}

/// Where the curve is furthest above the straight line from zero to where it stops rising.
fn knee(points: &[CurvePoint]) -> u64 {
    let highest = points.last().map_or(0.0, |last| last.hit_ratio);
    let top = points.iter().find(|point| point.hit_ratio >= highest);
    let Some(top) = top.filter(|_| highest > 0.0) else { return 0 };
    let slope = highest / top.storage_bytes.max(1) as f64;
    let lead = |point: &&CurvePoint| point.hit_ratio - slope * point.storage_bytes as f64;
    points.iter().max_by(|a, b| lead(a).total_cmp(&lead(b))).map_or(0, |it| it.storage_bytes)
}

fn caveats(point: &Point, sampled: Option<f64>) -> Vec<String> {
    let servers = point.network.servers.len();
    let merged = (servers > 1).then(|| {
        format!("the curve is of one cache that gets the requests of all {servers} servers")
    });
    let failures = (point.workload.has_outages())
        .then(|| "the curve leaves out the failures and cuts in `events`".to_owned());
    let estimate = sampled.filter(|&share| share < 1.0).map(|share| {
        format!(
            "the curve is an estimate from {}% of the videos, and can be far off on a small trace; \
             requests are those of the sample, and sizes are scaled to the whole",
            rounded(100.0 * share, 4)
        )
    });
    merged.into_iter().chain(failures).chain(estimate).collect()
}

impl Experiment {
    /// A curve for each point of the sweep. The scenario's storages, swept or not, are among its sizes.
    pub fn curves(&self) -> Result<Vec<Curve>> {
        self.curves_showing(&|_, _| {})
    }

    pub(crate) fn check_curves(&self) -> Result<()> {
        if self.has_playback() {
            return Err(self.points.blame(
                Error::bad_input("under `playback` there is no curve")
                    .note("a player's requests depend on how it was served, and so on the storage")
                    .help("sweep `network.storage` with `run`, or add `--set playback=null`"),
            ));
        }
        Ok(())
    }

    /// `show` hears how many requests are done, and of about how many.
    pub(crate) fn curves_showing(&self, show: &dyn Fn(u64, u64)) -> Result<Vec<Curve>> {
        self.check_curves()?;
        // Points that differ only in storage have the same requests.
        let mut alike: IndexMap<String, (Params, Vec<usize>)> = IndexMap::new();
        for index in 0..self.point_count() {
            let mut params = self.params(index).clone();
            params.0.shift_remove(STORAGE);
            alike.entry(params.describe()).or_insert((params, Vec::new())).1.push(index);
        }
        let outlines = alike.values().map(|(_, indices)| &self.outlines[indices[0]]);
        let all = outlines.map(|it| it.requests * u64::from(it.replications)).sum();
        let mut done = 0;
        let mut progress = |more| {
            done += more;
            show(done, all);
            interrupt::check()
        };
        let mut curves = Vec::new();
        for (params, indices) in alike.into_values() {
            let point = self.point(indices[0])?;
            let library = point.catalog.draw(point.seed_of(1)).library_size();
            let storage = |point: &Point| point.network.servers[0].storage.of(library).0;
            let mut named = vec![storage(&point)];
            for &index in &indices[1..] {
                named.push(storage(&self.point(index)?));
            }
            named.retain(|&bytes| bytes > 0 && bytes != Bytes::UNLIMITED.0);
            curves.push(Curve::of(&point, params, &named, &mut progress)?);
        }
        Ok(curves)
    }
}
