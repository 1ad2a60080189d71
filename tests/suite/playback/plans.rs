//! Planned placements under playback, against runs and closed forms.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use mecsim::{Experiment, Placement, Plan, Planning, Policy, Scenario};
use serde_json::{Value, json};

use crate::support::{Sandbox, Within, assert_close, assert_mentions, metric};

/// Ample links, and a transcode of 0.1 s that beats the origin.
const SMALL: &str = "
catalog: {videos: 6, duration: 58 s, bitrates: [1 Mbps, 2 Mbps]}
network: {servers: 2, storage: 20%, transcoder: unlimited, peer: {latency: 20 ms}, origin: {latency: 200 ms}}
playback: {abr: fixed, buffer: 12 s, transcode_speed: 40, watch: {retention: [90%, 40%, 20%]}}
workload: {rate: 1/s, requests: 4000, popularity: {zipf: 0.8}, versions: uniform}
policies: [{name: tca-c, like: tca-c, coalesce: false}]
";

fn small() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("s.yaml", SMALL);
    sandbox
}

fn plan(sandbox: &Sandbox, flags: &[&str]) -> Value {
    sandbox.json(&[&["plan", "s.yaml"], flags].concat())["plans"][0].take()
}

fn run(sandbox: &Sandbox, flags: &[&str]) -> Value {
    sandbox.runs(&[&["s.yaml"], flags].concat()).remove(0)
}

fn expected(plan: &Value, key: &str) -> f64 {
    plan["expected"][key].as_f64().unwrap()
}

fn assert_run_gives_expected(sandbox: &Sandbox, flags: &[&str], within: f64) {
    let plan = plan(sandbox, flags);
    let run = run(sandbox, flags);
    let what = format!("{flags:?}");
    assert!((0.1..0.95).contains(&expected(&plan, "hit_ratio")), "{what}: {}", plan["expected"]);
    for (key, scale) in [("hit_ratio", 1.0), ("delivery_delay_s", 0.2)] {
        let within = Within::Absolute(within * scale);
        assert_close(metric(&run, key), expected(&plan, key), within, &format!("{key}, {what}"));
    }
    assert_eq!(Some(metric(&run, "placement_bytes")), plan["stored_bytes"].as_f64(), "{what}");
}

#[test]
fn a_run_gives_what_its_plan_expects() {
    let sandbox = small();
    for placement in ["tca", "greedy", "trc", "popular", "knapsack"] {
        let flag = format!("--set=policies.tca-c.placement={placement}");
        assert_run_gives_expected(&sandbox, &[&flag], 0.02);
    }
    for flag in [
        "--set=playback.watch={mean: 15 s}",
        "--set=playback.transcode_speed=4",
        "--set=policies.tca-c.peers=false",
        "--set=playback.abr=bba",
    ] {
        assert_run_gives_expected(&sandbox, &[flag], 0.02);
    }
}

#[test]
fn ilp_plans_a_few_segments_at_least_as_well_as_tca() {
    let sandbox = small();
    let few = ["--set=catalog.videos=2", "--set=catalog.duration=16 s"];
    let exact = [&few[..], &["--set=policies.tca-c.placement=ilp"]].concat();
    assert_run_gives_expected(&sandbox, &exact, 0.02);
    let delay = |flags| expected(&plan(&sandbox, flags), "delivery_delay_s");
    assert!(delay(&exact) <= delay(&few) + 1e-12);
}

/// Keeps the demand at the first server, by segment and then version.
struct Probe(Arc<Mutex<Vec<Vec<f64>>>>);

impl Placement for Probe {
    fn place(&mut self, planning: &Planning<'_>, plan: &mut Plan) -> mecsim::Result<()> {
        let catalog = planning.world().catalog();
        let server = planning.world().network().servers().next().unwrap();
        let rates =
            |id| catalog.versions().map(|it| planning.demand().rate(server, id, it)).collect();
        *self.0.lock().unwrap() = catalog.videos().map(rates).collect();
        plan.store(server, catalog.videos().nth(1).unwrap(), catalog.versions().next().unwrap());
        Ok(())
    }
}

fn probed(playback: Value, workload: Value, sandbox: &Sandbox) -> mecsim::Result<Vec<Vec<f64>>> {
    let scenario = json!({
        "catalog": {"videos": 1, "duration": "20 s", "bitrates": ["1 Mbps", "2 Mbps"]},
        "network": {"servers": 1, "storage": "50%"},
        "playback": playback,
        "workload": workload,
    });
    sandbox.write("probe.yaml", scenario.to_string());
    let seen = Arc::new(Mutex::new(Vec::new()));
    let shared = Arc::clone(&seen);
    let mine = Policy::preset("lru")?.named("mine").placement(move |_| Probe(Arc::clone(&shared)));
    let experiment = Experiment::new(&Scenario::load(sandbox.path("probe.yaml"))?)?;
    let plans = experiment.with_policy(mine)?.plans()?;
    assert_eq!(Vec::from_iter(plans[0].segments()), [("1", "1", 2, 1)]);
    assert_eq!(Vec::from_iter(plans[0].copies()), [("1", "1", 1)]);
    Ok(seen.lock().unwrap().clone())
}

fn one_a_second() -> Value {
    json!({"rate": "1/s", "requests": 50, "popularity": {"zipf": 0}, "versions": "uniform"})
}

#[test]
fn a_segments_demand_counts_those_who_buffer_it() {
    // With room for two segments, the third is asked for after 4 s of playing, a fifth of the video.
    let playback = json!({"abr": "fixed", "buffer": "8 s", "watch": {"retention": ["100%", "0%"]}});
    let demand = probed(playback, one_a_second(), &Sandbox::new()).unwrap();
    assert_eq!(demand.len(), 5);
    for (rates, share) in demand.iter().zip([1.0, 1.0, 0.8, 0.6, 0.4]) {
        assert_close(rates[0], share / 2.0, Within::Absolute(1e-12), "the lower version");
        assert_close(rates[1], share / 2.0, Within::Absolute(1e-12), "the higher version");
    }
}

#[test]
fn adaptive_players_start_in_the_lowest_version() {
    let demand = probed(json!({"abr": "throughput"}), one_a_second(), &Sandbox::new()).unwrap();
    assert_eq!(demand, [[1.0, 0.0], [0.0, 1.0], [0.0, 1.0], [0.0, 1.0], [0.0, 1.0]]);
}

#[test]
fn a_trace_gives_the_times_watched() {
    let sandbox = Sandbox::new();
    sandbox.write("t.csv", "time,video,version,watched\n0,1,1,0\n1,1,1,4\n2,1,1,4.5\n4,1,1,20\n");
    let playback = json!({"abr": "fixed", "buffer": "8 s"});
    let demand = probed(playback, json!({"trace": {"file": "t.csv"}}), &sandbox).unwrap();
    let lower: Vec<f64> = demand.iter().map(|rates| rates[0]).collect();
    assert_eq!(lower, [1.0, 0.75, 0.5, 0.25, 0.25]);
}

#[test]
fn under_steep_retention_early_segments_are_stored_first() {
    let flags = [
        "--set=playback.watch={mean: 5 s}",
        "--set=playback.buffer=4 s",
        "--set=policies.tca-c.peers=false",
    ];
    let mut stored: BTreeMap<String, Vec<u64>> = BTreeMap::new();
    for copy in plan(&small(), &flags)["placement"].as_array().unwrap() {
        let key = format!("{} {}", copy["server"], copy["video"]);
        stored.entry(key).or_default().push(copy["segment"].as_u64().unwrap());
    }
    assert_eq!(stored.len(), 12);
    for segments in stored.values() {
        // The last is short, and may fill a gap.
        let full: Vec<u64> = segments.iter().copied().filter(|&segment| segment < 15).collect();
        assert_eq!(full, Vec::from_iter(1..=full.len() as u64));
        assert!((2..10).contains(&full.len()), "{segments:?}");
    }
}

/// 100 videos of 1,100 segments are planned in blocks.
const LONG: [&str; 4] = [
    "--set=catalog.videos=100",
    "--set=catalog.duration=4400 s",
    "--set=network.storage=3%",
    "--set=playback.watch=all",
];

#[test]
fn a_plan_of_segments_is_no_worse_than_one_of_whole_videos() {
    let sandbox = small();
    for flags in [&["--set=catalog.duration=60 s", "--set=playback.watch=all"][..], &LONG] {
        let of_segments = expected(&plan(&sandbox, flags), "delivery_delay_s");
        let whole_flags = [&flags[..flags.len() - 1], &["--set=playback=null"]].concat();
        let whole = plan(&sandbox, &whole_flags);
        assert!(whole["placement"][0].get("segment").is_none());
        sandbox.write("whole.json", json!({"plans": [whole]}).to_string());
        let saved = [flags, &["--set=policies.tca-c.placement={file: whole.json}"]].concat();
        let loaded = plan(&sandbox, &saved);
        assert_eq!(loaded["stored_bytes"], whole["stored_bytes"]);
        let of_videos = expected(&loaded, "delivery_delay_s");
        assert!(of_segments <= of_videos + 1e-12, "{of_segments} against {of_videos}");
    }
}

#[test]
fn blocks_have_the_figures_of_their_segments() {
    let sandbox = small();
    let flags = [&LONG[..3], &["--set=playback.watch={mean: 20 min}"]].concat();
    let merged = plan(&sandbox, &flags);
    sandbox.write("plan.json", json!({"plans": [merged]}).to_string());
    let saved = [&flags[..], &["--set=policies.tca-c.placement={file: plan.json}"]].concat();
    let single = plan(&sandbox, &saved);
    assert_eq!(single["placement"], merged["placement"]);
    for key in ["hit_ratio", "delivery_delay_s", "delay_saved_s"] {
        assert_close(expected(&merged, key), expected(&single, key), Within::Relative(1e-9), key);
    }
}

#[test]
fn each_period_has_its_own_plan() {
    let sandbox = small();
    let flags = ["--set=workload.popularity.redraw=500 s"];
    let plan = plan(&sandbox, &flags);
    let run = run(&sandbox, &flags);
    assert!(metric(&run, "placement_bytes") > 1.5 * plan["stored_bytes"].as_f64().unwrap());
    assert!(metric(&run, "hit_ratio") > expected(&plan, "hit_ratio") - 0.1);
}

#[test]
fn the_saved_sample_loads() {
    let sandbox = small();
    let sample = include_str!("../../samples/plan-segments.json");
    sandbox.write("plan.json", sample);
    let saved = &serde_json::from_str::<Value>(sample).unwrap()["plans"][0];
    let file = "--set=policies.tca-c.placement={file: plan.json}";
    let loaded = plan(&sandbox, &[file, "--set=network.storage=50%"]);
    assert_eq!(loaded["placement"], saved["placement"]);
    assert_eq!(loaded["stored_bytes"], saved["stored_bytes"]);
    sandbox.assert_refused(&["run", "s.yaml", file, "--set=playback=null"], &["no `playback`"]);
    sandbox.assert_refused(&["run", "s.yaml", file, "--set=playback.segment=2 s"], &["of 4 s"]);
}

#[test]
fn a_table_names_segments_or_means_them_all() {
    let sandbox = small();
    let file = "--set=policies.tca-c.placement={file: plan.csv}";
    let write =
        |rows: &str| sandbox.write("plan.csv", format!("server,video,version,segment\n{rows}"));
    write("1,1,1,\n2,1,2,1\n2,1,2,15.0\n");
    // 58 s at 1 Mbps, and 4 s and 2 s at 2 Mbps.
    assert_eq!(plan(&sandbox, &[file])["stored_bytes"], 7_250_000 + 1_000_000 + 500_000);
    for (rows, said) in [
        ("1,1,1,1\n1,1,1,0\n", "from 1"),
        ("1,1,1,1\n1,1,1,16\n", "only 15 segments"),
        ("1,1,1,2\n1,1,1,2\n", "twice"),
        ("1,1,1,\n1,1,1,2\n", "twice"),
        ("1,1,1,2\n1,1,1,\n", "twice"),
        ("1,1,2,\n1,2,2,\n", "overflows"),
    ] {
        write(rows);
        sandbox.assert_refused(&["run", "s.yaml", file], &["plan.csv:3", said]);
    }
}

#[test]
fn what_cannot_be_planned_is_refused() {
    let sandbox = small();
    for command in ["plan", "run"] {
        sandbox.assert_refused(&[command, "live", "--policy=tca-c"], &["before it is broadcast"]);
        sandbox.assert_refused(&[command, "s.yaml", "--policy=ilp"], &["`ilp`", "each segment"]);
        let many = [command, "s.yaml", "--set=catalog.videos=1000000"];
        sandbox.assert_refused(&many, &["to plan for", "each segment"]);
    }
    let error = probed(json!({"live": 3}), one_a_second(), &sandbox).unwrap_err();
    assert_mentions(&error.to_string(), &["mine", "before it is broadcast"]);
}

#[test]
fn the_bound_is_refused() {
    let sandbox = small();
    let reason = ["requests that do not depend on the policy"];
    sandbox.assert_refused(&["bound", "s.yaml"], &reason);
    sandbox.assert_refused(&["bound", "s.yaml", "--export=p.lp"], &reason);
    sandbox.assert_refused(&["run", "s.yaml", "--bound"], &reason);
    let experiment = Experiment::new(&Scenario::load("streaming").unwrap()).unwrap();
    assert_mentions(&experiment.bounds().unwrap_err().to_string(), &reason);
}
