//! Parent caches: `peers: path`, `store` and `admit`.

use crate::cases::Case;
use crate::support::{Sandbox, assert_mentions, metric};

#[test]
fn tiers_agree_request_by_request() {
    Case::named("tiers").assert_agrees_request_by_request();
}

#[test]
fn a_copy_is_stored_from_the_nth_time_on() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "requests.csv",
        "time,video,size\n1,a,1\n2,a,1\n3,a,1\n4,a,1\n5,b,1\n6,b,1\n7,b,1\n8,a,1\n9,a,1\n",
    );
    sandbox.write(
        "admit.yaml",
        "network: {servers: 1, storage: 1 B}\nworkload: {trace: requests.csv}\npolicies: [{name: p, admit: 3}]",
    );
    // `a` is stored at its third request and, since its count outlives eviction, again at once.
    assert_eq!(metric(&sandbox.runs(&["admit.yaml"])[0], "local_hit"), 2.0);
}

#[test]
fn a_plan_counts_only_on_the_peers_on_the_path() {
    let sandbox = Sandbox::new();
    let scenario = Case::named("tiers").scenario();
    let policy = "--set=policies=[{name: p, like: greedy, peers: path}]";
    // Without a warm-up the plan is made for the very requests that are counted.
    let args = [&scenario, policy, "--set=workload.warmup=0"];
    let expected = &sandbox.json(&[&["plan"], &args[..]].concat())["plans"][0]["expected"];
    let run = &sandbox.runs(&args)[0];
    assert!((expected["hit_ratio"].as_f64().unwrap() - metric(run, "hit_ratio")).abs() < 1e-9);
}

#[test]
fn every_eviction_and_priced_can_store_along_the_path() {
    let sandbox = Sandbox::new();
    let scenario = Case::named("tiers").scenario();
    for eviction in
        ["lru-k", "sieve", "s3fifo", "arc", "w-tinylfu", "gdsf", "wgdsf", "belady", "priced"]
    {
        let policy =
            format!("--set=policies=[{{like: lce, transcode: true, eviction: {eviction}}}]");
        let run = &sandbox.runs(&[&scenario, &policy])[0];
        assert!(metric(run, "peer_hit") > 0.0 && metric(run, "evictions") > 0.0, "{eviction}");
    }
}

#[test]
fn a_plan_has_no_use_for_store_or_admit() {
    let policy = "--set=policies=[{like: pbc, store: path}]";
    assert_mentions(
        &Sandbox::new().mecsim(&["run", "small.yaml", policy]).stderr,
        &["store", "unused"],
    );
}
