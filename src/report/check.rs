//! A checked scenario as JSON.

use std::path::PathBuf;

use serde_json::json;

use super::data::SCHEMA;
use super::summary::Summary;
use crate::error::Result;
use crate::experiment::Experiment;
use crate::files::absolute;
use crate::text::printable_json;

impl Experiment {
    /// What `mecsim check --format json` prints: the scenario as resolved, its input files, a
    /// summary and the warnings.
    pub fn check_json(&self) -> Result<String> {
        let input = |(path, files): (PathBuf, Vec<PathBuf>)| {
            let files: Vec<_> = files.iter().map(|file| absolute(file)).collect();
            json!({"path": absolute(&path), "files": files})
        };
        let inputs: Vec<_> = self.scenario().inputs().into_iter().map(input).collect();
        let document = json!({
            "schema": SCHEMA,
            "scenario": self.scenario().resolved(),
            "inputs": inputs,
            "summary": Summary::of(self)?,
            "warnings": self.warnings(),
        });
        Ok(printable_json(&format!("{document:#}")))
    }
}
