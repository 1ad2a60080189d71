//! The files in `tests/samples` are never made again: every release must open what the first one
//! saved. The traces among them are opened in `debugger`.

use std::path::Path;

use serde_json::Value;

use crate::support::{Sandbox, assert_mentions, contents, metric};

fn with_samples() -> Sandbox {
    let sandbox = Sandbox::new();
    for (name, text) in contents(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/samples")) {
        sandbox.write(name.to_str().unwrap(), text);
    }
    sandbox
}

fn saved(sandbox: &Sandbox, name: &str) -> Value {
    serde_json::from_str(&sandbox.read(name)).unwrap()
}

/// A script that reads `old` finds the same fields in `new`.
fn assert_keeps_fields(new: &Value, old: &Value) {
    for (key, value) in old.as_object().into_iter().flatten() {
        assert_keeps_fields(new.get(key).unwrap_or_else(|| panic!("`{key}` is gone")), value);
    }
    if let Some(first) = old.get(0) {
        assert_keeps_fields(&new[0], first);
    }
}

#[test]
fn the_scenario_runs_and_its_output_keeps_every_field() {
    let sandbox = with_samples();
    for (command, name) in [
        (&["run"][..], "results/results.json"),
        (&["run", "--bound"], "results-bound/results.json"),
        (&["plan"], "plan.json"),
    ] {
        let output = sandbox.json(&[command, &["results/scenario.yaml"]].concat());
        assert_keeps_fields(&output, &saved(&sandbox, name));
    }
}

#[test]
fn results_are_reported_as_they_were_saved() {
    let sandbox = with_samples();
    for (folder, shown) in [("results", "jccp"), ("results-bound", "the bound")] {
        let name = format!("{folder}/results.json");
        let before = saved(&sandbox, &name);
        assert_mentions(&sandbox.stdout(&["report", folder]), &[shown]);
        assert_mentions(&sandbox.read(&format!("{folder}/report.html")), &["<svg", shown]);
        assert_eq!(saved(&sandbox, &name), before);
    }
}

#[test]
fn a_plan_is_loaded_as_a_placement() {
    let sandbox = with_samples();
    let runs = sandbox.runs(&[
        "results/scenario.yaml",
        "--policy=tca-c",
        "--set=policies.tca-c.placement={file: plan-one-point.json}",
    ]);
    // At the second point there is room for more, so a plan made afresh would differ.
    let stored = saved(&sandbox, "plan-one-point.json")["plans"][0]["stored_bytes"].as_f64();
    let loaded: Vec<_> = runs.iter().map(|run| Some(metric(run, "placement_bytes"))).collect();
    assert_eq!(loaded, [stored; 2]);
}

/// What the table shows of `folders.yaml`, run afresh.
fn fresh_table(sandbox: &Sandbox, flags: &[&str]) -> String {
    sandbox.stdout(&[&["run", "folders.yaml"], flags].concat())
}

/// Runs `folders.yaml` into a saved folder. Gives the table, and the number of runs that it took.
#[track_caller]
fn resume(sandbox: &Sandbox, flags: &[&str]) -> (String, usize) {
    let finished = sandbox.mecsim(&[&["run", "folders.yaml", "-v"], flags].concat());
    assert_eq!(finished.status, Some(0), "{}", finished.stderr);
    (finished.stdout, finished.stderr.matches("starting ").count())
}

#[test]
fn shards_are_reported_and_merged() {
    let sandbox = with_samples();
    let table = fresh_table(&sandbox, &["--bound"]);
    assert_mentions(&sandbox.stdout(&["report", "shard-2"]), &["jccp", "tca-c"]);
    assert_eq!(sandbox.stdout(&["merge", "shard-2", "shard-1", "--out=whole"]), table);
    assert_eq!(sandbox.stdout(&["report", "whole"]), table);
    assert_eq!(resume(&sandbox, &["--out=whole"]), (table, 0));
    let whole = saved(&sandbox, "whole/results.json");
    for index in 0..8 {
        let shard = saved(&sandbox, &format!("shard-{}/results.json", index % 2 + 1));
        let old = &shard["runs"][index / 2];
        assert_eq!(whole["runs"][index]["metrics"], old["metrics"]);
        assert_keeps_fields(&whole["runs"][index], old);
    }
}

#[test]
fn a_shard_is_resumed_or_merged_with_a_new_one() {
    let sandbox = with_samples();
    assert_eq!(resume(&sandbox, &["--shard=2/2", "--out=new"]).1, 4);
    let merged = sandbox.stdout(&["merge", "shard-1", "new", "--out=whole"]);
    assert_eq!(merged, fresh_table(&sandbox, &["--bound"]));
    assert_eq!(resume(&sandbox, &["--shard=1/2", "--out=shard-1"]).1, 0);
}

/// Its journal has four of the eight runs, and a fifth that a full disk cut short.
#[test]
fn an_unfinished_folder_is_finished() {
    let sandbox = with_samples();
    let table = fresh_table(&sandbox, &[]);
    sandbox.assert_refused(&["report", "unfinished"], &["not finished", "resumes"]);
    assert_eq!(resume(&sandbox, &["--out=unfinished"]), (table.clone(), 4));
    assert_eq!(sandbox.stdout(&["report", "unfinished"]), table);
}

#[test]
fn a_finished_folder_is_resumed_without_a_run() {
    let sandbox = with_samples();
    let finished = sandbox.mecsim(&["run", "results/scenario.yaml", "--out=results-bound"]);
    assert_mentions(&finished.stderr, &["resuming: 4 of 4 runs"]);
    assert_mentions(&finished.stdout, &["the bound"]);
}

#[test]
fn a_folder_of_playback_is_reported_and_resumed() {
    let sandbox = with_samples();
    let before = saved(&sandbox, "playback/results.json");
    assert_eq!(sandbox.json(&["report", "playback"]), before);
    assert_mentions(&sandbox.stdout(&["report", "playback"]), &["10 counted sessions", "rebuffer"]);
    assert_mentions(&sandbox.read("playback/figures/sessions.csv"), &["segment", "stalled"]);
    assert_keeps_fields(&sandbox.json(&["run", "playback.yaml"]), &before);
    let resumed = sandbox.mecsim(&["run", "playback.yaml", "--out=playback"]);
    assert_eq!(resumed.status, Some(0), "{}", resumed.stderr);
}

#[test]
fn a_folder_with_intervals_events_and_costs_is_reported_and_resumed() {
    let sandbox = with_samples();
    let before = saved(&sandbox, "peaks/results.json");
    assert_eq!(sandbox.json(&["report", "peaks"]), before);
    assert_mentions(&sandbox.stdout(&["report", "peaks"]), &["worst interval", "EUR", "wipe"]);
    assert_keeps_fields(&sandbox.json(&["run", "peaks.yaml"]), &before);
    assert_eq!(sandbox.json(&["run", "peaks.yaml", "--out=peaks"]), before);
}

#[test]
fn a_folder_of_a_search_is_resumed() {
    let sandbox = with_samples();
    let before = saved(&sandbox, "sizing/answer.json");
    let trials = sandbox.read("sizing/trials.jsonl");
    let question = ["--sweep=network.storage=20%..60%:20%", "--require=hit_ratio>=70% per 5 min"];
    let answer = sandbox.json(&[&["size", "peaks.yaml", "--out=sizing"], &question[..]].concat());
    assert_keeps_fields(&answer, &before);
    assert_eq!(sandbox.read("sizing/trials.jsonl"), trials, "a trial was run again");
}
