//! Playback against other simulators, on their public data.

use std::path::Path;

use mecsim::{Event, Experiment, Scenario, Time, World};
use serde_json::json;

use crate::support::{Sandbox, Within, assert_close, csv_rows, mean, metric, public_data, read};

#[test]
#[ignore = "needs bandwidth/ in MECSIM_DATA"]
fn sessions_agree_with_sabre() {
    let rows = csv_rows(&read(Path::new(&public_data("bandwidth/sabre.csv"))));
    let mut compared = 0;
    for (name, policy) in
        [("3g", "bola"), ("3g", "throughput"), ("4g", "bola"), ("4g", "throughput")]
    {
        let scenario = Scenario::load(public_data(&format!("bandwidth/{name}.yaml"))).unwrap();
        let mut observer = |_: Time, event: &Event<'_>, _: &World| {
            let Event::Leave(departure) = event else { return };
            let session = departure.session.id.to_string();
            let row = rows.iter().find(|row| {
                row["scenario"] == name && row["policy"] == policy && row["session"] == session
            });
            let expected = |column: &str| row.unwrap()[column].parse::<f64>().unwrap();
            let viewing = departure.viewing;
            let what = format!("{name}, {policy}, session {session}");
            assert_close(
                viewing.bitrate_mbps().unwrap(),
                expected("bitrate_mbps"),
                Within::Absolute(1e-6),
                &what,
            );
            assert_close(
                viewing.stalled.seconds(),
                expected("stall_s"),
                Within::Absolute(0.002),
                &what,
            );
            assert_eq!(viewing.stalls as f64, expected("stalls"), "{what}");
            compared += 1;
        };
        Experiment::new(&scenario).unwrap().run_observed(policy, &mut observer).unwrap();
    }
    assert_eq!((compared, rows.len()), (120, 120));
}

/// The figures are those of the simulator of Atre et al. (SIGCOMM 2020).
#[test]
#[ignore = "needs traces/delayed-hits.csv in MECSIM_DATA"]
fn delayed_hits_agree_with_their_simulator() {
    let sandbox = Sandbox::new();
    for (copies, latency_ms, expected, waits_ms) in [
        (12, 10, [1322.0, 867.0, 2811.0], 33_344.0),
        (12, 100, [248.0, 2185.0, 2567.0], 418_326.0),
        (61, 100, [818.0, 1843.0, 2339.0], 370_495.0),
        (61, 1000, [127.0, 2933.0, 1940.0], 4_257_860.0),
    ] {
        let trace = json!({
            "file": public_data("traces/delayed-hits.csv"),
            "columns": {"time": 1, "video": 2},
            "time_unit": "ms",
        });
        let scenario = json!({
            "catalog": {"duration": "4 s", "bitrates": ["2 Mbps"]},
            "network": {"servers": 1, "storage": format!("{copies} MB"), "origin": {"latency": format!("{latency_ms} ms")}},
            "playback": {},
            "workload": {"trace": trace},
            "policies": ["lru"],
        });
        sandbox.write("delayed.yaml", scenario.to_string());
        let run = &sandbox.runs(&["delayed.yaml"])[0];
        assert_eq!(["local_hit", "delayed_hit", "origin"].map(|key| metric(run, key)), expected);
        let waits = metric(run, "delivery_delay_s") * metric(run, "requests") * 1e3;
        assert_close(waits, waits_ms, Within::Absolute(0.01), "all waits");
    }
}

/// The ladder, the buffer and the video's length are those of Pensieve (Mao et al., 2017).
#[test]
#[ignore = "needs bandwidth/norway in MECSIM_DATA"]
fn mpc_has_the_best_qoe_on_the_norway_logs() {
    let rules = ["mpc", "bola", "bba", "throughput"];
    let scenario = json!({
        "catalog": {
            "videos": 1,
            "duration": "192 s",
            "bitrates": ["300 kbps", "750 kbps", "1200 kbps", "1850 kbps", "2850 kbps", "4300 kbps"],
        },
        "network": {"servers": 1, "storage": "unlimited", "access": {"latency": "80 ms"}},
        "playback": {"buffer": "60 s", "patience": "unlimited", "bandwidth": {"file": public_data("bandwidth/norway")}},
        "workload": {"rate": "1/min", "requests": 568, "popularity": {"zipf": 0}},
        "policies": rules.map(|rule| json!({"name": rule, "abr": rule})),
    });
    let sandbox = Sandbox::new();
    sandbox.write("norway.yaml", scenario.to_string());
    let runs = sandbox.runs(&["norway.yaml"]);
    let qoe = rules.map(|rule| mean(&runs, rule, "qoe"));
    println!("{rules:?}: {qoe:?}");
    assert!(qoe[1..].iter().all(|&other| other < qoe[0]), "{rules:?}: {qoe:?}");
}
