//! No result passes its bound without the reason beside it.

use serde_json::{Value, json};

use crate::support::{Sandbox, Within, assert_close, assert_mentions, metric};

const PASSED: &str = "the bound is passed by";

fn one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// The policies whose runs pass the only bound of `results`, and what it says of such runs.
fn passers(results: &Value) -> (Vec<&str>, Vec<&str>) {
    let bound = &results["bounds"][0];
    let passes = |run: &&Value| {
        let best = &bound["replications"][run["replication"].as_u64().unwrap() as usize - 1];
        metric(run, "hit_ratio") > best["hit_ratio"].as_f64().unwrap() + 1e-5
            || metric(run, "delivery_delay_s") < best["delivery_delay_s"].as_f64().unwrap() - 1e-6
    };
    let runs = results["runs"].as_array().unwrap().iter().filter(passes);
    let caveats = bound["caveats"].as_array().unwrap().iter().map(|text| text.as_str().unwrap());
    (
        runs.map(|run| run["policy"].as_str().unwrap()).collect(),
        caveats.filter(|text| text.starts_with(PASSED)).collect(),
    )
}

/// The one copy that fits serves both versions, and the transcoder has room for all 100 requests.
/// In a steady state it has room for that a sixth of the time. For the rest, the best is to hold
/// both versions and only the lower in turn, which hits three times in four.
#[test]
fn idle_transcoders_are_named_in_every_output() {
    let sandbox = Sandbox::new();
    let scenario = json!({
        "catalog": {"videos": 1, "duration": "20 min", "bitrates": ["1 Mbps", "2 Mbps"]},
        "network": {
            "servers": 1, "storage": "300 MB", "transcoder": "100 streams",
            "origin": {"latency": "100 ms"},
        },
        "workload": {"rate": "1/s", "requests": 100, "popularity": {"zipf": 1}},
        "policies": ["knapsack"],
    });
    sandbox.write("short.yaml", scenario.to_string());
    let finished = sandbox.mecsim(&["run", "short.yaml", "--bound", "--out=out"]);
    let saved = sandbox.read("out/results.json");
    let results: Value = serde_json::from_str(&saved).unwrap();
    assert_eq!(metric(&results["runs"][0], "hit_ratio"), 1.0, "{}", finished.stdout);
    let bound = results["bounds"][0]["hit_ratio"].as_f64().unwrap();
    assert_close(bound, 1.0 / 6.0 + 5.0 / 6.0 * 0.75, Within::Absolute(1e-3), "the bound");
    for text in [&finished.stdout, &finished.stderr, &saved, &sandbox.read("out/report.html")] {
        assert_mentions(&one_line(text), &["the bound is passed by knapsack", "start idle"]);
    }
    assert_eq!(sandbox.stdout(&["report", "out", "--format=json"]), saved);
}

#[test]
fn whatever_passes_is_named_with_its_cause() {
    let sandbox = Sandbox::new();
    let repeats: String = (0..200).map(|at| format!("{at},{},1,1\n", at / 10 + 1)).collect();
    sandbox.write("runs.csv", format!("time,video,station,version\n{repeats}"));
    let genres = "--set=catalog.genres={names: [a, b]}";
    let cases: [(&[&str], &str); 6] = [
        (&["--policy=greedy"], "by chance"),
        (&["--policy=rca", genres], "accepted offers"),
        (&["--policy=belady"], "the requests to come"),
        (&["--policy=greedy", "--set=workload.popularity.redraw=5 min"], "first period"),
        (&["--policy=greedy", "--set=network.origin.capacity=1 Mbps"], "rejected requests"),
        (&["--policy=lru", "--set=workload={trace: runs.csv}"], "trace"),
    ];
    for (flags, cause) in cases {
        let base = ["run", "small.yaml", "--bound", "--replications=8"];
        let plain = [
            "--set=network.transcoder=none",
            "--set=network.servers=1",
            "--set=catalog.bitrates=[1 Mbps]",
        ];
        let results = sandbox.json(&[&base[..], &plain, flags].concat());
        let (policies, reasons) = passers(&results);
        assert!(!policies.is_empty(), "nothing passes under {flags:?}");
        assert_eq!(reasons.len(), 1, "{flags:?}: {reasons:?}");
        assert_mentions(reasons[0], &[policies[0], cause]);
    }
}

#[test]
fn a_result_that_only_meets_its_bound_needs_no_reason() {
    for flag in ["--set=network.storage=0", "--set=network.storage=unlimited"] {
        let args = ["run", "small.yaml", "--bound", "--policy=lru,pbc", flag];
        let finished = Sandbox::new().mecsim(&args);
        assert_mentions(&finished.stdout, &["the bound"]);
        assert!(!(finished.stdout + &finished.stderr).contains(PASSED), "{flag}");
    }
}
