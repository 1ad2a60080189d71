//! `mecsim size` against running every point.

use mecsim::{Run, Scenario, Sizing, Survive};
use proptest::prelude::*;
use proptest::sample::{select, subsequence};
use serde_json::{Value, json};

use crate::arbitrary::{self, Draft, seeded};
use crate::support::{SMALL, Sandbox, assert_mentions, csv_rows, metric};

/// A requirement, and how the test reads it: the metric, what it is a share of, and its limit.
#[derive(Clone, Copy, Debug)]
struct Wanted(&'static str, &'static str, Option<&'static str>, f64);

const WANTED: [Wanted; 5] = [
    Wanted("hit_ratio>=40%", "hit_ratio", None, 0.4),
    Wanted("byte_hit_ratio >= 0.2", "byte_hit_ratio", None, 0.2),
    Wanted("origin<=60%", "origin", Some("requests"), 0.6),
    Wanted("rejected<=20% per 2 min", "rejected", Some("requests"), 0.2),
    Wanted("startup_delay_ms<=0.12s", "startup_delay_ms", None, 120.0),
];

impl Wanted {
    fn holds(self, runs: &[Run]) -> bool {
        let Self(text, key, whole, limit) = self;
        let sign = if text.contains("<=") { 1.0 } else { -1.0 };
        let value = |metrics: &Value| {
            let whole =
                whole.map_or(Some(1.0), |whole| metrics[whole].as_f64().filter(|&it| it > 0.0));
            Some(sign * metrics[key].as_f64()? / whole?)
        };
        let worst = |run: &Run| match (json!(run), text.contains("per")) {
            (run, false) => value(&run["metrics"]),
            (run, true) => (run["intervals"].as_array().unwrap().iter())
                .filter_map(|interval| value(&interval["metrics"]))
                .reduce(f64::max),
        };
        let values: Option<Vec<f64>> = runs.iter().map(worst).collect();
        let estimate = values.and_then(mecsim::Estimate::of);
        estimate.is_some_and(|it| it.mean + it.margin.unwrap_or(0.0) <= sign * limit + 1e-13)
    }
}

fn grid() -> impl Strategy<Value = Draft> {
    let mode =
        prop_oneof![3 => arbitrary::scenario(), 1 => crate::playback::properties::scenario()];
    let storages = subsequence(vec!["0", "10%", "30%", "60%", "100%"], 2..=3).prop_shuffle();
    let prices = (
        select(&[0, 5]),
        select(&["0", "100/GB"]),
        select(&["0", "0.01/GB"]),
        select(&["0", "1/Mbps"]),
    );
    (mode, storages, prices, select(&[1, 1, 3])).prop_map(|(mut draft, storages, prices, replications)| {
        let (server, storage, traffic, p95) = prices;
        for server in draft.0["network"]["servers"].as_array_mut().unwrap() {
            server["storage"] = Value::Null;
            server["transcoder"] = Value::Null;
        }
        draft.0["policies"].as_array_mut().unwrap().push(json!("lru"));
        let origin = json!({"traffic": traffic, "p95": p95});
        draft
            .with("replications", json!(replications))
            .with("interval", json!("2 min"))
            .with("sweep", json!({"network.storage": storages, "network.transcoder": ["0 streams", "2 streams"]}))
            .with("prices", json!({"server": server, "storage": storage, "transcoder": "1/stream", "origin": origin}))
    })
}

/// The policy and swept values of the first that is cheapest, by running every point.
fn by_brute_force(
    draft: &Draft,
    wanted: &[Wanted],
    survives: bool,
) -> Option<(String, Vec<String>)> {
    let replications = draft.0["replications"].as_u64().unwrap() as usize;
    let servers = draft.0["network"]["servers"].as_array().unwrap().iter().filter(|_| survives);
    let failed =
        servers.map(|it| draft.clone().with("events", json!([{"at": 0, "fail": it["name"]}])));
    let all: Vec<_> = [draft.clone()]
        .into_iter()
        .chain(failed)
        .map(|it| it.experiment().run().unwrap())
        .collect();
    let groups: Vec<Vec<&[Run]>> =
        all.iter().map(|it| it.runs().chunks(replications).collect()).collect();
    let meets =
        |&index: &usize| groups.iter().all(|case| wanted.iter().all(|it| it.holds(case[index])));
    let cost = |index: usize| {
        let costs = groups[0][index].iter().filter_map(|run| run.metrics().get("cost_per_month"));
        mecsim::Estimate::of(costs).unwrap().mean
    };
    let best = (0..groups[0].len()).filter(meets).min_by(|&a, &b| cost(a).total_cmp(&cost(b)))?;
    let run = &groups[0][best][0];
    Some((run.policy().to_owned(), run.params().map(|(_, value)| value).collect()))
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn the_answer_is_that_of_running_every_point(
        draft in grid(),
        wanted in subsequence(WANTED.to_vec(), 1..=2),
        survives in proptest::bool::weighted(0.3),
        jobs in 1..=3_usize,
    ) {
        let mut sizing = Sizing::new(&Scenario::from_yaml(&draft.yaml()).unwrap()).jobs(jobs);
        for requirement in &wanted {
            sizing = sizing.require(requirement.0).unwrap();
        }
        sizing = if survives { sizing.survive(Survive::Server) } else { sizing };
        let answer = sizing.run().unwrap();
        let found = answer.policy().map(|policy| (policy.to_owned(), answer.params().map(|it| it.1).collect()));
        prop_assert_eq!(found, by_brute_force(&draft, &wanted, survives));
        // A local search may miss the best, but what it finds is real.
        let cost = |answer: &mecsim::Answer| answer.metrics().and_then(|it| it.get("cost_per_month"));
        let local = sizing.local(true).run().unwrap();
        prop_assert!(cost(&local).is_none() || cost(&answer).is_some() && cost(&local) >= cost(&answer));
    }
}

const SIZE: [&str; 4] =
    ["size", "s.yaml", "--sweep=network.storage=10%..90%:20%", "--require=hit_ratio>=60%"];

fn priced() -> Sandbox {
    let sandbox = Sandbox::new();
    let prices = "prices: {currency: <b>, storage: 100/GB, transcoder: 1/Mbps}\n";
    sandbox.write("s.yaml", format!("{SMALL}{prices}"));
    sandbox
}

fn with<'a>(more: &[&'a str]) -> Vec<&'a str> {
    [&SIZE[..], more].concat()
}

#[test]
fn its_flags_run_the_answer_and_dearer_points_are_not_run() {
    let sandbox = priced();
    let answer = sandbox.json(&SIZE);
    let flags =
        answer["best"]["flags"].as_array().unwrap().iter().map(|flag| flag.as_str().unwrap());
    let run = &sandbox.runs(&["s.yaml"].into_iter().chain(flags).collect::<Vec<_>>())[0];
    assert_eq!(run["metrics"], answer["best"]["metrics"]);
    assert_eq!(answer["points"], 10);
    let rows = csv_rows(&sandbox.stdout(&with(&["--format=csv"])));
    assert_eq!(answer["tried"], rows.len());
    assert!(rows.len() < 10);
    let least = metric(&answer["best"], "cost_per_month");
    assert!(rows.iter().all(|row| row["cost_per_month"].parse::<f64>().unwrap() <= least));
    assert_eq!(answer["next_cheaper"]["requirements"][0]["met"], false);
    assert_eq!(sandbox.stdout(&with(&["--jobs=1"])), sandbox.stdout(&with(&["--jobs=5"])));
}

#[test]
fn without_an_answer_it_shows_the_nearest_miss_and_fails() {
    let finished = priced().mecsim(&with(&[
        "--sweep=network.storage=10%..30%:5%",
        "--require=hit_ratio>=100%",
        "--format=json",
    ]));
    assert_eq!(finished.status, Some(1));
    let answer: Value = serde_json::from_str(&finished.stdout).unwrap();
    assert_eq!((&answer["best"], &answer["tried"]), (&Value::Null, &json!(10)));
    assert_eq!(answer["nearest_miss"]["params"]["network.storage"], "30%");
    assert_mentions(&finished.stderr, &["edge", "no point meets"]);
}

#[test]
fn it_names_the_worst_outage() {
    let sandbox = priced();
    let chain = "--set=network.links=[{between: [1, 2]}, {between: [2, 3]}]";
    let answer = sandbox.json(&with(&[chain, "--survive=link"]));
    let cut = |ends: &str| {
        let flags =
            answer["best"]["flags"].as_array().unwrap().iter().map(|it| it.as_str().unwrap());
        let event = format!("--set=events=[{{at: 0, cut: {ends}}}]");
        metric(
            &sandbox.runs(&["s.yaml", chain, &event].into_iter().chain(flags).collect::<Vec<_>>())
                [0],
            "hit_ratio",
        )
    };
    let worst = &answer["best"]["worst_failure"];
    assert_eq!(metric(worst, "hit_ratio"), cut("[1, 2]").min(cut("[2, 3]")));
    assert_mentions(&sandbox.stdout(&with(&["--survive=server,link"])), &["server 1 failed"]);
}

#[test]
fn a_search_resumes_and_saves_its_report() {
    let sandbox = priced();
    let first = sandbox.stdout(&with(&["--out=saved"]));
    let report = sandbox.read("saved/report.html");
    assert_mentions(&report, &["figures/frontier.svg", "figures/cost.svg", "&lt;b&gt;"]);
    let journal = sandbox.read("saved/trials.jsonl");
    sandbox.write("saved/trials.jsonl", &journal[..journal.len() - 20]);
    let resumed = sandbox.mecsim(&with(&["--out=saved"]));
    assert_mentions(&resumed.stderr, &["resuming"]);
    assert_eq!((resumed.stdout, sandbox.read("saved/report.html")), (first, report));
    let stricter = with(&["--require=origin<=30%"]);
    assert_eq!(
        sandbox.stdout(&[&stricter[..], &["--out=saved"]].concat()),
        sandbox.stdout(&stricter)
    );
    sandbox.assert_refused(&with(&["--out=saved", "--seed=2"]), &["other results", "seed"]);
    sandbox.assert_refused(&["run", "s.yaml", "--out=saved"], &["other files"]);
}

#[test]
fn a_local_search_takes_a_grid_too_large_to_run() {
    let sandbox = priced();
    let sweeps =
        ["1", "2", "3"].map(|it| format!("--sweep=network.servers.{it}.storage=0%..100%:2%"));
    let large = ["size", "s.yaml", "--set=network.servers=[1, 2, 3]", "--policy=jccp", SIZE[3]];
    let large: Vec<&str> = large.into_iter().chain(sweeps.iter().map(String::as_str)).collect();
    sandbox.assert_refused(&large, &["--search local"]);
    let answer = sandbox.json(&[&large[..], &["--search=local"]].concat());
    assert_eq!((&answer["points"], &answer["proven"]), (&json!(51 * 51 * 51), &json!(false)));
    assert!(metric(&answer["best"], "hit_ratio") >= 0.6 && answer["tried"].as_u64() < Some(500));
}

#[test]
fn a_bad_question_is_told_what_to_write() {
    let sandbox = priced();
    for (flags, parts) in [
        (&["--require=hit_ration>=1%"][..], &["--require hit_ration", "`hit_ratio`"][..]),
        (&["--require=hit_ratio"], &["in quotes"]),
        (&["--require=hit_ratio>80%"], &["`<=` or `>=`"]),
        (&["--require=hit_ratio>=80"], &["hit_ratio>=80%"]),
        (&["--require=hit_ratio>=lots"], &["not counted in"]),
        (&["--require=startup_delay_ms<=5GB"], &["`ms`"]),
        (&["--require=rejected<=1% per 0 s"], &["needs a length"]),
        (&["--require=rejected<=1% per 1 ms"], &["too many intervals"]),
        (&["--require=join_time_s<=2s"], &["whole videos", "playback: {}"]),
        (&["--require=redirects<=2", "--set=playback={}"], &["under playback"]),
        (&["--require=link_utilisation<=50%"], &["per 1 h"]),
        (&["--require=cost_per_month<=5 per 1 h"], &["leave out `per`"]),
        (&["--require=optimality_gap<=5%"], &["no value at any point"]),
        (&["--set=prices=null"], &["s.yaml", "prices: {"]),
    ] {
        sandbox.assert_refused(&with(flags), parts);
    }
}
