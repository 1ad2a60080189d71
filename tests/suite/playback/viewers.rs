//! Watching, bandwidth and segment sizes against closed forms.

use mecsim::{Event, Experiment, Scenario, Time, World};
use serde_json::{Value, json};

use crate::support::{Sandbox, Within, assert_close, csv_rows, metric};

/// One server with everything to hand, and a video of one version.
fn lone(duration: &str, playback: Value, sessions: u64) -> Value {
    json!({
        "catalog": {"videos": 1, "duration": duration, "bitrates": ["1 Mbps"]},
        "network": {"servers": 1, "storage": "unlimited"},
        "playback": playback,
        "workload": {"rate": "1/s", "requests": sessions, "popularity": {"zipf": 0}},
        "policies": ["lru"],
    })
}

fn times_watched(watch: Value) -> Vec<f64> {
    let sandbox = Sandbox::new();
    sandbox.write("lone.yaml", lone("90 s", json!({"watch": watch}), 20_000).to_string());
    let rows = csv_rows(&sandbox.stdout(&["workload", "lone.yaml"]));
    rows.iter().map(|row| row["watched"].parse().unwrap()).collect()
}

fn share_reaching(times: &[f64], seconds: f64) -> f64 {
    times.iter().filter(|&&time| time >= seconds).count() as f64 / times.len() as f64
}

#[test]
fn viewers_leave_as_retention_says() {
    let times = times_watched(json!({"retention": ["90%", "60%", "45%", "30%"]}));
    for (seconds, share) in
        [(1e-9, 0.9), (15.0, 0.75), (30.0, 0.6), (75.0, 0.375), (90.0, 0.3), (90.1, 0.0)]
    {
        assert_close(
            share_reaching(&times, seconds),
            share,
            Within::Absolute(0.01),
            "still watching",
        );
    }
}

#[test]
fn a_mean_gives_exponential_times_up_to_the_whole() {
    let times = times_watched(json!({"mean": "1 min"}));
    for seconds in [10.0_f64, 60.0, 90.0] {
        let share = (-seconds / 60.0).exp();
        assert_close(
            share_reaching(&times, seconds),
            share,
            Within::Absolute(0.01),
            "still watching",
        );
    }
    assert_eq!(share_reaching(&times, 90.1), 0.0);
}

#[test]
fn a_drawn_bandwidth_has_its_mean_and_variation() {
    let bandwidth = json!({"mean": "5 Mbps", "variation": "60%", "step": "1 h"});
    let scenario = lone("4 s", json!({"bandwidth": bandwidth}), 20_000);
    let mut rates = Vec::new();
    let mut observer = |time: Time, event: &Event<'_>, _: &World| {
        if let Event::Arrive(download) = event {
            rates.push(8e-6 * download.bytes.0 as f64 / (time - download.started).seconds());
        }
    };
    let experiment = Experiment::new(&Scenario::from_yaml(&scenario.to_string()).unwrap()).unwrap();
    experiment.run_observed("lru", &mut observer).unwrap();
    let mean = rates.iter().sum::<f64>() / rates.len() as f64;
    let variance = rates.iter().map(|rate| (rate - mean).powi(2)).sum::<f64>() / rates.len() as f64;
    assert_close(mean, 5.0, Within::Relative(0.015), "the mean");
    assert_close(variance.sqrt() / mean, 0.6, Within::Relative(0.04), "the variation");
}

/// A shared link is a processor-sharing queue, whose mean stay is the service time / (1 − load).
#[test]
fn a_shared_link_obeys_the_processor_sharing_formula() {
    let sandbox = Sandbox::new();
    for (link, storage) in [("access", "unlimited"), ("origin", "0")] {
        let mut scenario = lone("4 s", json!({"patience": "unlimited"}), 60_000);
        scenario["network"] =
            json!({"servers": 1, "storage": storage, link: {"capacity": "8 Mbps"}});
        scenario["policies"] = json!([{"name": "apart", "coalesce": false}]);
        sandbox.write("queue.yaml", scenario.to_string());
        let run = &sandbox.runs(&["queue.yaml"])[0];
        assert_close(metric(run, "join_time_s"), 0.5 / (1.0 - 0.5), Within::Relative(0.03), link);
        for load in run["links"].as_array().unwrap().iter().filter(|load| load["kind"] == link) {
            assert_close(load["mean_bps"].as_f64().unwrap(), 4e6, Within::Relative(0.02), link);
            assert_eq!(load["peak_bps"], 8_000_000);
        }
    }
}

#[test]
fn a_bandwidth_table_means_the_same_however_it_is_saved() {
    let sandbox = Sandbox::new();
    let json = r#"[{"duration_ms": 1500, "bandwidth_kbps": 2000, "latency_ms": 9}, {"duration_ms": 2500, "bandwidth_kbps": 0}]"#;
    let logs = [
        (json, None),
        ("10 7\n11.5 2\n14 0\n", None),
        ("\u{feff}Time;Throughput\r\n10;7\r\n11,5;2\r\n\r\n14;0\r\n", None),
        ("time (ms),rate (kbps)\n0,0\n1500,2000\n4000,0\n", None),
        ("time,kbps\n0,0\n1.5,2000\n4,0\n", None),
        ("time,rate\n0,1 Mbps\n1.5,2000 kbps\n4,0\n", None),
        ("0\t1\n1.5\t2000\n4\t0\n", Some("kbps")),
    ];
    for (log, unit) in logs {
        sandbox.write("radio", log);
        sandbox.write(
            "lone.yaml",
            lone("4 s", json!({"bandwidth": {"file": "radio", "unit": unit}}), 1).to_string(),
        );
        // Three of the four megabits pass before the gap, and the last takes half a second after it.
        assert_eq!(metric(&sandbox.runs(&["lone.yaml"])[0], "join_time_s"), 4.5, "{log:?}");
    }
}

#[test]
fn watched_follows_its_row_when_a_trace_is_sorted() {
    let sandbox = Sandbox::new();
    sandbox.write("sessions.csv", "time,video,watched (min)\n9,1,0.5\n2,1,0\n5,1,7\n");
    sandbox.write("lone.yaml", lone("90 s", json!({}), 1).to_string());
    let args = ["lone.yaml", "--set=workload.trace=sessions.csv"];
    let written = csv_rows(&sandbox.stdout(&[&["workload"], &args[..]].concat()));
    assert_eq!(
        written.iter().map(|row| &row["watched"]).collect::<Vec<_>>(),
        ["0.0", "420.0", "30.0"]
    );
    assert_eq!(metric(&sandbox.runs(&args)[0], "played_s"), 120.0);
}

#[test]
fn watched_is_written_as_a_catalogs_duration_is() {
    let sandbox = Sandbox::new();
    sandbox
        .write("sessions.csv", "time,video,watched\n1,1,00:01:05\n2,1,PT20S\n3,1,0.5 min\n4,1,2\n");
    sandbox.write("lone.yaml", lone("90 s", json!({}), 1).to_string());
    let runs = sandbox.runs(&["lone.yaml", "--set=workload.trace=sessions.csv"]);
    assert_eq!(metric(&runs[0], "played_s"), 65.0 + 20.0 + 30.0 + 2.0);
}

#[test]
fn a_catalogs_own_sizes_are_split_by_length() {
    let sandbox = Sandbox::new();
    sandbox.write("catalog.csv", "video,duration,sizes\na,10,1000\nb,3,77\nc,400,100000\n");
    let mut scenario = lone("", json!({}), 1);
    scenario["catalog"] = json!({"file": "catalog.csv"});
    sandbox.write("lone.yaml", scenario.to_string());
    sandbox.write("sessions.csv", "time,video\n0,a\n1000,b\n2000,c\n");
    let run = &sandbox.runs(&["lone.yaml", "--set=workload.trace=sessions.csv"])[0];
    assert_eq!(
        [metric(run, "requests"), metric(run, "origin_bytes")],
        [3.0 + 1.0 + 100.0, 101_077.0]
    );
}
