//! `mecsim diff`.

use serde_json::{Value, json};

use super::walkthrough;
use crate::support::{Sandbox, assert_mentions};

const DIFF: [&str; 3] = ["diff", "a.jsonl", "b.jsonl"];

/// The walkthrough with transcoding in `a.jsonl`, and without in `b.jsonl`.
fn walkthroughs() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.record("a.jsonl", &[&walkthrough()]);
    sandbox.record("b.jsonl", &[&walkthrough(), "--policy=cocache"]);
    sandbox
}

#[test]
fn policies_part_at_the_first_transcode_and_both_are_explained() {
    let sandbox = walkthroughs();
    let text = sandbox.stdout(&DIFF);
    let json = sandbox.json(&DIFF);
    assert_eq!((&json["schema"], &json["first_difference"]["request"]), (&json!(1), &json!(3)));
    for side in ["a", "b"] {
        let (explanation, mut fields) = sandbox.explain(&format!("{side}.jsonl"), 3);
        assert_mentions(&text, &[&explanation]);
        fields.as_object_mut().unwrap().remove("schema");
        assert_eq!(json["first_difference"][side], fields);
    }
    // Requests 3, 5, 7 and 9 are the transcodes. Only 9 finds its version: 7 left it at a peer.
    assert_eq!(
        json["moves"],
        json!([
            {"a": "local_transcode", "b": "peer_hit", "requests": 1, "first": 9},
            {"a": "local_transcode", "b": "origin", "requests": 1, "first": 3},
            {"a": "peer_transcode", "b": "origin", "requests": 1, "first": 5},
            {"a": "home_transcode", "b": "origin", "requests": 1, "first": 7},
        ])
    );
}

#[test]
fn the_totals_are_the_metrics_and_the_moves_are_those_of_the_events() {
    let sandbox = Sandbox::new();
    let warmup = "--set=workload.warmup=50";
    // A plan names its videos in another order than the requests do.
    let a = sandbox.record("a.jsonl", &["small.yaml", warmup, "--policy=jccp"]);
    let b = sandbox.record("b.jsonl", &["small.yaml", warmup, "--policy=tca-c"]);
    let diff = sandbox.json(&DIFF);
    assert_eq!(diff["counted"], a["metrics"]["requests"]);
    let totals = diff["totals"].as_array().unwrap();
    assert_eq!(totals.len(), 10);
    for total in totals {
        let key = total["metric"].as_str().unwrap();
        assert_eq!((&total["a"], &total["b"]), (&a["metrics"][key], &b["metrics"][key]), "{key}");
    }

    let way =
        |request: &Value| ["outcome", "source", "source_version"].map(|key| request[key].clone());
    let pairs = sandbox.requests("a.jsonl").into_iter().zip(sandbox.requests("b.jsonl"));
    let mut differing: Vec<_> = pairs.filter(|(a, b)| way(a) != way(b)).collect();
    assert_eq!(diff["first_difference"]["request"], differing[0].0["id"]);
    differing.retain(|(a, _)| a["counted"] == true);
    for shift in diff["moves"].as_array().unwrap() {
        let is_own =
            |(a, b): &mut (Value, Value)| a["outcome"] == shift["a"] && b["outcome"] == shift["b"];
        let own: Vec<_> = differing.extract_if(.., is_own).collect();
        assert_eq!((&shift["requests"], &shift["first"]), (&json!(own.len()), &own[0].0["id"]));
    }
    assert_eq!(differing, []);
}

#[test]
fn a_run_does_not_differ_from_itself() {
    let sandbox = walkthroughs();
    sandbox.record("a.jsonl.zst", &[&walkthrough()]);
    let args = ["diff", "a.jsonl", "a.jsonl.zst"];
    assert_mentions(&sandbox.stdout(&args), &["No difference in 9 requests."]);
    let json = sandbox.json(&args);
    assert_eq!((&json["first_difference"], &json["moves"]), (&Value::Null, &json!([])));
}

#[test]
fn traces_of_different_workloads_are_refused() {
    let sandbox = Sandbox::new();
    sandbox.record("a.jsonl", &["small.yaml", "--policy=jccp"]);
    for (change, parts) in [
        ("--seed=2", ["request 1 is not the same", "b.jsonl (seed 2, replication 1)"]),
        ("--set=workload.popularity.zipf=2", ["is not the same", "asks for video"]),
        ("--set=workload.requests=301", ["300 requests", "301 requests"]),
    ] {
        sandbox.record("b.jsonl", &["small.yaml", "--policy=lru", change]);
        let parts = [&["different workloads", "same workload, seed"], &parts[..]].concat();
        sandbox.assert_refused(&DIFF, &parts);
        sandbox.assert_refused(&["diff", "b.jsonl", "a.jsonl"], &parts);
    }
}

#[test]
fn a_trace_that_is_cut_off_is_compared_up_to_there() {
    let sandbox = walkthroughs();
    let trace = sandbox.read("b.jsonl");
    sandbox.write("b.jsonl", &trace[..trace.find(r#""id":6,"#).unwrap()]);
    for args in [DIFF, ["diff", "b.jsonl", "a.jsonl"]] {
        let finished = sandbox.mecsim(&args);
        assert_eq!(finished.status, Some(0));
        assert_mentions(&finished.stderr, &["warning: b.jsonl:", "cut off"]);
        assert_mentions(
            &finished.stdout,
            &["5 requests, cut off", "first part at request 3", "2 of 5 counted requests"],
        );
    }
}

#[test]
fn a_scenario_with_two_policies_is_compared_as_its_traces_are() {
    let sandbox = walkthroughs();
    let mut of_traces = sandbox.json(&DIFF);
    let of_scenario = sandbox.json(&["diff", &walkthrough(), "--policy=jccp,cocache"]);
    for side in ["a", "b"] {
        of_traces[side]["path"] = walkthrough().into();
    }
    assert_eq!(of_scenario, of_traces);
    sandbox.assert_refused(&["diff", &walkthrough(), "--policy=jccp"], &["one policy", "--policy"]);
    sandbox.assert_refused(&["diff", "a.jsonl"], &["a.jsonl", "second trace"]);
    sandbox.assert_refused(&[&DIFF[..], &["--seed=2"]].concat(), &["finished run"]);
}

#[test]
fn one_request_is_explained_in_both_runs() {
    let sandbox = walkthroughs();
    let text = sandbox.stdout(&[&DIFF[..], &["--request=7"]].concat());
    let [a, b] = ["a.jsonl", "b.jsonl"].map(|trace| sandbox.explain(trace, 7).0);
    assert!(text.ends_with(&format!("A: {a}\nB: {b}")), "{text}");
    sandbox.assert_refused(&[&DIFF[..], &["--request=10"]].concat(), &["a.jsonl", "10"]);

    let args = ["diff", "streaming", "--policy=jccp,lru", "--set=workload.requests=20"];
    let json = sandbox.json(&[&args[..], &["--set=workload.warmup=0", "--request=200"]].concat());
    let [a, b] = ["a", "b"].map(|side| &json["request"][side]);
    assert_eq!(
        (&a["request"], &a["session"], &a["segment"]),
        (&json!(200), &b["session"], &b["segment"])
    );
}
