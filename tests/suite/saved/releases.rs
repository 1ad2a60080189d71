//! Folders of other releases. They are made by editing what this one saves; `samples` has real ones.

use serde_json::{Value, json};

use super::{assert_refused_untouched, assert_same_folders};
use crate::support::{Sandbox, assert_mentions, csv_rows};

const POLICIES: &str = "--set=policies=[lru, priced, {name: picks, scheduler: priced}, \
                        {name: keeps, eviction: priced}]";
/// Eight runs, of which six use a part of `priced`.
const PRICED: [&str; 4] = ["run", "small.yaml", POLICIES, "--replications=2"];
const REPLAY: [&str; 4] =
    ["run", "small.yaml", "--set=workload={trace: a.csv}", "--replications=2"];

fn edit(sandbox: &Sandbox, name: &str, change: impl FnOnce(&mut Value)) {
    let mut document = serde_json::from_str(&sandbox.read(name)).unwrap();
    change(&mut document);
    sandbox.write(name, document.to_string());
}

fn edit_runs(sandbox: &Sandbox, folder: &str, change: impl FnMut(&mut Value)) {
    edit(sandbox, &format!("{folder}/results.json"), |results| {
        results["runs"].as_array_mut().unwrap().iter_mut().for_each(change);
    });
}

fn remove(object: &mut Value, key: &str) {
    object.as_object_mut().unwrap().shift_remove(key).unwrap();
}

/// Makes `folder` look as if `priced` had given other results when it was saved.
fn outdate_priced(sandbox: &Sandbox, folder: &str) {
    edit(sandbox, &format!("{folder}/experiment.json"), |manifest| {
        let revision = &mut manifest["revisions"]["priced"]["revision"];
        *revision = json!(revision.as_u64().unwrap() - 1);
    });
    edit_runs(sandbox, folder, |run| {
        if run["policy"] != "lru" {
            run["metrics"]["hit_ratio"] = json!(0.0);
        }
    });
}

fn date_to_first_release(sandbox: &Sandbox, folder: &str) {
    edit(sandbox, &format!("{folder}/experiment.json"), |manifest| {
        manifest["release"] = json!("0.1.0");
        remove(manifest, "revisions");
    });
}

/// Runs a command that must succeed. Gives how many runs it did, and its standard error.
#[track_caller]
fn run(sandbox: &Sandbox, args: &[&str], more: &[&str]) -> (usize, String) {
    let finished = sandbox.mecsim(&[args, more, &["-v"]].concat());
    assert_eq!(finished.status, Some(0), "{}", finished.stderr);
    (finished.stderr.matches("starting ").count(), finished.stderr)
}

fn with_traces() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("a.csv", "time,video,station\n1,1,1\n2,1,2\n3,2,3\n");
    sandbox.write("b.csv", "time,video,station\n1,1,1\n2,1,1\n3,1,3\n");
    sandbox
}

#[test]
fn only_the_policies_that_use_a_changed_part_are_redone() {
    let sandbox = Sandbox::new();
    run(&sandbox, &PRICED, &["--out=whole"]);
    run(&sandbox, &PRICED, &["--out=out"]);
    outdate_priced(&sandbox, "out");
    assert_mentions(&run(&sandbox, &["report", "out"], &[]).1, &["`priced` has changed"]);
    assert_mentions(&sandbox.read("out/report.html"), &["<code>priced</code> has changed"]);

    let (done, said) = run(&sandbox, &PRICED, &["--out=out"]);
    assert_eq!(done, 6);
    assert_mentions(&said, &["redoing 6 saved runs of keeps, picks, priced", "resuming: 2 of 8"]);
    assert_same_folders(&sandbox, "out", "whole");
    assert_eq!(run(&sandbox, &PRICED, &["--out=out"]).0, 0);
}

#[test]
fn a_part_that_is_swept_in_counts() {
    let sandbox = Sandbox::new();
    let args = ["run", "small.yaml", "--sweep=policies.jccp.scheduler=jccp,priced", "--out=out"];
    run(&sandbox, &args, &[]);
    outdate_priced(&sandbox, "out");
    assert_mentions(&run(&sandbox, &args, &[]).1, &["redoing 2 saved runs of jccp,"]);
}

#[cfg(unix)]
#[test]
fn a_redoing_that_is_stopped_keeps_no_old_run() {
    let sandbox = Sandbox::new();
    run(&sandbox, &PRICED, &["--out=whole"]);
    for blocks in [1, 40, 60] {
        run(&sandbox, &PRICED, &["--out=out"]);
        outdate_priced(&sandbox, "out");
        let args = [&PRICED[..], &["--out=out"]].concat();
        assert_eq!(super::stopped::on_a_small_disk(&sandbox, blocks, &args).0, Some(1));
        run(&sandbox, &args, &[]);
        assert_same_folders(&sandbox, "out", "whole");
    }
}

#[test]
fn shards_of_two_revisions_merge_unless_a_policy_would_be_mixed() {
    let sandbox = Sandbox::new();
    let args = ["run", "small.yaml", "--policy=lru,priced"];
    run(&sandbox, &args, &["--out=whole"]);
    run(&sandbox, &args, &["--shard=1/2", "--out=lru"]);
    run(&sandbox, &args, &["--shard=2/2", "--out=priced"]);
    outdate_priced(&sandbox, "lru");
    sandbox.stdout(&["merge", "lru", "priced", "--out=out"]);
    assert_same_folders(&sandbox, "out", "whole");

    let sandbox = Sandbox::new();
    run(&sandbox, &PRICED, &["--out=whole"]);
    for (shard, out) in [("1/2", "s1"), ("2/2", "s2")] {
        run(&sandbox, &PRICED, &["--shard", shard, "--out", out]);
        outdate_priced(&sandbox, out);
    }
    let merge = ["merge", "s1", "s2", "--out=out"];
    assert_mentions(&run(&sandbox, &merge, &[]).1, &["`priced` has changed"]);
    assert_refused_untouched(&sandbox, &["merge", "s1", "s2", "--out=whole"], &["newer"]);
    assert_eq!(run(&sandbox, &PRICED, &["--shard=1/2", "--out=s1"]).0, 3);
    assert_refused_untouched(&sandbox, &merge, &["s2 holds runs of", "priced", "older shard"]);
    run(&sandbox, &PRICED, &["--shard=2/2", "--out=s2"]);
    sandbox.stdout(&merge);
    assert_same_folders(&sandbox, "out", "whole");
}

#[test]
fn a_folder_of_a_later_release_is_reported_but_not_written_over() {
    let changes: [fn(&mut Value); 2] = [
        |manifest| manifest["release"] = json!("10.0.0"),
        |manifest| manifest["revisions"]["priced"]["revision"] = json!(1000),
    ];
    for change in changes {
        let sandbox = Sandbox::new();
        let args = ["run", "small.yaml", "--policy=priced", "--out=out"];
        let table = sandbox.stdout(&args);
        edit(&sandbox, "out/experiment.json", change);
        assert_refused_untouched(&sandbox, &args, &["newer", "later"]);
        assert_eq!(sandbox.stdout(&["report", "out"]), table);
    }
}

#[test]
fn a_key_that_was_added_since_has_its_default() {
    let sandbox = Sandbox::new();
    let args = ["run", "small.yaml"];
    let table = sandbox.stdout(&args);
    run(&sandbox, &args, &["--shard=1/2", "--out=s1"]);
    run(&sandbox, &args, &["--shard=2/2", "--out=s2"]);
    edit(&sandbox, "s1/experiment.json", |manifest| {
        remove(&mut manifest["identity"]["workload"], "versions");
        remove(&mut manifest["identity"]["workload"]["popularity"], "shuffle");
    });
    assert_eq!(sandbox.stdout(&["merge", "s1", "s2", "--out=out"]), table);
    let first = ["run", "small.yaml", "--shard=1/2", "--out=s1"];
    let shuffled = [&first[..], &["--set=workload.popularity.shuffle=true"]].concat();
    assert_refused_untouched(&sandbox, &shuffled, &["workload.popularity.shuffle", "false"]);
    assert_eq!(run(&sandbox, &first, &[]).0, 0);

    edit(&sandbox, "s1/experiment.json", |manifest| manifest["identity"]["unknown"] = json!(1));
    assert_refused_untouched(&sandbox, &first, &["`unknown`"]);
}

#[test]
fn a_metric_that_was_added_since_is_empty_in_older_runs() {
    let sandbox = Sandbox::new();
    let args = ["run", "small.yaml", "--replications=2"];
    let mut expected = csv_rows(&sandbox.stdout(&[&args[..], &["--format=csv"]].concat()));
    run(&sandbox, &args, &["--shard=1/2", "--out=s1"]);
    run(&sandbox, &args, &["--shard=2/2", "--out=s2"]);
    edit_runs(&sandbox, "s1", |run| remove(&mut run["metrics"], "byte_hit_ratio"));
    let (_, said) = run(&sandbox, &["merge", "s1", "s2", "--out=out"], &[]);
    assert_mentions(&said, &["earlier release saved lack `byte_hit_ratio`"]);
    assert_mentions(&sandbox.read("out/report.html"), &["saved lack <code>byte_hit_ratio</code>"]);
    expected.iter_mut().step_by(2).for_each(|row| row["byte_hit_ratio"].clear());
    let rows = csv_rows(&sandbox.read("out/results.csv"));
    assert_eq!(rows, expected);
    assert!(rows[0].keys().eq(expected[0].keys()));
}

#[test]
fn runs_of_an_input_that_was_read_correctly_are_checked_once_and_kept() {
    let sandbox = with_traces();
    run(&sandbox, &REPLAY, &["--out=whole"]);
    run(&sandbox, &REPLAY, &["--out=out"]);
    date_to_first_release(&sandbox, "out");
    assert_mentions(&run(&sandbox, &["report", "out"], &[]).1, &["misread some input files"]);
    let (done, said) = run(&sandbox, &REPLAY, &["--out=out"]);
    assert_eq!(done, 2);
    assert_mentions(&said, &["checking 2 saved runs", "resuming: 4 of 4"]);
    assert_same_folders(&sandbox, "out", "whole");
    assert_eq!(run(&sandbox, &REPLAY, &["--out=out"]).0, 0);
}

#[test]
fn runs_of_a_misread_input_are_redone_wherever_the_sweep_has_it() {
    let sandbox = with_traces();
    let args = [&REPLAY[..], &["--sweep=workload.trace=a.csv,b.csv", "--bound"]].concat();
    run(&sandbox, &args, &["--out=whole"]);
    run(&sandbox, &args, &["--out=out"]);
    date_to_first_release(&sandbox, "out");
    edit_runs(&sandbox, "out", |run| {
        if run["policy"] == "lru" && run["params"]["workload.trace"] == "b.csv" {
            run["servers"][0]["requests"] = json!(3);
        }
    });
    edit(&sandbox, "out/results.json", |results| results["bounds"][1]["hit_ratio"] = json!(0.1));
    let (_, said) = run(&sandbox, &args, &["--out=out"]);
    assert_mentions(&said, &["checking 4 saved runs", "redoing 4 saved runs of lru,", "misread"]);
    assert_same_folders(&sandbox, "out", "whole");
}

#[test]
fn an_unchecked_shard_is_not_merged_with_a_new_one() {
    let sandbox = with_traces();
    run(&sandbox, &REPLAY, &["--shard=1/2", "--out=s1"]);
    run(&sandbox, &REPLAY, &["--shard=2/2", "--out=s2"]);
    date_to_first_release(&sandbox, "s1");
    let merge = ["merge", "s1", "s2", "--out=out"];
    assert_refused_untouched(&sandbox, &merge, &["s1 holds runs", "older shard"]);
    run(&sandbox, &REPLAY, &["--shard=1/2", "--out=s1"]);
    assert_eq!(sandbox.stdout(&merge), sandbox.stdout(&REPLAY));
}
