//! The debugger on runs with failures and cuts.

use serde_json::json;

use super::sample;
use crate::support::{Sandbox, assert_mentions, events_of, json_lines, metric};

/// Request 2 reads the copy that request 1 left on `a`, loses that, and then loses the origin too.
const SCENARIO: &str = "
catalog: {videos: 2, duration: 100 s, bitrates: [1 Mbps]}
network:
  servers: [{name: a}, {name: b, origin: none, storage: 0}]
  links: [{between: [a, b], latency: 10 ms}]
  storage: 15 MB
  transcoder: none
  origin: {latency: 90 ms}
workload: {trace: requests.csv}
events:
  - {at: 20 s, for: 60 s, fail: a}
  - {at: 40 s, for: 20 s, cut: [a, origin]}
  - {at: 90 s, for: 5 s, fail: a, wipe: true}
policies: [jccp]";

const REQUESTS: &str =
    "time,station,video,version\n0,a,1,1\n10,b,1,1\n50,a,2,1\n50,a,1,1\n70,b,2,1\n99,a,1,1\n";

fn recorded() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("down.yaml", SCENARIO);
    sandbox.write("requests.csv", REQUESTS);
    sandbox.record("down.jsonl", &["down.yaml"]);
    sandbox
}

#[test]
fn a_stream_says_what_it_lost_and_why_it_was_dropped() {
    let sandbox = recorded();
    let (text, json) = sandbox.explain("down.jsonl", 2);
    assert_mentions(
        &text,
        &[
            "Interrupted by the failure of server a at 20 s\n  peer_hit from server a (10 ms) lost its source, server a",
            "Scheduled anew at 20 s: origin",
            "> origin: 100 ms",
            "Interrupted by the cut of link a – origin at 40 s",
            "Dropped at 40 s: it had no way to a copy or to the origin",
            "it holds version 1, which could have served it",
        ],
    );
    let [first, second] = [0, 1].map(|index| &json["interruptions"][index]);
    assert_eq!(first["event"], json!({"kind": "fail", "subjects": ["a"], "t": 20.0, "ends": 80.0}));
    assert_eq!((&first["lost"], &first["anew"]["dropped"]), (&json!("source"), &json!(false)));
    assert_eq!(second["link"]["between"], json!(["a", "origin"]));
    assert_eq!(second["anew"]["dropped"], true);
    assert_eq!(sandbox.explain("down.yaml", 2).0, text);
}

#[test]
fn an_arrival_says_what_the_outages_took() {
    let sandbox = recorded();
    let (text, json) = sandbox.explain("down.jsonl", 3);
    assert_mentions(
        &text,
        &["Outcome: rejected", "at 40 s, until 60 s: no way is left to the origin"],
    );
    assert_eq!(json["events"][0]["effects"], json!(["the home stores and transcodes nothing"]));
    assert_mentions(
        &sandbox.explain("down.jsonl", 4).0,
        &["it holds version 1, which could have served it"],
    );
    let (text, json) = sandbox.explain("down.jsonl", 6);
    assert_mentions(&text, &["server a lost version 1 in a wipe at 90 s"]);
    assert_eq!((&json["events"], &json["last_removal"]["wiped"]), (&json!([]), &json!(true)));
}

#[test]
fn stepping_finds_events_and_shows_what_is_down() {
    let sandbox = recorded();
    let script = "find event=cut\nservers\nfind event=resume dropped id=2\nfind event=restore server=a\nfind event=fail\nrfind interrupted\n";
    assert_mentions(
        &sandbox.step("down.jsonl", script),
        &[
            "at 40 s: link a – origin is cut",
            "It interrupts 2 streams and drops 2.",
            "Down: server a, link a – origin\nServer a (failed): storage 12.5 MB of 15 MB",
            "at 40 s: request 2 is dropped",
            "at 60 s: link a – origin is back",
            "at 90 s: server a fails and is wiped",
            "It wipes 1 copy.",
            "at 10 s: request 2 peer_hit",
        ],
    );
}

#[test]
fn diff_totals_the_interruptions() {
    let sandbox = recorded();
    let down = sandbox.record("down.jsonl", &["down.yaml"]);
    sandbox.record("up.jsonl", &["down.yaml", "--set=events=[]"]);
    let diff = sandbox.json(&["diff", "up.jsonl", "down.jsonl"]);
    assert_eq!(diff["first_difference"]["request"], 3);
    for (key, count) in [("interrupted", 3), ("dropped", 2)] {
        assert!(
            diff["totals"]
                .as_array()
                .unwrap()
                .contains(&json!({"metric": key, "a": 0, "b": count})),
            "{diff}"
        );
        assert_eq!(metric(&down, key), f64::from(count));
    }
}

#[test]
fn impossible_outages_are_refused_with_their_line() {
    let sandbox = recorded();
    let trace = sandbox.read("down.jsonl");
    for (old, new, fault) in [
        (r#""restore","fail":"a""#, r#""restore","fail":"b""#, "no such event is under way"),
        (r#""cut":["a","origin"]"#, r#""cut":["b","origin"]"#, "no such link"),
        (r#""cut":["a","origin"]"#, r#""cut":["a"]"#, "two ends"),
        (r#""lost":"source""#, r#""lost":"transcoder""#, "takes what it has lost"),
        (r#""interrupt","id":2"#, r#""interrupt","id":9"#, "no such stream"),
        (r#""resume","id":2"#, r#""resume","id":1"#, "follows no interruption"),
    ] {
        let line = trace.lines().position(|line| line.contains(old)).unwrap() + 1;
        sandbox.write("bad.jsonl", trace.replacen(old, new, 1));
        sandbox.assert_refused(&["step", "bad.jsonl"], &[&format!("bad.jsonl:{line}"), fault]);
    }
}

#[test]
fn the_sample_of_playback_names_the_outage_of_each_wait_and_shows_retries() {
    let sandbox = Sandbox::new();
    let sample = sample("trace-events-playback");
    let lines = json_lines(&sandbox.read(&sample));
    let waited: Vec<_> =
        events_of(&lines, "arrive").filter(|it| it["causes"][0]["cause"] == "outage").collect();
    assert!(!waited.is_empty());
    for arrival in waited {
        let (text, _) = sandbox.session(&sample, &arrival["session"]);
        assert_mentions(&text, &["on the cut of link 1 – origin at 6 s", "O outage"]);
        let (_, json) = sandbox.explain(&sample, &arrival["id"]);
        assert_eq!(json["wait"]["causes"][0]["events"][0]["subjects"], json!(["1", "origin"]));
    }
    for retry in events_of(&lines, "segment").filter(|it| !it["retries"].is_null()) {
        let step = json!({"t": retry["t"], "step": "retry", "fetch": retry["id"]});
        let (text, json) = sandbox.explain(&sample, &retry["retries"]);
        assert!(json["steps"].as_array().unwrap().contains(&step), "{text}");
        assert_eq!(sandbox.explain(&sample, &retry["id"]).1["retries"], retry["retries"]);
    }
}

#[test]
fn a_crowd_goes_by_its_whole_video_under_playback() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "crowd.yaml",
        "
catalog: {videos: 3, duration: 20 s, bitrates: [1 Mbps]}
network: {servers: 2, storage: 50%}
playback: {}
workload: {rate: 6/min, requests: 20, warmup: 0, popularity: {zipf: 0.8}}
events: [{at: 5 s, for: 9 s, crowd: {video: 3, rate: 60/min}}]
policies: [jccp]",
    );
    let script = "last\nrfind event=crowd video=3\nfind video=3\nfind event=restore\n";
    assert_mentions(
        &sandbox.step("crowd.yaml", script),
        &[
            "at 5 s: a crowd gathers for video 3",
            "Events under way\n  the crowd for video 3 at 5 s, until 14 s",
            "at 14 s: a crowd for video 3 ends",
        ],
    );
}
