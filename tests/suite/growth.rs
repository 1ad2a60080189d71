//! A saved folder that gains replications, policies or swept values.

use crate::support::{Sandbox, assert_mentions, contents};

const FIRST: [&str; 3] =
    ["--replications=2", "--policy=jccp,lru", "--sweep=network.storage=10%,30%"];

fn run(sandbox: &Sandbox, flags: &[&str], folder: &str) -> String {
    let finished = sandbox.mecsim(&[&["run", "small.yaml", "-v", "--out", folder], flags].concat());
    assert_eq!(finished.status, Some(0), "{}", finished.stderr);
    finished.stderr
}

#[test]
fn it_does_only_the_missing_runs_and_ends_as_a_fresh_one() {
    for (flags, all) in [
        (["--replications=3", FIRST[1], FIRST[2]], 12),
        ([FIRST[0], "--policy=lru,cocache,jccp", FIRST[2]], 12),
        ([FIRST[0], FIRST[1], "--sweep=network.storage=5%,10%,20%,30%"], 16),
        (["--replications=3", "--policy=arc,jccp,lru", "--sweep=network.storage=30%,20%,10%"], 27),
    ] {
        let [grown, fresh] = [Sandbox::new(), Sandbox::new()];
        run(&grown, &[&FIRST[..], &["--bound"]].concat(), "out");
        let flags = [&flags[..], &["--bound"]].concat();
        assert_mentions(&run(&grown, &flags, "out"), &[&format!("8 of {all} runs")]);
        run(&fresh, &flags, "out");
        assert!(contents(&grown.path("out")) == contents(&fresh.path("out")), "{flags:?}");
    }
}

#[test]
fn it_never_loses_a_run() {
    let sandbox = Sandbox::new();
    run(&sandbox, &FIRST, "out");
    let before = contents(&sandbox.path("out"));
    for flags in [
        ["--replications=1", FIRST[1], FIRST[2]],
        ["--replications=9", "--policy=jccp,cocache", FIRST[2]],
        [FIRST[0], FIRST[1], "--sweep=network.storage=5%,10%,20%"],
    ] {
        sandbox.assert_refused(
            &[&["run", "small.yaml", "--out=out"], &flags[..]].concat(),
            &["out", "as well as the new"],
        );
        assert!(contents(&sandbox.path("out")) == before);
    }
}
