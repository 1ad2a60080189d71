//! Profiles, lifetimes and crowds against their definitions.

use std::collections::{BTreeMap, HashSet};

use crate::plans::plans;
use crate::support::{Sandbox, Within, assert_close, assert_mentions, csv_rows, metric};

const SCENARIO: &str = "\
catalog: {videos: 20, duration: 8 s, bitrates: [1 Mbps, 2 Mbps], genres: {names: [x, y]}}
network:
  servers: 1
  storage: 20%
  stations: [{name: a}, {name: b}]
workload: {rate: 5/s, duration: 2000 s, popularity: {zipf: 0.8}}
policies: [lru]
";

const CROWDS: &str = "--set=events=[{at: 100 s, for: 200 s, crowd: {video: 7, rate: 10/s, stations: [b]}}, \
                      {at: 250 s, crowd: {video: 9, rate: 1/s}}]";

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("s.yaml", SCENARIO);
    sandbox
}

fn export(settings: &[&str]) -> String {
    sandbox().stdout(&[&["workload", "s.yaml"], settings].concat())
}

/// The time, station and video of each request.
fn requests(csv: &str) -> Vec<(f64, String, String)> {
    let requests: Vec<(f64, _, _)> = csv_rows(csv)
        .iter()
        .map(|row| (row["time"].parse().unwrap(), row["station"].clone(), row["video"].clone()))
        .collect();
    assert!(requests.is_sorted_by(|a, b| a.0 <= b.0));
    requests
}

fn assert_poisson(count: usize, mean: f64, what: &str) {
    assert_close(count as f64, mean, Within::Absolute(4.0 * mean.sqrt()), what);
}

#[test]
fn arrivals_follow_the_profile_of_their_station() {
    let all = requests(&export(&[
        "--set=workload.profile={shares: [1, 0, 5, 2], period: 400 s}",
        "--set=network.stations.b.profile={shares: [0, 1], period: 200 s}",
    ]));
    for (station, shares) in [("a", [0.5, 0.0, 2.5, 1.0]), ("b", [0.0, 2.0, 0.0, 2.0])] {
        for (step, share) in shares.into_iter().enumerate() {
            let within = all.iter().filter(|it| it.1 == station && it.0 as usize / 100 % 4 == step);
            assert_poisson(within.count(), 5.0 * 500.0 * share, &format!("{station}, {step}"));
        }
    }
}

#[test]
fn daily_is_the_curve_in_the_manual() {
    let manual = include_str!("../../docs/demand.md");
    let rows = manual.lines().filter_map(|line| line.strip_prefix("| share |"));
    let shares: Vec<f64> =
        rows.flat_map(|row| row.split('|')).filter_map(|it| it.trim().parse().ok()).collect();
    assert_eq!(shares.len(), 24);
    let all = requests(&export(&[
        "--set=workload={rate: 3/min, duration: 3 day, profile: daily, popularity: {zipf: 1}}",
    ]));
    for (hour, share) in shares.iter().enumerate() {
        let within = all.iter().filter(|it| it.0 as usize / 3600 % 24 == hour);
        assert_poisson(
            within.count(),
            6.0 * 3.0 * 1440.0 * share / shares.iter().sum::<f64>(),
            "an hour",
        );
    }
}

#[test]
fn a_count_of_requests_outlasts_steps_without_any() {
    let settings = [
        "--set=workload.profile={shares: [0, 0, 1, 0], period: 4 year}",
        "--set=workload.requests=100",
    ];
    let all = requests(&export(&settings));
    assert_eq!(all.len(), 100);
    assert!(all.iter().all(|it| (0.0..5.0).contains(&(it.0 - 2.0 * 365.0 * 86_400.0))));
}

#[test]
fn ages_at_request_are_exponential() {
    let all = requests(&export(&[
        "--set=catalog.videos=1000",
        "--set=workload={rate: 15/s, duration: 2000 s, popularity: {zipf: 0, lifetime: 100 s}}",
    ]));
    // A video's first request comes about a second after its release.
    let mut releases = BTreeMap::new();
    let mut ages = Vec::new();
    for (time, _, video) in &all {
        let release = *releases.entry(video).or_insert(*time);
        ages.extend((400.0..1300.0).contains(&release).then_some(time - release));
    }
    assert_close(
        ages.iter().sum::<f64>() / ages.len() as f64,
        100.0,
        Within::Absolute(5.0),
        "mean age",
    );
    for lifetimes in [0.5, 1.0, 2.0, 3.0] {
        let older = ages.iter().filter(|&&age| age > 100.0 * lifetimes).count();
        assert_close(
            older as f64 / ages.len() as f64,
            f64::exp(-lifetimes),
            Within::Absolute(0.02),
            "older",
        );
    }
}

#[test]
fn nothing_arrives_before_the_first_release() {
    let settings = ["--set=catalog.videos=1", "--set=workload.popularity.lifetime=1 ms"];
    let all = requests(&export(&settings));
    assert!(all[0].0 > 10.0);
    assert_poisson(all.len(), 10.0 * (2000.0 - all[0].0), "after the release");
}

/// A plan of one copy has that copy's share of the demand as its hit ratio.
#[test]
fn planners_get_the_mean_shares_of_the_run() {
    let sandbox = sandbox();
    let args = [
        "s.yaml",
        "--set=catalog.videos=6",
        "--set=workload={rate: 8/s, duration: 2000 s, versions: by-rank, users: {count: 6, strength: 0.8}, \
         popularity: {zipf: 0.8, shuffle: true, lifetime: 600 s}, profile: {shares: [1, 4, 0], period: 1500 s}}",
        "--set=network.stations.b.profile={shares: [1, 9], period: 3000 s}",
        "--set=policies=[{like: pbc, placement: {file: one.csv}}]",
    ];
    for video in 1..=6 {
        sandbox.write("one.csv", format!("server,video,version\n1,{video},2\n"));
        let planned = plans(&sandbox, &args)[0]["expected"]["hit_ratio"].as_f64().unwrap();
        let drawn = metric(&sandbox.runs(&args)[0], "hit_ratio");
        assert_close(drawn, planned, Within::Absolute(0.01), &format!("video {video}"));
    }
}

#[test]
fn crowds_add_poisson_arrivals_and_move_no_other() {
    let recorded = sandbox();
    recorded.write("t.csv", export(&[]));
    let trace = format!("--set=workload.trace={}", recorded.path("t.csv").display());
    for variant in ["--set=seed=2", "--set=workload.requests=20000", &trace] {
        let settings = ["--set=playback={watch: {mean: 3 s}}", variant];
        let without = export(&settings);
        let with = export(&[&settings[..], &[CROWDS]].concat());
        let usual: HashSet<&str> = without.lines().skip(1).collect();
        let (kept, added): (Vec<&str>, Vec<&str>) =
            with.lines().partition(|line| usual.contains(line));
        assert!(kept.into_iter().eq(without.lines().skip(1)));

        let end = requests(&with).last().unwrap().0;
        assert_close(end, requests(&without).last().unwrap().0, Within::Absolute(1.0), "the end");
        let added = requests(&added.join("\n"));
        let count = |station: &str, video: &str, span: std::ops::Range<f64>| {
            added
                .iter()
                .filter(|it| it.1 == station && it.2 == video && span.contains(&it.0))
                .count()
        };
        let counts = [
            count("b", "7", 100.0..300.0),
            count("a", "9", 250.0..3e3),
            count("b", "9", 250.0..3e3),
        ];
        assert_eq!(counts.iter().sum::<usize>(), added.len());
        for (count, mean) in counts.into_iter().zip([2000.0, end - 250.0, end - 250.0]) {
            assert_poisson(count, mean, variant);
        }
    }
}

#[test]
fn a_warm_up_ends_at_the_same_request_with_crowds() {
    let stop = "--set=workload.requests=4000";
    let ends = requests(&export(&[stop]))[1999].0;
    let later = requests(&export(&[stop, CROWDS])).iter().filter(|it| it.0 > ends).count();
    for warmup in ["--set=workload.warmup=2000", "--set=workload.warmup=50%"] {
        let run = &sandbox().runs(&["s.yaml", stop, CROWDS, warmup])[0];
        assert_eq!(metric(run, "requests"), later as f64);
    }
}

#[test]
fn an_export_with_crowds_replays_alike_and_warns_of_adding_them_again() {
    let foreseeing = "--set=policies=[{like: lru, eviction: belady}]";
    for mode in [foreseeing, "--set=playback={live: 3}"] {
        let sandbox = sandbox();
        let short = "--set=workload.duration=300 s";
        sandbox.write("t.csv", export(&[mode, short, CROWDS]));
        let replay = ["s.yaml", mode, "--set=workload.trace=t.csv"];
        let generated = sandbox.runs(&["s.yaml", mode, short, CROWDS]);
        assert_eq!(generated[0]["metrics"], sandbox.runs(&replay)[0]["metrics"]);
        let twice = sandbox.mecsim(&[&["check"], &replay[..], &[CROWDS]].concat());
        assert_mentions(&twice.stderr, &["has the crowd already"]);
    }
}

#[test]
fn check_describes_what_changes() {
    let text = sandbox().stdout(&[
        "check",
        "s.yaml",
        "--set=workload.profile={shares: [1, 3], period: 10 min}",
        "--set=workload.popularity.lifetime=2 min",
        CROWDS,
    ]);
    let crowds = "2 crowds: about 5,500 requests";
    assert_mentions(
        &text,
        &["24,500 requests", "1.5 times the mean from 5 min", "lifetime of 2 min", crowds],
    );
}

#[test]
fn bad_changes_are_refused() {
    let cases: [(&[&str], &str); 9] = [
        (&["--set=workload.profile=weekly"], "daily"),
        (&["--set=workload.profile={shares: []}"], "empty"),
        (&["--set=workload.profile={shares: [0, 0]}"], "above zero"),
        (&["--set=network.stations.a.profile={shares: [1, -1]}"], "stations.a.profile.shares"),
        (&["--set=workload.profile={shares: [1], period: 0}"], "too short"),
        (&["--set=workload.profile={shares: [0, 1]}"], "no request is expected"),
        (&["--set=workload.popularity.lifetime=0"], "zero"),
        (
            &[
                "--set=catalog.videos=100000",
                "--set=workload.popularity={zipf: 1, lifetime: 1 h, redraw: 50 ms}",
            ],
            "rankings",
        ),
        (
            &[
                "--set=catalog.duration=1 h",
                "--set=events=[{at: 0, crowd: {video: 1, rate: 100000/s}}]",
            ],
            "crowds",
        ),
    ];
    for (settings, part) in cases {
        sandbox().assert_refused(&[&["check", "s.yaml"], settings].concat(), &[part]);
    }
}
