//! What an explanation says of `peers: path`, `store` and `admit`.

use crate::cases::Case;
use crate::support::{Sandbox, assert_mentions};

/// What `explain` says of the requests of a viewer behind a parent cache, and of one beside it.
fn explained(policy: &str, playback: &str) -> Vec<String> {
    let sandbox = Sandbox::new();
    sandbox.write("requests.csv", "time,station,video\n0,east,1\n10,east,1\n20,west,1\n");
    let yaml = format!(
        "
catalog: {{videos: 1, duration: 4 s, bitrates: [1 Mbps]}}
network:
  servers: [{{name: hub}}, {{name: east, origin: none}}, {{name: west, origin: none}}]
  storage: 1 MB
  links: [{{between: [hub, east]}}, {{between: [hub, west]}}]
workload: {{trace: requests.csv, warmup: 0}}
policies: [{policy}]
{playback}"
    );
    sandbox.write("tree.yaml", yaml);
    (1..=3).map(|id| sandbox.explain("tree.yaml", id).0).collect()
}

#[test]
fn each_server_on_the_way_says_why_it_stored_or_did_not() {
    for playback in ["", "playback: {}"] {
        let down = explained("lcd", playback);
        assert_mentions(
            &down[0],
            &["hub stored version 1", "east did not store version 1: with `store: down`"],
        );
        assert_mentions(&down[1], &["east stored version 1"]);
        let second = explained("{name: second, like: lce, admit: 2}", playback);
        assert_mentions(
            &second[0],
            &["hub did not store version 1: missed 1 time, and `admit` is 2"],
        );
        assert_mentions(&second[1], &["east stored version 1: missed 2 times"]);
        assert_mentions(&second[2], &["west did not store version 1: missed 1 time"]);
        let apart = explained("{name: apart, like: lce, store: home}", playback);
        assert_mentions(
            &apart[2],
            &["east holds version 1, but it is not on the way to the origin"],
        );
    }
}

/// The trace has no counts, so the debugger's own must agree with what the engine stored.
#[test]
fn the_counts_of_admit_agree_with_what_the_case_stores() {
    let sandbox = Sandbox::new();
    sandbox.record("run.jsonl", &[&Case::named("tiers").scenario(), "--policy=lce-second"]);
    let script: String = (1..=300).map(|id| format!("explain {id}\n")).collect();
    let text = sandbox.step("run.jsonl", &script);
    let counts: Vec<&str> = text.lines().filter(|line| line.contains("`admit` is 2")).collect();
    assert!(counts.len() > 100);
    for line in counts {
        assert_eq!(line.contains("did not store"), line.contains("missed 1 time,"), "{line}");
    }
    assert!(!text.contains("declined"));
}
