//! Folders of results: resuming, shards, and what is refused.

mod releases;
#[cfg(unix)]
mod stopped;

use std::fs;

use crate::support::{SMALL, Sandbox, assert_mentions, contents, csv_rows};

/// Twelve runs.
const SWEEP: [&str; 4] =
    ["run", "small.yaml", "--sweep=network.storage=10%,30%", "--replications=3"];

fn sweep<'a>(flags: &[&'a str]) -> Vec<&'a str> {
    [&SWEEP[..], flags].concat()
}

#[track_caller]
fn assert_same_folders(sandbox: &Sandbox, actual: &str, expected: &str) {
    let [actual, expected] = [actual, expected].map(|name| contents(&sandbox.path(name)));
    assert_eq!(Vec::from_iter(actual.keys()), Vec::from_iter(expected.keys()));
    for (name, text) in &expected {
        assert!(actual[name] == *text, "{} differs", name.display());
    }
}

/// Asserts that a command is refused and changes no file.
#[track_caller]
fn assert_refused_untouched(sandbox: &Sandbox, args: &[&str], parts: &[&str]) {
    let before = contents(&sandbox.path("."));
    sandbox.assert_refused(args, parts);
    assert!(contents(&sandbox.path(".")) == before, "mecsim {args:?} changed files");
}

/// Runs each shard of the sweep into `s1`, `s2` and so on.
fn run_shards(sandbox: &Sandbox, count: usize) {
    for index in 1..=count {
        sandbox.stdout(&sweep(&[&format!("--shard={index}/{count}"), &format!("--out=s{index}")]));
    }
}

#[test]
fn a_folder_holds_what_is_printed_whatever_the_jobs() {
    let sandbox = Sandbox::new();
    let json = sandbox.stdout(&sweep(&["--out=one", "--jobs=1", "--format=json"]));
    let csv = sandbox.stdout(&sweep(&["--out", "two", "--jobs", "2", "--format", "csv"]));
    let saved = [
        "experiment.json",
        "figures",
        "report.html",
        "results.csv",
        "results.json",
        "scenario.yaml",
    ];
    assert_eq!(sandbox.list("one"), saved);
    assert_same_folders(&sandbox, "one", "two");
    assert_eq!(sandbox.read("one/results.json"), json);
    assert_eq!(sandbox.read("one/results.csv"), csv);
    assert_eq!(sandbox.stdout(&["run", "one/scenario.yaml", "--format=json"]), json);
}

#[test]
fn report_draws_the_same_again() {
    let sandbox = Sandbox::new();
    sandbox.stdout(&sweep(&["--out=whole"]));
    sandbox.stdout(&sweep(&["--out=out"]));
    fs::remove_file(sandbox.path("out/report.html")).unwrap();
    fs::remove_dir_all(sandbox.path("out/figures")).unwrap();
    fs::remove_file(sandbox.path("small.yaml")).unwrap();
    sandbox.stdout(&["report", "out"]);
    assert_same_folders(&sandbox, "out", "whole");
}

#[test]
fn shards_merged_in_any_order_equal_one_run() {
    let sandbox = Sandbox::new();
    let table = sandbox.stdout(&sweep(&["--out=whole"]));
    run_shards(&sandbox, 3);
    for order in ["123", "132", "213", "231", "312", "321"] {
        let [a, b, c] = [0, 1, 2].map(|at| format!("s{}", &order[at..=at]));
        assert_eq!(sandbox.stdout(&["merge", &a, &b, &c, "--out", order]), table);
        assert_same_folders(&sandbox, order, "whole");
    }
}

#[test]
fn there_may_be_more_shards_than_runs() {
    let sandbox = Sandbox::new();
    sandbox.stdout(&["run", "small.yaml", "--out=whole"]);
    for (shard, out) in [("1/3", "s1"), ("2/3", "s2"), ("3/3", "s3")] {
        sandbox.stdout(&["run", "small.yaml", "--shard", shard, "--out", out]);
    }
    sandbox.stdout(&["merge", "s1", "s2", "s3", "--out=out"]);
    assert_same_folders(&sandbox, "out", "whole");
}

#[test]
fn merge_names_missing_doubled_and_foreign_shards() {
    let sandbox = Sandbox::new();
    run_shards(&sandbox, 3);
    sandbox.stdout(&sweep(&["--shard=2/3", "--out=copy"]));
    sandbox.stdout(&sweep(&["--shard=3/3", "--seed=2", "--out=reseeded"]));
    sandbox.stdout(&sweep(&["--shard=3/4", "--out=quarter"]));
    sandbox.write("photos/cat.txt", "mine");
    let cases: [(&[&str], &[&str]); 7] = [
        (&["s1", "s3"], &["shard 2/3 is missing"]),
        (&["s1", "s2", "s3", "copy"], &["2/3 is doubled: s2 and copy"]),
        (&["s1", "s2", "s3", "s1"], &["1/3 is doubled"]),
        (&["s1", "s2", "reseeded"], &["reseeded is foreign", "`seed`"]),
        (&["s1", "s2", "quarter"], &["quarter is foreign"]),
        (&["s1", "s2", "photos"], &["photos"]),
        (&["s1", "absent", "photos"], &["absent", "photos"]),
    ];
    for (folders, parts) in cases {
        assert_refused_untouched(&sandbox, &[&["merge", "--out=out"], folders].concat(), parts);
    }
    assert_refused_untouched(&sandbox, &["merge", "s1", "s2", "s3", "--out=photos"], &["photos"]);
    assert_refused_untouched(&sandbox, &sweep(&["--shard=2/3", "--out=s1"]), &["s1"]);
}

#[test]
fn a_shard_that_cannot_be_is_refused() {
    let sandbox = Sandbox::new();
    for shard in ["0/3", "4/3", "1/0", "3", "a/b"] {
        assert_refused_untouched(&sandbox, &sweep(&["--shard", shard, "--out=out"]), &["--shard"]);
    }
}

#[test]
fn a_changed_scenario_is_refused_but_a_new_comment_is_not() {
    let sandbox = Sandbox::new();
    let table = sandbox.stdout(&sweep(&["--out=saved"]));
    for change in ["--seed=2", "--policy=lru", "--set=workload.requests=301"] {
        assert_refused_untouched(&sandbox, &sweep(&["--out=saved", change]), &["saved"]);
    }
    sandbox.write("small.yaml", SMALL.replace("zipf: 0.8", "zipf: 0.9"));
    assert_refused_untouched(&sandbox, &sweep(&["--out=saved"]), &["saved"]);
    sandbox.write("small.yaml", format!("# Second draft.\n{SMALL}"));
    assert_eq!(sandbox.stdout(&sweep(&["--out=saved"])), table);
}

#[test]
fn an_input_file_is_known_by_its_content() {
    let sandbox = Sandbox::new();
    let replay = |trace| ["run", "small.yaml", "--set", trace, "--out=saved"];
    let [here, there] =
        ["workload={trace: log.csv}", "workload={trace: moved/log.csv}"].map(replay);
    let log = "time,video,station\n1,1,1\n2,1,2\n3,2,3\n";
    sandbox.write("log.csv", log);
    let table = sandbox.stdout(&here);
    sandbox.write("log.csv", log.replace("3,2,3", "3,1,3"));
    assert_refused_untouched(&sandbox, &here, &["saved"]);
    sandbox.write("moved/log.csv", log);
    assert_eq!(sandbox.stdout(&there), table);
}

#[test]
fn someone_elses_folder_is_refused() {
    for name in ["thesis.tex", "results.json", "experiment.json", "runs.jsonl", "figures/a.svg"] {
        let sandbox = Sandbox::new();
        sandbox.write(&format!("theirs/{name}"), "{}\n");
        assert_refused_untouched(&sandbox, &sweep(&["--out=theirs"]), &["theirs"]);
        assert_refused_untouched(&sandbox, &["report", "theirs"], &["theirs"]);
    }
    assert_refused_untouched(&Sandbox::new(), &sweep(&["--out=small.yaml"]), &["small.yaml"]);
}

#[test]
fn a_difference_is_paired_by_replication() {
    /// Student's t at 97.5% with 4 degrees of freedom, from tables.
    const T: f64 = 2.776;
    let sandbox = Sandbox::new();
    let table = sandbox.stdout(&["run", "small.yaml", "--replications=5", "--out=out"]);
    let rows = csv_rows(&sandbox.read("out/results.csv"));
    let percent = |row: usize| 100.0 * rows[row]["hit_ratio"].parse::<f64>().unwrap();
    let gains: Vec<f64> = (0..5).map(|row| percent(row + 5) - percent(row)).collect();
    let mean = gains.iter().sum::<f64>() / 5.0;
    let variance = gains.iter().map(|gain| (gain - mean).powi(2)).sum::<f64>() / 4.0;

    let (_, differences) = table.split_once("Difference from jccp").unwrap();
    let row = differences.lines().find(|line| line.starts_with("lru")).unwrap();
    let shown: Vec<_> = row.split_whitespace().skip(1).take(2).collect();
    assert_eq!(shown, [format!("{mean:+.1}"), format!("±{:.1}", T * (variance / 5.0).sqrt())]);
}

#[test]
fn a_short_warm_up_draws_a_warning() {
    let sandbox = Sandbox::new();
    let warnings = |settings: &[&str]| {
        let args = [&["run", "jccp", "--policy=lru", "--replications=5"], settings].concat();
        let finished = sandbox.mecsim(&args);
        assert_eq!(finished.status, Some(0), "{}", finished.stderr);
        finished.stderr
    };
    assert_mentions(&warnings(&["--set=workload.requests=6000"]), &["warning", "workload.warmup"]);
    assert_eq!(warnings(&["--set=workload.requests=60000", "--set=workload.warmup=30000"]), "");
}

#[test]
fn a_trace_may_not_take_the_name_of_the_journal() {
    let args = ["run", "small.yaml", "--policy=lru", "--out=out", "--trace=./out/runs.jsonl"];
    Sandbox::new().assert_refused(&args, &["--trace", "another name"]);
}
