//! What `run` prints: the table, JSON and CSV.

use serde_json::{Value, json};
use unicode_width::UnicodeWidthStr;

use crate::support::{Sandbox, assert_mentions, csv_rows, mean, metric};

const SWEPT: [&str; 5] = [
    "run",
    "small.yaml",
    "--replications=2",
    "--sweep=network.storage=40%,5%",
    "--sweep=workload.rate=2/min,1/s",
];

const METRICS: &str = "requests local_hit local_transcode peer_hit peer_transcode home_transcode \
    origin rejected local_hit_bytes local_transcode_bytes peer_hit_bytes peer_transcode_bytes \
    home_transcode_bytes rejected_bytes blocked hit_ratio byte_hit_ratio startup_delay_ms \
    startup_delay_p50_ms startup_delay_p95_ms startup_delay_p99_ms delivery_delay_s origin_bytes \
    peer_bytes backhaul_cost transcoder_utilisation transcodes_mean transcodes_peak streams_peak \
    evictions";

#[test]
fn runs_are_ordered_by_point_then_policy_then_replication() {
    let results = Sandbox::new().json(&SWEPT);
    assert_eq!(results["schema"], 1);
    let mut runs = results["runs"].as_array().unwrap().iter();
    for (storage, rate) in [("40%", "2/min"), ("40%", "1/s"), ("5%", "2/min"), ("5%", "1/s")] {
        for (policy, replication) in [("jccp", 1), ("jccp", 2), ("lru", 1), ("lru", 2)] {
            let run = runs.next().unwrap();
            assert_eq!(run["params"], json!({"network.storage": storage, "workload.rate": rate}));
            assert_eq!(
                (&run["policy"], &run["replication"]),
                (&json!(policy), &json!(replication))
            );
        }
    }
    assert_eq!(runs.next(), None);
}

#[test]
fn metrics_are_flat_and_complete() {
    let metrics = &Sandbox::new().runs(&["small.yaml"])[0]["metrics"];
    METRICS.split(' ').for_each(|key| assert!(metrics[key].is_number(), "{key}"));
    assert!(
        metrics.as_object().unwrap().values().all(|value| value.is_number() || value.is_null())
    );
}

#[test]
fn a_metric_without_a_value_is_null_or_an_empty_cell() {
    let sandbox = Sandbox::new();
    for budget in ["--set=network.transcoder=unlimited", "--set=network.transcoder=none"] {
        let metrics = &sandbox.runs(&["small.yaml", budget])[0]["metrics"];
        assert_eq!(metrics.get("transcoder_utilisation"), Some(&Value::Null));
        let rows = csv_rows(&sandbox.stdout(&["run", "small.yaml", budget, "--format=csv"]));
        assert_eq!(rows[0]["transcoder_utilisation"], "");
    }
}

#[test]
fn the_csv_has_the_runs_of_the_json() {
    let sandbox = Sandbox::new();
    let runs = sandbox.runs(&SWEPT[1..]);
    let rows = csv_rows(&sandbox.stdout(&[&SWEPT[..], &["--format=csv"]].concat()));
    assert_eq!(rows.len(), runs.len());
    for (row, run) in rows.iter().zip(&runs) {
        let labels = ["policy", "replication"].map(|key| (key, &run[key]));
        let figures = ["params", "metrics", "param_numbers"]
            .into_iter()
            .flat_map(|key| run[key].as_object().unwrap());
        let cells: Vec<_> =
            labels.into_iter().chain(figures.map(|(key, value)| (key.as_str(), value))).collect();
        assert!(row.keys().eq(cells.iter().map(|(key, _)| key)), "{:?}", row.keys());
        for (key, value) in cells {
            match value {
                Value::String(text) => assert_eq!(&row[key], text),
                _ => assert_eq!(row[key].parse().ok(), value.as_f64(), "{key}"),
            }
        }
    }
}

#[test]
fn the_table_gives_means_with_units_and_intervals() {
    let sandbox = Sandbox::new();
    let table = sandbox.stdout(&["run", "small.yaml", "--replications=5"]);
    assert_mentions(&table, &["ms", "%", "95%"]);
    let runs = sandbox.runs(&["small.yaml", "--replications=5"]);
    for policy in ["jccp", "lru"] {
        let row = table.lines().find(|line| line.contains(policy) && line.contains('±')).unwrap();
        assert_mentions(row, &[&format!("{:.1}", 100.0 * mean(&runs, policy, "hit_ratio"))]);
    }
    assert!(!sandbox.stdout(&["run", "small.yaml"]).contains('±'), "one run has no interval");
}

#[test]
fn tables_fit_100_columns() {
    let long_name = format!("--set=policies.jccp.name={}", "東京".repeat(30));
    let slow = ["--set=network.origin={latency: 1 h, rate: 1 kbps}", "--set=catalog.duration=9 h"];
    let many_keys =
        ["--sweep=workload.popularity.zipf=0.5,1", "--sweep=network.peer.latency=1..2 ms"];
    let sandbox = Sandbox::new();
    for args in [
        vec!["list"],
        vec!["run", "jccp", "--replications=2", "--set=workload.requests=3000"],
        [&SWEPT[..], &many_keys].concat(),
        [&SWEPT[..], &slow, &[&long_name]].concat(),
    ] {
        let table = sandbox.stdout(&args);
        assert!(table.lines().all(|line| line.width() <= 100), "{table}");
    }
}

#[test]
fn long_names_stay_distinct_and_cost_no_column() {
    let mix = |eviction| {
        format!("{{like: jccp, scheduler: cheapest, keep: highest, eviction: {eviction}}}")
    };
    let policies = format!("--set=policies=[{}, {}]", mix("lfu"), mix("gdsf"));
    let table = Sandbox::new().stdout(&["run", "small.yaml", "--replications=2", &policies]);
    assert_mentions(&table, &["…", "=lfu ", "=gdsf ", "byte hit", "origin", "startup"]);

    let mix = |eviction| {
        format!("{{like: jccp, keep: highest, eviction: {eviction}, scheduler: cheapest}}")
    };
    let policies = format!("--set=policies=[{}, {}]", mix("lfu"), mix("gdsf"));
    let table = Sandbox::new().stdout(&["run", "small.yaml", "--replications=2", &policies]);
    let mut labels =
        table.lines().filter(|line| line.starts_with("jccp+")).map(|line| line.split(' ').next());
    assert_ne!(labels.next().unwrap(), labels.next().unwrap(), "{table}");
}

#[test]
fn swept_values_are_also_numbers_in_one_unit() {
    let sandbox = Sandbox::new();
    let sweeps = ["--sweep=workload.rate=2/min,4/min,1/s", "--sweep=network.storage=5%,10%"];
    let args = [&["run", "small.yaml", "--policy=lru"], &sweeps[..]].concat();
    let rows = csv_rows(&sandbox.stdout(&[&args[..], &["--format=csv"]].concat()));
    let last: Vec<&str> = rows[0].keys().rev().take(2).map(String::as_str).collect();
    assert_eq!(last, ["network.storage_percent", "workload.rate_per_min"]);
    let number = |row: usize, key: &str| rows[row][key].parse::<f64>().unwrap();
    assert_eq!([number(0, last[1]), number(5, last[1]), number(5, last[0])], [2.0, 60.0, 10.0]);
    assert_eq!(sandbox.json(&args)["runs"][5]["param_numbers"][last[1]], 60.0);
}

#[test]
fn a_markdown_table_has_the_figures_of_the_plain_one_and_keeps_names_as_text() {
    let sandbox = Sandbox::new();
    let args = ["run", "small.yaml", "--set=policies=[{name: 'a|*b*', like: jccp}]"];
    let hit_ratio = format!("{:.1}", 100.0 * metric(&sandbox.runs(&args[1..])[0], "hit_ratio"));
    let table = sandbox.stdout(&[&args[..], &["--format=markdown"]].concat());
    assert_mentions(&table, &[r"| a\|\*b\* |", &hit_ratio, "hit ratio (%)"]);
}
