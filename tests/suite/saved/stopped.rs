//! Sweeps that a signal or a full disk stops, and that the same command finishes.

use std::fs;
use std::process::{Child, Command, Output};
use std::time::{Duration, Instant};

use super::{SWEEP, assert_refused_untouched, assert_same_folders, contents, sweep};
use crate::support::{PATIENCE, Sandbox, assert_mentions};

/// Two quick runs, then two that leave time for a signal.
const SLOW: [&str; 4] = ["run", "small.yaml", "--sweep=workload.requests=300,1500000", "--jobs=1"];

fn saved_runs(sandbox: &Sandbox) -> usize {
    let journal = fs::read_to_string(sandbox.path("out/runs.jsonl"));
    journal.map_or(0, |text| text.matches('\n').count())
}

fn start_and_save_two_runs(sandbox: &Sandbox, args: &[&str]) -> Child {
    let mut child = sandbox.command(args).spawn().unwrap();
    let start = Instant::now();
    while saved_runs(sandbox) < 2
        && child.try_wait().unwrap().is_none()
        && start.elapsed() < PATIENCE
    {
        std::thread::sleep(Duration::from_millis(1));
    }
    child
}

/// Runs mecsim where a write fails once its file passes so many blocks of 512 bytes.
pub(super) fn on_a_small_disk(
    sandbox: &Sandbox,
    blocks: usize,
    args: &[&str],
) -> (Option<i32>, String) {
    let script = format!(r#"trap "" XFSZ && ulimit -f {blocks} && exec "$@""#);
    let Output { status, stderr, .. } = Command::new("sh")
        .args(["-c", &script, "sh", env!("CARGO_BIN_EXE_mecsim")])
        .args(args)
        .current_dir(sandbox.path("."))
        .output()
        .unwrap();
    (status.code(), String::from_utf8(stderr).unwrap())
}

/// Finishes `out`, and gives the number of runs that this took.
#[track_caller]
fn resume(sandbox: &Sandbox, args: &[&str]) -> usize {
    let finished = sandbox.mecsim(&[args, &["--out=out", "-v"]].concat());
    assert_eq!(finished.status, Some(0), "{}", finished.stderr);
    finished.stderr.matches("starting ").count()
}

#[test]
fn killed_and_resumed_equals_uninterrupted() {
    let sandbox = Sandbox::new();
    sandbox.stdout(&[&SLOW[..], &["--out=whole"]].concat());
    for (signal, status) in [("KILL", None), ("INT", Some(130)), ("TERM", Some(143))] {
        let child = start_and_save_two_runs(&sandbox, &[&SLOW[..], &["--out=out"]].concat());
        let kill = format!("kill -{signal} {}", child.id());
        Command::new("sh").args(["-c", &kill]).status().unwrap();
        assert_eq!(child.wait_with_output().unwrap().status.code(), status, "{signal}");
        let left = 4 - saved_runs(&sandbox);
        assert_eq!(resume(&sandbox, &SLOW), left, "{signal}");
        assert_same_folders(&sandbox, "out", "whole");
        assert_eq!(resume(&sandbox, &SLOW), 0);
        fs::remove_dir_all(sandbox.path("out")).unwrap();
    }
}

#[test]
fn a_folder_in_use_is_refused() {
    let sandbox = Sandbox::new();
    let endless = ["run", "small.yaml", "--sweep=workload.requests=300,1000000000", "--out=out"];
    let mut first = start_and_save_two_runs(&sandbox, &endless);
    let second = sandbox.mecsim(&endless);
    first.kill().unwrap();
    first.wait().unwrap();
    assert_eq!(second.status, Some(2), "{second:?}");
    assert_mentions(&second.stderr, &["another mecsim"]);
    assert_eq!(saved_runs(&sandbox), 2);
}

#[test]
fn a_disk_that_fills_at_any_stage_loses_nothing() {
    let sandbox = Sandbox::new();
    sandbox.stdout(&sweep(&["--out=whole"]));
    let largest = contents(&sandbox.path("whole")).values().map(String::len).max().unwrap();
    for blocks in [0, 1, 8, largest / 2048, largest / 1024, (largest - 1) / 512] {
        let (status, stderr) = on_a_small_disk(&sandbox, blocks, &sweep(&["--out=out"]));
        assert_eq!(status, Some(1), "{blocks} blocks: {stderr}");
        assert_mentions(&stderr, &["cannot write", "out"]);
        resume(&sandbox, &SWEEP);
        assert_same_folders(&sandbox, "out", "whole");
        fs::remove_dir_all(sandbox.path("out")).unwrap();
    }
}

#[test]
fn a_journal_cut_anywhere_costs_only_the_run_that_was_cut() {
    let sandbox = Sandbox::new();
    sandbox.stdout(&sweep(&["--out=whole"]));
    on_a_small_disk(&sandbox, 64, &sweep(&["--out=out"]));
    let identity = sandbox.read("out/experiment.json");
    let journal = sandbox.read("out/runs.jsonl");
    let (end, _) = journal.match_indices('\n').nth(1).unwrap();
    for (length, kept) in [(0, 0), (1, 0), (end - 40, 1), (end, 1), (end + 1, 2), (end + 9, 2)] {
        fs::remove_dir_all(sandbox.path("out")).unwrap();
        sandbox.write("out/experiment.json", &identity);
        sandbox.write("out/runs.jsonl", &journal[..length]);
        // Stopping once more shows that new lines are not joined to the stump.
        on_a_small_disk(&sandbox, 64, &sweep(&["--out=out"]));
        let saved = saved_runs(&sandbox);
        assert!(saved > kept, "cut at {length}");
        assert_eq!(resume(&sandbox, &SWEEP), 12 - saved, "cut at {length}");
        assert_same_folders(&sandbox, "out", "whole");
    }
}

#[test]
fn a_hole_in_the_journal_costs_only_the_run_that_was_there() {
    let sandbox = Sandbox::new();
    sandbox.stdout(&sweep(&["--out=whole"]));
    on_a_small_disk(&sandbox, 64, &sweep(&["--out=out"]));
    let saved = saved_runs(&sandbox);
    let mut journal = sandbox.read("out/runs.jsonl").into_bytes();
    journal[512..1024].fill(0);
    sandbox.write("out/runs.jsonl", journal);
    assert_eq!(resume(&sandbox, &SWEEP), 12 - saved + 1);
    assert_same_folders(&sandbox, "out", "whole");
}

#[test]
fn an_unfinished_folder_is_not_merged_or_mixed() {
    let sandbox = Sandbox::new();
    sandbox.stdout(&sweep(&["--shard=1/2", "--out=s1"]));
    let (status, _) = on_a_small_disk(&sandbox, 24, &sweep(&["--shard=2/2", "--out=s2"]));
    assert_eq!(status, Some(1));
    assert_refused_untouched(&sandbox, &["merge", "s1", "s2", "--out=out"], &["s2", "finished"]);
    assert_refused_untouched(&sandbox, &sweep(&["--shard=2/2", "--out=s2", "--seed=2"]), &["s2"]);
}

#[test]
fn a_failed_run_is_named_and_the_others_are_kept() {
    let sandbox = Sandbox::new();
    let args = ["run", "small.yaml", "--policy=lru", "--sweep=workload.requests=100,20000,200"];
    // Only the second run's trace is too large.
    let traced = [&args[..], &["--out=out", "--trace=traces"]].concat();
    let (status, stderr) = on_a_small_disk(&sandbox, 2000, &traced);
    assert_eq!(status, Some(1), "{stderr}");
    assert_mentions(&stderr, &["lru, replication 1, workload.requests=20000", "1 of 3 runs"]);
    assert_eq!(resume(&sandbox, &args), 1);
    sandbox.stdout(&[&args[..], &["--out=whole"]].concat());
    assert_same_folders(&sandbox, "out", "whole");
}
