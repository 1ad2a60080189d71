//! Agreement with the independent results in `tests/cases`.

use std::path::{Path, PathBuf};

use indexmap::IndexMap;
use serde::Deserialize;
use serde_json::{Number, Value};

use crate::support::{Sandbox, Within, assert_close, csv_rows, events_of, mean, metric, read};

/// A folder of `tests/cases`.
pub struct Case(PathBuf);

/// The figures of each policy under one list of `--set` values.
#[derive(Deserialize)]
pub struct Setting {
    set: IndexMap<String, Value>,
    pub expected: IndexMap<String, IndexMap<String, Option<Number>>>,
    #[serde(skip)]
    args: Vec<String>,
}

impl Case {
    pub fn named(name: &str) -> Self {
        Self(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases").join(name))
    }

    pub fn file(&self, name: &str) -> PathBuf {
        self.0.join(name)
    }

    pub fn scenario(&self) -> String {
        self.file("scenario.yaml").display().to_string()
    }

    /// A case without a list of settings has one that sets nothing.
    pub fn settings(&self) -> Vec<Setting> {
        let listed = match serde_json::from_str(&read(&self.file("expected.json"))).unwrap() {
            list @ Value::Array(_) => list,
            expected => serde_json::json!([{"set": {}, "expected": expected}]),
        };
        let mut settings: Vec<Setting> = serde_json::from_value(listed).unwrap();
        for Setting { set, args, .. } in &mut settings {
            args.push(self.scenario());
            args.extend(set.iter().map(|(key, value)| match value {
                Value::String(yaml) => format!("--set={key}={yaml}"),
                other => format!("--set={key}={other}"),
            }));
        }
        settings
    }

    /// Compares how every request is served, and then the metrics, under every policy.
    pub fn assert_agrees_request_by_request(&self) {
        for policy in self.settings()[0].expected.keys() {
            self.assert_policy_agrees(policy, &[]);
        }
    }

    /// The same for one policy, with further arguments.
    pub fn assert_policy_agrees(&self, policy: &str, more: &[&str]) {
        for setting in self.settings() {
            let args = [&setting.args(), more, &["--policy", policy]].concat();
            let (run, events) = Sandbox::new().traced(&args);
            self.assert_outcomes(policy, &events);
            for (key, expected) in &setting.expected[policy] {
                assert_metric(&run, key, expected.as_ref(), Within::Relative(1e-6));
            }
        }
    }

    fn assert_outcomes(&self, policy: &str, events: &[Value]) {
        let rows = csv_rows(&read(&self.file(&format!("outcomes/{policy}.csv"))));
        for (event, row) in events_of(events, "request").zip(&rows) {
            for (column, expected) in row {
                let actual = match &event[column] {
                    Value::Null => String::new(),
                    Value::String(text) => text.clone(),
                    other => other.to_string(),
                };
                assert_eq!(&actual, expected, "{policy}: {column} of {event}");
            }
        }
        assert_eq!(events_of(events, "request").count(), rows.len(), "{policy}");
    }
}

impl Setting {
    /// The scenario and its `--set` values, for any command.
    pub fn args(&self) -> Vec<&str> {
        self.args.iter().map(String::as_str).collect()
    }

    /// Compares each expected figure with `actual(policy, key)`, to `within(policy, key)`.
    pub fn assert_figures(
        &self,
        actual: impl Fn(&str, &str) -> f64,
        within: impl Fn(&str, &str) -> Within,
    ) {
        for (policy, figures) in &self.expected {
            for (key, expected) in figures {
                let expected = expected.as_ref().and_then(Number::as_f64).unwrap();
                let what = format!("{key} of {policy} with {:?}", &self.args[1..]);
                assert_close(actual(policy, key), expected, within(policy, key), &what);
            }
        }
    }
}

/// Counts must be exact.
pub fn assert_metric(run: &Value, key: &str, expected: Option<&Number>, within: Within) {
    let what = format!("{key} of {}", run["policy"]);
    match expected.filter(|number| number.is_f64()).and_then(Number::as_f64) {
        Some(figure) => assert_close(metric(run, key), figure, within, &what),
        None => assert_eq!(run["metrics"].get(key), Some(&serde_json::json!(expected)), "{what}"),
    }
}

#[test]
fn walkthrough_agrees_request_by_request() {
    Case::named("walkthrough").assert_agrees_request_by_request();
}

#[test]
fn mesh_agrees_request_by_request() {
    Case::named("mesh").assert_agrees_request_by_request();
}

#[test]
fn chain_agrees_request_by_request() {
    Case::named("chain").assert_agrees_request_by_request();
}

#[test]
fn cores_agrees_request_by_request() {
    Case::named("cores").assert_agrees_request_by_request();
}

#[test]
fn generated_workloads_agree_in_their_means() {
    for setting in Case::named("jccp-means").settings() {
        let runs = Sandbox::new().runs(&setting.args());
        setting.assert_figures(
            |policy, key| mean(&runs, policy, key),
            |_, key| match key {
                "startup_delay_ms" => Within::Relative(0.03),
                _ => Within::Absolute(0.01),
            },
        );
    }
}
