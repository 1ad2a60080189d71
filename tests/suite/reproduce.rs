//! `mecsim reproduce`, on the paper that is quickest, and the scenarios of all five.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::support::{Sandbox, Within, assert_close, assert_mentions, csv_rows, mean, read};

fn saved_runs(sandbox: &Sandbox, scenario: &str) -> Vec<Value> {
    let saved = sandbox.read(&format!("out/{scenario}/results.json"));
    serde_json::from_str::<Value>(&saved).unwrap()["runs"].as_array().unwrap().clone()
}

fn at_storage(runs: &[Value], storage: &str) -> Vec<Value> {
    runs.iter().filter(|run| run["params"]["network.storage"] == storage).cloned().collect()
}

fn files_under(folder: &Path) -> BTreeMap<PathBuf, String> {
    let mut files = BTreeMap::new();
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        match path.is_dir() {
            true => files.extend(files_under(&path)),
            false => _ = files.insert(path.clone(), read(&path)),
        }
    }
    files
}

/// One test, so that the experiments run only once in full.
#[test]
fn a_reproduction_follows_its_saved_results_and_resumes_to_the_same_bytes() {
    let sandbox = Sandbox::new();
    let table = sandbox.stdout(&["reproduce", "tec", "--out", "out"]);
    assert_follows_saved_results(&sandbox, &table);
    assert_resumes(&sandbox);
}

fn assert_follows_saved_results(sandbox: &Sandbox, table: &str) {
    assert!(table.lines().all(|line| line.chars().count() <= 100 && !line.contains('…')));
    let claims = csv_rows(&sandbox.read("out/claims.csv"));
    let assert_ours = |words: &str, expected: f64| {
        let claim = claims.iter().find(|claim| claim["claim"].contains(words)).unwrap();
        assert_close(claim["ours"].parse().unwrap(), expected, Within::Relative(1e-9), words);
        let line = table.lines().find(|line| line.contains(words)).unwrap();
        assert_mentions(line, &[&format!(" {expected:.1}")]);
    };

    let even = saved_runs(sandbox, "tec-fig2");
    let ratio = |policy: &str, gb: f64| {
        100.0 * mean(&at_storage(&even, &format!("{gb} GB")), policy, "byte_hit_ratio")
    };
    let pairs = [1., 2., 3., 4., 6., 8., 10.].map(|gb| (ratio("tec11", gb), ratio("lru", gb)));
    let greatest = |gains: [f64; 7]| gains.into_iter().fold(0.0, f64::max);
    assert_ours("30% on lru: in points", greatest(pairs.map(|(tec, lru)| tec - lru)));
    let shares = pairs.map(|(tec, lru)| 100.0 * (tec - lru) / lru);
    assert_ours("30% on lru: as a share", greatest(shares));
    let dominant = at_storage(&saved_runs(sandbox, "tec-fig3"), "2 GB");
    assert_ours("at most 8", mean(&dominant, "tec2", "transcodes_peak"));

    let drawn = csv_rows(&sandbox.read("out/figures/tec-fig2a.csv"));
    assert_eq!(drawn.len(), 4 * 7);
    for row in drawn {
        let expected = ratio(&row["series"], row["storage (GB)"].parse().unwrap());
        assert_close(row["value"].parse().unwrap(), expected, Within::Relative(1e-9), "Fig. 2a");
    }

    let page = sandbox.read("out/report.html");
    for claim in &claims {
        let [least, most, ours] = ["least", "most", "ours"].map(|key| claim[key].parse::<f64>());
        let holds = (least.unwrap()..=most.unwrap()).contains(&ours.unwrap());
        assert_eq!(claim["holds"], holds.to_string());
        let line = table.lines().find(|line| line.contains(&claim["claim"])).unwrap();
        assert!(line.ends_with(if holds { "yes" } else { "NO" }), "{line}");
    }
    assert_eq!(page.matches("<b>fails</b>").count(), table.matches(" NO\n").count());
    for figure in ["2a", "2b", "2c", "3a", "3b", "3c"] {
        assert_mentions(&page, &[&format!("Fig. {figure}:")]);
        assert_mentions(&sandbox.read(&format!("out/figures/tec-fig{figure}.svg")), &["<svg"]);
    }
}

fn assert_resumes(sandbox: &Sandbox) {
    let whole = files_under(&sandbox.path("out"));
    // As if it had been stopped after the first experiment.
    for folder in ["out/tec-fig3", "out/figures"] {
        fs::remove_dir_all(sandbox.path(folder)).unwrap();
    }
    fs::remove_file(sandbox.path("out/report.html")).unwrap();

    let resumed = sandbox.mecsim(&["reproduce", "tec", "--out=out", "--jobs=1", "--format=json"]);
    assert_eq!(resumed.stderr.matches("resuming: 840 of 840").count(), 1, "{}", resumed.stderr);
    assert_eq!(resumed.stdout, sandbox.read("out/claims.json"));
    assert!(files_under(&sandbox.path("out")) == whole);
}

#[test]
fn a_folder_of_someone_elses_is_refused_and_left_alone() {
    for name in ["report.html", "reproduction.txt"] {
        let sandbox = Sandbox::new();
        sandbox.write(&format!("out/{name}"), "mine");
        sandbox.assert_refused(&["reproduce", "--out", "out"], &["other files", name]);
        assert_eq!(sandbox.list("out"), [name]);
        assert_eq!(sandbox.read(&format!("out/{name}")), "mine");
    }
}

#[test]
fn bad_arguments_are_refused_before_anything_is_written() {
    let sandbox = Sandbox::new();
    sandbox.assert_refused(&["reproduce", "jcp", "--out=out"], &["jcp", "jccp", "knapsack"]);
    sandbox.assert_refused(&["reproduce", "tec", "--out=out", "--movielens=ml"], &["`trc`"]);
    sandbox.assert_refused(&["reproduce", "--out=out", "--movielens=no: where"], &["no: where"]);
    assert_eq!(sandbox.list("."), ["small.yaml"]);
}

/// Each is a whole file, so that it can be copied, and must not drift from the scenario it sweeps.
#[test]
fn every_scenario_of_a_paper_is_listed_sound_and_true_to_its_base() {
    let sandbox = Sandbox::new();
    let listed = sandbox.stdout(&["list"]);
    let files = files_under(&Path::new(env!("CARGO_MANIFEST_DIR")).join("scenarios/papers"));
    assert!(!files.is_empty());
    for (path, text) in files {
        let name = path.file_stem().unwrap().to_str().unwrap();
        assert_mentions(&listed, &[name]);
        assert_eq!(sandbox.stdout(&["new", name]), text);
        let checked = sandbox.json(&["check", name]);
        assert_eq!(checked["warnings"], Value::Array(Vec::new()), "{name}");
        let base = match name {
            "tec-fig2" => vec!["tec-even"],
            "tec-fig3" => vec!["tec-dominant"],
            "jccp-fig6" => vec!["jccp", "--set=network.transcoder=20 Mbps"],
            _ => name.split('-').take(1).collect(),
        };
        let base = sandbox.json(&[&["check"], &base[..]].concat());
        for section in ["catalog", "network", "workload"] {
            assert_eq!(checked["scenario"][section], base["scenario"][section], "{name}");
        }
    }
}
