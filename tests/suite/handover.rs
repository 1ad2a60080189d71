//! Viewers who move: how often, where to, and what then serves them.

use std::collections::BTreeMap;

use serde_json::Value;

use crate::support::{Sandbox, Within, assert_close, assert_mentions, events_of, metric};

const SCENARIO: &str = "\
catalog: {videos: 5, duration: 40 s, bitrates: [1 Mbps]}
network:
  servers: [p, q, r]
  storage: 40%
  links: [{between: [p, q]}, {between: [q, r]}]
  stations: [{name: a, server: p}, {name: b, server: p}, {name: c, server: q}, {name: d, server: r}]
workload: {rate: 6/min, requests: 300, handover: 5 s, popularity: {zipf: 0.8}}
playback: {buffer: 8 s}
policies: [lru]
";

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("s.yaml", SCENARIO);
    sandbox
}

/// The moves lead evenly to the neighbours in `expected`, whose names are letters.
fn assert_neighbours(events: &[Value], expected: &[(&str, &str)]) {
    for &(from, neighbours) in expected {
        let mut counts = BTreeMap::new();
        for event in events_of(events, "handover").filter(|event| event["from"] == from) {
            *counts.entry(event["to"].as_str().unwrap()).or_insert(0.0) += 1.0;
        }
        assert_eq!(counts.keys().copied().collect::<String>(), neighbours, "from {from}");
        let mean = counts.values().sum::<f64>() / counts.len() as f64;
        for &count in counts.values() {
            assert_close(count, mean, Within::Absolute(4.0 * mean.sqrt()), from);
        }
    }
}

#[test]
fn viewers_move_at_the_rate_and_ask_where_they_are() {
    let (run, events) = sandbox().traced(&["s.yaml"]);
    let mean: f64 = 300.0 * 40.0 / 5.0;
    assert_close(metric(&run, "handovers"), mean, Within::Absolute(4.0 * mean.sqrt()), "handovers");
    assert_eq!(metric(&run, "handovers"), events_of(&events, "handover").count() as f64);
    assert_neighbours(&events, &[("a", "bc"), ("b", "ac"), ("c", "abd"), ("d", "c")]);
    let mut stations = BTreeMap::new();
    for event in &events {
        let session = event["session"].as_u64();
        match event["event"].as_str().unwrap() {
            "session" => _ = stations.insert(session, &event["station"]),
            "handover" => assert_eq!(stations.insert(session, &event["to"]), Some(&event["from"])),
            "segment" => assert_eq!(stations[&session], &event["station"]),
            _ => {}
        }
    }
}

#[test]
fn listed_neighbours_come_before_coordinates_and_those_before_links() {
    let sandbox = sandbox();
    sandbox.write("sites.csv", "site,lat,lon\na,50,8\nb,50,8.1\nc,50,8.25\nd,50,8.45\ne,50,8.7\n");
    let sites = "--set=network={topology: sites.csv, storage: 40%, stations: [{name: b, neighbours: [e, a]}]}";
    assert_neighbours(
        &sandbox.traced(&["s.yaml", sites]).1,
        &[("a", "bcd"), ("b", "ae"), ("e", "bcd")],
    );
    let mesh = ["s.yaml", "--set=network.links=null", "--set=network.stations.b.neighbours=[]"];
    assert_neighbours(&sandbox.traced(&mesh).1, &[("a", "bcd"), ("b", ""), ("d", "abc")]);
}

#[test]
fn every_policy_gets_the_same_moves() {
    let moves = |policy: &str| {
        let (_, events) = sandbox().traced(&["s.yaml", policy]);
        let mut moves: Vec<_> = events_of(&events, "handover")
            .map(|it| (it["session"].as_u64(), it["to"].clone()))
            .collect();
        moves.sort_by_key(|&(session, _)| session);
        moves
    };
    assert_eq!(moves("--policy=lru"), moves("--policy=jccp"));
}

#[test]
fn the_debugger_tells_and_counts_the_moves() {
    let sandbox = sandbox();
    let run = &sandbox.runs(&["s.yaml", "--trace=t.jsonl", "--set=workload.warmup=100"])[0];
    let commands = "find event=handover session=2\nlast\nmetrics\n";
    let told = sandbox.mecsim_reading(&["step", "t.jsonl"], commands).stdout;
    assert_mentions(&told, &["session 2 has moved from station"]);
    let count = told.lines().find(|line| line.contains("handovers")).unwrap().replace(',', "");
    assert!(count.ends_with(&format!(" {}", metric(run, "handovers"))), "{count}");
}

#[test]
fn bad_handovers_are_refused() {
    for (setting, part) in [
        ("--set=playback=null", "whole video"),
        ("--set=workload.handover=1 ms", "at least 100 ms"),
        ("--set=network.stations.a.neighbours=[z]", "unknown station"),
        ("--set=network.stations.a.neighbours=[a]", "its own neighbour"),
    ] {
        sandbox().assert_refused(&["check", "s.yaml", setting], &[part]);
    }
}
