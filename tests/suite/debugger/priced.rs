//! Prices, charges, values and verdicts: those of `priced`, and a user's own.

use mecsim::{Curator, Experiment, Keeping, Policy, Scenario, State, Stream};
use serde_json::{Value, json};

use super::sample;
use crate::support::{Sandbox, assert_mentions, events_of, json_lines};

#[test]
fn an_explanation_has_the_charges_the_verdict_and_the_victims_values_of_the_trace() {
    let sandbox = Sandbox::new();
    let sample = sample("trace-priced");
    let lines = json_lines(&sandbox.read(&sample));
    let mut texts = String::new();
    for request in events_of(&lines, "request") {
        let (text, json) = sandbox.explain(&sample, &request["id"]);
        let charges = |of: &Value| {
            let options = of["options"].as_array().unwrap().iter();
            options.map(|option| option["charge_ms"].clone()).collect::<Vec<_>>()
        };
        assert_eq!(charges(&json), charges(request));
        let own = |event| events_of(&lines, event).filter(|line| line["id"] == request["id"]);
        let verdict = own("verdict").next();
        let verdict =
            verdict.map(|line| json!({"stores": line["stores"], "reason": line["reason"]}));
        assert_eq!(json["verdict"], json!(verdict));
        for change in json["changes"].as_array().unwrap() {
            let is_same = |line: &&Value| {
                ["server", "video", "version"].iter().all(|&key| line[key] == change[key])
            };
            let valued = own("value").chain(own("store")).find(is_same).unwrap();
            assert_eq!(change["value"], valued["rank"][0]);
        }
        texts += &text;
    }
    assert_mentions(
        &texts,
        &["ms does not beat", "taken; delay", "do not store: ", "evicted video", "ms/GB)"],
    );
}

#[test]
fn values_and_verdicts_are_no_steps_but_show_in_the_caches() {
    let sandbox = Sandbox::new();
    let sample = sample("trace-priced");
    let lines = json_lines(&sandbox.read(&sample));
    let notes = events_of(&lines, "value").chain(events_of(&lines, "verdict")).count();
    let last = format!("event {} at", lines.len() - 1 - notes);
    let answer = sandbox.step(&sample, "last\nservers 1");
    assert_mentions(&answer, &[&last, ", price ", "lowest value first"]);
    let values: Vec<f64> = answer
        .lines()
        .filter_map(|line| line.split_once("worth ")?.1.strip_suffix(" ms/GB"))
        .map(|value| value.replace(',', "").parse().unwrap())
        .collect();
    assert!(values.len() > 1 && values.is_sorted(), "{answer}");
}

#[test]
fn a_verdict_that_does_not_follow_its_request_is_refused() {
    let sandbox = Sandbox::new();
    let trace = sandbox.read(&sample("trace-priced"));
    sandbox.write("bad.jsonl", trace.replace(r#""verdict","id":1,"#, r#""verdict","id":2,"#));
    sandbox
        .assert_refused(&["step", "bad.jsonl"], &["bad.jsonl:3:", "does not follow its request"]);
}

#[test]
fn a_curator_of_the_users_own_is_explained_in_its_own_words_and_values() {
    /// Values a copy once, the later the less, and evicts the latest.
    struct Nostalgic(Vec<Stream>);
    impl Curator for Nostalgic {
        fn delivered(&mut self, stream: &Stream, state: &State, keeping: &mut Keeping) {
            let home = stream.request.home;
            let version = stream.request.version;
            if state.room(home) < stream.bytes {
                keeping.evict(self.0.pop().unwrap().video, version);
            }
            self.0.push(*stream);
            keeping.value(home, stream.video, version, 10.0 - stream.request.id as f64);
            keeping.store();
            keeping.because(|| "the \"old\" ones\u{1b} are best".to_owned());
        }
    }
    let sandbox = Sandbox::new();
    sandbox.write("requests.csv", "time,video\n0,a\n1,b\n2,b\n3,c\n4,a\n");
    let yaml =
        "{network: {servers: 1, storage: 2 B}, workload: {trace: requests.csv}, policies: [lru]}";
    sandbox.write("s.yaml", yaml);
    let mine = Policy::preset("lru").unwrap().named("mine").curator(|_| Nostalgic(Vec::new()));
    let experiment = Experiment::new(&Scenario::load(sandbox.path("s.yaml")).unwrap()).unwrap();
    experiment.with_policy(mine).unwrap().run_traced("mine", sandbox.path("run.jsonl")).unwrap();
    assert_mentions(
        &sandbox.explain("run.jsonl", 4).0,
        &[
            r#"store: the "old" ones\u{1b} are best"#,
            "evicted video b, version 1 (1 B, worth 8)",
            "stored video c, version 1 (1 B, worth 6)",
        ],
    );
    let cache = "lowest value first\n    video c v1, 1 B, worth 6\n    video a v1, 1 B, worth 9\n";
    assert_mentions(&sandbox.step("run.jsonl", "last\nservers"), &[cache]);
}
