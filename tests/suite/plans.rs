//! Plans: their expected figures, runs of them, and plan files.

use serde_json::{Value, json};

use crate::cases::Case;
use crate::support::{Sandbox, Within, assert_close, metric, public_data};

/// Delays differ by route and by size, and some videos are related.
const PLANNED: &str = "\
catalog:
  videos: 40
  duration: 30..90 s
  bitrates: [1 Mbps, 2 Mbps, 4 Mbps]
  genres: {names: [a, b, c, d, e, f, g], per_video: 1..3}
network:
  servers: 3
  storage: 8%
  access: {latency: 5..10 ms, rate: 40 Mbps}
  peer: {latency: 15..40 ms, rate: 10 Mbps}
  origin: {latency: 100 ms, rate: 4 Mbps}
workload:
  rate: 8/min
  requests: 200000
  popularity: {zipf: 0.8, shuffle: true}
policies:
  - tca-c
  - tca-i
  - greedy
  - pbc
  - knapsack
  - {name: trc, recommend: 0.4}
  - {name: rca, recommend: 0.4}
  - {name: trc-c, like: trc, peers: true, recommend: 0.4}
";

fn planned() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("planned.yaml", PLANNED);
    sandbox
}

pub fn plans(sandbox: &Sandbox, args: &[&str]) -> Vec<Value> {
    sandbox.json(&[&["plan"], args].concat())["plans"].as_array().unwrap().clone()
}

fn assert_case_agrees(name: &str, more: &[&str]) {
    for setting in Case::named(name).settings() {
        let plans = plans(&Sandbox::new(), &[&setting.args(), more].concat());
        let figure = |policy: &str, key: &str| {
            let plan = plans.iter().find(|plan| plan["policy"] == policy).unwrap();
            plan["expected"][key].as_f64().unwrap()
        };
        setting.assert_figures(figure, |_, _| Within::Relative(0.005));
    }
}

#[test]
fn tca_agrees_in_its_expected_figures() {
    assert_case_agrees("plan-tca", &[]);
}

#[test]
#[ignore = "reads MovieLens"]
fn trc_agrees_in_its_expected_figures() {
    let folder = format!("catalog.movielens={}", public_data("movielens"));
    assert_case_agrees("plan-trc", &["--set", &folder]);
}

#[test]
fn a_long_run_converges_to_the_expected_figures() {
    let sandbox = planned();
    let plans = plans(&sandbox, &["planned.yaml"]);
    let runs = sandbox.runs(&["planned.yaml"]);
    assert_eq!((plans.len(), runs.len()), (8, 8));
    for (plan, run) in plans.iter().zip(&runs) {
        let agree = |key: &str, expected: &Value, distance| {
            let what = format!("{key} of {}", run["policy"]);
            let within = Within::Absolute(distance);
            assert_close(metric(run, key), expected.as_f64().unwrap(), within, &what);
        };
        // About four standard errors: a request's delay has a deviation of up to 25 s.
        let expected = &plan["expected"];
        let seconds = 0.2;
        for key in ["hit_ratio", "requested_hit_ratio"] {
            agree(key, &expected[key], 0.005);
        }
        for key in ["delivery_delay_s", "delay_saved_s"] {
            agree(key, &expected[key], seconds);
        }
        for part in ["direct", "transcoded", "recommended", "both"] {
            agree(&format!("delay_saved_{part}_s"), &expected["delay_saved_by"][part], seconds);
            assert!(
                run["policy"] != "trc" || expected["delay_saved_by"][part].as_f64() > Some(1.0)
            );
        }
        assert_eq!(metric(run, "evictions"), 0.0);
        assert_eq!(run["metrics"]["placement_bytes"], plan["stored_bytes"]);
    }
}

#[test]
fn a_run_of_a_plan_obeys_the_real_transcoders() {
    let args = ["planned.yaml", "--policy=tca-i", "--set=workload.requests=5000"];
    let runs =
        planned().runs(&[&args[..], &["--sweep=network.transcoder=unlimited,none"]].concat());
    assert!(metric(&runs[0], "local_transcode") > 0.0);
    assert_eq!(metric(&runs[1], "local_transcode"), 0.0);
    assert_eq!(metric(&runs[1], "blocked"), metric(&runs[0], "local_transcode"));
}

#[test]
fn a_saved_plan_runs_as_its_policy_does() {
    let sandbox = planned();
    sandbox.write("plan.json", sandbox.stdout(&["plan", "planned.yaml", "--format=json"]));
    let plan = &plans(&sandbox, &["planned.yaml", "--policy=trc-c"])[0];
    let row =
        |copy: &Value| format!("{},{},{}\r\n", copy["server"], copy["video"], copy["version"]);
    let rows: String = plan["placement"].as_array().unwrap().iter().map(row).collect();
    sandbox.write("plan.csv", format!("\u{feff}server,video,version\r\n{rows}"));

    let args = ["planned.yaml", "--policy=trc-c", "--set=workload.requests=3000"];
    let direct = sandbox.runs(&args);
    for file in ["plan.json", "plan.csv"] {
        let saved = format!("--set=policies.trc-c.placement={{file: {file}}}");
        assert_eq!(sandbox.runs(&[&args[..], &[&saved]].concat()), direct, "{file}");
    }
}

#[test]
fn a_bad_row_of_a_plan_is_refused_by_its_number() {
    let sandbox = Sandbox::new();
    let refused = |file: &str, parts: &[&str]| {
        let policy = format!("--set=policies=[{{name: mine, placement: {{file: {file}}}}}]");
        sandbox
            .assert_refused(&["run", "small.yaml", "--set=network.storage=40MB", &policy], parts);
    };
    for ((server, video, version), fault) in [
        (("1", "2", 3), "overflows"),
        (("1", "21", 1), "no video"),
        (("4", "2", 1), "unknown server"),
        (("1", "2", 4), "version"),
        (("1", "1", 3), "twice"),
    ] {
        sandbox.write(
            "plan.csv",
            format!("server,video,version\n1,1,3\n{server},{video},{version}\n"),
        );
        refused("plan.csv", &["plan.csv:3", fault]);
        let placement = json!([
            {"server": "1", "video": "1", "version": 3},
            {"server": server, "video": video, "version": version},
        ]);
        sandbox.write("plan.json", json!({"plans": [{"placement": placement}]}).to_string());
        refused("plan.json", &["plan.json", "row 2", fault]);
    }
}

#[test]
fn the_demand_of_a_trace_is_counted_over_its_warm_up() {
    let sandbox = Sandbox::new();
    sandbox.write("trace.csv", "time,video\n0,a\n1,a\n2,b\n3,b\n4,b\n5,b\n6,b\n7,b\n8,b\n9,a\n");
    sandbox.write(
        "replay.yaml",
        "network: {servers: 1, storage: 1 B}\nworkload: {trace: trace.csv}\npolicies: [pbc]\n",
    );
    let early = ("a", 2.0 / 3.0, 1.0 / 7.0);
    for (warmup, (video, expected, met)) in
        [("3", early), ("30%", early), ("2.5 s", early), ("0", ("b", 0.7, 0.7))]
    {
        let args = ["replay.yaml", &format!("--set=workload.warmup={warmup}")];
        let plan = &plans(&sandbox, &args)[0];
        let within = Within::Absolute(1e-9);
        assert_eq!(plan["placement"], json!([{"server": "1", "video": video, "version": 1}]));
        assert_close(plan["expected"]["hit_ratio"].as_f64().unwrap(), expected, within, warmup);
        assert_close(metric(&sandbox.runs(&args)[0], "hit_ratio"), met, within, warmup);
    }
}

#[test]
fn only_videos_strictly_above_the_threshold_are_offered() {
    let sandbox = Sandbox::new();
    sandbox.write("videos.csv", "video,genres,weight\nasked,a,1\nhalf,a|b,0\nthird,a|b|c,0\n");
    sandbox.write("plan.csv", "server,video,version\n1,half,1\n1,third,1\n");
    sandbox.write(
        "offers.yaml",
        "catalog: {file: videos.csv, duration: 1 s, bitrates: [1 Mbps]}
network: {servers: 1, storage: 100%}
workload: {rate: 1/s, requests: 50000}
policies: [{name: trc, placement: {file: plan.csv}}]
sweep: {policies.trc.recommend: [0.5, 0.4, 0.3]}\n",
    );
    let runs = sandbox.runs(&["offers.yaml"]);
    for (index, accepted) in [0.0, 0.5, 1.0 - 0.5 * 2.0 / 3.0].into_iter().enumerate() {
        let run = &runs[index];
        assert_close(metric(run, "hit_ratio"), accepted, Within::Relative(0.02), "hit ratio");
        assert_eq!(metric(run, "recommended"), metric(run, "local_hit"));
        assert_eq!(metric(run, "requested_hit_ratio"), 0.0);
    }
}

#[test]
fn a_warm_up_that_ends_before_the_trace_begins_is_none() {
    let sandbox = Sandbox::new();
    sandbox.write("late.csv", "time,station,video,version\n1000,1,1,1\n1001,1,1,1\n");
    let args = ["small.yaml", "--policy=greedy", "--set=workload.trace=late.csv"];
    let args = [&args[..], &["--set=workload.warmup=10 s"]].concat();
    assert_eq!(metric(&sandbox.runs(&args)[0], "hit_ratio"), 1.0);
    let warnings = sandbox.mecsim(&[&["check"], &args[..]].concat()).stderr;
    assert!(warnings.contains("ends before the trace's first request"), "{warnings}");
}

#[test]
fn an_offer_is_weighed_at_its_own_size() {
    let sandbox = Sandbox::new();
    sandbox.write("films.csv", "video,duration,genres,weight\nfilm,600,drama,1\nclip,60,drama,9\n");
    let plans = sandbox.json(&[
        "plan",
        "small.yaml",
        "--set=catalog={file: films.csv, bitrates: [1 Mbps]}",
        "--set=network={servers: 1, storage: 75 MB, access: {rate: 10 Mbps}, origin: {latency: 1 s}}",
        "--set=policies=[{like: tca-i, recommend: 0.8}]",
    ]);
    // Everyone then plays the clip, whose 60 Mbit take 6 s. The film would take 60.
    assert_eq!(plans["plans"][0]["placement"][0]["video"], "clip");
    let delay = plans["plans"][0]["expected"]["delivery_delay_s"].as_f64().unwrap();
    assert_close(delay, 6.0, Within::Absolute(1e-9), "the delay");
}

#[test]
fn a_plan_with_no_delay_to_save_draws_a_warning() {
    let args =
        ["run", "small.yaml", "--policy=tca-c,pbc", "--set=network={servers: 2, storage: 20%}"];
    let warnings = Sandbox::new().mecsim(&args).stderr;
    assert!(
        warnings.contains("`tca-c` has no delay to save") && !warnings.contains("`pbc`"),
        "{warnings}"
    );
}
