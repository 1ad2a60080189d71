//! `interval`, the timeline and the recovery from wipes: cases worked out by hand, and sums.

use proptest::prelude::*;
use proptest::sample::select;
use serde_json::{Value, json};

use crate::arbitrary::{Draft, seeded};
use crate::outages::properties::with_outages;
use crate::support::{Sandbox, Within, assert_close, assert_mentions, csv_rows, metric};

/// Each video is 100 s at 8 Mbps, and the origin's link carries two.
const ONE: &str = "\
catalog: {videos: 1000, duration: 100 s, bitrates: [8 Mbps]}
network: {storage: unlimited, servers: [a], origin: {latency: 100 ms, capacity: 16 Mbps}}
workload: {trace: requests.csv}
policies: [lru]
";

fn one_server(requests: &str, more: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("s.yaml", format!("{ONE}{more}"));
    sandbox.write("requests.csv", format!("time,video\n{requests}"));
    sandbox
}

fn column(run: &Value, pointer: &str) -> Value {
    let intervals = run["intervals"].as_array().unwrap().iter();
    intervals.map(|interval| interval.pointer(pointer).unwrap().clone()).collect()
}

const BURST: &str = "150,1\n200,2\n210,3\n220,1\n450,2\n";

#[test]
fn intervals_have_their_arrivals_and_their_loads() {
    let run = &one_server(BURST, "interval: 100 s").runs(&["s.yaml"])[0];
    assert_eq!(column(run, "/start_s"), json!([100.0, 200.0, 300.0, 400.0]));
    assert_eq!(column(run, "/counted_s"), json!([50.0, 100.0, 100.0, 50.0]));
    assert_eq!(column(run, "/metrics/requests"), json!([1, 3, 0, 1]));
    assert_eq!(column(run, "/metrics/rejected"), json!([0, 1, 0, 0]));
    assert_eq!(column(run, "/metrics/hit_ratio"), json!([0.0, 1.0 / 3.0, null, 1.0]));
    assert_eq!(column(run, "/metrics/origin_mean_bps"), json!([8e6, 12e6, 0.0, 0.0]));
    assert_eq!(column(run, "/metrics/link_utilisation"), json!([0.5, 0.75, 0.0, 0.0]));
    assert_eq!(run["timeline"]["rejected"], json!([1]));
    assert_eq!(run["timeline"]["links"][0]["utilisation"], json!([0.3333]));
    assert!(one_server(BURST, "").runs(&["s.yaml"])[0].get("intervals").is_none());
}

#[test]
fn the_worst_interval_is_shown_and_saved() {
    let sandbox = one_server(BURST, "interval: 100 s");
    let table = sandbox.stdout(&["run", "s.yaml", "--out=out"]);
    let words = table.split_whitespace().collect::<Vec<_>>().join(" ");
    assert_mentions(
        &words,
        &["whole run origin a 33.3 20.0", "from 3 min 20 s origin a 75.0 33.3"],
    );
    assert_eq!(sandbox.stdout(&["report", "out"]), table);
    assert_mentions(
        &sandbox.read("out/report.html"),
        &["worst interval", "time-rejected", "time-links"],
    );
    let rows = csv_rows(&sandbox.read("out/intervals.csv"));
    assert_eq!(rows.iter().map(|row| &row["requests"]).collect::<Vec<_>>(), ["1", "3", "0", "1"]);
}

#[test]
fn dates_put_intervals_on_the_clock() {
    let requests = "2024-03-01 19:40:00,1\n2024-03-01 19:59:59,1\n2024-03-01 20:00:00,2\n\
                    2024-03-01 21:10:00,1\n";
    let sandbox = one_server(requests, "interval: 1 h");
    let run = &sandbox.runs(&["s.yaml"])[0];
    // `date -u -d '2024-03-01 19:00' +%s`.
    assert_eq!(column(run, "/start_s"), json!([1_709_319_600.0, 1_709_323_200.0, 1_709_326_800.0]));
    assert_eq!(column(run, "/metrics/requests"), json!([2, 1, 1]));
    assert_mentions(&sandbox.stdout(&["run", "s.yaml", "--out=out"]), &["from 2024-03-01 20:00"]);
    assert_mentions(&sandbox.read("out/figures/time-hit-ratio.svg"), &["2024-03-01", ">20:30<"]);
}

#[test]
fn too_many_intervals_are_refused() {
    let sandbox = one_server(BURST, "interval: 1 ms");
    sandbox.assert_refused(&["run", "s.yaml"], &["s.yaml:5", "too many intervals", "20,000"]);
    sandbox.assert_refused(&["run", "s.yaml", "--set=interval=0"], &["interval"]);
    let many = ["run", "s.yaml", "--set=interval=20ms", "--replications=100"];
    sandbox.assert_refused(&many, &["intervals in all runs"]);
}

/// A request every 100 s, for 50 videos in turn: after a wipe, 50 miss and all others hit.
fn in_turn(count: usize, events: &str) -> Sandbox {
    let requests: String = (0..count).map(|it| format!("{},{}\n", 100 * it, it % 50 + 1)).collect();
    one_server(&requests, &format!("events: [{events}]"))
}

#[test]
fn recovery_lasts_until_the_cache_is_full_again() {
    let wipe = "{at: 300050 s, for: 30 min, fail: a, wipe: true}";
    let sandbox = in_turn(6_000, wipe);
    let recovery = json!({"hit_ratio_before": 1.0, "returned_s": 301_850.0, "recovery_s": 4_950.0});
    let event = json!({"kind": "fail", "of": ["a"], "start_s": 300_050.0, "end_s": 301_850.0, "recovery": recovery});
    assert_eq!(sandbox.runs(&["s.yaml"])[0]["events"], json!([event]));
    let shown = ["day 4 11:20:50", "1 h 23 min"];
    assert_mentions(&sandbox.stdout(&["run", "s.yaml", "--out=out"]), &shown);
    sandbox.stdout(&["report", "out"]);
    assert_mentions(&sandbox.read("out/report.html"), &shown);
    assert_mentions(&sandbox.read("out/figures/time-hit-ratio.svg"), &["with a wipe", ">day 3<"]);

    assert_mentions(&in_turn(3_060, wipe).stdout(&["run", "s.yaml"]), &["not recovered"]);
    let early = in_turn(500, "{at: 950 s, for: 1 min, fail: a, wipe: true}");
    assert_mentions(&early.stdout(&["run", "s.yaml"]), &["too few requests before"]);
}

#[test]
fn a_climb_after_a_wipe_is_no_short_warm_up() {
    let warns = |more: &[&str]| {
        let run =
            ["run", "jccp", "--policy=lru", "--replications=1", "--set=workload.requests=8000"];
        Sandbox::new().mecsim(&[&run, more].concat()).stderr.contains("still climbing")
    };
    let wipes = |at: &str| {
        let each = [1, 2, 3].map(|it| format!("{{at: {at}, for: 10 min, fail: {it}, wipe: true}}"));
        format!("--set=events=[{}]", each.join(", "))
    };
    assert!(warns(&["--set=workload.warmup=0"]));
    assert!(warns(&["--set=workload.warmup=0", &wipes("4 h")]));
    assert!(!warns(&["--set=workload.warmup=4000", &wipes("3 h")]));
}

#[test]
fn a_busy_morning_is_no_short_warm_up() {
    let warns = |more: &[&str]| {
        let sandbox = Sandbox::new();
        // All is stored at once, but the morning's streams do not fit the access link.
        let scenario = "{catalog: {videos: 5, duration: 10 min, bitrates: [1 Mbps]}, \
             network: {servers: 1, storage: unlimited, access: {capacity: 20 Mbps}}, policies: [lru], \
             workload: {rate: 3/min, duration: 1 day, popularity: {zipf: 0.8}, profile: {shares: [5, 1]}}}";
        sandbox.write("s.yaml", scenario);
        let finished = sandbox.mecsim(&[&["run", "s.yaml"], more].concat());
        assert_eq!(finished.status, Some(0), "{}", finished.stderr);
        finished.stderr.contains("still climbing")
    };
    assert!(!warns(&[]));
    assert!(!warns(&["--set=workload.duration=3 day"]));
    assert!(warns(&["--set=workload.duration=3 day", "--set=catalog.videos=20000"]));
}

fn run_of(draft: Draft, interval: &str) -> Value {
    json!(draft.with("interval", interval.into()).experiment().run().unwrap().runs()[0])
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn intervals_add_up_to_the_run(draft in with_outages(), length in select(&["1 s", "7 s", "1 min"])) {
        let mut draft = draft;
        if draft.0.get("playback").is_some() && draft.0["network"]["servers"][1].is_object() {
            draft.0["workload"]["handover"] = "5 s".into();
        }
        let run = run_of(draft, length);
        let intervals = run["intervals"].as_array().unwrap();
        prop_assert_eq!(intervals.is_empty(), metric(&run, "requests") == 0.0);
        let keys = intervals.iter().take(1).flat_map(|it| it["metrics"].as_object().unwrap().keys());
        for key in keys.filter(|&key| run["metrics"][key].is_u64()) {
            let sum = intervals.iter().map(|interval| metric(interval, key)).sum();
            let rounding = if key.ends_with("_bytes") { intervals.len() as f64 } else { 0.0 };
            assert_close(sum, metric(&run, key), Within::Absolute(rounding), key);
        }
        let window: f64 = intervals.iter().map(|it| it["counted_s"].as_f64().unwrap()).sum();
        let over_time = |key: &str| -> f64 {
            let part = |it: &Value| Some(it["metrics"][key].as_f64()? * it["counted_s"].as_f64()?);
            intervals.iter().filter_map(part).sum::<f64>() / window
        };
        for key in ["transcoder_utilisation", "transcodes_mean"] {
            if let Some(mean) = run["metrics"][key].as_f64() {
                assert_close(over_time(key), mean, Within::Absolute(1e-9), key);
            }
        }
        let links = run["links"].as_array().unwrap().iter().filter(|link| link["kind"] == "origin");
        if let Some(mean) = links.map(|link| link["mean_bps"].as_f64()).sum::<Option<f64>>().filter(|_| window > 0.0) {
            assert_close(over_time("origin_mean_bps"), mean, Within::Relative(1e-9), "origin");
        }
    }

    #[test]
    fn one_long_interval_is_the_run_and_changes_nothing(draft in with_outages()) {
        let plain = json!(draft.experiment().run().unwrap().runs()[0]);
        let mut run = run_of(draft, "1 year");
        let intervals = run.as_object_mut().unwrap().remove("intervals").unwrap();
        prop_assert_eq!(&run, &plain);
        for (key, value) in intervals[0]["metrics"].as_object().into_iter().flatten() {
            match (value.as_f64(), run["metrics"].get(key)) {
                (Some(value), Some(_)) => {
                    let rounding = if key.ends_with("_bytes") { 1.0 } else { 1e-9 * (1.0 + value.abs()) };
                    assert_close(value, metric(&run, key), Within::Absolute(rounding), key);
                }
                (_, whole) => prop_assert!(whole.is_none_or(Value::is_null), "{key}"),
            }
        }
    }
}
