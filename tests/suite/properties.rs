//! What holds in every scenario.

use std::collections::{HashMap, HashSet};

use mecsim::{Event, Observer, Outcome, Run, ServerId, Time, Version, VideoId, World};
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;
use serde_json::json;

use crate::arbitrary::{Draft, POLICY, scenario, seeded};
use crate::support::Sandbox;

const OUTCOMES: [&str; 7] = [
    "local_hit",
    "local_transcode",
    "peer_hit",
    "peer_transcode",
    "home_transcode",
    "origin",
    "rejected",
];

/// Keeps its own books from the events alone, and fails at the first that breaks a rule.
#[derive(Default)]
pub struct Auditor {
    now: Time,
    held: HashSet<(ServerId, VideoId, Version)>,
    used: HashMap<ServerId, u64>,
    load: HashMap<ServerId, u64>,
    open: HashSet<u64>,
}

impl Auditor {
    pub fn audit(draft: &Draft, policy: &str) -> Self {
        let mut auditor = Self::default();
        draft.experiment().run_observed(policy, &mut auditor).unwrap();
        auditor
    }
}

impl Observer for Auditor {
    fn observe(&mut self, time: Time, event: &Event<'_>, world: &World) {
        assert!(time >= self.now, "time runs backwards at {event:?}");
        self.now = time;
        let server = |id: ServerId| world.network().server(id);
        match *event {
            Event::Request(served) if served.stream.delivery.outcome != Outcome::Rejected => {
                let stream = served.stream;
                let delivery = served.stream.delivery;
                assert!(self.open.insert(stream.request.id));
                if let Some(source) = delivery.source {
                    let copy = (source, stream.video, delivery.source_version);
                    assert!(self.held.contains(&copy), "no such copy: {stream:?}");
                }
                let busy = delivery.transcoder.unwrap_or(stream.request.home);
                let load = self.load.entry(busy).or_default();
                *load += delivery.cost;
                assert_eq!(served.load, *load, "{stream:?}");
                assert!(server(busy).budget.limit().is_none_or(|limit| *load <= limit));
            }
            Event::End(stream) => {
                assert!(self.open.remove(&stream.request.id), "not open: {stream:?}");
                assert_eq!(time, stream.ends);
                if let Some(transcoder) = stream.delivery.transcoder {
                    *self.load.get_mut(&transcoder).unwrap() -= stream.delivery.cost;
                }
            }
            Event::Store(copy) | Event::Load(copy) => {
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

/// All metrics but `unlike`.
fn metrics_but<'a>(run: &'a Run, unlike: &str) -> Vec<(&'a str, Option<f64>)> {
    run.metrics().iter().filter(|(key, _)| *key != unlike).collect()
}

/// The properties below would say little about scenarios in which nothing happens.
#[test]
fn random_scenarios_reach_every_way_of_serving() {
    let mut runner = TestRunner::new(seeded(1));
    let mut run = || scenario().new_tree(&mut runner).unwrap().current().experiment().run();
    let results: Vec<_> = (0..200).map(|_| run().unwrap()).collect();
    for key in OUTCOMES.iter().chain(&["blocked", "evictions"]) {
        let has_some = |run: &&Run| run.metrics().get(key) > Some(0.0);
        let reached = results.iter().flat_map(|results| results.runs()).filter(has_some).count();
        assert!(reached >= 10, "only {reached} of 200 scenarios have any `{key}`");
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn outcomes_sum_to_requests(draft in scenario()) {
        let results = draft.experiment().run().unwrap();
        let metric = |key| results.runs()[0].metrics().get(key).unwrap();
        prop_assert_eq!(OUTCOMES.map(metric).iter().sum::<f64>(), metric("requests"));
        let hits = metric("requests") - metric("origin") - metric("rejected");
        prop_assert!((metric("hit_ratio") - hits / metric("requests")).abs() < 1e-12);
        prop_assert!(metric("blocked") <= metric("origin"));
    }

    #[test]
    fn nothing_is_overfilled_and_load_returns_to_zero(draft in scenario()) {
        let books = Auditor::audit(&draft, POLICY);
        prop_assert!(!books.load.is_empty());
        prop_assert!(books.open.is_empty(), "streams never ended: {:?}", books.open);
        prop_assert!(books.load.values().all(|&load| load == 0));
    }

    #[test]
    fn no_link_carries_more_than_its_capacity(draft in scenario()) {
        let run = draft.experiment().run_observed(POLICY, &mut Auditor::default()).unwrap();
        for link in json!(run)["links"].as_array().unwrap() {
            let [mean, peak, capacity] = ["mean_bps", "peak_bps", "capacity_bps"].map(|key| link[key].as_f64());
            prop_assert!(peak.unwrap() <= capacity.unwrap_or(f64::INFINITY), "{link}");
            prop_assert!(mean.unwrap_or(0.0) <= peak.unwrap() * (1.0 + 1e-12), "{link}");
        }
    }

    /// Only `blocked` differs: `cocache` never has a transcode to turn away.
    #[test]
    fn jccp_without_transcoders_is_cocache(draft in scenario()) {
        let draft = draft.with_every_server("transcoder", "none");
        let results = draft.with("policies", json!(["jccp", "cocache"])).experiment().run().unwrap();
        let [jccp, cocache] = results.runs() else { panic!("two runs were asked for") };
        prop_assert_eq!(metrics_but(jccp, "blocked"), metrics_but(cocache, "blocked"));
    }

    #[test]
    fn watching_a_run_does_not_change_it(draft in scenario()) {
        let watched = draft.experiment().run_observed(POLICY, &mut Auditor::default()).unwrap();
        let results = draft.experiment().run().unwrap();
        prop_assert!(watched.metrics().iter().eq(results.runs()[0].metrics().iter()));
    }
}

// These start the binary, so they take fewer cases.
proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn output_is_the_same_bytes_at_any_number_of_jobs(draft in scenario(), jobs in 2..9_u8) {
        let draft = draft.with("replications", json!(3)).with("sweep", json!({"seed": [1, 2]}));
        let sandbox = Sandbox::new();
        sandbox.write("random.yaml", draft.yaml());
        let output = |jobs: &str| {
            let policies = format!("--policy={POLICY},lru,jccp");
            sandbox.stdout(&["run", "random.yaml", &policies, "--format=json", "--jobs", jobs])
        };
        prop_assert_eq!(output("1"), output(&jobs.to_string()));
    }

    #[test]
    fn a_written_workload_replays_to_the_same_result(draft in scenario()) {
        let sandbox = Sandbox::new();
        sandbox.write("random.yaml", draft.yaml());
        sandbox.write("requests.csv", sandbox.stdout(&["workload", "random.yaml"]));
        let replayed = sandbox.runs(&["random.yaml", "--set", "workload.trace=requests.csv"]);
        prop_assert_eq!(replayed, sandbox.runs(&["random.yaml"]));
    }
}
