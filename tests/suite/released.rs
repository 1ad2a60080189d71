//! What release 0.1.0 (commit a533827) printed, which every later one must print too.
//!
//! Each line of a file in `tests/released` has the `args` of a command and the `output` that the
//! release gave for them with `--format json`. The files are never made again. A field may be added,
//! but none may go or change its value. Only `priced` has since been revised, so of its results the
//! fields alone are held.

use std::io::Read;
use std::path::Path;

use serde_json::Value;

use crate::support::{Sandbox, Within, assert_close, json_lines};

/// `pow` and `exp` may differ in their last bit from those that the release took from the system.
const ROUNDING: Within = Within::Relative(1e-11);

/// Lists of sentences, to which a release may add.
const NOTICES: [&str; 2] = ["warnings", "caveats"];

fn assert_has_fields(new: &Value, old: &Value, path: &str) {
    for (key, old) in old.as_object().into_iter().flatten() {
        let new = new.get(key).unwrap_or_else(|| panic!("{path}.{key} is gone"));
        if !new.is_null() {
            assert_has_fields(new, old, &format!("{path}.{key}"));
        }
    }
}

fn assert_holds(new: &Value, old: &Value, path: &str) {
    match (new, old) {
        _ if old["policy"] == "priced" => assert_has_fields(new, old, path),
        (Value::Object(new), Value::Object(old)) => {
            for (key, old) in old {
                let new = new.get(key).unwrap_or_else(|| panic!("{path}.{key} is gone"));
                match (new.as_array(), old.as_array()) {
                    (Some(new), Some(old)) if NOTICES.contains(&key.as_str()) => {
                        assert!(old.iter().all(|notice| new.contains(notice)), "{path}.{key}");
                    }
                    _ => assert_holds(new, old, &format!("{path}.{key}")),
                }
            }
        }
        (Value::Array(new), Value::Array(old)) => {
            assert_eq!(new.len(), old.len(), "the length of {path}");
            for (index, (new, old)) in new.iter().zip(old).enumerate() {
                assert_holds(new, old, &format!("{path}[{index}]"));
            }
        }
        (Value::Number(new), Value::Number(old)) if old.is_f64() => {
            assert_close(new.as_f64().unwrap(), old.as_f64().unwrap(), ROUNDING, path);
        }
        _ => assert_eq!(new, old, "{path}"),
    }
}

fn assert_as_released(name: &str) {
    let path =
        Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/released/{name}.jsonl.gz"));
    let mut text = String::new();
    flate2::read::GzDecoder::new(std::fs::File::open(path).unwrap())
        .read_to_string(&mut text)
        .unwrap();
    let commands = json_lines(&text);
    assert!(!commands.is_empty());
    let sandbox = Sandbox::new();
    for command in commands {
        let args = command["args"].as_array().unwrap();
        let args: Vec<&str> = args.iter().map(|word| word.as_str().unwrap()).collect();
        assert_holds(&sandbox.json(&args), &command["output"], &format!("`{}` ", args.join(" ")));
    }
}

#[test]
fn every_preset_gives_its_released_results() {
    assert_as_released("presets");
}

#[test]
fn every_built_in_scenario_gives_its_released_results() {
    assert_as_released("scenarios");
}

#[test]
fn plans_are_as_released() {
    assert_as_released("plans");
}

#[test]
fn bounds_are_as_released() {
    assert_as_released("bounds");
}

#[test]
fn checks_are_as_released() {
    assert_as_released("checks");
}

#[test]
fn explanations_are_as_released() {
    assert_as_released("explanations");
}
