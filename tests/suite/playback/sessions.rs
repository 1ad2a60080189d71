//! `run --sessions`.

use super::output::with_scenarios;
use crate::support::{Sandbox, Within, assert_close, csv_rows, metric};

/// The sessions of a sweep of `busy.yaml`, written to `name`.
fn of_sweep(sandbox: &Sandbox, name: &str, flags: &[&str]) -> String {
    let run = ["run", "busy.yaml", "--sweep=network.storage=5%,50%", "--sessions", name];
    sandbox.stdout(&[&run[..], flags].concat());
    sandbox.read(name)
}

#[test]
fn each_session_has_its_row() {
    let sandbox = with_scenarios();
    sandbox.stdout(&["run", "three.yaml", "--sessions=new/s.csv"]);
    assert_eq!(
        sandbox.read("new/s.csv"),
        "policy,replication,session,station,video,arrival_s,join_time_s,stall_s,stalls,played_s,\
         bitrate_mbps,switches,abandoned
lru,1,1,1,'=film,0.0,2.0,0.0,0,8.0,1.0,0,0
lru,1,2,1,'=film,100.0,5.0,1.0,1,8.0,1.0,0,0
lru,1,3,1,\"a, b\",200.0,,0.0,0,0.0,,0,1
"
    );
    assert_eq!(sandbox.list("new"), ["s.csv"]);
}

#[test]
fn rows_come_in_order_and_add_up_to_the_metrics() {
    let sandbox = with_scenarios();
    let rows = csv_rows(&of_sweep(&sandbox, "s.csv", &["--jobs=3"]));
    let runs = sandbox.runs(&["busy.yaml", "--sweep=network.storage=5%,50%"]);
    assert_eq!(rows.len(), 50 * runs.len());
    for (run, rows) in runs.iter().zip(rows.chunks(50)) {
        for (row, session) in rows.iter().zip(11..) {
            assert_eq!(run["policy"], row["policy"]);
            assert_eq!(run["replication"].to_string(), row["replication"]);
            assert_eq!(run["params"]["network.storage"], row[2]);
            assert_eq!(row["session"], session.to_string());
        }
        for key in ["stall_s", "stalls", "played_s", "switches", "abandoned"] {
            let sum = rows.iter().map(|row| row[key].parse::<f64>().unwrap()).sum();
            assert_close(sum, metric(run, key), Within::Relative(1e-9), key);
        }
    }
}

#[test]
fn the_bytes_are_the_same_however_the_runs_are_done() {
    let sandbox = with_scenarios();
    let whole = of_sweep(&sandbox, "s.csv", &["--jobs=1"]);
    assert_eq!(of_sweep(&sandbox, "s.csv", &["--jobs=4", "--trace=traces"]), whole);
    assert_eq!(sandbox.list("traces").len(), 8);
    assert_eq!(of_sweep(&sandbox, "out/more/s.csv", &["--out=out"]), whole);
    assert_eq!(of_sweep(&sandbox, "resumed.csv", &["--out=out"]), whole);
    let second: Vec<_> =
        csv_rows(&whole).chunks(50).skip(1).step_by(2).flatten().cloned().collect();
    assert_eq!(csv_rows(&of_sweep(&sandbox, "s.csv", &["--shard=2/2"])), second);
}

#[test]
fn nothing_but_earlier_sessions_is_overwritten() {
    let sandbox = with_scenarios();
    let results = sandbox.stdout(&["run", "three.yaml", "--format=csv"]);
    sandbox.write("results.csv", &results);
    for (flags, reason) in [
        (&["--sessions=three.csv"][..], "left alone"),
        (&["--sessions=results.csv"], "left alone"),
        (&["--sessions=s.csv.gz"], "ends in .csv"),
        (&["--sessions=./out/x/../results.csv", "--out=out"], "another name"),
        (&["--sessions=out/figures/sessions.csv", "--out=out"], "another name"),
        (&["--sessions=s.csv", "--trace=s.csv"], "another name"),
    ] {
        sandbox.assert_refused(&[&["run", "three.yaml"], flags].concat(), &["--sessions", reason]);
    }
    assert_eq!(sandbox.read("results.csv"), results);
    assert!(!sandbox.path("out").exists());
}

#[test]
fn whole_videos_have_no_sessions() {
    let sandbox = Sandbox::new();
    sandbox.assert_refused(&["run", "small.yaml", "--sessions=s.csv"], &["`playback`"]);
    assert_eq!(sandbox.list("."), ["small.yaml"]);
}
