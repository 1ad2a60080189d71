//! The evictions other than `lru`.

use std::collections::BTreeMap;

use proptest::prelude::*;
use serde_json::{Value, json};

use crate::arbitrary::{POLICY, scenario, seeded};
use crate::cases::Case;
use crate::properties::Auditor;
use crate::public_data::webcachesim_misses;
use crate::support::{
    Sandbox, Within, assert_close, assert_mentions, events_of, metric, oracle_general,
};

#[test]
fn evictions_agree_request_by_request() {
    Case::named("evictions").assert_agrees_request_by_request();
}

/// The counts are those of libCacheSim 0.3.5, whose last three differ in admission and ties.
#[test]
#[ignore = "needs traces/webcachesim.tr in MECSIM_DATA"]
fn evictions_miss_as_often_as_in_libcachesim() {
    for (eviction, expected, tolerance) in [
        ("lru", [6552, 4521, 1997], 0.0),
        ("fifo", [7040, 5019, 2286], 0.0),
        ("lfu", [5283, 3708, 1839], 0.0),
        ("sieve", [5573, 3772, 1829], 0.0),
        ("gdsf", [5290, 3494, 1392], 0.05),
        ("s3fifo", [5276, 3780, 1856], 0.05),
        ("belady", [4370, 2633, 1213], 0.05),
    ] {
        for (misses, expected) in webcachesim_misses(eviction).into_iter().zip(expected) {
            assert_close(misses, expected.into(), Within::Relative(tolerance), eviction);
        }
    }
}

/// 30,000 requests in `t.oracleGeneral`, with sizes from 10 B to 900 kB, or all of one byte.
fn mixed_trace(has_sizes: bool) -> Sandbox {
    let mix = |value: u64| {
        let value = value.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (value ^ value >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 33
    };
    let request = |time: u64| {
        let id = 1 + mix(2 * time) % (1 << (4 + mix(2 * time + 1) % 10));
        let size = (1 + mix(id) % 9) * 10_u64.pow((mix(id) / 9 % 5 + 1) as u32);
        (time as u32, id, if has_sizes { size as u32 } else { 1 })
    };
    let sandbox = Sandbox::new();
    sandbox.write("t.oracleGeneral", oracle_general(&Vec::from_iter((0..30_000).map(request))));
    sandbox
}

/// The counts are those of libCacheSim 0.3.5 on the same requests. Its ARC moves the target by bytes
/// where ours does by copies, and its W-TinyLFU counts in a sketch that ages at another pace.
#[test]
fn clock_arc_and_w_tinylfu_miss_as_often_as_in_libcachesim() {
    for (eviction, has_sizes, expected, tolerance) in [
        ("clock", false, [21_277, 13_965, 6_437], 0.0),
        ("clock", true, [25_053, 17_824, 9_640], 0.0),
        ("arc", false, [17_709, 11_965, 6_098], 0.0),
        ("arc", true, [21_677, 15_319, 8_502], 0.015),
        ("w-tinylfu", false, [17_415, 11_726, 6_214], 0.025),
        ("{like: w-tinylfu, selective: true}", true, [13_947, 10_686, 7_592], 0.05),
    ] {
        let sandbox = mixed_trace(has_sizes);
        let storages = if has_sizes { "5 MB, 20 MB, 100 MB" } else { "100 B, 400 B, 2000 B" };
        let scenario = format!(
            "network: {{servers: 1}}\nworkload: {{trace: t.oracleGeneral}}\n\
             policies: [{eviction}]\nsweep: {{network.storage: [{storages}]}}"
        );
        sandbox.write("s.yaml", scenario);
        for (run, expected) in sandbox.runs(&["s.yaml"]).iter().zip(expected) {
            assert_close(
                metric(run, "origin"),
                expected.into(),
                Within::Relative(tolerance),
                eviction,
            );
        }
    }
}

/// The counts are those of libCacheSim 0.3.5 on the same requests.
#[test]
fn selective_evictions_miss_as_often_as_in_libcachesim() {
    let sandbox = mixed_trace(true);
    sandbox.write(
        "sizes.yaml",
        "network: {servers: 1, storage: 5 MB}\nworkload: {trace: t.oracleGeneral}\n\
         policies: [{like: s3fifo, selective: true}, {like: gdsf, selective: true}]",
    );
    for (run, expected) in sandbox.runs(&["sizes.yaml"]).iter().zip([17_881.0, 11_684.0]) {
        assert_close(metric(run, "origin"), expected, Within::Relative(0.005), "misses");
    }
}

#[test]
fn the_tuned_evictions_contain_the_plain_ones() {
    let metrics = |parts: &str| {
        let policies = format!("--set=policies=[{{name: p, like: jccp, {parts}}}]");
        Sandbox::new().runs(&["small.yaml", &policies])[0]["metrics"].clone()
    };
    assert_eq!(metrics("eviction: lru-k, k: 1"), metrics("eviction: lru"));
    assert_ne!(metrics("eviction: lru-k"), metrics("eviction: lru"));
    assert_eq!(metrics("eviction: gd-star"), metrics("eviction: gdsf"));
    assert_ne!(metrics("eviction: gd-star, beta: 0.5"), metrics("eviction: gdsf"));
}

#[test]
fn a_tuning_that_is_wrong_or_unused_is_named() {
    let sandbox = Sandbox::new();
    for (parts, message) in [("k: 0", "zero"), ("k: 5000", "limit"), ("beta: 0", "0.05 to 20")] {
        let policies = format!("--set=policies=[{{name: p, {parts}}}]");
        sandbox.assert_refused(&["run", "small.yaml", &policies], &["policies.p.", message]);
    }
    let unused = sandbox.mecsim(&["run", "small.yaml", "--set=policies=[{name: p, k: 3}]"]);
    assert_mentions(&unused.stderr, &["policies.p.k", "not lru-k"]);
    let endless = ["--policy=belady", "--set=workload.requests=2e9", "--set=workload.rate=10/s"];
    sandbox.assert_refused(&[&["run", "small.yaml"], &endless[..]].concat(), &["look ahead"]);
}

#[test]
fn the_victim_has_the_lowest_rank() {
    for eviction in ["lru", "lru-k", "fifo", "lfu", "gdsf", "gd-star", "wgdsf", "belady"] {
        let policies = format!("--set=policies=[{{name: p, like: jccp, eviction: {eviction}}}]");
        let (_, events) = Sandbox::new().traced(&["small.yaml", &policies]);
        let mut caches: BTreeMap<String, BTreeMap<String, (f64, u64)>> = BTreeMap::new();
        for event in &events {
            let [server, version] = match event["event"].as_str() {
                Some("request") => ["source", "source_version"],
                _ => ["server", "version"],
            };
            let cache = caches.entry(event[server].to_string()).or_default();
            let copy = format!("{} {}", event["video"], event[version]);
            if event["event"] == "evict" {
                let rank = cache.remove(&copy).unwrap();
                assert!(cache.values().all(|&other| rank < other), "{eviction}: {event}");
            } else if !event["rank"].is_null() {
                cache.insert(copy, serde_json::from_value(event["rank"].clone()).unwrap());
            }
        }
        assert!(events_of(&events, "evict").count() > 20);
    }
}

/// The victims in a cache of two videos. `a` to `c` are sport, and `x` to `z` news.
fn victims(policy: &str, requests: &[(u64, char)]) -> String {
    let sandbox = Sandbox::new();
    let catalog = "a,8,sport\nb,8,sport\nc,8,sport\nx,8,news\ny,8,news\nz,8,news\n";
    sandbox.write("catalog.csv", format!("video,duration,genres\n{catalog}"));
    let rows: String = requests.iter().map(|(time, video)| format!("{time},{video}\n")).collect();
    sandbox.write("requests.csv", format!("time,video\n{rows}"));
    let scenario = json!({
        "catalog": {"file": "catalog.csv", "bitrates": ["1 Mbps"]},
        "network": {"servers": 1, "storage": "2 MB"},
        "workload": {"trace": "requests.csv", "warmup": 0},
        "policies": [policy],
    });
    sandbox.write("two.yaml", scenario.to_string());
    let (_, events) = sandbox.traced(&["two.yaml"]);
    events_of(&events, "evict").map(|event| &event["video"]).filter_map(Value::as_str).collect()
}

#[test]
fn wgdsf_keeps_the_genre_that_is_asked_for_more() {
    let requests = [(1, 'a'), (2, 'x'), (3, 'b')];
    assert_eq!(victims("gdsf", &requests), "a");
    assert_eq!(victims("wgdsf", &requests), "x");
}

#[test]
fn wgdsf_forgets_old_uses_at_any_time_scale() {
    for scale in [1, 1000] {
        // `x` leaves after 2 units, which becomes the half-life. Then `y` idles for long.
        let times = [1, 2, 3, 4, 5, 6, 1000, 1000, 1001].map(|time| time * scale);
        let requests: Vec<_> = times.into_iter().zip("xyzyyyyzx".chars()).collect();
        assert_eq!(victims("gdsf", &requests), "xz");
        assert_eq!(victims("wgdsf", &requests), "xy");
    }
}

fn one_a_second(videos: &str) -> Vec<(u64, char)> {
    (1..).zip(videos.chars()).collect()
}

#[test]
fn lru_k_goes_by_the_use_before_the_last() {
    assert_eq!(victims("lru", &one_a_second("abbac")), "b");
    assert_eq!(victims("lru-k", &one_a_second("abbac")), "a");
    assert_eq!(victims("lru-k", &one_a_second("aabc")), "b");
}

#[test]
fn s3fifo_keeps_what_was_used_twice_through_a_scan() {
    assert_eq!(victims("s3fifo", &one_a_second("aaabcxyz")), "bcxy");
    assert_eq!(victims("s3fifo", &one_a_second("aabcx")), "ab");
}

/// Of a cache of two that stores every miss, by trying every victim.
fn fewest_evictions(held: &[char], requests: &[char]) -> usize {
    match (held, requests) {
        (_, []) => 0,
        (_, [next, rest @ ..]) if held.contains(next) => fewest_evictions(held, rest),
        (&[a, b], &[next, ref rest @ ..]) => {
            1 + fewest_evictions(&[a, next], rest).min(fewest_evictions(&[b, next], rest))
        }
        (_, [next, rest @ ..]) => fewest_evictions(&[held, &[*next]].concat(), rest),
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn belady_evicts_as_seldom_as_brute_force(videos in "[abcx]{6,16}") {
        let fewest = fewest_evictions(&[], &videos.chars().collect::<Vec<_>>());
        prop_assert_eq!(victims("belady", &one_a_second(&videos)).len(), fewest);
    }

    #[test]
    fn every_eviction_keeps_the_books_under_any_keep_rule(mut draft in scenario()) {
        let queues = ["fifo", "clock", "sieve", "s3fifo", "arc", "w-tinylfu"];
        for eviction in queues.into_iter().chain(["lru-k", "lfu", "gd-star", "wgdsf", "belady"]) {
            draft.0["policies"][0]["eviction"] = eviction.into();
            Auditor::audit(&draft, POLICY);
        }
    }
}

/// The video and version of the first victim of a cache that holds 6 Mbps of video.
fn first_victim(eviction: &str, requests: &[(&str, u8)]) -> Value {
    let sandbox = Sandbox::new();
    let rows = requests
        .iter()
        .zip(0..)
        .map(|((video, version), time)| format!("{time},{video},{version}\n"));
    sandbox.write("t.csv", format!("time,video,version\n{}", rows.collect::<String>()));
    let scenario = json!({
        "catalog": {"duration": "8 s", "bitrates": ["1 Mbps", "2 Mbps"]},
        "network": {"servers": 1, "storage": "6 MB", "transcoder": "unlimited"},
        "workload": {"trace": "t.csv"},
        "policies": [{"like": "jccp", "eviction": eviction}],
    });
    sandbox.write("s.yaml", scenario.to_string());
    let (_, events) = sandbox.traced(&["s.yaml"]);
    let victim = events_of(&events, "evict").next().unwrap();
    json!([victim["video"], victim["version"]])
}

#[test]
fn a_transcode_reads_before_it_stores_and_saves_its_source_from_a_tie() {
    let requests = [("a", 2), ("a", 1), ("a", 1), ("a", 2), ("b", 2), ("b", 2), ("c", 2)];
    assert_eq!(first_victim("lru-k", &requests), json!(["a", 2]));
    let requests = [("a", 2), ("b", 2), ("a", 1), ("c", 2)];
    assert_eq!(first_victim("belady", &requests), json!(["b", 2]));
}
