//! `mecsim bound` and `run --bound`, as a user meets them.

use serde_json::json;

use super::bound_of;
use crate::support::{Sandbox, Within, assert_close, assert_mentions, csv_rows};

const FEW: [&str; 2] = ["small.yaml", "--set=catalog.videos=3"];
const SWEEP: &str = "--sweep=network.storage=10%,20%,30%";

fn few<'a>(command: &'a str, more: &[&'a str]) -> Vec<&'a str> {
    [&[command][..], &FEW, more].concat()
}

#[test]
fn every_format_has_every_point_whatever_the_jobs() {
    let sandbox = Sandbox::new();
    let args = |more| few("bound", &[SWEEP, "--replications=2", "--objective=backhaul", more]);
    let bounds = sandbox.json(&args("--jobs=1"));
    assert_eq!(bounds, sandbox.json(&args("--jobs=5")));
    let rows = csv_rows(&sandbox.stdout(&args("--format=csv")));
    assert_eq!(rows.len(), 3);
    for (row, bound) in rows.iter().zip(bounds["bounds"].as_array().unwrap()) {
        assert_eq!(row["network.storage"], bound["params"]["network.storage"]);
        assert_ne!(bound["replications"][0], bound["replications"][1]);
        for key in ["delivery_delay_s", "hit_ratio", "backhaul_cost"] {
            assert_eq!(row[key].parse().ok(), bound[key].as_f64());
        }
    }
    assert_mentions(&sandbox.stdout(&args("--format=table")), &["30%", "backhaul", "long run"]);
}

/// Without storage, 200 counted requests of 17.5 MB on average all cross 100 ms.
#[test]
fn the_backhaul_cost_is_that_of_the_counted_requests() {
    let empty = ["small.yaml", "--objective=backhaul", "--set=network.storage=0"];
    for warmup in ["--set=workload.warmup=100", "--set=workload.warmup=250 s"] {
        let bound = bound_of(&Sandbox::new(), &[&empty[..], &[warmup]].concat());
        assert_close(
            bound["backhaul_cost"].as_f64().unwrap(),
            350.0,
            Within::Relative(1e-4),
            warmup,
        );
    }
}

#[test]
fn a_trace_is_bounded_over_its_counted_requests() {
    let sandbox = Sandbox::new();
    sandbox.write("requests.csv", "time,video\n1,a\n2,a\n3,a\n4,b\n5,b\n6,b\n7,c\n");
    let scenario = json!({
        "network": {"servers": 1, "storage": "1 B", "origin": {"latency": "100 ms"}},
        "workload": {"trace": "requests.csv", "warmup": 3},
    });
    sandbox.write("trace.yaml", scenario.to_string());
    let bound = bound_of(&sandbox, &["trace.yaml"]);
    assert_close(bound["hit_ratio"].as_f64().unwrap(), 0.75, Within::Absolute(1e-3), "hits");
    assert_mentions(&bound["caveats"].to_string(), &["trace"]);
}

#[test]
fn each_broken_assumption_is_named() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.json(&few("bound", &["--policy=tca-c"]))["bounds"][0]["caveats"], json!([]));
    for (change, caveat) in [
        ("--policy=lru", "start empty"),
        ("--policy=belady", "looks ahead can pass the bound: belady"),
        ("--policy=trc", "recommends can pass the bound: trc"),
        ("--set=workload.popularity.redraw=5 min", "`redraw`"),
        ("--set=workload.popularity.lifetime=5 min", "changes over time"),
        ("--set=workload.profile=daily", "changes over time"),
        ("--set=events=[{at: 0, crowd: {video: 1, rate: 1/min}}]", "crowds"),
        ("--set=events=[{at: 0, fail: 1}]", "nothing failed"),
        ("--set=network.peer.capacity=9 Mbps", "link capacities"),
    ] {
        let finished = sandbox.mecsim(&few("bound", &[change, "--format=json"]));
        assert_mentions(&finished.stdout, &[caveat]);
        assert_mentions(&finished.stderr, &["warning", caveat]);
    }
}

#[test]
fn equal_replications_are_solved_once() {
    let args = few("bound", &["--set=network.peer.latency=20ms", "--replications=3", "-v"]);
    let log = Sandbox::new().mecsim(&args).stderr;
    assert!(log.contains("replication 1") && !log.contains("replication 2"), "{log}");
}

#[test]
fn what_is_too_large_is_refused_with_a_way_out() {
    let sandbox = Sandbox::new();
    for command in ["run", "plan", "check"] {
        sandbox.assert_refused(&[command, "small.yaml", "--policy=ilp"], &["limit", "--export"]);
    }
    sandbox.stdout(&[
        "bound",
        "small.yaml",
        "--policy=ilp",
        "--set=catalog.videos=7",
        "--export=large.lp",
    ]);
    for command in [&["bound"][..], &["bound", "--export=huge.lp"], &["run", "--bound", "--out=o"]]
    {
        let args = [command, &["jccp", "--set=network.servers=3000"]].concat();
        sandbox.assert_refused(&args, &["too many ways to serve", "40,000,000"]);
    }
    assert_eq!(sandbox.list("."), ["large.lp", "small.yaml"]);
}

#[test]
fn an_export_replaces_only_an_export() {
    let sandbox = Sandbox::new();
    sandbox.stdout(&few("bound", &["--export=a.lp"]));
    sandbox.stdout(&few("bound", &["--export=a.lp", "--objective=backhaul"]));
    assert_mentions(&sandbox.read("a.lp"), &["backhaul_cost:", r#"\ c_3_2_1 ["3","2",1]"#]);
    sandbox.assert_refused(&few("bound", &["--export=small.yaml"]), &["left alone"]);
    sandbox.assert_refused(&few("bound", &["--export=b.lp", SWEEP]), &["one sweep point", "--set"]);
}

#[test]
fn a_run_shows_its_distance_from_the_bound() {
    let sandbox = Sandbox::new();
    let empty = ["--set=network.storage=0", "--replications=2", "--bound"];
    let table = sandbox.stdout(&few("run", &empty));
    let (_, distances) = table.split_once("Distance from the bound").unwrap();
    let row = distances.lines().find(|line| line.starts_with("lru")).unwrap();
    assert_eq!(row.split_whitespace().collect::<Vec<_>>(), ["lru", "0.0", "±0.0", "0.0", "±0.0"]);
    assert!(distances.contains("(points)") && !distances.contains("(%)"), "{table}");
    assert!(!table.contains("+0.0 ") && !table.contains("-0.0 "), "{table}");
    assert!(sandbox.json(&few("run", &[])).get("bounds").is_none());
}

#[test]
fn saved_bounds_outlast_resuming_reporting_and_merging() {
    let sandbox = Sandbox::new();
    let run = |more: &[&str]| sandbox.json(&few("run", &[&[SWEEP], more].concat()));
    let whole = run(&["--bound", "--out=whole"]);
    assert_eq!(whole["bounds"], sandbox.json(&few("bound", &[SWEEP]))["bounds"]);
    assert_eq!(run(&["--out=whole"]), whole);
    assert_eq!(sandbox.json(&["report", "whole"]), whole);
    for figure in ["comparison.svg", "sweep-hit-ratio.svg", "sweep-startup-delay-ms.csv"] {
        assert_mentions(&sandbox.read(&format!("whole/figures/{figure}")), &["the bound"]);
    }

    run(&["--out=later"]);
    assert_eq!(run(&["--bound", "--out=later"]), whole);
    for shard in 1..=4 {
        run(&["--bound", &format!("--shard={shard}/4"), &format!("--out={shard}")]);
    }
    assert_eq!(sandbox.json(&["merge", "3", "1", "4", "2", "--out=merged"]), whole);
}
