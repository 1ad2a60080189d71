//! The state and metrics rebuilt from a trace, against the engine's own.

use std::collections::{BTreeMap, BTreeSet};

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::Debugger;
use super::command::{Direction, Move};
use crate::engine::{Listener, Remark};
use crate::metrics::{Collector, Metrics};
use crate::model::{
    Delivery, Event, Interruption, LinkId, Network, Outcome, PathId, Placed, Rank, Redirect,
    Request, ServerId, Stream, Time, Version, VideoId, World,
};
use crate::policy::eviction::EVICTIONS;
use crate::policy::{Eviction, Part, Policy, presets};
use crate::state::{CachedCopy, Slot, State};
use crate::trace::{Change, CopyChange, Entry, EventLog};
use crate::{Experiment, Scenario};

type Described = (u64, String, Delivery, Vec<LinkId>, Time);
type Copies = BTreeSet<(String, Version)>;
type Values = BTreeMap<(ServerId, (String, Version)), f64>;

/// Videos go by name, as a trace numbers them in the order that it meets them.
#[derive(Debug, PartialEq)]
struct Snapshot {
    /// For each server: its copies, the bytes in use and its transcoder's load.
    servers: Vec<(Copies, u64, u64)>,
    /// For each running stream: its request, what plays, how, over which links, and until when.
    streams: Vec<Described>,
    /// The servers that have failed.
    failed: Vec<ServerId>,
    metrics: Metrics,
    /// Under a curator.
    values: Values,
    /// In milliseconds, as a trace has them: a float holds no nanoseconds of a price of years.
    prices: Vec<f64>,
}

fn named(world: &World, video: VideoId, version: Version) -> (String, Version) {
    (world.catalog().name(video).into_owned(), version)
}

fn described(world: &World, network: &Network, stream: &Stream) -> Described {
    let video = world.catalog().name(stream.video).into_owned();
    let links = network.links_of(stream.request.home, &stream.delivery).collect();
    // The engine and the replay each number the paths in their own order.
    let delivery = Delivery { path: PathId::ROUTED, ..stream.delivery };
    (stream.request.id, video, delivery, links, stream.ends)
}

fn failed(network: &Network) -> Vec<ServerId> {
    network.servers().filter(|&server| network.has_failed(server)).collect()
}

/// Takes a snapshot of the engine after each event.
#[derive(Default)]
struct SnapshotListener {
    running: BTreeMap<u64, Described>,
    /// With the network before any outage, which the first event may be.
    intact: Option<World>,
    collector: Option<Collector>,
    snapshots: Vec<Snapshot>,
    is_curated: bool,
    values: Values,
    prices: Vec<Time>,
}

impl SnapshotListener {
    fn open(&mut self, stream: &Stream, world: &World) {
        if stream.delivery.outcome != Outcome::Rejected {
            self.running.insert(stream.request.id, described(world, world.network(), stream));
        }
    }

    fn value(&mut self, copy: &Placed, world: &World) {
        let place = (copy.server, named(world, copy.video, copy.version));
        self.values.insert(place, copy.rank.unwrap().key);
    }
}

impl Listener for SnapshotListener {
    fn on_event(&mut self, time: Time, event: &Event<'_>, state: &State) {
        let world = state.world();
        match event {
            Event::Request(served) => {
                self.open(served.stream, world);
                self.prices = served.prices.to_vec();
            }
            Event::Resume(served) => self.open(served.stream, world),
            Event::Redirect(Redirect { stream, .. }) => self.open(stream, world),
            Event::Store(copy) if self.is_curated => self.value(copy, world),
            Event::Evict(copy) | Event::Drop(copy) => {
                self.values.remove(&(copy.server, named(world, copy.video, copy.version)));
            }
            Event::End(stream) | Event::Interrupt(Interruption { stream, .. }) => {
                self.running.remove(&stream.request.id).unwrap();
            }
            _ => {}
        }
        let collector = self.collector.get_or_insert_with(|| {
            Collector::new(&world.with_network_of(self.intact.as_ref().unwrap()))
        });
        collector.fold(time, event, world);
        let server = |server| {
            let copies = state.copies(server).map(|copy| named(world, copy.video, copy.version));
            (copies.collect(), state.used(server).0, state.load(server))
        };
        self.snapshots.push(Snapshot {
            servers: world.network().servers().map(server).collect(),
            streams: self.running.values().cloned().collect(),
            failed: failed(world.network()),
            metrics: collector.measured(time).metrics,
            values: self.values.clone(),
            prices: self.prices.iter().map(|price| price.millis()).collect(),
        });
    }

    fn wants_details(&self) -> bool {
        true
    }

    fn remark(&mut self, _: Time, remark: &Remark<'_>, state: &State) {
        self.is_curated = true;
        if let Remark::Value(copy) = remark {
            self.value(copy, state.world());
            self.snapshots.last_mut().unwrap().values = self.values.clone();
        }
    }
}

fn snapshot(debugger: &Debugger) -> Snapshot {
    let now = &debugger.now;
    let world = &debugger.log.world;
    let server = |server| {
        let copies = now.copies(server).map(|copy| named(world, copy.video, copy.version));
        (copies.collect(), now.used(server).0, now.load(server))
    };
    let values =
        world.network().servers().filter(|_| debugger.log.is_curated()).flat_map(|server| {
            now.copies(server).map(move |copy| {
                ((server, named(world, copy.video, copy.version)), copy.rank.unwrap().key)
            })
        });
    Snapshot {
        values: values.collect(),
        prices: world
            .network()
            .servers()
            .filter_map(|server| debugger.price(server))
            .map(Time::millis)
            .collect(),
        servers: world.network().servers().map(server).collect(),
        streams: now.streams().map(|stream| described(world, now.network(), stream)).collect(),
        failed: failed(now.network()),
        metrics: now.metrics(),
    }
}

/// Evicts the copy stored last, and gives each copy the same `key`, if any.
struct Stack {
    slots: Vec<Slot>,
    key: Option<f64>,
}

impl Eviction for Stack {
    fn stored(&mut self, copy: CachedCopy, _: &Request) {
        self.slots.push(copy.slot);
    }

    fn touched(&mut self, _: CachedCopy, _: &Request) {}

    fn dropped(&mut self, copy: CachedCopy) {
        self.slots.retain(|&slot| slot != copy.slot);
    }

    fn evict(&mut self) -> Option<Slot> {
        self.slots.pop()
    }

    fn rank(&self, slot: Slot) -> Option<Rank> {
        let depth = self.slots.iter().position(|&other| other == slot)?;
        Some(Rank { key: self.key?, tie: u64::MAX - depth as u64 })
    }
}

/// A run of `policy` in caches of a few copies.
fn crowded(policy: Policy) -> Debugger {
    let yaml = "
catalog: {videos: 12, duration: 20..90 s, bitrates: [1 Mbps, 2 Mbps], genres: {names: [a, b]}}
network: {servers: 2, storage: 25%, transcoder: 2 Mbps, origin: {latency: 90 ms}}
workload: {rate: 6/min, requests: 400, popularity: {zipf: 0.7}}
policies: [lru]";
    let experiment = Experiment::new(&Scenario::from_yaml(yaml).unwrap()).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("trace.jsonl");
    experiment.with_policy(policy.named("it")).unwrap().run_traced("it", &path).unwrap();
    Debugger::new(EventLog::read(&path).unwrap())
}

fn order_at_the_end(mut debugger: Debugger) -> &'static str {
    debugger.go(Move::Last).unwrap();
    debugger.server(ServerId::new(0), 0..0).order
}

fn assert_victims_are_listed_first(debugger: &Debugger) {
    let mut victims = 0;
    for (position, (_, entry)) in debugger.log.events.iter().enumerate() {
        if let Entry::Copy(victim @ CopyChange { change: Change::Evict, .. }) = entry {
            let before = debugger.state_at(position);
            let first = before.first_copies(victim.server, 1, &debugger.log)[0];
            assert_eq!((first.video, first.version), (victim.video, victim.version));
            victims += 1;
        }
    }
    assert!(victims > 50, "{victims}");
}

#[test]
fn every_built_in_eviction_lists_its_next_victim_first_or_says_that_it_cannot() {
    for eviction in EVICTIONS {
        let eviction = Part::find("eviction", EVICTIONS, eviction.name).unwrap();
        let policy = Policy { eviction, ..Policy::preset("jccp").unwrap() };
        let debugger = crowded(policy);
        let order = match debugger.log.header.parts.eviction.as_deref().unwrap() {
            "clock" | "sieve" | "s3fifo" | "arc" | "w-tinylfu" => {
                "by last use; the next victim is unknown"
            }
            "priced" => "lowest value first",
            "belady" => "lowest rank at its last use first",
            _ => "next victim first",
        };
        // `priced` values a video again after each victim, and a trace has only the last values.
        if !order.ends_with("unknown") && !debugger.log.is_curated() {
            assert_victims_are_listed_first(&debugger);
        }
        assert_eq!(order_at_the_end(debugger), order);
    }
}

#[test]
fn a_users_eviction_is_listed_by_its_ranks_or_claims_no_order() {
    let stack = |key| {
        let policy = Policy::preset("jccp").unwrap();
        crowded(policy.eviction(move |_, _| Stack { slots: Vec::new(), key }))
    };
    for key in [0.5, f64::NEG_INFINITY, f64::NAN] {
        let debugger = stack(Some(key));
        assert_victims_are_listed_first(&debugger);
        assert_eq!(order_at_the_end(debugger), "lowest rank at its last use first");
    }
    assert_eq!(order_at_the_end(stack(None)), "by last use; the next victim is unknown");
}

#[test]
fn a_planned_cache_keeps_its_order_as_it_is_read() {
    let mut debugger = crowded(Policy::preset("greedy").unwrap());
    let listed = |debugger: &Debugger| debugger.server(ServerId::new(0), 0..usize::MAX).copies;
    let first = listed(&debugger);
    assert!(first.len() > 2);
    debugger.go(Move::Last).unwrap();
    assert_eq!(listed(&debugger), first);
    assert_eq!(order_at_the_end(debugger), "as loaded; a plan evicts none");
}

#[test]
fn find_visits_every_match_in_both_directions() {
    let mut debugger = crowded(Policy::preset("jccp").unwrap());
    for kind in ["request", "end"] {
        let log = &debugger.log;
        let is_match = |&event: &usize| {
            let entry = log.events[event].1;
            entry.kind().name() == kind
                && entry
                    .request()
                    .is_some_and(|id| log.request(id).stream.delivery.outcome.is_hit())
        };
        let matches: Vec<usize> = (0..log.events.len()).filter(is_match).collect();
        let last = log.events.len() - 1;
        assert!(matches.len() > 50);
        let mut visit = |start, direction| {
            debugger.go(start).unwrap();
            let find = Move::Find(direction, format!("hit event={kind}"));
            let found =
                std::iter::from_fn(|| debugger.go(find.clone()).ok().and(debugger.current()));
            found.collect::<Vec<_>>()
        };
        assert_eq!(visit(Move::First, Direction::Forwards), matches);
        let earlier: Vec<usize> = matches.into_iter().rev().filter(|&event| event < last).collect();
        assert_eq!(visit(Move::Last, Direction::Backwards), earlier);
    }
}

/// Random overlapping outages in the first `seconds`, on servers that are all linked. Some runs have none.
fn outages(servers: u32, seconds: u32) -> impl Strategy<Value = String> {
    let length = prop::option::weighted(0.85, 1..4_u32);
    let event = (0..12_u32, length, 1..=servers, 0..servers + 3).prop_map(
        move |(at, length, server, other)| {
            let what = match other {
                0 => format!("fail: '{server}', wipe: true"),
                _ if other == server => format!("fail: '{server}'"),
                _ if other > servers => format!("cut: ['{server}', origin]"),
                _ => format!("cut: ['{server}', '{other}']"),
            };
            let length = length.map(|length| format!(", for: {} s", length * seconds / 12));
            format!("{{at: {} s{}, {what}}}", at * seconds / 12, length.unwrap_or_default())
        },
    );
    let events = prop_oneof![1 => Just(Vec::new()), 2 => prop::collection::vec(event, 1..10)];
    events.prop_map(|events| format!("[{}]", events.join(", ")))
}

prop_compose! {
    fn scenario()(
        seed in 0..1000_u32,
        (servers, events) in (1..4_u32).prop_flat_map(|servers| (Just(servers), outages(servers, 720 / servers))),
        storage in 5..40,
        transcoder in prop::sample::select(vec!["none", "unlimited", "2 streams", "3 Mbps"]),
        capacity in prop::sample::select(vec!["unlimited", "6 Mbps"]),
        redraw in prop::sample::select(vec!["null", "5 min"]),
        policy in prop_oneof![
            3 => prop::sample::select(presets::all().map(|preset| preset.name).collect::<Vec<_>>()),
            1 => Just("jccp-optimal"),
            1 => Just("{name: mine, like: jccp-optimal, recommend: 0.1}"),
            1 => Just("{name: mine, like: jccp, store: path, admit: 2}"),
            1 => Just("priced"),
        ],
    ) -> String {
        format!("
seed: {seed}
catalog: {{videos: 4, duration: 20..90 s, bitrates: [1 Mbps, 2 Mbps, 3 Mbps], genres: {{names: [a, b], per_video: 1..2}}}}
network:
  servers: {servers}
  storage: {storage}%
  transcoder: {transcoder}
  access: {{latency: 1..9 ms, rate: 20 Mbps}}
  peer: {{latency: 5..90 ms, rate: 9 Mbps, capacity: {capacity}}}
  origin: {{latency: 50..100 ms, rate: 9 Mbps, capacity: {capacity}}}
workload: {{rate: 6/min, requests: 80, warmup: 15, popularity: {{zipf: 0.7, redraw: {redraw}}}}}
events: {events}
policies: [{policy}]")
    }
}

prop_compose! {
    fn played_scenario()(
        seed in 0..1000_u32,
        events in outages(2, 48),
        live in prop::sample::select(vec!["", ", live: 0", ", live: 2"]),
        policy in prop::sample::select(vec!["like: jccp, prefetch: 1", "like: lcd, admit: 2", "like: priced"]),
    ) -> String {
        format!("
seed: {seed}
catalog: {{videos: 2, duration: 8..20 s, bitrates: [1 Mbps, 2 Mbps]}}
network: {{servers: 2, storage: 40%, transcoder: 2 Mbps, origin: {{capacity: 2 Mbps}}}}
playback: {{patience: 3 s, abr: fixed{live}}}
workload: {{rate: 9/min, requests: 12, warmup: 2, popularity: {{zipf: 0.7}}}}
events: {events}
policies: [{{name: mine, {policy}}}]")
    }
}

proptest! {
    #![proptest_config(Config { cases: 200, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_trace_rebuilds_the_state_at_every_event_from_either_side_and_the_metrics(yaml in scenario()) {
        let experiment = Experiment::new(&Scenario::from_yaml(&yaml).unwrap()).unwrap();
        let mut debugger = Debugger::new(experiment.event_log(1, None).unwrap());
        let mut listener = SnapshotListener { intact: Some(debugger.log.world.clone()), ..SnapshotListener::default() };
        let run = experiment.run_first(0, &mut listener).unwrap();
        prop_assert_eq!(debugger.log.events.len(), listener.snapshots.len());

        debugger.go(Move::First).unwrap();
        for expected in &listener.snapshots {
            prop_assert_eq!(&snapshot(&debugger), expected);
            _ = debugger.go(Move::Events(Direction::Forwards, 1));
        }
        prop_assert_eq!(&debugger.now.metrics(), run.metrics());
        for expected in listener.snapshots.iter().rev() {
            prop_assert_eq!(&snapshot(&debugger), expected);
            _ = debugger.go(Move::Events(Direction::Backwards, 1));
        }
        for id in (0..80).map(|turn| turn * 49 % 80 + 1) {
            debugger.go(Move::Request(id.into())).unwrap();
            prop_assert_eq!(&snapshot(&debugger), &listener.snapshots[debugger.log.request(id).event as usize]);
            let explanation = debugger.explain(id);
            for tier in explanation.tiers.iter().filter(|tier| !tier.stored) {
                prop_assert!(!tier.reason.contains("declined"), "{}", explanation);
            }
            let taken = explanation.options.iter().filter(|option| option.taken).count();
            let is_served = explanation.outcome != "rejected" && explanation.played.is_none();
            prop_assert_eq!(taken, usize::from(is_served), "{}", explanation);
            let interruptions = debugger.log.interruptions_of(id).count();
            prop_assert_eq!(explanation.to_string().matches("Interrupted by").count(), interruptions);
            if explanation.policy == "priced" {
                for option in explanation.options.iter().filter(|option| option.charge_ms.is_some()) {
                    let pays = option.reason.contains(" beats ");
                    let is_forced = explanation.options.iter()
                        .all(|other| other.transcoder.is_some() || other.obstacle.is_some());
                    let is_consistent = match option.taken {
                        true => pays || is_forced || option.transcoder.is_none(),
                        false => !pays || explanation.transcoder.is_some(),
                    };
                    prop_assert!(is_consistent, "{}", explanation);
                }
            }
        }
    }

    #[test]
    fn a_trace_of_playback_gives_the_metrics_and_every_wait(yaml in played_scenario()) {
        let experiment = Experiment::new(&Scenario::from_yaml(&yaml).unwrap()).unwrap();
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("trace.jsonl");
        let run = experiment.record_first(&path, 1, None).unwrap();
        let mut debugger = Debugger::new(EventLog::read(&path).unwrap());
        debugger.go(Move::Last).unwrap();
        for (key, value) in debugger.now.metrics().iter() {
            prop_assert!(run.metrics().iter().any(|own| own == (key, value)), "{}", key);
        }
        for (record, number) in debugger.log.playback.sessions.iter().zip(1..) {
            let (viewing, _) = record.departure.as_ref().unwrap();
            let text = debugger.explain_session(number).to_string();
            prop_assert_eq!(text.matches("Stalled for").count() as u64, viewing.stalls, "{}", text);
            prop_assert_eq!(text.contains("gave up"), viewing.abandoned, "{}", text);
            prop_assert!(!text.contains("on an outage"), "{}", text);
        }
        let log = &debugger.log;
        for interruption in &log.outages.interruptions {
            let text = debugger.explain(interruption.id).to_string();
            prop_assert!(text.contains("Interrupted by") && !text.contains("cut off"), "{}", text);
        }
    }

    #[test]
    fn a_mangled_trace_is_an_error_or_opens_but_never_panics(
        yaml in prop_oneof![3 => scenario(), 1 => played_scenario()],
        edits in prop::collection::vec((any::<prop::sample::Index>(), 0..6_u8), 1..4),
    ) {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("trace.jsonl");
        Experiment::new(&Scenario::from_yaml(&yaml).unwrap()).unwrap().record_first(&path, 1, None).unwrap();
        let mut bytes = std::fs::read(&path).unwrap();
        for (index, edit) in edits {
            let digits: Vec<usize> = (0..bytes.len()).filter(|&at| bytes[at].is_ascii_digit()).collect();
            let Some(&at) = digits.get(index.index(digits.len().max(1))) else { break };
            match edit {
                0 => bytes.truncate(at),
                1 => _ = bytes.splice(at..at, *b"18446744073"),
                _ => bytes[at] = b'0' + edit - 2,
            }
        }
        std::fs::write(&path, bytes).unwrap();
        match EventLog::read(&path) {
            Err(error) => prop_assert!(error.to_string().contains("trace.jsonl:")),
            Ok(log) => {
                let mut debugger = Debugger::new(log);
                for command in ["goto 40", "servers", "metrics", "last", "metrics", "rfind miss", "events", "session 2", "rfind stalled", "first", "find event=fail", "find event=interrupt", "find dropped"] {
                    prop_assert!(debugger.answer(command).map_or(true, |answer| answer.is_some()));
                }
            }
        }
    }
}
