//! The commands beside `run`, and the flags that change a scenario.

use serde_json::{Value, json};

use crate::cases::Case;
use crate::support::{SMALL, Sandbox, assert_mentions, csv_rows, metric};

const BUILT_IN: [&str; 4] = ["jccp", "tec-even", "tec-dominant", "utilisation"];

fn metrics(runs: &[Value]) -> Vec<&Value> {
    runs.iter().map(|run| &run["metrics"]).collect()
}

#[test]
fn every_built_in_scenario_is_sound_and_runs() {
    let sandbox = Sandbox::new();
    for name in BUILT_IN {
        let checked = sandbox.mecsim(&["check", name]);
        assert_eq!((checked.status, &*checked.stderr), (Some(0), ""), "{name}");
        let briefly =
            ["--replications=1", "--set=workload.requests=2000", "--set=workload.warmup=0"];
        let runs = sandbox.runs(&[&[name], &briefly[..]].concat());
        assert!(runs.len() > 1, "{name} compares nothing");
        runs.iter().for_each(|run| assert_eq!(run["metrics"]["requests"], 2000, "{name}"));
    }
}

#[test]
fn new_prints_a_commented_scenario_that_runs_without_warnings() {
    let sandbox = Sandbox::new();
    let template = sandbox.stdout(&["new"]);
    assert_mentions(&template, &["# "]);
    sandbox.write("mine.yaml", template);
    let finished = sandbox.mecsim(&["run", "mine.yaml", "--replications=1"]);
    assert_eq!((finished.status, &*finished.stderr), (Some(0), ""));
}

#[test]
fn list_names_the_presets_and_the_built_in_scenarios() {
    let listed = Sandbox::new().stdout(&["list"]);
    assert_mentions(&listed, &["lru", "cocache", "cachepro", "jccp", "tec11", "tec12", "tec2"]);
    assert_mentions(&listed, &BUILT_IN);
}

#[test]
fn the_schema_describes_every_key_of_a_scenario() {
    let sandbox = Sandbox::new();
    let schema: Value = serde_json::from_str(&sandbox.stdout(&["schema"])).unwrap();
    assert_eq!(schema["$schema"], "https://json-schema.org/draft/2020-12/schema");
    assert_eq!(schema["additionalProperties"], false);
    let scenario: Value = serde_saphyr::from_str(SMALL).unwrap();
    for (section, value) in scenario.as_object().unwrap() {
        let described = &schema["properties"][section];
        assert!(described["description"].is_string(), "{section}");
        for (key, _) in value.as_object().into_iter().flatten() {
            assert!(described["properties"][key]["description"].is_string(), "{section}.{key}");
            let allowed = described["properties"][key].to_string();
            assert!(allowed.contains("null"), "{section}.{key} may be null in a scenario");
        }
    }
}

#[test]
fn completions_know_the_commands_and_flags() {
    for shell in ["bash", "zsh", "fish"] {
        let script = Sandbox::new().stdout(&["completions", shell]);
        assert_mentions(&script, &["mecsim", "workload", "replications"]);
    }
}

#[test]
fn help_has_examples() {
    let sandbox = Sandbox::new();
    assert_mentions(&sandbox.stdout(&["--help"]), &["Example", "mecsim run jccp"]);
    assert_mentions(&sandbox.stdout(&["run", "--help"]), &["Example", "--sweep"]);
    assert_mentions(&sandbox.stdout(&["--version"]), &[env!("CARGO_PKG_VERSION")]);
}

#[test]
fn check_sums_up_the_scenario() {
    let checked = Sandbox::new().json(&["check", "small.yaml", "--set=network.stations=5"]);
    let expected = json!({
        "videos": 20,
        "bitrates_bps": [1_000_000, 2_000_000, 4_000_000],
        "library_bytes": 20 * 7_000_000_u64 * 60 / 8,
        "servers": 3,
        "stations": 5,
        "peer_links": 3,
    });
    for (key, value) in expected.as_object().unwrap() {
        assert_eq!(&checked["summary"][key], value, "{key}");
    }
}

#[test]
fn what_check_prints_runs_elsewhere_to_the_same_result() {
    let sandbox = Sandbox::new();
    let chain = Case::named("chain").scenario();
    let changed = ["small.yaml", "--seed=9", "--set=sweep.network.storage=[5%, 1 GB]"];
    for args in [&changed[..], &[&chain], &[&chain, "--policy=jccp-highest,lru"]] {
        sandbox.write("elsewhere/checked.yaml", sandbox.stdout(&[&["check"], args].concat()));
        assert_eq!(sandbox.runs(&["elsewhere/checked.yaml"]), sandbox.runs(args), "{args:?}");
    }
}

#[test]
fn workload_writes_a_row_for_each_request_in_time_order() {
    let rows = csv_rows(&Sandbox::new().stdout(&["workload", "small.yaml"]));
    assert_eq!(rows.len(), 300);
    assert!(rows[0].keys().eq(["time", "station", "video", "version"]));
    assert!(rows.iter().map(|row| row["time"].parse::<f64>().unwrap()).is_sorted());
}

#[test]
fn set_reaches_the_items_of_a_list_by_name() {
    let sandbox = Sandbox::new();
    let spelt_out = SMALL
        .replace("servers: 3", "servers: [1, {name: 2, storage: 50%}, 3]")
        .replace("[jccp, lru]", "[{name: jccp, like: jccp, keep: latest}, lru]");
    sandbox.write("spelt-out.yaml", spelt_out);
    let sets = ["--set=network.servers.2.storage=50%", "--set=policies.jccp.keep=latest"];
    let both = sandbox.runs(&["small.yaml", sets[0], sets[1]]);
    assert_eq!(both, sandbox.runs(&["spelt-out.yaml"]));
    sets.iter().for_each(|set| assert_ne!(both, sandbox.runs(&["small.yaml", set])));
}

#[test]
fn a_renamed_preset_keeps_its_parts() {
    let sandbox = Sandbox::new();
    for change in ["--set=seed=1", "--set=policies.jccp.keep=latest"] {
        let renamed = sandbox.runs(&["small.yaml", change, "--set=policies.jccp.name=ours"]);
        assert_eq!(renamed[0]["policy"], "ours");
        assert_eq!(metrics(&renamed), metrics(&sandbox.runs(&["small.yaml", change])));
    }
}

#[test]
fn set_replaces_a_sweep_and_gives_the_same_run_as_that_point() {
    let sandbox = Sandbox::new();
    sandbox.write("swept.yaml", format!("{SMALL}sweep:\n  network.storage: [5%, 40%]\n"));
    let set = sandbox.runs(&["swept.yaml", "--set=network.storage=40%"]);
    assert_eq!(metrics(&set), metrics(&sandbox.runs(&["swept.yaml"])[2..]));
    assert_eq!(set[0]["params"], json!({}));
}

#[test]
fn a_sweep_never_loses_a_value_silently() {
    let sandbox = Sandbox::new();
    let counts = "--sweep=workload.requests=100,200";
    let times = "--sweep=workload.duration=1min,2min";
    let servers = "--sweep=network.servers=2,3";
    let own = "network.servers.1.storage=0";
    for (flags, lost) in [
        ([counts, times], "the swept `workload.requests`"),
        ([counts, "--set=workload.duration=1h"], "`workload.duration`, which `--set` gives"),
        ([servers, &format!("--set={own}")], "`network.servers.1.storage`, which `--set` gives"),
    ] {
        sandbox.assert_refused(&["run", "small.yaml", flags[0], flags[1]], &["overwrite", lost]);
    }
    let runs = sandbox.runs(&["small.yaml", "--policy=lru", servers, &format!("--sweep={own}")]);
    assert_eq!(runs[1]["servers"][0]["local_hit"], 0);

    sandbox.write("swept.yaml", format!("{SMALL}sweep: {{workload.requests: [100, 200]}}\n"));
    let run = |file| sandbox.runs(&[file, "--set=workload.duration=1h"]);
    assert_eq!(run("swept.yaml"), run("small.yaml"));
}

#[test]
fn a_sweep_over_traces_keeps_the_limit_on_requests() {
    let sandbox = Sandbox::new();
    for name in ["a.csv", "b.csv"] {
        sandbox.write(name, "time,station,video\n0,1,1\n1,1,2\n2,1,3\n");
    }
    let limited = "--set=workload={trace: a.csv, requests: 2}";
    let runs = sandbox.runs(&["small.yaml", limited, "--sweep=workload.trace=a.csv,b.csv"]);
    assert!(runs.len() == 4 && runs.iter().all(|run| run["metrics"]["requests"] == 2));
}

#[test]
fn policy_picks_and_orders_policies_without_changing_their_runs() {
    let sandbox = Sandbox::new();
    let listed = sandbox.runs(&["small.yaml"]);
    let picked = sandbox.runs(&["small.yaml", "--policy=lru,tec11,jccp"]);
    assert_eq!([&picked[2], &picked[0]], [&listed[0], &listed[1]]);
    assert_eq!(picked[1]["policy"], "tec11");
}

#[test]
fn the_seed_and_the_replication_each_change_the_draws() {
    let sandbox = Sandbox::new();
    let delays = |seed: &str| -> Vec<f64> {
        let runs =
            sandbox.runs(&["small.yaml", "--policy=jccp", "--replications=2", "--seed", seed]);
        runs.iter().map(|run| metric(run, "startup_delay_ms")).collect()
    };
    let first = delays("1");
    let second = delays("2");
    assert_eq!(first, delays("1"));
    assert_ne!(first[0], first[1]);
    assert!(second.iter().all(|delay| !first.contains(delay)));
}

#[test]
fn paths_start_from_the_scenario_but_from_the_working_directory_in_set() {
    let sandbox = Sandbox::new();
    let yaml = "{network: {servers: 1, storage: 1 B}, workload: {trace: t.csv}, policies: [lru]}";
    sandbox.write("study/one.yaml", yaml);
    sandbox.write("study/t.csv", "time,video\n0,a\n");
    sandbox.write("t.csv", "time,video\n0,a\n1,a\n");
    assert_eq!(sandbox.runs(&["study/one.yaml"])[0]["metrics"]["requests"], 1);
    let runs = sandbox.runs(&["study/one.yaml", "--set=workload.trace=t.csv"]);
    assert_eq!(runs[0]["metrics"]["requests"], 2);
}
