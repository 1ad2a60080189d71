//! The bound and `ilp`, against HiGHS, brute force, each other and long runs.

mod commands;
mod passed;

use mecsim::{Placement, Plan, Planning, Policy, ServerId, Version, VideoId};
use proptest::prelude::*;
use serde_json::{Value, json};

use crate::arbitrary::{Draft, POLICY, scenario, seeded};
use crate::cases::Case;
use crate::support::{Sandbox, Within, assert_close};

fn bound_of(sandbox: &Sandbox, args: &[&str]) -> Value {
    sandbox.json(&[&["bound"], args].concat())["bounds"][0].clone()
}

#[test]
fn ilp_finds_the_optimum_of_highs_and_the_bound_is_below_it() {
    let sandbox = Sandbox::new();
    for setting in Case::named("ilp").settings() {
        let plan =
            &sandbox.json(&[&["plan"], &setting.args()[..]].concat())["plans"][0]["expected"];
        let bound = bound_of(&sandbox, &setting.args());
        let highs = |what: &str, key: &str| setting.expected[what][key].as_ref()?.as_f64();
        let delay = &plan["delivery_delay_s"];
        let optimum = highs("ilp", "delivery_delay_s");
        assert_close(delay.as_f64().unwrap(), optimum.unwrap(), Within::Relative(1e-6), "ilp");
        // With four videos, solving each in integers is well tighter than HiGHS's linear program.
        let loosest = |key, factor: f64| highs("bound", key).unwrap() * factor;
        assert!(bound["delivery_delay_s"].as_f64().unwrap() >= loosest("delivery_delay_s", 0.99));
        assert!(bound["hit_ratio"].as_f64().unwrap() <= loosest("hit_ratio", 1.01));
        assert!(bound["hit_ratio"].as_f64() >= plan["hit_ratio"].as_f64());
        assert!(bound["delivery_delay_s"].as_f64() <= plan["delivery_delay_s"].as_f64());
    }
}

#[test]
fn the_bound_is_that_of_highs() {
    for setting in Case::named("bound").settings() {
        let bound = bound_of(&Sandbox::new(), &setting.args());
        setting
            .assert_figures(|_, key| bound[key].as_f64().unwrap(), |_, _| Within::Relative(0.01));
    }
}

/// A random scenario for `ilp`, with as many videos as `most_copies` allows, if it allows one.
fn small(most_copies: usize) -> impl Strategy<Value = Draft> {
    scenario().prop_filter_map("too many copies", move |Draft(mut draft)| {
        let count = |list: &Value| list.as_array().unwrap().len();
        let a_video = count(&draft["catalog"]["bitrates"]) * count(&draft["network"]["servers"]);
        draft["catalog"]["videos"] = json!(most_copies / a_video);
        (a_video <= most_copies).then(|| Draft(draft).with("policies", json!(["ilp"])))
    })
}

/// Tries every set of copies that fits.
struct BruteForce;

type Copy = (ServerId, VideoId, Version);

impl BruteForce {
    /// The least delay of `plan` with any of `copies` added, and which those are.
    fn best(planning: &Planning<'_>, plan: &mut Plan, copies: &[Copy]) -> (f64, Vec<Copy>) {
        let Some((&(server, video, version), rest)) = copies.split_first() else {
            return (planning.expected(plan).delivery_delay_s, plan.copies());
        };
        let without = Self::best(planning, plan, rest);
        let with = plan.store(server, video, version).then(|| Self::best(planning, plan, rest));
        plan.remove(server, video, version);
        with.filter(|with| with.0 < without.0).unwrap_or(without)
    }
}

impl Placement for BruteForce {
    fn place(&mut self, planning: &Planning<'_>, plan: &mut Plan) -> mecsim::Result<()> {
        let catalog = planning.world().catalog();
        let mut copies = Vec::new();
        for server in planning.world().network().servers() {
            for video in catalog.videos() {
                copies.extend(catalog.versions().map(|version| (server, video, version)));
            }
        }
        for (server, video, version) in Self::best(planning, plan, &copies).1 {
            assert!(plan.store(server, video, version));
        }
        Ok(())
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    /// With unlimited transcoders, a plan's expected figures are an independent measure of it. Access
    /// links get no rate, which could make the `cheapest` scheduler's choice not the quickest.
    #[test]
    fn ilp_equals_brute_force(draft in small(12), peers: bool, transcode: bool) {
        let mut draft = draft
            .with_every_server("transcoder", "unlimited")
            .with("policies", json!([{"like": "ilp", "peers": peers, "transcode": transcode}]));
        draft.0["network"]["access"]["rate"] = Value::Null;
        let rival = Policy::preset("ilp")?.named("brute").peers(peers).transcode(transcode);
        let plans = draft.experiment().with_policy(rival.placement(|_| BruteForce))?.plans()?;
        let [ilp, brute] = [0, 1].map(|at| plans[at].expected().delivery_delay_s);
        assert_close(ilp, brute, Within::Absolute(1e-7 * brute + 1e-12), "the delay");
    }

    #[test]
    fn the_bound_is_never_beyond_ilp(draft in small(16)) {
        let experiment = draft.experiment();
        let bound = &experiment.bounds()?[0];
        let best = *experiment.plans()?[0].expected();
        prop_assert!(bound.delivery_delay_s() <= best.delivery_delay_s * (1.0 + 1e-7) + 1e-12);
        prop_assert!(bound.hit_ratio() >= best.hit_ratio - 1e-7);
    }
}

proptest! {
    #![proptest_config(seeded(20))]

    /// The noise is that of eight runs in one world. Nothing is rejected, as the bound assumes.
    #[test]
    fn no_long_run_passes_the_bound_by_more_than_its_noise(draft in scenario()) {
        let text = draft.yaml().replace("5..40", "25").replace("20..200", "90");
        let mut draft = Draft(serde_json::from_str(&text)?).with("replications", json!(8));
        remove_capacities(&mut draft.0);
        let workload = &mut draft.0["workload"];
        (workload["requests"], workload["warmup"]) = (json!(2500), json!(500));
        workload["popularity"]["shuffle"] = json!(false);
        draft.0["policies"].as_array_mut().unwrap().extend([json!("tca-c"), json!("gdsf")]);
        let experiment = draft.experiment();
        let bound = &experiment.bounds()?[0];
        let results = experiment.run()?;
        for policy in [POLICY, "tca-c", "gdsf"] {
            let [delay, hits] =
                ["delivery_delay_s", "hit_ratio"].map(|key| results.estimate(policy, key).unwrap());
            let noise = |figure: mecsim::Estimate| 2.0 * figure.margin.unwrap() + 1e-9;
            prop_assert!(delay.mean + noise(delay) >= bound.delivery_delay_s(), "{policy}: {delay}");
            prop_assert!(hits.mean - noise(hits) <= bound.hit_ratio(), "{policy}: {hits}");
        }
    }
}

fn remove_capacities(value: &mut Value) {
    match value {
        Value::Object(map) => {
            map.remove("capacity");
            map.values_mut().for_each(remove_capacities);
        }
        Value::Array(list) => list.iter_mut().for_each(remove_capacities),
        _ => {}
    }
}

/// One server and one video in two versions, each asked for once a minute and lasting a minute.
fn lone_server(storage: &str, transcoder: &str) -> mecsim::Planned {
    let draft = Draft(json!({
        "catalog": {"videos": 1, "duration": "1 min", "bitrates": ["2 Mbps", "4 Mbps"]},
        "network": {"servers": 1, "storage": storage, "transcoder": transcoder, "origin": {"latency": "100 ms"}},
        "workload": {"rate": "2/min", "requests": 10, "popularity": {"zipf": 0}},
        "policies": ["ilp"],
    }));
    draft.experiment().plans().unwrap().remove(0)
}

/// The lower version needs 2 Mbps on average, so a budget of 1 Mbps serves half of its requests.
#[test]
fn the_expected_figures_of_ilp_keep_to_the_budget() {
    let plan = lone_server("30 MB", "1 Mbps");
    assert_eq!(plan.copies().collect::<Vec<_>>(), [("1", "1", 2)]);
    assert_close(plan.expected().hit_ratio, 0.75, Within::Relative(1e-9), "the hit ratio");
    assert_close(plan.expected().delivery_delay_s, 0.025, Within::Relative(1e-9), "the delay");
}

#[test]
fn ilp_fills_storage_to_the_byte() {
    assert_eq!(lone_server("45000000 B", "none").copies().count(), 2);
    assert_eq!(lone_server("44999999 B", "none").copies().count(), 1);
    // Sizes without a common divisor, which only the solver's tolerance keeps from overflowing.
    let sandbox = Sandbox::new();
    sandbox.write("videos.csv", "video,sizes,weight\na,1000000007 B,2\nb,1000000009 B,1\n");
    let scenario = json!({
        "catalog": {"file": "videos.csv", "duration": "1 min"},
        "network": {"servers": 1, "storage": "2000000015 B", "origin": {"latency": "90 ms"}},
        "workload": {"rate": "1/min", "requests": 10},
        "policies": ["ilp"],
    });
    sandbox.write("tight.yaml", scenario.to_string());
    let plan = &sandbox.json(&["plan", "tight.yaml"])["plans"][0];
    assert_eq!(plan["placement"], json!([{"server": "1", "video": "a", "version": 1}]));
    let delay = plan["expected"]["delivery_delay_s"].as_f64().unwrap();
    assert_close(delay, 0.03, Within::Relative(1e-9), "the delay");
}

#[test]
fn ilp_stores_no_copy_that_nobody_reads() {
    let roomy = ["--set=network.storage=unlimited", "--set=catalog.videos=2"];
    let lowest = ["--set=workload.versions=[1,0,0]", "--set=network.transcoder=unlimited"];
    let args = [&["plan", "small.yaml", "--policy=ilp"][..], &roomy, &lowest].concat();
    assert_eq!(Sandbox::new().json(&args)["plans"][0]["placement"].as_array().unwrap().len(), 6);
}
