//! Random small scenarios, crowded enough that caches evict, and transcoders and links fill.

use std::fmt;

use proptest::collection::vec;
use proptest::option;
use proptest::prelude::*;
use proptest::sample::{select, subsequence};
use proptest::test_runner::{Config, RngSeed};
use serde_json::{Value, json};

/// The same cases on every run.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(2017), failure_persistence: None, ..Config::default() }
}

/// A scenario as JSON, which is also YAML. A failed test prints it ready to be saved and run.
#[derive(Clone)]
pub struct Draft(pub Value);

impl Draft {
    pub fn yaml(&self) -> String {
        self.0.to_string()
    }

    pub fn experiment(&self) -> mecsim::Experiment {
        mecsim::Experiment::new(&mecsim::Scenario::from_yaml(&self.yaml()).unwrap()).unwrap()
    }

    /// Replaces a key at the top.
    pub fn with(mut self, key: &str, value: Value) -> Self {
        self.0[key] = value;
        self
    }

    pub fn with_every_server(mut self, key: &str, value: &str) -> Self {
        for server in self.0["network"]["servers"].as_array_mut().unwrap() {
            server[key] = value.into();
        }
        self
    }
}

impl fmt::Debug for Draft {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.yaml())
    }
}

/// The name of the one policy of every [`scenario`].
pub const POLICY: &str = "mix";

pub fn scenario() -> impl Strategy<Value = Draft> {
    (1..=4_usize, 1..=4_usize)
        .prop_flat_map(|(versions, servers)| {
            (any::<u32>(), catalog(versions), network(servers), workload(versions), policy())
        })
        .prop_map(|(seed, catalog, network, workload, policy)| {
            Draft(json!({
                "seed": seed, "catalog": catalog, "network": network, "workload": workload,
                "policies": [policy],
            }))
        })
}

fn catalog(versions: usize) -> impl Strategy<Value = Value> {
    let bitrates = subsequence(&["400 kbps", "1 Mbps", "1.34 Mbps", "2 Mbps", "4 Mbps"], versions);
    let cores = || vec(select(&[0.25, 0.5, 1.0]), versions);
    (1..=12, select(&["10 s", "1 min", "20..200 s"]), bitrates, cores(), cores()).prop_map(
        |(videos, duration, bitrates, decode, encode)| {
            json!({
                "videos": videos, "duration": duration, "bitrates": bitrates,
                "cores": {"decode": decode, "encode": encode},
            })
        },
    )
}

fn network(count: usize) -> impl Strategy<Value = Value> {
    let servers = select(&["Mbps", "streams", "cores"])
        .prop_flat_map(move |unit| (0..count).map(|index| server(index, unit)).collect::<Vec<_>>());
    let shape = (option::of(links(count)), option::of(0..=2), option::of(1..=6));
    (servers, shape, link(), link(), link()).prop_map(
        |(servers, (links, reach, stations), access, peer, origin)| {
            json!({
                "servers": servers, "links": links, "reach": reach, "stations": stations,
                "access": access, "peer": peer, "origin": origin,
            })
        },
    )
}

/// The first always has a link to the origin.
fn server(index: usize, unit: &'static str) -> impl Strategy<Value = Value> {
    let storage = select(&["0", "5%", "20%", "35%", "60%", "15 MB", "unlimited"]);
    let transcoder = prop_oneof![
        4 => (1..=5).prop_map(move |amount| format!("{amount} {unit}")),
        1 => select(&["none", "unlimited"]).prop_map(String::from),
    ];
    (storage, transcoder, any::<bool>()).prop_map(move |(storage, transcoder, is_indirect)| {
        json!({
            "name": format!("s{index}"), "storage": storage, "transcoder": transcoder,
            "origin": (is_indirect && index > 0).then_some("none"),
        })
    })
}

/// Each server is linked to at least one before it, so all reach the first.
fn links(servers: usize) -> impl Strategy<Value = Vec<Value>> {
    let to_earlier = |server: usize| {
        (subsequence((0..server).collect::<Vec<_>>(), 1..=server), link()).prop_map(
            move |(others, link)| {
                let join = |other| {
                    let mut link = link.clone();
                    link["between"] = json!([format!("s{other}"), format!("s{server}")]);
                    link
                };
                others.into_iter().map(join).collect::<Vec<_>>()
            },
        )
    };
    (1..servers).map(to_earlier).collect::<Vec<_>>().prop_map(|links| links.concat())
}

/// An idle link has room for any version, so the first request is always served.
fn link() -> impl Strategy<Value = Value> {
    let latency = select(&["0", "10 ms", "5..40 ms", "100 ms"]);
    let capacity = option::weighted(0.3, select(&["4 Mbps", "7.5 Mbps", "30 Mbps"]));
    (latency, option::of(select(&["2 Mbps", "50 Mbps"])), capacity).prop_map(
        |(latency, rate, capacity)| json!({"latency": latency, "rate": rate, "capacity": capacity}),
    )
}

fn workload(versions: usize) -> impl Strategy<Value = Value> {
    let popularity = (select(&[0.0, 0.8, 1.5]), any::<bool>());
    let rate = select(&["1/min", "8/min", "1/s"]);
    let warmup = select(&["0", "7", "25%"]);
    (rate, 10..=300, warmup, popularity, option::of(vec(1..=5, versions))).prop_map(
        |(rate, requests, warmup, (zipf, shuffle), shares)| {
            json!({
                "rate": rate, "requests": requests, "warmup": warmup, "versions": shares,
                "popularity": {"zipf": zipf, "shuffle": shuffle},
            })
        },
    )
}

fn policy() -> impl Strategy<Value = Value> {
    let mostly = || proptest::bool::weighted(0.8);
    (mostly(), mostly(), select(&["jccp", "cheapest"]), select(&["all", "highest", "latest"]))
        .prop_map(|(peers, transcode, scheduler, keep)| {
            json!({
                "name": POLICY, "peers": peers, "transcode": transcode, "scheduler": scheduler,
                "keep": keep,
            })
        })
}
