//! `explain`, `step` without a screen, and `diff`.

mod bad_traces;
mod diff;
mod optimal;
mod outages;
mod playback;
mod priced;
mod tiers;

use mecsim::{Choice, Experiment, Options, Policy, Scenario, Scheduler};
use serde_json::{Value, json};

use crate::cases::Case;
use crate::support::{Sandbox, assert_mentions, events_of, json_lines};

impl Sandbox {
    /// Records one run in the file `name`, and returns its results.
    #[track_caller]
    fn record(&self, name: &str, args: &[&str]) -> Value {
        self.runs(&[args, &["--trace", name]].concat()).remove(0)
    }

    fn requests(&self, trace: &str) -> Vec<Value> {
        events_of(&json_lines(&self.read(trace)), "request").cloned().collect()
    }

    /// What `step` answers to `script`.
    #[track_caller]
    fn step(&self, subject: &str, script: &str) -> String {
        let finished = self.mecsim_reading(&["step", subject, "--plain"], script);
        assert_eq!(finished.status, Some(0), "{script}\n{}", finished.stderr);
        finished.stdout
    }

    /// The text and the JSON of an explanation.
    #[track_caller]
    fn explain(&self, subject: &str, id: impl ToString) -> (String, Value) {
        let args = ["explain", subject, "--request", &id.to_string()];
        (self.stdout(&args), self.json(&args))
    }
}

fn sample(name: &str) -> String {
    format!("{}/tests/samples/{name}.jsonl", env!("CARGO_MANIFEST_DIR"))
}

fn walkthrough() -> String {
    Case::named("walkthrough").scenario()
}

#[test]
fn request_8_of_the_walkthrough_is_blocked_by_the_stream_of_request_3() {
    let sandbox = Sandbox::new();
    let (text, json) = sandbox.explain(&walkthrough(), 8);
    assert_mentions(
        &text,
        &[
            "Outcome: origin, blocked by the transcoder",
            "server 1: 2 of 2 Mbps in use, needs 2",
            "request 3 holds 2 Mbps until 102 s",
        ],
    );
    assert_eq!((&json["schema"], &json["blocked"]), (&json!(1), &json!(true)));
    let refused = &json["options"][0];
    assert_eq!(refused["outcome"], "local_transcode");
    assert_eq!(refused["obstacle"], "transcoder");
    assert_eq!(
        refused["held_by"],
        json!([{"request": 3, "video": "1", "version": 2, "holds": 2_000_000, "ends": 102.0}])
    );
    for trace in ["run.jsonl", "run.jsonl.zst"] {
        sandbox.record(trace, &[&walkthrough()]);
        assert_eq!(sandbox.explain(trace, 8), (text.clone(), json.clone()));
    }
}

#[test]
fn a_miss_names_the_eviction_that_caused_it() {
    let sandbox = Sandbox::new();
    sandbox.write("requests.csv", "time,video\n0,a\n1,b\n2,c\n3,a\n");
    let yaml =
        "{network: {servers: 1, storage: 2 B}, workload: {trace: requests.csv}, policies: [lru]}";
    sandbox.write("lru.yaml", yaml);
    let (text, json) = sandbox.explain("lru.yaml", 4);
    assert_mentions(
        &text,
        &[
            "server 1 evicted version 1 at 2 s, for video c, version 1 (request 3)",
            "server 1 evicted video b, version 1 (1 B)\n  server 1 stored video a",
        ],
    );
    assert_eq!(json["last_removal"]["caused_by"]["request"], 3);
    assert_mentions(&sandbox.explain("lru.yaml", 3).0, &["has been stored yet"]);
}

#[test]
fn a_full_link_names_the_streams_on_it() {
    let full = "--set=network.origin.capacity=4 Mbps";
    let text = Sandbox::new().stdout(&["explain", &walkthrough(), full, "--request=6"]);
    assert_mentions(
        &text,
        &["Outcome: rejected", "4 of 4 Mbps in use, needs 4", "request 1 holds 4 Mbps until 100 s"],
    );
}

#[test]
fn a_long_delay_is_given_in_a_unit_that_suits_it() {
    // 50 MB at 100 kbps take 4,000 s.
    let slow = "--set=network.origin.rate=100 kbps";
    let text = Sandbox::new().stdout(&["explain", &walkthrough(), slow, "--request=1"]);
    assert_mentions(&text, &["Startup delay 105 ms, delivery delay 1.111 h", "origin: 1.111 h"]);
}

#[test]
fn a_plan_and_its_offers_are_explained() {
    let sandbox = Sandbox::new();
    let genres = "--set=catalog.genres={names: [a, b, c, d, e, f], per_video: 1..2}";
    let policy = "--set=policies=[{name: offers, like: trc, recommend: 0.2}]";
    sandbox.record("run.jsonl", &["small.yaml", genres, policy, "--set=network.storage=5%"]);
    let requests = sandbox.requests("run.jsonl");
    let first = |wanted: fn(&Value) -> bool| {
        let request = requests.iter().find(|request| wanted(request)).unwrap();
        (request, sandbox.explain("run.jsonl", &request["id"]))
    };

    let (_, (text, _)) = first(|request| {
        request["outcome"] == "origin" && request["options"].as_array().unwrap().len() == 1
    });
    assert_mentions(&text, &["the plan has no copy", "nothing was stored or evicted"]);

    let (request, (text, json)) = first(|request| request["recommended"] == true);
    let played = format!("of video {}, recommended", request["played"].as_str().unwrap());
    assert_mentions(&text, &[&played, "the user took an offer"]);
    assert_eq!(json["played"], request["played"]);

    let (request, (text, json)) = first(|request| request["declined"][0].is_string());
    let declined = format!("Offers declined\n  video {}", request["declined"][0].as_str().unwrap());
    assert_mentions(&text, &[&declined]);
    assert_eq!(json["declined"], request["declined"]);
}

#[test]
fn an_offer_that_did_not_fit_names_the_stream_in_its_way() {
    let sandbox = Sandbox::new();
    sandbox.write("videos.csv", "video,genres\na,x\nb,x\n");
    sandbox.write("requests.csv", "time,video,version\n0,b,1\n1,b,1\n");
    sandbox.write("plan.csv", "server,video,version\n1,a,2\n");
    let scenario = "\
catalog: {file: videos.csv, duration: 1 min, bitrates: [1 Mbps, 2 Mbps]}
network: {servers: 1, storage: 1 GB, transcoder: 1 streams}
workload: {trace: requests.csv}
policies: [{name: trc, placement: {file: plan.csv}}]
";
    sandbox.write("s.yaml", scenario);
    let offer = "local_transcode of video a from version 2 on server 1";
    assert_mentions(&sandbox.explain("s.yaml", 1).0, &[&format!("Offers\n> {offer}"), "taken"]);
    let (text, json) = sandbox.explain("s.yaml", 2);
    assert_mentions(&text, &[&format!("Offers\nx {offer}"), "1 of 1 stream in use"]);
    assert_eq!(json["offers"][0]["held_by"][0]["request"], 1);
}

#[cfg(unix)]
#[test]
fn a_trace_or_a_scenario_may_come_from_a_pipe() {
    let sandbox = Sandbox::new();
    sandbox.record("run.jsonl", &["small.yaml", "--policy=jccp"]);
    for file in ["run.jsonl", "small.yaml"] {
        let piped =
            sandbox.mecsim_reading(&["explain", "/dev/stdin", "--request=9"], &sandbox.read(file));
        assert_eq!(piped.stdout, sandbox.explain("run.jsonl", 9).0, "{}", piped.stderr);
    }
}

#[test]
fn a_scheduler_of_the_users_own_is_explained_by_its_own_rule() {
    struct Contrary;
    impl Scheduler for Contrary {
        fn choose<'a>(&mut self, options: &Options<'a>) -> Option<Choice<'a>> {
            Some(options.origin()?.because("caches are overrated"))
        }
    }
    let sandbox = Sandbox::new();
    let mine = Policy::preset("jccp").unwrap().named("contrary").scheduler(|_| Contrary);
    let experiment = Experiment::new(&Scenario::load(walkthrough()).unwrap()).unwrap();
    experiment
        .with_policy(mine)
        .unwrap()
        .run_traced("contrary", sandbox.path("run.jsonl"))
        .unwrap();
    assert_mentions(
        &sandbox.explain("run.jsonl", 2).0,
        &[
            "under contrary",
            "Rule: caches are overrated",
            "- local_hit from version 3 on server 1: 0 ms\n    fits, but lost by the rule: 100 ms faster",
            "> origin",
        ],
    );
}

#[test]
fn a_script_moves_both_ways_and_reads_the_state() {
    let sandbox = Sandbox::new();
    let answer = |script: &str| sandbox.step(&walkthrough(), script);
    for (script, last_line) in [
        ("next 3", "request 4 peer_hit from 1"),
        ("last\nprev 2", "request 8 origin, blocked"),
        ("step\nback", "request 1 origin"),
        ("time 1.5 min", "end of request 1"),
        ("find event=evict", "evict video 1 v3 on 1"),
        ("\u{feff}# as Windows saves it\r\n\r\nn\r\nquit\r\nn\r\n", "request 2 local_hit"),
    ] {
        assert_mentions(answer(script).lines().last().unwrap(), &[last_line]);
    }
    let eighth = sandbox.explain(&walkthrough(), 8).0;
    for script in [
        "goto 8",
        "find outcome=origin blocked server=1 video=2",
        "find miss\nfind",
        "last\nrfind !hit",
        "find version=2 outcome!=local_transcode station=1",
    ] {
        assert!(answer(script).ends_with(&eighth), "{script}");
    }
    assert_mentions(
        &answer("next 2\nservers 1"),
        &["storage 50 MB of 100 MB, transcoder 2 of 2 Mbps", "request 3 local_transcode, 2 Mbps"],
    );
    let metrics = answer("goto 4\nmetrics");
    assert!(metrics.lines().any(|line| line.split_whitespace().eq(["hit_ratio", "0.75"])));
}

#[test]
fn a_script_goes_on_after_a_mistake_and_ends_with_status_2() {
    let script = "nxet\nfind outcome=orign\ngoto 10\nfind server=9\nprev\nnext\n";
    let finished = Sandbox::new().mecsim_reading(&["step", &walkthrough()], script);
    assert_eq!(finished.status, Some(2));
    assert_mentions(&finished.stdout, &["request 2 local_hit"]);
    assert_mentions(
        &finished.stderr,
        &[
            "command 1: unknown command `nxet`",
            "did you mean `origin`?",
            "command 3: there is no request 10",
            "unknown server `9`",
            "there is no earlier request",
            "5 commands failed",
        ],
    );
}

#[test]
fn control_characters_in_names_never_reach_the_terminal() {
    let sandbox = Sandbox::new();
    sandbox.record("a.jsonl", &["small.yaml", "--policy=jccp"]);
    sandbox.record("b.jsonl", &["small.yaml", "--policy=cocache"]);
    sandbox.record("other.jsonl", &["small.yaml", "--policy=lru", "--seed=2"]);
    let name = "\u{1b}[2J\u{7}\u{7f}\u{9b}\u{202e}\r";
    for file in ["a.jsonl", "b.jsonl", "other.jsonl"] {
        let mut text = sandbox.read(file).replace("\"jccp\"", &json!(name).to_string());
        for number in 1..=20 {
            let renamed = json!(format!("{name}{number}")).to_string();
            text = text.replace(&format!("\"{number}\""), &renamed);
        }
        sandbox.write(file, text);
    }
    let script = "find blocked\nservers\nevents\nfind server=none\nfind video=\u{1b}[2J\n";
    for args in [
        &["explain", "a.jsonl", "--request=200"][..],
        &["explain", "a.jsonl", "--request=200", "--format=json"],
        &["step", "a.jsonl"],
        &["diff", "a.jsonl", "b.jsonl"],
        &["diff", "a.jsonl", "b.jsonl", "--format=json"],
        &["diff", "a.jsonl", "other.jsonl"],
    ] {
        let finished = sandbox.mecsim_reading(args, script);
        let output = finished.stdout + &finished.stderr;
        assert_mentions(&output, &["[2J"]);
        assert!(
            !output.contains(|c: char| !c.is_ascii_graphic() && name.contains(c)),
            "{output:?}"
        );
    }
    assert_eq!(sandbox.explain("a.jsonl", 1).1["policy"], name);
}

/// The samples are never made again: every release must open what the first one recorded.
#[test]
fn the_sample_traces_still_open() {
    for name in ["trace", "trace-optimal", "trace-priced", "trace-events"] {
        assert_opens(&sample(name));
    }
}

fn assert_opens(sample: &str) {
    let sandbox = Sandbox::new();
    let requests = sandbox.requests(sample);
    assert!(!requests.is_empty());
    for request in requests {
        let (_, explained) = sandbox.explain(sample, &request["id"]);
        for key in ["t", "video", "version", "outcome", "source", "transcoder", "blocked", "rule"] {
            assert_eq!(explained[key], request[key], "{key} of {request}");
        }
    }
    let stepped = sandbox.mecsim_reading(&["step", sample], "last\nservers\nmetrics\n");
    assert_eq!((stepped.status, &*stepped.stderr), (Some(0), ""));
}

#[test]
fn a_store_belongs_to_its_request_however_late_and_on_whichever_server() {
    let sandbox = Sandbox::new();
    let trace = std::fs::read_to_string(sample("trace")).unwrap();
    let mut lines: Vec<&str> = trace.lines().collect();
    // After the lines of request 2, for request 1, whose home is server 2.
    let late =
        r#"{"t":8.0,"event":"store","id":1,"server":"1","video":"3","version":1,"bytes":7500000}"#;
    lines.insert(5, late);
    sandbox.write("late.jsonl", lines.join("\n"));
    let changes = |id| {
        let changes = sandbox.explain("late.jsonl", id).1["changes"].take();
        let place = |change: &Value| json!([change["t"], change["server"]]);
        Value::from_iter(changes.as_array().unwrap().iter().map(place))
    };
    assert_eq!(changes(1), json!([[6.325366268, "2"], [8.0, "1"]]));
    assert_eq!(changes(2), json!([[7.703362905, "1"]]));
}
