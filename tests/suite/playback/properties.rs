//! What holds in every scenario under playback.

use std::collections::{HashMap, HashSet};

use mecsim::{
    Event, FetchStep, Observer, Outcome, Run, ServerId, Stream, Time, Version, VideoId, World,
};
use proptest::option;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;
use serde_json::{Value, json};

use crate::arbitrary::{self, Draft, POLICY, seeded};
use crate::support::Sandbox;

pub const OUTCOMES: [&str; 8] = [
    "local_hit",
    "local_transcode",
    "peer_hit",
    "peer_transcode",
    "home_transcode",
    "origin",
    "delayed_hit",
    "rejected",
];

fn playback() -> impl Strategy<Value = Value> {
    let watch = select(vec![
        json!("all"),
        json!({"mean": "20 s"}),
        json!({"retention": ["90%", "40%", "30%"]}),
    ]);
    let radio = select(vec![
        json!({"mean": "3 Mbps", "variation": "100%", "step": "1.5 s"}),
        json!({"mean": "40 Mbps", "variation": 0}),
    ]);
    let timing =
        (select(&["2 s", "4 s", "7 s"]), select(&["7 s", "30 s"]), select(&["3 s", "unlimited"]));
    // Under `fixed` viewers differ most in their versions, which is what brings transcodes.
    let abr = select(&["bola", "throughput", "bba", "mpc", "fixed", "fixed", "fixed"]);
    (timing, abr, watch, option::weighted(0.3, 0..=3), option::of(radio), select(&[1.0, 4.0])).prop_map(
        |((segment, buffer, patience), abr, watch, live, bandwidth, speed)| {
            json!({
                "segment": segment, "buffer": buffer, "patience": patience, "abr": abr, "watch": watch,
                "live": live, "bandwidth": bandwidth, "transcode_speed": speed,
            })
        },
    )
}

pub fn scenario() -> impl Strategy<Value = Draft> {
    let tiers =
        (select(&["home", "path", "down"]), select(&[1, 1, 2]), proptest::bool::weighted(0.2));
    let fetching = (proptest::bool::weighted(0.7), select(&[0, 0, 2]), select(&[1.0, 1.0, 1.5]));
    let eviction = select(&["lru", "sieve", "s3fifo", "arc", "w-tinylfu", "wgdsf", "priced"]);
    (arbitrary::scenario(), playback(), tiers, fetching, eviction, 20..=60).prop_map(
        |(
            draft,
            playback,
            (store, admit, on_path),
            (coalesce, prefetch, headroom),
            eviction,
            sessions,
        )| {
            let mut draft = draft.with("playback", playback);
            draft.0["workload"]["requests"] = json!(sessions);
            let policy = &mut draft.0["policies"][0];
            let parts = json!({
                "store": store, "admit": admit, "coalesce": coalesce, "prefetch": prefetch,
                "headroom": headroom, "eviction": eviction,
            });
            policy.as_object_mut().unwrap().extend(parts.as_object().unwrap().clone());
            if on_path {
                policy["peers"] = "path".into();
            }
            draft
        },
    )
}

/// Work that a link or a transcoder did between two instants.
type Job = (Time, Time, f64);

/// Keeps its own books from the events alone, and fails at the first that breaks a rule.
#[derive(Default)]
pub struct Auditor {
    now: Time,
    held: HashSet<(ServerId, VideoId, Version)>,
    used: HashMap<ServerId, u64>,
    load: HashMap<ServerId, u64>,
    watching: HashSet<u64>,
    /// By request: the fetches under way, each with the start of its present step.
    fetches: HashMap<u64, Time>,
    /// The requests that wait, each with the fetch that it waits for.
    waiting: HashMap<u64, u64>,
    /// The fetch whose last byte was the last event that was no change to a cache.
    completed: Option<Stream>,
    transcodes: HashMap<ServerId, Vec<Job>>,
    /// By home and source, and by station.
    transfers: HashMap<(ServerId, Option<ServerId>), Vec<Job>>,
    downloads: HashMap<usize, Vec<Job>>,
    /// Of counted sessions.
    moved_bytes: u64,
    arrived_bytes: u64,
    played_bytes: u64,
}

impl Observer for Auditor {
    fn observe(&mut self, time: Time, event: &Event<'_>, world: &World) {
        assert!(time >= self.now, "time runs backwards at {event:?}");
        self.now = time;
        let server = |id: ServerId| world.network().server(id);
        if !matches!(event, Event::Store(_) | Event::Evict(_) | Event::Drop(_)) {
            self.completed = None;
        }
        match *event {
            Event::Session(session) => assert!(self.watching.insert(session.id)),
            Event::Leave(departure) => assert!(self.watching.remove(&departure.session.id)),
            Event::Segment(asked) => {
                assert!(self.watching.contains(&asked.session.id));
                let Stream { request, delivery, .. } = *asked.served.stream;
                match (asked.joins, delivery.source) {
                    (Some(fetch), _) => assert!(self.fetches.contains_key(&fetch), "{asked:?}"),
                    (None, Some(source)) => {
                        assert!(
                            self.held.contains(&(source, request.video, delivery.source_version)),
                            "{asked:?}"
                        );
                    }
                    (None, None) => {}
                }
                if let Some(transcoder) = delivery.transcoder {
                    let load = self.load.entry(transcoder).or_default();
                    *load += delivery.cost;
                    assert!(server(transcoder).budget.limit().is_none_or(|limit| *load <= limit));
                }
                match asked.joins.filter(|_| delivery.source == Some(request.home)) {
                    Some(fetch) => _ = self.waiting.insert(request.id, fetch),
                    None if matches!(delivery.outcome, Outcome::LocalHit | Outcome::Rejected) => {}
                    None => {
                        self.fetches.insert(request.id, time);
                        self.waiting.insert(request.id, request.id);
                    }
                }
            }
            Event::Fetch(fetching) => {
                let Stream { request, delivery, .. } = *fetching.stream;
                let began = self.fetches.insert(request.id, time).expect("the fetch is under way");
                match fetching.step {
                    FetchStep::TranscodeEnd => {
                        let transcoder = delivery.transcoder.unwrap();
                        *self.load.get_mut(&transcoder).unwrap() -= delivery.cost;
                        let work = delivery.cost as f64
                            * world.catalog().duration(request.video).seconds();
                        self.transcodes.entry(transcoder).or_default().push((began, time, work));
                    }
                    FetchStep::TransferEnd => {
                        let bits = 8.0 * delivery.moved_bytes.0 as f64;
                        self.transfers
                            .entry((request.home, delivery.source))
                            .or_default()
                            .push((began, time, bits));
                        self.moved_bytes += u64::from(request.counted) * delivery.moved_bytes.0;
                    }
                    FetchStep::LastByte => {
                        self.fetches.remove(&request.id);
                        self.completed = Some(*fetching.stream);
                    }
                    _ => {}
                }
            }
            Event::Arrive(download) => {
                let fetch = self.waiting.remove(&download.request);
                assert!(
                    fetch.is_none_or(|fetch| !self.fetches.contains_key(&fetch)),
                    "before its last byte: {download:?}"
                );
                let job = (download.started, time, 8.0 * download.bytes.0 as f64);
                self.downloads.entry(download.session.station.index()).or_default().push(job);
                let bytes = u64::from(download.session.counted) * download.bytes.0;
                self.arrived_bytes += bytes;
                self.played_bytes += if download.played > Time::ZERO { bytes } else { 0 };
            }
            Event::Store(copy) => {
                let fetched = self.completed.expect("a copy is stored at a last byte");
                assert_eq!(copy.video, fetched.video);
                assert!(self.held.insert((copy.server, copy.video, copy.version)), "{copy:?}");
                let used = self.used.entry(copy.server).or_default();
                *used += copy.size.0;
                assert!(*used <= server(copy.server).storage.0, "overfull after {copy:?}");
            }
            Event::Evict(copy) | Event::Drop(copy) => {
                assert!(self.held.remove(&(copy.server, copy.video, copy.version)), "{copy:?}");
                *self.used.get_mut(&copy.server).unwrap() -= copy.size.0;
            }
            _ => {}
        }
    }
}

/// Within no span may the jobs that lie wholly in it come to more than `capacity` allows.
fn assert_within(jobs: &[Job], capacity: f64, what: &str) {
    let mut by_end = jobs.to_vec();
    by_end.sort_by_key(|&(_, end, _)| end);
    for &(from, ..) in jobs {
        let mut work = 0.0;
        for (count, &(_, to, more)) in
            (1..).zip(by_end.iter().filter(|&&(start, ..)| start >= from))
        {
            work += more;
            // Each finishing time is rounded to a nanosecond.
            let seconds = (to - from).seconds() + f64::from(count) * 1e-9;
            assert!(work <= capacity * seconds, "{what} did {work} from {from} to {to}");
        }
    }
}

fn audit(draft: &Draft) -> (Auditor, Run) {
    let mut auditor = Auditor::default();
    let run = draft.experiment().run_observed(POLICY, &mut auditor).unwrap();
    (auditor, run)
}

/// The properties below would say little about scenarios in which nothing happens.
#[test]
fn random_scenarios_reach_everything() {
    let mut runner = TestRunner::new(seeded(1));
    let mut run = || scenario().new_tree(&mut runner).unwrap().current().experiment().run();
    let results: Vec<_> = (0..200).map(|_| run().unwrap()).collect();
    let others = [
        "blocked",
        "evictions",
        "prefetches",
        "stalls",
        "abandoned",
        "failed_starts",
        "wasted_bytes",
    ];
    for key in OUTCOMES[..7].iter().chain(&others) {
        let has_some = |run: &&Run| run.metrics().get(key) > Some(0.0);
        let reached = results.iter().flat_map(|results| results.runs()).filter(has_some).count();
        assert!(reached >= 3, "only {reached} of 200 scenarios have any `{key}`");
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn every_session_and_fetch_ends_and_bytes_are_conserved(draft in scenario()) {
        let (books, run) = audit(&draft);
        let metric = |key| run.metrics().get(key).unwrap();
        prop_assert!(books.watching.is_empty() && books.fetches.is_empty());
        prop_assert!(books.load.values().all(|&load| load == 0));
        prop_assert_eq!(OUTCOMES.map(metric).iter().sum::<f64>(), metric("requests"));
        prop_assert_eq!(metric("rejected"), 0.0);
        prop_assert_eq!(metric("origin_bytes") + metric("peer_bytes"), books.moved_bytes as f64);
        prop_assert_eq!(metric("wasted_bytes"), (books.arrived_bytes - books.played_bytes) as f64);
        prop_assert!(metric("transcode_stall_s") <= metric("stall_s") + 1e-4);
    }

    #[test]
    fn no_link_or_transcoder_runs_above_its_capacity(draft in scenario()) {
        let (books, run) = audit(&draft);
        let simulation = draft.experiment().simulation(POLICY, 1).unwrap();
        let network = simulation.world().network();
        for (&server, jobs) in &books.transcodes {
            let budget = network.server(server).budget.limit().map_or(f64::INFINITY, |limit| limit as f64);
            assert_within(jobs, budget, "a transcoder");
        }
        prop_assert!(run.metrics().get("transcoder_utilisation") <= Some(1.0 + 1e-9));
        let name = |server: Option<ServerId>| server.map_or("origin", |server| &network.server(server).name);
        for (index, link) in json!(run)["links"].as_array().unwrap().iter().enumerate() {
            let Some(capacity) = link["capacity_bps"].as_f64() else { continue };
            prop_assert!(link["peak_bps"].as_f64().unwrap() <= capacity, "{link}");
            // Of the transfers on a backhaul link, those are known that cross no other.
            let crosses = |&(home, source): &(ServerId, Option<ServerId>)| {
                let route = source.map_or(Some(network.origin_route(home)), |source| network.peer_route(home, source));
                let ends = [name(Some(home)), name(source)];
                route.is_some_and(|route| route.hops() == 1) && ends.iter().all(|end| link["between"].as_array().unwrap().contains(&json!(end)))
            };
            let jobs: Vec<Job> = match link["kind"].as_str() {
                Some("access") => books.downloads.get(&index).cloned().unwrap_or_default(),
                _ => books.transfers.iter().filter(|(ends, _)| crosses(ends)).flat_map(|(_, jobs)| jobs.clone()).collect(),
            };
            assert_within(&jobs, capacity, &link.to_string());
        }
    }

    #[test]
    fn stepping_or_watching_a_run_does_not_change_it(draft in scenario()) {
        let (_, watched) = audit(&draft);
        let mut simulation = draft.experiment().simulation(POLICY, 1).unwrap();
        while simulation.advance().unwrap().is_some() {}
        prop_assert_eq!(&simulation.results(), &watched);
        let results = draft.experiment().run().unwrap();
        prop_assert_eq!(&results.runs()[0], &watched);
    }
}

// This starts the binary, so it takes fewer cases.
proptest! {
    #![proptest_config(seeded(16))]

    #[test]
    fn written_sessions_replay_to_the_same_result(draft in scenario()) {
        let sandbox = Sandbox::new();
        sandbox.write("random.yaml", draft.yaml());
        sandbox.write("sessions.csv", sandbox.stdout(&["workload", "random.yaml"]));
        let replay = ["random.yaml", "--set=workload.trace=sessions.csv", "--set=playback.watch=all"];
        prop_assert_eq!(sandbox.runs(&replay), sandbox.runs(&["random.yaml"]));
    }
}
