//! Checks a point of a scenario and resolves it into the model. Past here nothing is checked again.

mod catalog;
mod events;
mod extent;
mod handover;
mod inputs;
mod link_rates;
mod links;
mod network;
mod outline;
mod playback;
mod policies;
mod prices;
mod profile;
mod replay;
mod saved_plan;
mod selection;
mod servers;
mod topology;
mod versions;
mod workload;

use std::sync::Arc;

use super::field::Field;
use super::keys::SCENARIO;
use super::node::Node;
use super::sweep::{Params, Sweep};
use super::{FORMAT_VERSION, Scenario};
use crate::error::{Error, Result};
use crate::input::trace::Recording;
use crate::limits::{self, Limit};
use crate::metrics::Prices;
use crate::model::{Bytes, Time, World};
use crate::policy::{Abr, Part, Policy};
use crate::random::Seed;
use crate::spec::{CatalogSpec, NetworkSpec, Storage};
use crate::workload::{Playback, Source, Workload};
use inputs::Inputs;

/// One point of a sweep: all that a run needs but its random draws.
pub(crate) struct Point {
    pub params: Params,
    pub seed: u64,
    pub replications: u32,
    pub workload: Arc<Workload>,
    pub policies: Vec<Policy>,
    /// Under playback, the rule of each policy that names none.
    abr: Option<Part<Box<dyn Abr>>>,
    pub warnings: Vec<String>,
    pub catalog: CatalogSpec,
    pub network: NetworkSpec,
    pub interval: Option<Time>,
    /// Other lengths of interval to measure in the same runs, for `Measured::more_intervals`.
    pub more_intervals: Vec<Time>,
    pub prices: Option<Prices>,
}

impl Point {
    /// `replication` counts from 1.
    pub fn seed_of(&self, replication: u32) -> Seed {
        Seed::new(self.seed, replication)
    }

    /// How many replications can differ in their world or their demand: one, or all.
    pub fn distinct_replications(&self) -> u32 {
        let mut latencies =
            self.network.links.iter().map(|(_, link)| link).chain(&self.network.mesh);
        let differ = latencies.any(|link| link.latency.0 != link.latency.1)
            || self.catalog.duration.0 != self.catalog.duration.1
            || self.workload.draws_demand(self.catalog.version_count);
        if differ { self.replications } else { 1 }
    }

    /// What the clock shows at the start of a run: zero, unless a trace has dates.
    pub fn epoch(&self) -> Time {
        match &self.workload.source {
            Source::Recorded(replay) => replay.recording.epoch,
            Source::Generated(_) => Time::ZERO,
        }
    }

    /// Of the workload's profiles.
    pub fn longest_period(&self) -> Option<Time> {
        let Source::Generated(generated) = &self.workload.source else { return None };
        generated.cohorts.iter().filter_map(|cohort| Some(cohort.profile.as_ref()?.period)).max()
    }

    /// About how many intervals of `length` a run has, warm-up included. Refuses too many.
    pub fn count_intervals(&self, length: Time) -> Result<u64> {
        let start = match &self.workload.source {
            Source::Recorded(replay) => replay.recording.span.0,
            Source::Generated(_) => Time::ZERO,
        };
        let span = self.workload.expected_end - start;
        let count = span.0.div_ceil(length.0);
        let links = self.network.all_links().count() as u64;
        limits::INTERVALS
            .check(count)
            .and_then(|()| limits::LINK_READINGS.check(count * links))
            .map_err(|error| {
                error.note(format!("the run lasts about {span}; lengthen the interval"))
            })?;
        Ok(count)
    }

    /// The mean over the replications of what it costs before any request. `None` without prices.
    pub fn fixed_cost(&self) -> Option<f64> {
        let prices = self.prices.as_ref()?;
        let has_shares =
            self.network.servers.iter().any(|it| matches!(it.storage, Storage::Share(_)));
        let varies = has_shares && self.catalog.duration.0 != self.catalog.duration.1;
        let count = if varies { self.replications } else { 1 };
        let of = |replication| {
            let drawn = has_shares.then(|| self.catalog.draw(self.seed_of(replication)));
            let library = drawn.map_or(Bytes(0), |catalog| catalog.library_size());
            prices.fixed(&self.network, library).iter().sum::<f64>()
        };
        Some((1..=count).map(of).sum::<f64>() / f64::from(count))
    }

    /// Adds a policy, with this point's bitrate rule if it has none of its own.
    pub fn add_policy(&mut self, mut policy: Policy) {
        policy.abr = self.abr.clone().map(|abr| policy.abr.unwrap_or(abr));
        self.policies.push(policy);
    }

    /// Refuses a policy that cannot do this point. Its workload and its export still can be had.
    pub fn check_policies(&self) -> Result<()> {
        if self.workload.playback.is_some() {
            self.policies.iter().try_for_each(Policy::check_playable)?;
        }
        let playback = self.workload.playback.as_ref();
        let videos = playback.map_or(self.catalog.listing.names.len(), |playback| {
            self.catalog.most_segments(playback.segment) as usize
        });
        let copies = videos.saturating_mul(self.catalog.version_count * self.network.servers.len());
        let is_live = playback.map(|playback| playback.live.is_some());
        self.policies.iter().try_for_each(|policy| policy.check_plannable(copies, is_live))
    }

    /// That of `replication` as `policy` has it, with only its own peers.
    pub fn world_of(&self, policy: &Policy, replication: u32) -> World {
        let world = self.world(replication);
        if policy.settings.peers_on_path { world.with_peers_on_path() } else { world }
    }

    pub fn world(&self, replication: u32) -> World {
        let catalog = self.catalog.draw(self.seed_of(replication));
        let network = self.network.draw(catalog.library_size(), self.seed_of(replication));
        World::new(Arc::new(catalog), network)
    }
}

/// The points of a scenario. Each is resolved when asked for, and each input file is read once.
#[derive(Debug)]
pub(crate) struct Points {
    root: Node,
    sweep: Sweep,
    inputs: Inputs,
}

impl Points {
    pub fn of(scenario: &Scenario) -> Result<Self> {
        Self::within(scenario, &limits::SWEEP_POINTS)
    }

    /// `most` is the limit on their number.
    pub fn within(scenario: &Scenario, most: &Limit) -> Result<Self> {
        let root = scenario.root.clone();
        // A newer format may have keys that this release would call misspelt, so this comes first.
        if let Some(field) = Field::root(&root).get("version")
            && field.positive(field.whole()?)? > FORMAT_VERSION
        {
            return Err(field.blame(Error::newer_format(
                "scenario",
                field.whole()?,
                FORMAT_VERSION,
            )));
        }
        SCENARIO.check(&Field::root(&root))?;
        Ok(Self {
            sweep: Sweep::read(&root, &scenario.set_keys, most)?,
            root,
            inputs: Inputs::default(),
        })
    }

    pub fn len(&self) -> usize {
        self.sweep.points()
    }

    /// Each swept key with its values. The last varies fastest.
    pub fn axes(&self) -> Vec<(String, Vec<String>)> {
        self.sweep.axes()
    }

    /// Places `error` at the top of the scenario.
    pub fn blame(&self, error: Error) -> Error {
        error.place(&self.root.origin.document.label)
    }

    pub fn resolve(&self, index: usize) -> Result<Point> {
        let mut root = self.root.clone();
        let params = self.sweep.params(index);
        let point = self
            .sweep
            .apply(index, &mut root)
            .and_then(|()| resolve(&Field::root(&root), &self.inputs));
        match point {
            Ok(point) => Ok(Point { params, ..point }),
            Err(error) if params.0.is_empty() => Err(error),
            Err(error) => Err(error.note(format!("at the sweep point {}", params.describe()))),
        }
    }

    /// Places an error about the number of runs on what multiplies them.
    pub fn blame_size(&self, error: Error) -> Error {
        let root = Field::root(&self.root);
        ["replications", "sweep", "policies"]
            .into_iter()
            .find_map(|key| root.get(key))
            .unwrap_or(root)
            .blame(error)
    }

    pub fn blame_interval(&self, error: Error) -> Error {
        let root = Field::root(&self.root);
        root.get("interval").unwrap_or(root).blame(error)
    }

    /// Places `error` on the list of policies.
    pub fn blame_policies(&self, error: Error) -> Error {
        let root = Field::root(&self.root);
        root.get("policies").unwrap_or(root).blame(error)
    }
}

fn resolve(root: &Field<'_>, inputs: &Inputs) -> Result<Point> {
    SCENARIO.check(root)?;
    let seed = root.or_default("seed", |seed| seed.whole())?;
    let replications = root.or_default("replications", |field| field.count(&limits::RUNS))? as u32;
    let network_field = root.require("network", "{servers: 3, storage: 20%}")?;
    let workload_field =
        root.require("workload", "{rate: 8/min, requests: 10000, popularity: {zipf: 0.8}}")?;

    let mut warnings = Vec::new();
    let (mut network, stations) = network::resolve(&network_field, inputs, &mut warnings)?;
    let recording = workload_field.optional("trace", |field| inputs.recording(field, root))?;
    let catalog = catalog::resolve(root, recording.as_deref(), inputs, &mut warnings)?;
    if let Some(recording) = &recording {
        warnings.extend(selection::fit_to_sample(
            &workload_field,
            recording,
            &catalog,
            &mut network,
        ));
    }
    let mut setting = Setting {
        catalog: &catalog,
        network: &network,
        playback: None,
        recording: recording.clone(),
        inputs,
        seed,
        replications,
    };
    let playback =
        root.optional("playback", |field| playback::resolve(field, &setting, &mut warnings))?;
    let handover =
        handover::resolve(&workload_field, &stations, playback.is_some(), &setting, &mut warnings)?;
    setting.playback = playback.map(|playback| Arc::new(Playback { handover, ..playback }));
    servers::check_against(&network_field, &setting, &mut warnings)?;
    let events =
        root.optional("events", |list| events::resolve(list, &setting))?.unwrap_or_default();
    let workload =
        workload::resolve(&workload_field, &setting, recording, &stations, events, &mut warnings)?;
    if let Some(list) = root.get("events") {
        warnings.extend(events::warn_of_late(&list, &workload.incidents, workload.expected_end));
        warnings.extend(events::warn_of_replayed_crowd(&list, &workload));
    }
    let policies = policies::resolve(root, &setting, workload.expected_requests, &mut warnings)?;
    warnings.extend(policies::assumptions_of_plans(root, &policies, &workload));
    let mut point = Point {
        params: Params::default(),
        seed,
        replications,
        workload: Arc::new(workload),
        policies: Vec::new(),
        abr: root.optional("playback", playback::abr)?,
        warnings,
        catalog,
        network,
        interval: None,
        more_intervals: Vec::new(),
        prices: None,
    };
    point.interval = root.optional("interval", |field| {
        let length = field.positive(field.time()?)?;
        field.own(point.count_intervals(length)).map(|_| length)
    })?;
    point.prices = root.optional("prices", |field| prices::resolve(field, &point))?;
    policies.into_iter().for_each(|policy| point.add_policy(policy));
    Ok(point)
}

/// What the workload and the policies are checked against.
struct Setting<'a> {
    catalog: &'a CatalogSpec,
    network: &'a NetworkSpec,
    playback: Option<Arc<Playback>>,
    recording: Option<Arc<Recording>>,
    inputs: &'a Inputs,
    seed: u64,
    replications: u32,
}

impl Setting<'_> {
    /// How many things the caches can tell apart, versions aside: videos, or else their segments.
    fn cached_videos(&self) -> usize {
        let segments =
            |playback: &Arc<Playback>| self.catalog.most_segments(playback.segment) as usize;
        self.playback.as_ref().map_or(self.catalog.listing.names.len(), segments)
    }
}
