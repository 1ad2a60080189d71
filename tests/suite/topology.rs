//! Networks from GraphML and from tables of sites. A degree of a great circle is 111.195 km.

mod bad_files;
mod formats;
mod sites;
mod transit;

use std::fs;
use std::io::Write;

use serde_json::{Value, json};

use crate::support::{Sandbox, Within, assert_close, assert_mentions, metric, public_data};

const DEGREE_MS: f64 = 6371.0 * std::f64::consts::PI / 180.0 / 200.0;

/// In the style of the Topology Zoo, with each kind of trouble once.
const ZOO: &str = r#"<?xml version="1.0" encoding="utf-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key id="d0" for="node" attr.name="label" attr.type="string"/>
  <key id="d1" for="node" attr.name="Latitude" attr.type="double"/>
  <key id="d2" for="node" attr.name="Longitude" attr.type="double"/>
  <key id="d3" for="edge" attr.name="LinkSpeedRaw" attr.type="double"/>
  <graph edgedefault="undirected">
    <node id="0"><data key="d0">Zürich</data><data key="d1">0</data><data key="d2">179</data></node>
    <node id="1"><data key="d0">St. Paul</data><data key="d1">0</data><data key="d2">-179</data></node>
    <node id="2"><data key="d0">Pole</data><data key="d1">90</data><data key="d2">0</data></node>
    <node id="3"><data key="d0">Lost</data></node>
    <node id="4"><data key="d0">Island</data></node>
    <edge source="0" target="1"><data key="d3">1000000000.0</data></edge>
    <edge source="1" target="0"><data key="d3">2.5E9</data></edge>
    <edge source="1" target="2"/>
    <edge source="2" target="2"/>
    <edge source="2" target="3"/>
  </graph>
</graphml>
"#;

/// A folder with `contents` in the file `net`, which `net.yaml` takes its network from.
fn with_file(contents: impl AsRef<[u8]>) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("net", contents);
    let scenario = sandbox.read("small.yaml").replace("servers: 3", "topology: net");
    let scenario = scenario.replace("15..40 ms", "7 ms").replace("[jccp, lru]", "[jccp]");
    sandbox.write("net.yaml", scenario);
    sandbox
}

fn arguments<'a>(start: &[&'a str], settings: &[&'a str]) -> Vec<&'a str> {
    start.iter().copied().chain(settings.iter().flat_map(|&set| ["--set", set])).collect()
}

/// The network that a run records.
fn network(sandbox: &Sandbox, settings: &[&str]) -> Value {
    sandbox.traced(&arguments(&["net.yaml"], settings)).1[0]["network"].take()
}

fn each(list: &Value, key: &str) -> Value {
    list.as_array().unwrap().iter().map(|item| item[key].clone()).collect()
}

fn links(network: &Value, kind: &str, key: &str) -> Value {
    let all = network["links"].as_array().unwrap().iter();
    all.filter(|link| link["kind"] == kind).map(|link| link[key].clone()).collect()
}

#[track_caller]
fn assert_latencies(network: &Value, kind: &str, expected: &[f64]) {
    let found: Vec<f64> = serde_json::from_value(links(network, kind, "latency_ms")).unwrap();
    assert_eq!(found.len(), expected.len(), "{found:?}");
    for (&found, &expected) in found.iter().zip(expected) {
        assert_close(found, expected, Within::Absolute(1e-6), kind);
    }
}

/// The nodes `a`, `b` and `c`, and then `rest`.
fn graph(keys: &str, edge_default: &str, rest: &str) -> String {
    format!(
        "<graphml>{keys}<graph edgedefault='{edge_default}'>\n\
         <node id='a'/><node id='b'/><node id='c'/>\n{rest}</graph></graphml>"
    )
}

fn edge(source: &str, target: &str, data: &[(&str, &str)]) -> String {
    let data = data.iter().map(|(key, value)| format!("<data key='{key}'>{value}</data>"));
    format!("<edge source='{source}' target='{target}'>{}</edge>", data.collect::<String>())
}

const CAPACITIES: &str = "network.topology.capacities=true";

#[test]
fn latencies_follow_the_great_circle_or_else_the_peer_link() {
    let network = network(&with_file(ZOO), &[]);
    let names = json!(["Zürich", "St. Paul", "Pole", "Lost", "Island"]);
    assert_eq!(each(&network["servers"], "name"), names);
    assert_eq!(each(&network["stations"], "server"), names);
    assert_latencies(&network, "peer", &[2.0 * DEGREE_MS, 90.0 * DEGREE_MS, 7.0]);
    assert_eq!(links(&network, "peer", "capacity_bps"), json!([null, null, null]));
}

#[test]
fn parallel_links_sum_their_capacities() {
    let capacities =
        |settings: &[&str]| links(&network(&with_file(ZOO), settings), "peer", "capacity_bps");
    let peer = "network.peer.capacity=1 kbps";
    assert_eq!(capacities(&[CAPACITIES]), json!([3_500_000_000_u64, null, null]));
    assert_eq!(capacities(&[CAPACITIES, peer]), json!([3_500_000_000_u64, 1000, 1000]));
    assert_eq!(capacities(&[peer]), json!([2000, 1000, 1000]));
}

#[test]
fn check_says_what_was_done_and_its_scenario_runs_anywhere() {
    let sandbox = with_file(ZOO.replace("Lost", "Pole"));
    let own = ["network.servers.3.storage=1 GB", CAPACITIES];
    let checked = sandbox.mecsim(&arguments(&["check", "net.yaml"], &own));
    let done = ["1 self-loop", "1 parallel link", "coordinates for 1 link", "speed for 2 edges"];
    assert_mentions(&checked.stderr, &done);
    assert_mentions(&checked.stderr, &["2 components", "`Pole` is repeated", "named by id"]);
    assert_mentions(&checked.stdout, &["5 servers, 5 stations, 3 peer links", "2 from distance"]);
    sandbox.write("elsewhere/resolved.yaml", checked.stdout);
    let runs = sandbox.runs(&arguments(&["net.yaml"], &own));
    assert_eq!(sandbox.runs(&["elsewhere/resolved.yaml"]), runs);
}

#[test]
fn a_stated_latency_has_its_own_unit_or_its_keys_default() {
    let keys = "<key id='l' for='edge' attr.name='Latency'><default>4</default></key>";
    let edges = edge("a", "b", &[("l", "250 us")]) + &edge("b", "c", &[]);
    let sandbox = with_file(graph(keys, "undirected", &(edges + &edge("b", "a", &[("l", "9")]))));
    assert_latencies(&network(&sandbox, &[]), "peer", &[0.25, 4.0]);
    assert_mentions(&sandbox.mecsim(&["check", "net.yaml"]).stderr, &["2 edges as ms"]);
}

#[test]
fn fnss_gives_units_on_the_graph_and_an_edge_for_each_direction() {
    let units = "<data key='delay_unit'>us</data><data key='capacity_unit'>MBps</data>\
                 <data key='distance_unit'>Km</data>";
    let both = [("delay", "1500"), ("capacity", "10")];
    let edges = [edge("a", "b", &both), edge("b", "a", &both), edge("c", "b", &[("length", "50")])];
    let sandbox = with_file(graph("", "directed", &(edges.concat() + units)));
    let network = network(&sandbox, &[CAPACITIES]);
    assert_latencies(&network, "peer", &[1.5, 0.25]);
    assert_eq!(links(&network, "peer", "capacity_bps"), json!([80_000_000, null]));
    assert_eq!(sandbox.mecsim(&["check", "net.yaml"]).stderr, "");
}

#[test]
fn a_file_means_the_same_however_it_is_saved() {
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(ZOO.as_bytes()).unwrap();
    let utf16 = format!("\u{feff}{}", ZOO.replace("utf-8", "utf-16"));
    let mac = ZOO.replace("utf-8", "macintosh");
    let expected = network(&with_file(ZOO), &[]);
    for saved in [
        gzip.finish().unwrap(),
        zstd::encode_all(ZOO.as_bytes(), 1).unwrap(),
        utf16.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        encoding_rs::MACINTOSH.encode(&mac).0.into_owned(),
        format!("\n{ZOO}").replace('\n', "\r\n").into_bytes(),
        ZOO.replace("<graphml", "<!DOCTYPE graphml SYSTEM 'graphml.dtd'><graphml").into_bytes(),
        ZOO.replace("St. Paul", "St.\u{a0}Paul").into_bytes(),
        ZOO.replace("Zürich", " Z&#252;<!-- u --><![CDATA[rich]]>\n").into_bytes(),
    ] {
        assert_eq!(network(&with_file(saved), &[]), expected);
    }
}

#[test]
fn single_servers_have_settings_of_their_own() {
    let settings = [
        "network.storage=1 GB",
        "network.servers=[{name: Pole, transcoder: 9 Mbps}]",
        "network.servers.St. Paul.storage=2 GB",
        "network.servers.St. Paul.origin.latency=3 ms",
        "network.servers.Lost.origin=none",
    ];
    let sandbox = with_file(ZOO);
    let network = network(&sandbox, &settings);
    let servers = |key| each(&network["servers"], key);
    assert_eq!(servers("storage_bytes"), json!([1, 2, 1, 1, 1].map(|gb| gb * 1_000_000_000)));
    assert_eq!(servers("budget"), json!([4, 4, 9, 4, 4].map(|mbps| mbps * 1_000_000)));
    assert_latencies(&network, "origin", &[100.0, 3.0, 100.0, 100.0]);
    let sweep = ["net.yaml", "--sweep", "network.servers.Pole.storage=0,100%"];
    let runs = sandbox.runs(&sweep);
    assert!(metric(&runs[0], "hit_ratio") < metric(&runs[1], "hit_ratio"));
}

#[test]
fn setting_a_topology_replaces_the_servers() {
    for setting in ["network.topology=net", "network.topology.file=net"] {
        let checked = with_file(ZOO).json(&["check", "small.yaml", "--set", setting]);
        assert_eq!(checked["summary"]["servers"], 5);
    }
}

#[test]
fn saved_results_notice_a_changed_file() {
    let sandbox = with_file(ZOO);
    let run = ["run", "net.yaml", "--out", "out"];
    assert_eq!(sandbox.stdout(&run), sandbox.stdout(&run));
    sandbox.write("net", ZOO.replace("-179", "-170"));
    sandbox.assert_refused(&run, &["out", "net"]);
}

/// The counts of servers and links are those of NetworkX 3, without self-loops and parallel links.
#[test]
#[ignore = "needs topology/ and sites/ in MECSIM_DATA"]
fn every_public_network_loads_and_runs() {
    let known = [
        ("Abilene", 11, 14),
        ("Ai3", 10, 9),
        ("DeutscheTelekom", 39, 62),
        ("Garr201201", 61, 75),
        ("Interoute", 110, 146),
        ("Kdl", 754, 895),
    ];
    let files = ["topology", "sites"].map(|folder| fs::read_dir(public_data(folder)).unwrap());
    let mut compared = 0;
    for file in files.into_iter().flatten().map(Result::unwrap) {
        let name = file.file_name().into_string().unwrap();
        let setting = match name.rsplit('.').next() {
            Some("graphml") => CAPACITIES,
            Some("csv") => "network.topology.servers=8",
            _ => continue,
        };
        let sandbox = with_file(fs::read(file.path()).unwrap());
        for settings in [&[][..], &[setting]] {
            let runs = sandbox.runs(&arguments(&["net.yaml"], settings));
            assert_eq!(metric(&runs[0], "requests"), 300.0, "{name}");
        }
        if let Some((_, servers, links)) = known.iter().find(|(stem, ..)| name.starts_with(stem)) {
            let summary = &sandbox.json(&["check", "net.yaml"])["summary"];
            assert_eq!([&summary["servers"], &summary["peer_links"]], [servers, links], "{name}");
            compared += 1;
        }
    }
    assert_eq!(compared, known.len());
}
