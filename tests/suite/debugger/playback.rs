//! The debugger under playback.

use serde_json::{Value, json};
use unicode_width::UnicodeWidthStr;

use super::{sample, walkthrough};
use crate::cases::Case;
use crate::support::{Sandbox, assert_mentions, csv_rows, events_of, json_lines, metric, read};

impl Sandbox {
    /// The text and the JSON of a session's explanation.
    #[track_caller]
    pub(super) fn session(&self, subject: &str, number: impl ToString) -> (String, Value) {
        let args = ["explain", subject, "--session", &number.to_string()];
        (self.stdout(&args), self.json(&args))
    }

    /// Records one policy of a case in `POLICY.jsonl`.
    fn record_case(&self, case: &str, policy: &str) -> Value {
        self.record(&format!("{policy}.jsonl"), &[&scenario(case), "--policy", policy])
    }
}

fn scenario(case: &str) -> String {
    Case::named(case).scenario()
}

fn items(list: &Value) -> impl Iterator<Item = &Value> + Clone {
    list.as_array().unwrap().iter()
}

fn seconds(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[test]
fn each_wait_of_the_walkthrough_names_its_cause() {
    let sandbox = Sandbox::new();
    let play = scenario("play-walkthrough");
    // Each segment of 4 s takes 5.105 s to come from the origin.
    let (text, json) = sandbox.session(&play, 1);
    assert_mentions(
        &text,
        &[
            "Played 12 s at 4 Mbps with 0 switches and 2 stalls, then left.",
            "Stalled for 1.105 s, 9.105 s in\n  for segment 2, version 3: request 3, origin",
            "1.1 s on the link from the origin to server 1",
            "The 2 stalls took 2.21 s",
        ],
    );
    let link = json!({"kind": "origin", "between": ["1", "origin"]});
    assert_eq!(json["waits"][1]["causes"][0]["link"], link);
    assert_mentions(&sandbox.session(&play, 2).0, &["1.1 s on fetch 3 of session 1"]);
    assert_mentions(&sandbox.session(&play, 3).0, &["405 ms on the radio"]);
    assert_mentions(&sandbox.session(&play, 4).0, &["2 s on the transcoder of server 1"]);
    sandbox.record("run.jsonl.zst", &[&play]);
    assert_eq!(sandbox.session("run.jsonl.zst", 1), (text, json));
}

#[test]
fn the_chart_shows_playing_and_waiting_for_their_shares_of_the_time() {
    let text = Sandbox::new().session(&scenario("play-walkthrough"), 1).0;
    let row = |label| {
        let line = text.lines().find(|line| line.starts_with(label)).unwrap();
        line.split_once('│').unwrap().1.chars().collect::<Vec<_>>()
    };
    let playing = row("v3 4 Mbps");
    let column = |time: f64| (time / 19.315 * playing.len() as f64) as usize;
    for (time, plays) in [(2.0, false), (7.0, true), (9.6, false), (12.0, true), (14.7, false)] {
        assert_eq!(playing[column(time)] == '━', plays, "{time}\n{text}");
        assert_eq!(row("waiting")[column(time)] == 'L', !plays, "{time}\n{text}");
    }
    assert_eq!(row("v2 2 Mbps"), []);
}

#[test]
fn sessions_have_the_segments_of_the_cases_and_waits_that_add_up() {
    let sandbox = Sandbox::new();
    for (case, policy) in [("play-shared", "jccp-fixed"), ("play-live", "lce-transcode")] {
        let run = sandbox.record_case(case, policy);
        let rows = csv_rows(&read(&Case::named(case).file(&format!("segments/{policy}.csv"))));
        let trace = format!("{policy}.jsonl");
        let sessions = events_of(&json_lines(&sandbox.read(&trace)), "session").count();
        assert!(metric(&run, "stalls") > 0.0);
        for number in (1..=sessions).step_by(5) {
            let (text, json) = sandbox.session(&trace, number);
            assert!(text.lines().all(|line| line.width() <= 80), "{text}");
            let own = rows.iter().filter(|row| row["session"] == number.to_string());
            let expected = own.map(|row| format!("{} {}", row["version"], row["outcome"]));
            let asked = items(&json["segments"])
                .map(|it| format!("{} {}", it["version"], it["outcome"].as_str().unwrap()));
            assert_eq!(Vec::from_iter(asked), Vec::from_iter(expected), "{policy} {number}");
            let stalls = items(&json["waits"]).filter(|wait| wait["kind"] == "stall");
            let parts = stalls.clone().flat_map(|wait| items(&wait["causes"]));
            let stalled: f64 = parts.map(|part| seconds(&part["seconds"])).sum();
            assert_eq!(json["viewing"]["stalls"], stalls.count());
            assert!((stalled - seconds(&json["viewing"]["stall_s"])).abs() < 1e-6, "{text}");
        }
    }
}

#[test]
fn a_viewer_who_gives_up_is_explained() {
    let args = ["explain", &scenario("play-walkthrough"), "--set=playback.patience=3 s"];
    let sandbox = Sandbox::new();
    assert_mentions(
        &sandbox.stdout(&[&args[..], &["--session=1"]].concat()),
        &["Abandoned before playing started.", "Waited 3 s to join, and gave up"],
    );
    assert_mentions(
        &sandbox.stdout(&[&args[..], &["--request=1"]].concat()),
        &["+3 s  the viewer leaves without it", "server 1 stored video 1, segment 1, version 3"],
    );
}

#[test]
fn a_scenario_is_run_for_as_long_as_later_viewers_slow_the_one_explained() {
    let sandbox = Sandbox::new();
    // The first viewers outlast the first batch of arrivals.
    let yaml = "
catalog: {videos: 400, duration: 8 s, bitrates: [1 Mbps]}
network: {servers: 1, storage: 1%, origin: {capacity: 100 Mbps}}
playback: {patience: unlimited}
workload: {rate: 100/s, requests: 1200, warmup: 0, popularity: {zipf: 0.1}}
policies: [{name: apart, like: lru, coalesce: false}]
replications: 1";
    sandbox.write("crowd.yaml", yaml);
    sandbox.record("crowd.jsonl", &["crowd.yaml"]);
    for flag in ["--session=500", "--request=900"] {
        let explain = |subject| sandbox.stdout(&["explain", subject, flag]);
        assert_eq!(explain("crowd.yaml"), explain("crowd.jsonl"));
    }
}

#[test]
fn a_session_that_is_not_there_is_refused() {
    let sandbox = Sandbox::new();
    let play = scenario("play-walkthrough");
    for number in ["0", "7", "99999999999"] {
        sandbox.assert_refused(&["explain", &play, "--session", number], &["has 6 sessions"]);
    }
    for whole in [walkthrough(), sample("trace")] {
        sandbox.assert_refused(&["explain", &whole, "--session=1"], &["no sessions", "playback"]);
        let stepped = sandbox.mecsim_reading(&["step", &whole], "session\nfind stalled\n");
        assert_eq!(stepped.stderr.matches("no sessions").count(), 2);
    }
    sandbox.assert_refused(&["explain", &play], &["--request", "--session"]);
    sandbox.assert_refused(&["explain", &play, "--request=1", "--session=1"], &["cannot be used"]);
}

#[test]
fn a_request_for_a_segment_has_its_steps_and_any_fetch_that_it_joins() {
    let sandbox = Sandbox::new();
    let play = scenario("play-walkthrough");
    let (text, json) = sandbox.explain(&play, 2);
    assert_mentions(
        &text,
        &[
            "Session 2 asks server 1 for video 1, segment 1, version 3.",
            "Joins fetch 1 of session 1 (origin, begun 500 ms earlier) at home",
            "+4.6 s  fetch 1: the last byte is at server 1",
            "The viewer waited 4.605 s to join",
        ],
    );
    assert_eq!(json["joins"], json!({"request": 1, "session": 1, "server": "1"}));
    assert_eq!(json["delivery_delay_s"], 4.605);
    let (text, json) = sandbox.explain(&play, 9);
    let steps = Value::from_iter(items(&json["steps"]).map(|it| json!([it["step"], it["t"]])));
    let expected = json!([
        ["transcode_start", 30.0],
        ["transcode_end", 32.0],
        ["last_byte", 32.0],
        ["send", 32.005],
        ["arrive", 32.205]
    ]);
    assert_eq!(steps, expected);
    assert_mentions(&text, &["server 1 stored video 1, segment 1, version 2 (1 MB)"]);
}

#[test]
fn a_join_at_a_peer_a_prefetch_and_a_full_transcoder_are_explained() {
    let sandbox = Sandbox::new();
    for (case, policy, filter, parts) in [
        (
            "play-live",
            "lce",
            "outcome=delayed_hit home=east source=hub",
            ["at server hub", "On the way"],
        ),
        (
            "play-shared",
            "cocache-prefetch",
            "prefetch",
            ["prefetches video", "the last byte is at"],
        ),
        (
            "play-shared",
            "jccp-headroom",
            "blocked",
            ["blocked by the transcoder", "headroom of 1.5"],
        ),
    ] {
        sandbox.record_case(case, policy);
        assert_mentions(
            &sandbox.step(&format!("{policy}.jsonl"), &format!("find {filter}")),
            &parts,
        );
    }
}

#[test]
fn a_script_goes_to_a_session_and_follows_it() {
    let script = "session 4\nfind session=4 segment=3\nsession\nrfind stalled\n\
                  first\nfind event=leave !stalled\nrfind event=store video=1 segment=1";
    let text = Sandbox::new().step(&scenario("play-walkthrough"), script);
    let stops = text.lines().filter_map(|line| line.strip_prefix("event ")?.split_once(" at "));
    assert_eq!(
        Vec::from_iter(stops.map(|(_, rest)| rest)),
        [
            "30 s: session 4 begins: video 1 at station 1",
            "36.205 s: request 11 local_transcode: video 1 seg 3 v2 at 1, session 4",
            "30 s: session 4 begins: video 1 at station 1",
            "10.21 s: request 6 delayed_hit: video 1 seg 3 v3 at 1, session 2",
            "0 s: session 1 begins: video 1 at station 1",
            "21.405 s: session 3 leaves: played 1 s, 0 stalls",
            "5.1 s: store video 1 seg 1 v3 on 1",
        ]
    );
    assert_mentions(&text, &["Session 4 at 30 s under jccp", "Session 3 at 20 s"]);
}

#[test]
fn two_policies_are_compared_viewer_by_viewer() {
    let sandbox = Sandbox::new();
    let runs = ["jccp", "jccp-fixed"].map(|policy| sandbox.record_case("play-shared", policy));
    let args = ["diff", "jccp.jsonl", "jccp-fixed.jsonl"];
    let diff = sandbox.json(&args);
    let totals = items(&diff["totals"]).chain(items(&diff["viewers"]["totals"]));
    let mut compared = 0;
    for total in totals {
        for (side, run) in ["a", "b"].into_iter().zip(&runs) {
            if let Some(expected) = run["metrics"][total["metric"].as_str().unwrap()].as_f64() {
                assert!((seconds(&total[side]) - expected).abs() < 1e-9, "{total}");
                compared += 1;
            }
        }
    }
    assert!(compared >= 30);
    let Value::Object(first) = &diff["first_difference"] else { panic!("{diff}") };
    assert_eq!(first["a"]["session"], first["b"]["session"]);
    assert_eq!(first["a"]["segment"], first["b"]["segment"]);
    assert_ne!(first["a"]["version"], first["b"]["version"]);
    assert_mentions(&sandbox.stdout(&args), &["of session 1.", "Watched differently: 54 of 54"]);
    assert_mentions(
        &sandbox.stdout(&["diff", "jccp.jsonl", "jccp.jsonl"]),
        &["No difference in", "Watched differently: 0 of 54"],
    );
    sandbox.assert_refused(&["diff", "jccp.jsonl", &sample("trace")], &["only one", "playback"]);
    let other = sample("trace-playback");
    sandbox.assert_refused(&["diff", "jccp.jsonl", &other], &["session 1 is not the same"]);
}

/// It is of `play-walkthrough`.
#[test]
fn the_sample_trace_replays_to_the_metrics_of_its_case() {
    let text = Sandbox::new().step(&sample("trace-playback"), "last\nmetrics");
    let expected = read(&Case::named("play-walkthrough").file("expected.json"));
    let expected: Value = serde_json::from_str(&expected).unwrap();
    for (key, value) in expected["jccp"].as_object().unwrap() {
        let line = text.lines().find(|line| line.starts_with(&format!("{key} "))).unwrap();
        let shown: f64 = line[key.len()..].trim().replace(',', "").parse().unwrap();
        // The debugger shows four digits.
        assert!((shown - seconds(value)).abs() <= 5e-4 * shown.abs(), "{line}, not {value}");
    }
}

#[test]
fn a_trace_that_is_cut_off_is_explained_as_far_as_it_goes() {
    let sandbox = Sandbox::new();
    let whole = sample("trace-playback");
    let text = read(whole.as_ref());
    let lines: Vec<&str> = text.lines().collect();
    let script = "session 1\ngoto 1\nlast\nservers\nmetrics\n";
    for count in (3..lines.len()).step_by(7) {
        sandbox.write("cut.jsonl", lines[..count].join("\n") + "\n");
        let answers = sandbox.step("cut.jsonl", script);
        if count == 3 {
            assert_mentions(&answers, &["before the viewer leaves", "the trace is cut off here"]);
        }
        assert_mentions(&sandbox.stdout(&["diff", "cut.jsonl", &whole]), &["cut off"]);
    }
}
