//! Weights, users, versions and periods against closed forms, both as drawn and as planned for.

use serde_json::{Value, json};

use crate::plans::plans;
use crate::support::{Sandbox, Within, assert_close, csv_rows, metric};

const SCENARIO: &str = "\
catalog: {file: videos.csv, duration: 8 s, bitrates: [1 Mbps, 2 Mbps]}
network: {servers: 1, storage: 2 MB}
workload: {rate: 1/s, requests: 60000}
policies: [pbc]
";

/// Not in the order of their weights.
const VIDEOS: &str = "video,genres,weight\nb,sport,3\na,news,5\nc,news|sport,2\n";

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("s.yaml", SCENARIO);
    sandbox.write("videos.csv", VIDEOS);
    sandbox
}

/// `shares` are of the lower and the higher version of a, b and c. A plan of one copy has that
/// copy's share of the demand as its hit ratio.
fn assert_shares(settings: &[&str], shares: [[f64; 2]; 3], planned_within: f64) {
    let sandbox = sandbox();
    for (video, shares) in ["a", "b", "c"].into_iter().zip(shares) {
        for (version, share) in (1..).zip(shares) {
            sandbox.write("one.csv", format!("server,video,version\n1,{video},{version}\n"));
            let one_copy = ["s.yaml", "--set=policies.pbc.placement={file: one.csv}"];
            let args = [&one_copy, settings].concat();
            let what = format!("{video}, {version}");
            let planned = plans(&sandbox, &args)[0]["expected"]["hit_ratio"].as_f64().unwrap();
            assert_close(planned, share, Within::Absolute(planned_within), &what);
            let drawn = metric(&sandbox.runs(&args)[0], "hit_ratio");
            assert_close(drawn, planned, Within::Absolute(0.008), &what);
        }
    }
}

fn evenly(shares: [f64; 3]) -> [[f64; 2]; 3] {
    shares.map(|share| [share / 2.0; 2])
}

#[test]
fn videos_are_asked_for_by_their_weights() {
    assert_shares(&[], evenly([0.5, 0.3, 0.2]), 1e-12);
}

#[test]
fn by_rank_asks_for_popular_videos_in_the_higher_version() {
    let shares = [[0.0, 0.5], [0.15, 0.15], [0.2, 0.0]];
    assert_shares(&["--set=workload.versions=by-rank"], shares, 1e-12);
}

#[test]
fn a_user_leans_to_the_favourite_genre() {
    let users = "--set=workload.users={count: 1, strength: [0.5], favourite: {sport: 1}}";
    assert_shares(&[users], evenly([0.25, 0.45, 0.3]), 1e-12);
}

#[test]
fn users_draw_their_genres_by_weight_and_their_strengths_evenly() {
    let users =
        "--set=workload.users={count: 50000, strength: [0, 0.5], favourite: {sport: 3, news: 1}}";
    let plain = [0.5, 0.3, 0.2];
    let sport = [0.25, 0.45, 0.3];
    let news = [0.625, 0.125, 0.25];
    let mixed = |video: usize| plain[video] / 2.0 + sport[video] * 3.0 / 8.0 + news[video] / 8.0;
    assert_shares(&[users], evenly([0, 1, 2].map(mixed)), 0.002);
}

#[test]
fn each_period_deals_the_weights_anew_and_is_planned_for() {
    let sandbox = sandbox();
    sandbox.write("videos.csv", "video,weight\na,1\nb,0\nc,0\n");
    let args = [
        "s.yaml",
        "--set=workload={rate: 1/s, duration: 3000 s, versions: [0, 1], popularity: {redraw: 100 s}}",
    ];
    let requests = csv_rows(&sandbox.stdout(&[&["workload"], &args[..]].concat()));
    let period = |time: &str| (time.parse::<f64>().unwrap() / 100.0) as u32;
    let mut favourites: Vec<_> =
        requests.iter().map(|row| (period(&row["time"]), &row["video"])).collect();
    favourites.dedup();
    assert_eq!(favourites.len(), 30, "one video a period");
    favourites.dedup_by_key(|(_, video)| *video);
    assert!((10..30).contains(&favourites.len()), "{favourites:?}");

    let run = &sandbox.runs(&args)[0];
    assert_eq!(metric(run, "hit_ratio"), 1.0);
    assert_eq!(metric(run, "placement_bytes"), favourites.len() as f64 * 2e6);
    assert_eq!(metric(run, "evictions"), 0.0);
}

#[test]
fn results_break_down_by_genre_and_version() {
    let sandbox = sandbox();
    sandbox.write("trace.csv", "time,video,version\n0,a,1\n1,a,1\n2,c,2\n3,c,2\n4,c,2\n5,b,1\n");
    let run = &sandbox.runs(&["s.yaml", "--set=workload.trace=trace.csv", "--policy=lru"])[0];
    let agree = |kind: &str, name: Value, requests: f64, hits: f64| {
        let rows = run[format!("{kind}s")].as_array().unwrap();
        let row = rows.iter().find(|row| row[kind] == name).unwrap_or_else(|| panic!("{rows:?}"));
        let figures = (row["requests"].as_f64(), row["hit_ratio"].as_f64());
        assert_eq!(figures, (Some(requests), Some(hits / requests)), "{row}");
    };
    agree("genre", json!("news"), 5.0, 3.0);
    agree("genre", json!("sport"), 4.0, 2.0);
    agree("version", json!(1), 3.0, 1.0);
    agree("version", json!(2), 3.0, 2.0);
}

#[test]
fn movielens_gives_the_most_rated_films_with_their_genres() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "ml/movies.csv",
        "movieId,title,genres\r\n10,\"Ten, The (1990)\",Drama\r\n9,Nine,(no genres listed)\r\n\
         2,Two,Drama\r\n30,Thirty,Comedy|Drama\r\n5,Five,(no genres listed)\r\n",
    );
    let rated = [10, 2, 9, 2, 30, 2, 5, 30, 5, 2].map(|film| format!("1,{film},4.0,964982703\r\n"));
    sandbox
        .write("ml/ratings.csv", format!("userId,movieId,rating,timestamp\r\n{}", rated.concat()));
    let args = ["trc", "--set=catalog.movielens=ml", "--set=catalog.videos=4"];
    let plan = |more: &[&str]| plans(&sandbox, &[&args, more].concat()).remove(0);

    let all = plan(&["--policy=tca-i"]);
    let films: Vec<_> = all["placement"].as_array().unwrap().iter().map(|c| &c["video"]).collect();
    assert_eq!(films, ["2", "5", "30", "9"], "ties go by the id as a number");

    // Film 2 stands in for half the requests for film 30. Films without genres are unrelated.
    sandbox.write("plan.csv", "server,video,version\n1,2,5\n1,5,5\n");
    let two = plan(&["--set=policies=[{name: trc, recommend: 0.4, placement: {file: plan.csv}}]"]);
    let hit_ratio = two["expected"]["hit_ratio"].as_f64().unwrap();
    assert_close(hit_ratio, (4.0 + 2.0 + 1.0) / 9.0, Within::Absolute(1e-12), "hit ratio");

    let too_many = ["plan", "trc", "--set=catalog.movielens=ml"];
    sandbox.assert_refused(&too_many, &["ratings.csv", "only 5 films"]);
}
