//! Mistakes that users have really made, and the way out that each message gives.

use crate::support::{Sandbox, assert_mentions};

#[test]
fn each_slip_is_answered_with_what_was_meant() {
    let sandbox = Sandbox::new();
    for (flag, help) in [
        ("--set=storage=5%,10%", "`--sweep network.storage=5%,10%`"),
        ("--set=network.storage=5%, 10%", "`--sweep network.storage=5%,10%`"),
        ("--set=network.servers=3,10", "`--sweep network.servers=3,10`"),
        ("--set=workload.zipf=0.6,0.9", "`--sweep workload.popularity.zipf=0.6,0.9`"),
        ("--set=workload.zipf=0.9", "did you mean `workload.popularity.zipf`?"),
        ("--sweep=zipf=0.6,0.9", "did you mean `workload.popularity.zipf`?"),
        ("--set=workload.warmup=0.2", "write `20%`"),
        ("--set=warmup=20%", "did you mean `workload.warmup`?"),
        ("--policy=lur", "did you mean `lru`?"),
        ("--policy=mru", "use one of"),
        ("--out=r.csv", "--format csv"),
    ] {
        sandbox.assert_refused(&["run", "small.yaml", flag], &[help]);
    }
    assert_eq!(sandbox.list("."), ["small.yaml"]);
}

#[test]
fn a_comma_in_one_number_or_in_text_is_no_sweep() {
    let sandbox = Sandbox::new();
    for setting in
        ["workload.popularity.zipf=0,8", "network.storage=1,5 GB", "catalog.videos=1,000"]
    {
        let said = sandbox.mecsim(&["check", "small.yaml", "--set", setting]).stderr;
        assert!(!said.contains("--sweep"), "{said}");
    }
    assert_mentions(
        &sandbox.stdout(&["check", "small.yaml", "--set=name=east, west"]),
        &["east, west"],
    );
}
