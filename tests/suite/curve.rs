//! `mecsim curve`, and the loop for a lone cache, each against runs of the whole engine.

use mecsim::{Event, Experiment, Observer, Scenario, Time, World};
use proptest::collection::vec;
use proptest::prelude::*;
use serde_json::{Value, json};

use crate::arbitrary::seeded;
use crate::support::{
    Sandbox, Within, assert_close, assert_mentions, csv_rows, metric, oracle_general,
};

/// One cache of 60 B in `one.yaml`, and requests for objects of 1 to 23 B.
fn lone_cache(ids: &[u64], warmup: usize) -> Sandbox {
    let sandbox = Sandbox::new();
    let requests = ids.iter().zip(0..).map(|(&id, time)| (time / 3, id, 1 + (id * 7 % 23) as u32));
    sandbox.write("t.oracleGeneral", oracle_general(&Vec::from_iter(requests)));
    let scenario = json!({
        "network": {"servers": 1, "storage": "60 B", "origin": {"latency": "40 ms"}},
        "workload": {"trace": sandbox.path("t.oracleGeneral"), "warmup": warmup},
        "policies": ["lru", "s3fifo", "arc", "gdsf"],
    });
    sandbox.write("one.yaml", scenario.to_string());
    sandbox
}

fn assert_equals_runs(sandbox: &Sandbox, scenario: &[&str]) {
    let curve = sandbox.json(&[&["curve"], scenario].concat());
    let points = curve["curves"][0]["points"].as_array().unwrap();
    let exact: Vec<&Value> = points.iter().filter(|point| point["exact"] == true).collect();
    assert!(!exact.is_empty());
    let sizes = Vec::from_iter(exact.iter().map(|point| format!("{}B", point["storage_bytes"])));
    let sweep = format!("--sweep=network.storage={}", sizes.join(","));
    let runs = sandbox.runs(&[scenario, &["--policy=lru", &sweep]].concat());
    assert_eq!(runs.len(), exact.len());
    for (point, run) in exact.into_iter().zip(&runs) {
        for key in ["hit_ratio", "byte_hit_ratio"] {
            assert_close(
                point[key].as_f64().unwrap(),
                metric(run, key),
                Within::Absolute(1e-12),
                key,
            );
        }
    }
}

struct Idle;

impl Observer for Idle {
    fn observe(&mut self, _: Time, _: &Event<'_>, _: &World) {}
}

proptest! {
    #![proptest_config(seeded(16))]

    #[test]
    fn a_curve_equals_a_run_at_each_size(ids in vec(1..40_u64, 50..600), warmup in 0..40_usize) {
        assert_equals_runs(&lone_cache(&ids, warmup), &["one.yaml"]);
    }

    /// An observer must see every event, so it turns the short cut off.
    #[test]
    fn a_lone_cache_gives_what_the_whole_engine_does(
        ids in vec(1..40_u64, 50..3000),
        warmup in 0..40_usize,
    ) {
        let sandbox = lone_cache(&ids, warmup);
        let experiment = Experiment::new(&Scenario::load(sandbox.path("one.yaml")).unwrap()).unwrap();
        for run in experiment.run().unwrap().runs() {
            let observed = experiment.run_observed(run.policy(), &mut Idle).unwrap();
            prop_assert_eq!(json!(run), json!(observed));
        }
    }
}

#[test]
fn a_curve_of_generated_videos_or_of_a_sample_equals_the_runs() {
    let generated = ["small.yaml", "--set=network.servers=1", "--set=workload.warmup=50"];
    assert_equals_runs(&Sandbox::new(), &generated);
    let ids = Vec::from_iter((0..4000_u64).map(|step| 1 + step * step % 397));
    assert_equals_runs(&lone_cache(&ids, 0), &["one.yaml", "--set=workload.trace.sample=50%"]);
}

#[test]
fn the_knee_of_a_loop_is_where_the_loop_fits() {
    let sandbox = Sandbox::new();
    let of_loop = (0..1000).map(|time| (time, u64::from(1 + time % 10), 100));
    let seen_once = (1000..1200).map(|time| (time, u64::from(time), 100));
    sandbox.write("t.oracleGeneral", oracle_general(&Vec::from_iter(of_loop.chain(seen_once))));
    sandbox.write(
        "s.yaml",
        "network: {servers: 1, storage: 1 kB}\nworkload: {trace: t.oracleGeneral}",
    );
    let curve = &sandbox.json(&["curve", "s.yaml"])["curves"][0];
    assert_eq!((&curve["knee_bytes"], &curve["working_set_bytes"]), (&json!(1000), &json!(21_000)));

    assert_mentions(&sandbox.stdout(&["curve", "s.yaml", "--out=out"]), &["knee", "82.5"]);
    assert_eq!(
        csv_rows(&sandbox.read("out/curve.csv")).len(),
        curve["points"].as_array().unwrap().len()
    );
    assert_mentions(&sandbox.read("out/figures/curve.svg"), &["knee"]);
}

#[test]
fn what_a_curve_cannot_hold_is_refused_or_said() {
    let sandbox = Sandbox::new();
    sandbox.assert_refused(&["curve", "streaming"], &["playback", "network.storage"]);
    assert_mentions(&sandbox.mecsim(&["curve", "small.yaml"]).stderr, &["one cache", "3 servers"]);
    sandbox.assert_refused(&["curve", "small.yaml", "--policy=arc"], &["arc", "--sweep"]);
    let once = lone_cache(&Vec::from_iter(1..100), 0);
    let sampled =
        once.mecsim(&["curve", "one.yaml", "--set=workload.trace.sample=50%", "--out=out"]);
    assert_mentions(&sampled.stderr, &["estimate from 50%"]);
    assert!(sampled.status == Some(0) && !sampled.stdout.contains("knee"), "{}", sampled.stdout);
    sandbox.write("mine/notes.txt", "mine");
    sandbox.assert_refused(&["curve", "small.yaml", "--out=mine"], &["mine"]);
    assert_eq!(sandbox.list("mine"), ["notes.txt"]);
}
