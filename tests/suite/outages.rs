//! Failures and cuts: cases worked out by hand, and bad input.

pub mod properties;

use std::collections::VecDeque;

use mecsim::{
    Curator, Experiment, Keeping, Policy, Scenario, ServerId, State, Stream, Version, VideoId,
};
use serde_json::Value;

use crate::support::{SMALL, Sandbox, Within, assert_close, assert_mentions, metric};

/// Each video is 100 s at 8 Mbps, so 100 MB, and 1 MB a second. `b` has no link to the origin.
const PAIR: &str = "\
catalog: {videos: 3, duration: 100 s, bitrates: [8 Mbps]}
network:
  storage: unlimited
  servers: [a, {name: b, origin: none}]
  peer: {latency: 10 ms}
  origin: {latency: 100 ms}
workload: {trace: requests.csv}
policies: [cocache]
";

fn pair(requests: &str, more: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("s.yaml", format!("{PAIR}{more}"));
    sandbox.write("requests.csv", format!("time,station,video\n{requests}"));
    sandbox
}

#[track_caller]
fn assert_metrics(run: &Value, expected: &[(&str, f64)]) {
    for &(key, value) in expected {
        assert_close(metric(run, key), value, Within::Absolute(1e-6), key);
    }
}

#[test]
fn a_stream_that_loses_its_source_takes_the_rest_from_the_origin() {
    let sandbox = pair("0,a,1\n200,b,1\n400,b,2\n", "events: [{at: 230 s, for: 10 s, fail: a}]");
    let counts = [("peer_hit", 1.0), ("origin", 2.0), ("interrupted", 1.0), ("dropped", 0.0)];
    let bytes = [("peer_bytes", 30e6), ("origin_bytes", 270e6), ("byte_hit_ratio", 0.1)];
    let run = &sandbox.runs(&["s.yaml", "--set=network.servers.b.storage=0"])[0];
    assert_metrics(run, &[&counts[..], &bytes, &[("hit_ratio", 1.0 / 3.0)]].concat());
}

#[test]
fn a_stream_without_a_way_is_dropped_and_a_request_is_rejected() {
    let requests = "0,b,1\n30,b,2\n31,a,1\n60,b,2\n";
    let sandbox = pair(requests, "events: [{at: 25 s, for: 35 s, cut: [a, b]}]");
    let counts = [("interrupted", 1.0), ("dropped", 1.0), ("rejected", 1.0), ("origin", 3.0)];
    let bytes = [("origin_bytes", 225e6), ("rejected_bytes", 175e6)];
    let run = &sandbox.runs(&["s.yaml", "--set=network.servers.b.storage=0"])[0];
    assert_metrics(run, &[&counts[..], &bytes].concat());
}

#[test]
fn a_server_returns_with_its_copies_unless_it_is_wiped() {
    let sandbox = pair("0,a,1\n210,a,1\n300,a,1\n", "events: [{at: 200 s, for: 1 min, fail: a}]");
    let runs = sandbox.runs(&["s.yaml", "--sweep=events.1.wipe=false,true"]);
    assert_metrics(&runs[0], &[("local_hit", 1.0), ("origin", 2.0), ("evictions", 0.0)]);
    assert_metrics(&runs[1], &[("local_hit", 0.0), ("origin", 3.0), ("evictions", 0.0)]);
}

#[test]
fn a_plan_is_loaded_again_after_a_wipe_and_made_again_after_an_outage_that_it_saw() {
    let sandbox =
        pair("0,a,1\n300,a,1\n", "events: [{at: 200 s, for: 1 min, fail: a, wipe: true}]");
    let planned = ["s.yaml", "--set=policies=[{name: p, placement: popular}]"];
    let once =
        metric(&sandbox.runs(&[&planned[..], &["--set=events=[]"]].concat())[0], "placement_bytes");
    assert!(once >= 100e6);
    let run = &sandbox.runs(&planned)[0];
    assert_metrics(run, &[("local_hit", 2.0)]);
    assert!(metric(run, "placement_bytes") >= once + 100e6);
    let from_the_start = &sandbox.runs(&[&planned[..], &["--set=events.1.at=0"]].concat())[0];
    assert_metrics(
        from_the_start,
        &[("origin", 1.0), ("local_hit", 1.0), ("placement_bytes", once)],
    );
}

#[test]
fn a_stream_on_a_detour_keeps_it_when_the_link_returns() {
    let sandbox = pair("10,a,1\n200,a,2\n", "events: [{at: 0, for: 20 s, cut: [origin, a]}]");
    let run = &sandbox.runs(&["s.yaml", "--set=network.servers=[a, b]"])[0];
    let links = run["links"].as_array().unwrap();
    let detour = links.iter().find(|link| link["kind"] == "peer").unwrap();
    let mean = detour["mean_bps"].as_f64().unwrap();
    assert_close(mean, 8e6 * 100.0 / 190.0, Within::Relative(1e-12), "the detour");
    assert_metrics(run, &[("interrupted", 0.0), ("startup_delay_ms", 105.0)]);
}

/// One segment of 10 s and 10 MB, which takes 10 s over the origin's link.
const ONE_SEGMENT: [&str; 4] = [
    "s.yaml",
    "--set=catalog.duration=10 s",
    "--set=network.origin.capacity=8 Mbps",
    "--set=playback={segment: 10 s, patience: 60 s}",
];

#[test]
fn an_interrupted_fetch_starts_again_when_the_link_returns() {
    let sandbox = pair("0,b,1\n1,b,1\n", "events: [{at: 4.11 s, for: 5.89 s, cut: [a, origin]}]");
    let counts = [("requests", 2.0), ("delayed_hit", 1.0), ("interrupted", 1.0), ("dropped", 1.0)];
    // Four seconds of the first try, and all of the second, which starts at 10 s.
    let others = [("origin_bytes", 14e6), ("join_time_s", 19.61), ("abandoned", 0.0)];
    assert_metrics(&sandbox.runs(&ONE_SEGMENT)[0], &[&counts[..], &others].concat());
}

#[test]
fn a_viewer_abandons_when_no_outage_is_left_to_end() {
    let sandbox = pair("0,b,1\n9,b,2\n", "events: [{at: 4.11 s, cut: [a, b]}]");
    let run =
        &sandbox.runs(&[&ONE_SEGMENT[..], &["--set=playback.patience=unlimited"]].concat())[0];
    assert_metrics(run, &[("failed_starts", 2.0), ("rejected", 1.0), ("origin_bytes", 4e6)]);
}

/// Keeps its own list, as one written before wipes existed would.
#[derive(Default)]
struct Unaware(Vec<VecDeque<(VideoId, Version, u64)>>);

impl Curator for Unaware {
    fn delivered(&mut self, stream: &Stream, state: &State, keeping: &mut Keeping) {
        let home: ServerId = stream.request.home;
        self.0.resize(state.world().network().servers().len(), VecDeque::new());
        let held = &mut self.0[home.index()];
        held.push_back((stream.video, stream.request.version, stream.bytes.0));
        while held.iter().map(|copy| copy.2).sum::<u64>()
            > state.world().network().server(home).storage.0
        {
            let (video, version, _) = held.pop_front().unwrap();
            keeping.evict(video, version);
        }
        keeping.store();
    }
}

#[test]
fn every_policy_survives_a_wipe() {
    let events = "events:\n- {at: 3 min, for: 1 min, fail: s1, wipe: true}\n- {at: 6 min, for: 1 s, fail: s2, wipe: true}";
    let listed = Sandbox::new().stdout(&["list"]);
    let names = |heading: &'static str| {
        let lines = listed.lines().skip_while(move |&line| line.trim() != heading).skip(1);
        lines.map_while(|line| line.split_whitespace().next())
    };
    let evictions =
        names("Evictions").map(|it| format!("{{name: with-{it}, like: jccp, eviction: {it}}}"));
    let policies: Vec<String> = names("Policies").map(String::from).chain(evictions).collect();
    assert!(policies.len() > 20);
    let scenario = Scenario::from_yaml(&format!("{SMALL}{events}"))
        .and_then(|it| it.set("network.servers", "[s1, s2]"))
        .and_then(|it| {
            it.set(
                "catalog",
                "{videos: 8, duration: 1 min, bitrates: [1 Mbps, 2 Mbps], genres: {names: [x, y]}}",
            )
        })
        .and_then(|it| it.set("policies", &format!("[{}]", policies.join(", "))));
    let own = Policy::preset("jccp").unwrap().named("own").curator(|_| Unaware::default());
    let experiment = Experiment::new(&scenario.unwrap()).unwrap().with_policy(own).unwrap();
    for run in experiment.run().unwrap().runs() {
        assert_eq!(run.metrics().get("requests"), Some(300.0), "{}", run.policy());
    }
}

#[test]
fn a_bad_event_is_refused_with_its_line() {
    for (event, parts) in [
        ("{at: 1 s, fail: c}", &["unknown server", "events.2.fail"][..]),
        ("{at: -1 s, fail: a}", &["negative", "events.2.at"]),
        ("{at: 1 s, for: 0 s, fail: a}", &["zero"]),
        ("{fail: a}", &["`at` is missing"]),
        ("{at: 1 s}", &["`fail`, `cut` or `crowd`"]),
        ("{at: 1 s, fail: a, cut: [a, b]}", &["cannot be used with"]),
        ("{at: 1 s, cut: [b, origin]}", &["no link joins", "has links to `a`"]),
        ("{at: 1 s, cut: [a, a]}", &["no link joins"]),
        ("{at: 1 s, cut: [a]}", &["two ends"]),
        ("{at: 1 s, cut: [a, b], wipe: true}", &["only a server"]),
        ("{at: 1 s, crowd: {video: 9, rate: 1/s}}", &["no video `9`"]),
        ("{at: 1 s, crowd: {video: 1, rate: 1/s, stations: [z]}}", &["unknown station"]),
    ] {
        let sandbox = pair("0,a,1\n", &format!("events:\n- {{at: 0, fail: b}}\n- {event}\n"));
        sandbox.assert_refused(&["run", "s.yaml"], &[parts, &["s.yaml:11"]].concat());
    }
}

#[test]
fn an_event_after_the_end_gets_a_warning() {
    let finished =
        pair("0,a,1\n9,a,1\n", "events: [{at: 1 h, fail: a}]").mecsim(&["run", "s.yaml"]);
    assert_eq!(finished.status, Some(0));
    assert_mentions(&finished.stderr, &["s.yaml:9", "after the run's end"]);
}

#[test]
fn a_plan_says_what_it_assumes() {
    let flags =
        ["--policy=greedy", "--set=workload.profile=daily", "--set=events=[{at: 0, fail: 1}]"];
    for command in ["plan", "run"] {
        let finished = Sandbox::new().mecsim(&[&[command, "small.yaml"], &flags[..]].concat());
        assert_mentions(&finished.stderr, &["a plan is for the mean rates", "foresee outages"]);
    }
}
