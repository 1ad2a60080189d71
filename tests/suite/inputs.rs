//! Each folder of `tests/inputs` has a file with a fault that real ones show, a `scenario.yaml` that
//! reads it, and an `expected.json` with any of:
//!
//! - `summary`: values in the summary of `mecsim check`, by dotted path;
//! - `metrics`: values that `mecsim run` gives;
//! - `says`: a word that a warning or an error must hold;
//! - `or_says`: the file is ambiguous, so a message with this word will do in place of the values.

use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::support::{Sandbox, read};

#[test]
fn every_input_gives_what_is_expected() {
    let inputs = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/inputs");
    let folders: Vec<_> =
        fs::read_dir(inputs).unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(!folders.is_empty());
    let faults: Vec<String> = folders
        .iter()
        .filter_map(|folder| Some(format!("{}: {}", folder.display(), check(folder).err()?)))
        .collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

fn check(folder: &Path) -> Result<(), String> {
    let expected: Value = serde_json::from_str(&read(&folder.join("expected.json"))).unwrap();
    let scenario = folder.join("scenario.yaml").display().to_string();
    let sandbox = Sandbox::new();
    let checked = sandbox.mecsim(&["check", &scenario, "--format=json"]);
    let output: Value = serde_json::from_str(&checked.stdout).unwrap_or_default();
    let messages = match checked.status {
        Some(0) => {
            output["warnings"].as_array().unwrap().iter().filter_map(Value::as_str).collect()
        }
        Some(2) => checked.stderr,
        status => return Err(format!("status {status:?}: {}", checked.stderr)),
    };
    // The folder is named for its fault, so its path would say the word.
    let messages = messages.replace(&folder.display().to_string(), "");
    let says = |key: &str| expected[key].as_str().map(|word| messages.contains(word));
    if says("says") == Some(false) {
        return Err(format!("{} is not in {messages:?}", expected["says"]));
    }
    if says("or_says") == Some(true) {
        return Ok(());
    }
    compare(&expected["summary"], &output["summary"])
        .map_err(|fault| format!("{fault}. {messages}"))?;
    if expected["metrics"].is_null() {
        return Ok(());
    }
    compare(&expected["metrics"], &sandbox.runs(&[&scenario])[0]["metrics"])
}

fn compare(expected: &Value, actual: &Value) -> Result<(), String> {
    for (path, value) in expected.as_object().into_iter().flatten() {
        let found = path.split('.').fold(actual, |parent, key| &parent[key]);
        if found != value && (value.as_f64().is_none() || found.as_f64() != value.as_f64()) {
            return Err(format!("{path} is {found}, not {value}"));
        }
    }
    Ok(())
}
