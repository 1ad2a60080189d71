//! Tables, warnings, the report and saved folders under playback.

use std::fs;

use crate::support::{Sandbox, Within, assert_close, assert_mentions, contents, csv_rows, metric};

/// Three viewers, far apart in time, of a video of two segments of 4 Mbit. The first has 2 Mbps: it
/// joins after 2 s. The second has 0.8 Mbps: it joins after 5 s, and stalls for 1 s. The third has
/// 0.1 Mbps, and gives up after 10 s.
const THREE: &str = "\
catalog: {duration: 8 s, bitrates: [1 Mbps]}
network: {servers: 1, storage: 1 GB, access: {latency: 0 ms}, origin: {latency: 0 ms}}
playback: {patience: 10 s, bandwidth: {file: logs}}
workload: {trace: three.csv, warmup: 0}
policies: [lru]
replications: 1
";

/// Sessions that overlap, stall and leave early.
const BUSY: &str = "\
catalog: {videos: 10, duration: 1 min, bitrates: [1 Mbps, 2 Mbps, 4 Mbps]}
network:
  servers: 2
  storage: 20%
  transcoder: 4 Mbps
  peer: {latency: 10 ms}
  origin: {latency: 100 ms, capacity: 10 Mbps}
playback: {buffer: 8 s, patience: 10 s, watch: {mean: 30 s}, bandwidth: {file: logs}}
workload: {rate: 20/min, requests: 60, warmup: 10, popularity: {zipf: 0.8}}
policies: [jccp, lru]
replications: 2
";

pub(super) fn with_scenarios() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("three.yaml", THREE);
    sandbox.write("three.csv", "time,video\n0,=film\n100,=film\n200,\"a, b\"\n");
    sandbox.write("busy.yaml", BUSY);
    for (name, rate) in [("a", 2.0), ("b", 0.8), ("c", 0.1)] {
        sandbox.write(&format!("logs/{name}.txt"), format!("0 0\n20 {rate}\n"));
    }
    sandbox
}

/// The figures in each of a table's lines that starts with `policy`.
fn figures<'a>(table: &'a str, policy: &str) -> Vec<Vec<&'a str>> {
    let lines = table.lines().filter_map(|line| line.strip_prefix(policy));
    lines.map(|line| line.split_whitespace().collect()).collect()
}

#[test]
fn the_table_shows_what_viewers_got_and_what_the_edge_did() {
    let table = with_scenarios().stdout(&["run", "three.yaml"]);
    assert_mentions(&table, &["3 counted sessions", "rebuffer", "failed", "delayed", "offload"]);
    // 1 s stalled in 17; 2 hits in 5 requests; 3 segments from the origin for the 4 that arrived.
    let viewers = vec!["3.500", "5.88", "1.000", "33.33", "33.33"];
    assert_eq!(figures(&table, "lru"), [viewers, vec!["40.0", "0.0", "25.0"]]);
}

#[test]
fn tables_of_a_sweep_keep_every_column_within_the_width() {
    let table = with_scenarios().stdout(&["run", "busy.yaml", "--sweep=network.storage=5%,50%"]);
    assert!(table.lines().all(|line| line.chars().count() <= 100), "{table}");
    for heading in ["join", "abandoned", "failed", "offload", "utilisation"] {
        assert_eq!(table.matches(heading).count(), 2, "{heading}, and its differences:\n{table}");
    }
}

#[test]
fn a_sweep_can_have_points_with_and_without_playback() {
    let sandbox = with_scenarios();
    let run = ["run", "small.yaml", "--set=workload.requests=30", "--sweep=playback=null,{}"];
    let table = sandbox.stdout(&[&run[..], &["--out=out", "--sessions=s.csv"]].concat());
    assert_mentions(&table, &["30 counted sessions or 30 counted requests", "join", "startup"]);
    assert_eq!(sandbox.stdout(&["report", "out"]), table);
    let rows = csv_rows(&sandbox.read("out/results.csv"));
    let column = |key: &str| rows.iter().map(|row| row[key].as_str()).collect::<Vec<_>>();
    assert_eq!(column("sessions"), ["", "", "30", "30"]);
    assert_eq!(column("redirects"), ["0", "0", "", ""]);
    assert_eq!(csv_rows(&sandbox.read("s.csv")).len(), 60);
    assert!(!sandbox.read("out/report.html").contains("earlier release"));
}

#[test]
fn figures_hold_the_waits_of_each_session() {
    let sandbox = with_scenarios();
    sandbox.stdout(&["run", "three.yaml", "--out=out"]);
    let assert_curve = |name: &str, expected: &[(f64, f64)]| {
        let rows = csv_rows(&sandbox.read(&format!("out/figures/{name}.csv")));
        assert_eq!(rows.len(), expected.len(), "{rows:?}");
        for (row, &(x, y)) in rows.iter().zip(expected) {
            assert_close(row[2].parse().unwrap(), x, Within::Relative(0.01), name);
            assert_close(row["value"].parse().unwrap(), y, Within::Absolute(1e-9), name);
        }
    };
    assert_curve("join-time", &[(2.0, 100.0 / 3.0), (5.0, 200.0 / 3.0), (10.0, 100.0)]);
    assert_curve("rebuffering", &[(0.0, 50.0), (100.0 / 9.0, 0.0)]);
    let second = "\
\"lru, session 2\",joining,0.0,5.0,,
\"lru, session 2\",segment,5.0,,1,4.0
\"lru, session 2\",stalled,9.0,1.0,,
\"lru, session 2\",segment,10.0,,1,4.0
\"lru, session 2\",end,14.0,,,
\"lru, session 3, abandoned\",joining,0.0,10.0,,
";
    assert_mentions(&sandbox.read("out/figures/sessions.csv"), &[second]);
}

#[test]
fn shares_of_outcomes_and_of_versions_are_whole() {
    let sandbox = with_scenarios();
    let faster = "--set=playback.bandwidth={mean: 20 Mbps}";
    sandbox.stdout(&["run", "busy.yaml", faster, "--set=playback.live=2", "--out=out"]);
    for (name, part) in [("outcomes", "delayed hit"), ("version-shares", "version 3")] {
        let rows = csv_rows(&sandbox.read(&format!("out/figures/{name}.csv")));
        assert!(rows.iter().any(|row| row["part"] == part), "{rows:?}");
        let shares = rows.iter().filter(|row| row["bar"] == "lru");
        let sum = shares.map(|row| row[3].parse::<f64>().unwrap()).sum();
        assert_close(sum, 100.0, Within::Absolute(1e-9), name);
    }
}

#[test]
fn the_curve_of_utilisation_comes_with_its_stalls() {
    let sandbox = with_scenarios();
    sandbox.stdout(&["run", "busy.yaml", "--sweep=workload.rate=5/min,20/min", "--out=out"]);
    assert_mentions(
        &sandbox.read("out/figures/utilisation.csv"),
        &["(sessions/min)", "transcoder utilisation", "stalled on transcodes", "rebuffer ratio"],
    );
}

#[test]
fn stalls_on_transcodes_are_warned_of_with_the_server() {
    let sandbox = Sandbox::new();
    // One viewer leaves the top version at `b`. Then one wants the lower, which `b` makes too slowly.
    sandbox.write("two.csv", "time,station,video,version\n0,b,v,2\n100,b,v,1\n");
    sandbox.write(
        "slow.yaml",
        "catalog: {duration: 20 s, bitrates: [1 Mbps, 2 Mbps]}
network: {servers: [{name: a}, {name: b}], storage: 1 GB, transcoder: 2 Mbps}
playback: {abr: fixed, transcode_speed: 0.5}
workload: {trace: two.csv, warmup: 0}
policies: [lru, jccp]
replications: 1",
    );
    let warned = sandbox.mecsim(&["run", "slow.yaml"]).stderr;
    assert_mentions(&warned, &["stalled time of jccp went on transcodes", "`b`", "`headroom`"]);
    let on_the_radio = with_scenarios().mecsim(&["run", "three.yaml"]);
    assert!(!on_the_radio.stderr.contains("transcodes"), "{}", on_the_radio.stderr);
}

#[test]
fn cold_caches_are_warned_of_and_warm_ones_are_not() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "cold.yaml",
        "catalog: {videos: 300, duration: 20 s, bitrates: [1 Mbps]}
network: {servers: 1, storage: 100%}
playback: {}
workload: {rate: 1/s, requests: 600, warmup: 0, popularity: {zipf: 0}}
policies: [lru]
replications: 1",
    );
    assert_mentions(&sandbox.mecsim(&["run", "cold.yaml"]).stderr, &["still climbing"]);
    // Taken for independent draws, the 100 segments of each session would often show a climb.
    for seed in 1..=8 {
        let finished = sandbox.mecsim(&[
            "run",
            "cold.yaml",
            "--set=catalog={videos: 4, duration: 400 s, bitrates: [1 Mbps]}",
            "--set=network.storage=50%",
            "--set=workload={rate: 1/day, requests: 50, warmup: 10, popularity: {zipf: 0}}",
            &format!("--seed={seed}"),
        ]);
        assert_eq!((finished.status, &*finished.stderr), (Some(0), ""));
    }
}

#[test]
fn check_describes_segments_and_logs() {
    let sandbox = with_scenarios();
    assert_mentions(
        &sandbox.stdout(&["check", "three.yaml"]),
        &["1 run of 3 sessions", "trace: 3 sessions", "4 segments of 4 s", "3 logs of 1 min"],
    );
    let checked = sandbox.json(&["check", "three.yaml"]);
    let mean = checked["summary"]["playback"]["bandwidth_logs"]["mean_bps"].as_f64().unwrap();
    assert_close(mean, 2.9e6 / 3.0, Within::Relative(1e-9), "the mean rate");
    assert_mentions(&sandbox.stdout(&["check", "live"]), &["live, in segments of"]);
}

#[test]
fn shards_merge_and_a_folder_resumes() {
    let sandbox = with_scenarios();
    let sweep = ["run", "busy.yaml", "--sweep=playback.abr=bba,bola"];
    let run = |flags: &[&str]| sandbox.mecsim(&[&sweep[..], flags].concat());
    let table = run(&["--out=whole"]).stdout;
    run(&["--shard=1/2", "--out=1"]);
    run(&["--shard=2/2", "--out=2"]);
    assert_eq!(sandbox.stdout(&["merge", "2", "1", "--out=merged"]), table);
    let whole = contents(&sandbox.path("whole"));
    assert_eq!(contents(&sandbox.path("merged")), whole);
    assert_mentions(&run(&["--out=whole"]).stderr, &["resuming: 8 of 8"]);
    fs::remove_dir_all(sandbox.path("whole/figures")).unwrap();
    assert_eq!(sandbox.stdout(&["report", "whole"]), table);
    assert_eq!(contents(&sandbox.path("whole")), whole);
    assert_eq!(metric(&sandbox.json(&["report", "merged"])["runs"][7], "sessions"), 50.0);
}

#[test]
fn a_folder_of_logs_is_part_of_an_experiment() {
    let sandbox = with_scenarios();
    let run = ["run", "three.yaml", "--out=out"];
    let write = |b: &str, c: &str| {
        sandbox.write("logs/b.txt", b);
        sandbox.write("logs/c.txt", c);
    };
    write("0 0\n1 2\n2 3\n", "3 4\n4 5\n");
    sandbox.stdout(&run);
    fs::rename(sandbox.path("logs"), sandbox.path("moved")).unwrap();
    let moved = sandbox.mecsim(&[&run[..], &["--set=playback.bandwidth.file=moved"]].concat());
    assert_mentions(&moved.stderr, &["resuming: 1 of 1"]);
    fs::rename(sandbox.path("moved"), sandbox.path("logs")).unwrap();
    // Another rate, and then the same rows divided otherwise between the files.
    for (b, c) in [("0 0\n1 2\n2 9\n", "3 4\n4 5\n"), ("0 0\n1 2\n", "2 3\n3 4\n4 5\n")] {
        write(b, c);
        sandbox.assert_refused(&run, &["playback.bandwidth", "other content"]);
    }
}
