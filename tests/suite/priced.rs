//! The `priced` policy, and the `Curator` trait that it is built on.

use mecsim::{Curator, Experiment, Keeping, Policy, Scenario, State, Stream};
use proptest::prelude::*;
use serde_json::{Value, json};

use crate::arbitrary::{POLICY, scenario, seeded};
use crate::cases::Case;
use crate::properties::Auditor;
use crate::support::{
    SMALL, Sandbox, Within, assert_close, assert_mentions, events_of, mean, metric, public_data,
};

/// Asserts that `priced` has at most `ratio` times the delay of `jccp` in the JCCP paper's network.
#[track_caller]
fn assert_ratio(ratio: f64, settings: &[&str]) {
    let scenario = Case::named("jccp-means").scenario();
    let common = ["workload.requests=180000", "workload.warmup=50%", "replications=2"];
    let settings = common.iter().chain(settings).flat_map(|setting| ["--set", setting]);
    let args: Vec<&str> = [&scenario, "--policy=priced,jccp"].into_iter().chain(settings).collect();
    let runs = Sandbox::new().runs(&args);
    let [priced, jccp] = ["priced", "jccp"].map(|policy| mean(&runs, policy, "startup_delay_ms"));
    assert!(priced <= ratio * jccp, "{priced} ms against {jccp} ms with {args:?}");
}

#[test]
fn it_cuts_the_delay_at_any_storage_and_budget() {
    assert_ratio(0.60, &[]);
    assert_ratio(0.81, &["network.storage=5%"]);
    assert_ratio(0.40, &["network.transcoder=40 Mbps"]);
    assert_ratio(0.63, &["network.transcoder=none"]);
}

#[test]
fn it_cuts_the_delay_under_other_demand_and_on_more_servers() {
    assert_ratio(0.68, &["workload.popularity.shuffle=false"]);
    assert_ratio(0.74, &["workload.requests=30000", "workload.warmup=0"]);
    assert_ratio(0.77, &["workload.popularity.redraw=2 h"]);
    assert_ratio(0.66, &["network.servers=10", "network.storage=5%"]);
}

/// Asserts that `priced` has no more delay than any classic eviction, at each of the `bursty` case's
/// storage sizes. At the one where it is known to lose, it may have 0.4% more.
#[track_caller]
fn assert_no_regret(loses_at: Option<&str>, settings: &[&str]) {
    let scenario = Case::named("bursty").scenario();
    let settings = settings.iter().flat_map(|setting| ["--set", setting]);
    let args: Vec<&str> = [scenario.as_str()].into_iter().chain(settings).collect();
    let runs = Sandbox::new().runs(&args);
    assert_eq!(runs.len(), 15);
    for priced in runs.iter().filter(|run| run["policy"] == "priced") {
        let most =
            if priced["params"]["network.storage"].as_str() == loses_at { 0.004 } else { 0.0 };
        for other in runs.iter().filter(|run| run["params"] == priced["params"]) {
            let [ours, theirs] = [priced, other].map(|run| metric(run, "startup_delay_ms"));
            assert!(
                ours <= theirs * (1.0 + most),
                "{ours} ms against {theirs} ms of {}",
                other["policy"]
            );
        }
    }
}

#[test]
fn it_has_no_regret_on_bursts_or_on_videos_that_age() {
    assert_no_regret(None, &[]);
    let ageing = "workload={rate: 8/min, requests: 30000, popularity: {zipf: 0.8, lifetime: 6 h}}";
    assert_no_regret(None, &["catalog.videos=3000", ageing]);
}

/// `docs/priced.md` gives the one loss, of 0.3%.
#[test]
#[ignore = "needs traces/ and movielens/ in MECSIM_DATA"]
fn on_public_traces_it_loses_once_and_by_little() {
    let ratings = format!("workload.trace={}", public_data("movielens/ratings.csv"));
    assert_no_regret(None, &[&ratings]);
    for (name, columns, loses_at) in [
        ("traces/delayed-hits.csv", json!({"time": 1, "video": 2}), Some("0.5%")),
        ("traces/webcachesim.tr", json!({"time": 1, "video": 2, "size": 3}), None),
    ] {
        let trace =
            format!("workload.trace={}", json!({"file": public_data(name), "columns": columns}));
        assert_no_regret(loses_at, &[&trace, "network.servers=1", "catalog=null"]);
    }
}

/// For each of `keys`, the figure of `priced` over that of `jccp`.
fn ratios<const N: usize>(args: &[&str], keys: [&str; N]) -> [f64; N] {
    let runs = Sandbox::new().runs(&[args, &["--policy=priced,jccp", "--replications=1"]].concat());
    keys.map(|key| mean(&runs, "priced", key) / mean(&runs, "jccp", key))
}

#[test]
fn where_links_fill_it_rejects_less_and_has_less_delay() {
    for change in ["seed=1", "network.peer.capacity=300Mbps", "workload.popularity.zipf=0.6"] {
        let found = ratios(&["metro", "--set", change], ["rejected", "startup_delay_ms"]);
        assert!(found.iter().all(|&ratio| ratio < 1.0), "{found:?} with {change}");
    }
}

#[test]
fn under_playback_viewers_do_better_on_less_origin_traffic() {
    for scenario in ["streaming", "live"] {
        let [qoe, origin, join] = ratios(&[scenario], ["qoe", "origin_bytes", "join_time_s"]);
        assert!(qoe > 1.0 && origin < 1.0 && join < 1.0, "{scenario}: {qoe}, {origin}, {join}");
    }
}

#[test]
fn in_a_large_network_it_still_cuts_the_delay() {
    assert_ratio(0.8, &["network.servers=40", "network.storage=1%", "replications=1"]);
}

#[test]
fn a_link_that_fills_has_a_charge_which_the_explanation_weighs() {
    let sandbox = Sandbox::new();
    let args = [
        "jccp",
        "--policy=priced",
        "--set=network.peer.capacity=10Mbps",
        "--set=workload.requests=3000",
    ];
    let (_, events) = sandbox.traced(&[&args[..], &["--replications=1"]].concat());
    // A peer's copy is nearer than the origin, so only a charge on a link can make it lose.
    let passes_a_peer_over = |request: &&Value| {
        let mut options = request["options"].as_array().unwrap().iter();
        request["outcome"] == "origin"
            && options.any(|it| it["outcome"] == "peer_hit" && it["obstacle"].is_null())
    };
    let id = &events_of(&events, "request").find(passes_a_peer_over).unwrap()["id"];
    let request = format!("--request={id}");
    let text = sandbox.stdout(&[&["explain", &request], &args[..]].concat());
    assert_mentions(&text, &["+ charge", "does not beat"]);
}

/// With one size and no peers the best cache holds the most popular, here a tenth of 200.
#[test]
fn one_cache_without_latencies_learns_the_most_popular() {
    let sandbox = Sandbox::new();
    let scenario = json!({
        "catalog": {"videos": 200, "duration": "1 min", "bitrates": ["1 Mbps"]},
        "network": {"servers": 1, "storage": "10%"},
        "workload": {"rate": "1/s", "requests": 100_000, "warmup": "20%", "popularity": {"zipf": 0.8}},
        "policies": ["priced"],
    });
    sandbox.write("one.yaml", scenario.to_string());
    let weight = |ranks: u32| (1..=ranks).map(|rank| f64::from(rank).powf(-0.8)).sum::<f64>();
    let hit_ratio = metric(&sandbox.runs(&["one.yaml"])[0], "hit_ratio");
    assert_close(hit_ratio, weight(20) / weight(200), Within::Absolute(0.006), "hit ratio");
}

/// Every transcode takes one stream, a million cores' millionths, or the one lower bitrate.
#[test]
fn the_unit_of_a_budget_does_not_matter() {
    let metrics = |budget: &str| {
        let runs = Sandbox::new().runs(&[
            "small.yaml",
            "--policy=priced",
            "--set=workload.requests=5000",
            "--set=catalog.bitrates=[1 Mbps, 2 Mbps]",
            "--set=catalog.cores={decode: [0, 0.5], encode: [0.5, 0]}",
            &format!("--set=network.transcoder={budget}"),
        ]);
        ["local_transcode", "blocked", "startup_delay_ms"].map(|key| metric(&runs[0], key))
    };
    assert!(metrics("2 streams").iter().all(|&figure| figure > 0.0));
    assert_eq!(metrics("2 Mbps"), metrics("2 streams"));
    assert_eq!(metrics("2 cores"), metrics("2 streams"));
}

#[test]
fn only_a_transcoder_that_fills_has_a_price() {
    let servers =
        "--set=network.servers=[{name: a, transcoder: 2 Mbps}, {name: b, transcoder: unlimited}]";
    let (_, events) = Sandbox::new().traced(&["small.yaml", "--policy=priced", servers]);
    let prices = &events_of(&events, "request").last().unwrap()["prices_ms"];
    assert!(prices[0].as_f64() > Some(1.0), "{prices}");
    assert_eq!(prices[1], 0.0);
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn it_keeps_the_books_in_any_scenario(mut draft in scenario()) {
        draft.0["policies"][0]["eviction"] = "priced".into();
        Auditor::audit(&draft, POLICY);
        draft.0["policies"][0]["scheduler"] = "priced".into();
        Auditor::audit(&draft, POLICY);
    }
}

struct Careless(fn(&Stream, &mut Keeping));

impl Curator for Careless {
    fn delivered(&mut self, stream: &Stream, _: &State, keeping: &mut Keeping) {
        self.0(stream, keeping);
    }
}

#[test]
fn a_curator_cannot_overfill_a_cache_or_evict_what_is_not_there() {
    let failure = |decide: fn(&Stream, &mut Keeping)| {
        let policy =
            Policy::preset("jccp").unwrap().named("mine").curator(move |_| Careless(decide));
        let experiment = Experiment::new(&Scenario::from_yaml(SMALL).unwrap()).unwrap();
        experiment.with_policy(policy).unwrap().run().unwrap_err().to_string()
    };
    assert_mentions(&failure(|_, keeping| keeping.store()), &["without room", "mine"]);
    let evict_the_newcomer = |stream: &Stream, keeping: &mut Keeping| {
        keeping.evict(stream.video, stream.request.version)
    };
    assert_mentions(&failure(evict_the_newcomer), &["request 1", "does not hold"]);
}

#[test]
fn each_server_on_the_way_has_its_own_verdict() {
    let sandbox = Sandbox::new();
    let json = sandbox.json(&["explain", "metro", "--policy=priced", "--request=1"]);
    let tiers = json["tiers"].as_array().unwrap();
    assert_eq!((&tiers[0]["server"], &tiers[1]["server"]), (&json!("hub"), &json["home"]));
    assert_eq!(tiers[1]["reason"], json["verdict"]["reason"]);
}
