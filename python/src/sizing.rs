//! The search of `mecsim size`.

use mecsim::{Sizing, Survive};
use pyo3::prelude::*;

use crate::error::{ScenarioError, raise};
use crate::interrupt::detached;
use crate::scenario::NativeScenario;

/// The answer as the command line prints it, as JSON and as CSV, and its warnings.
type Printed = (String, Vec<u8>, Vec<u8>, Vec<String>);

#[pyfunction]
pub fn size(
    py: Python<'_>,
    scenario: &NativeScenario,
    require: Vec<String>,
    survive: Vec<String>,
    is_local: bool,
    jobs: Option<usize>,
) -> PyResult<Printed> {
    let mut sizing = jobs.into_iter().fold(Sizing::new(&scenario.0).local(is_local), Sizing::jobs);
    for requirement in &require {
        sizing = sizing.require(requirement).map_err(raise)?;
    }
    for outage in &survive {
        sizing = sizing.survive(match outage.as_str() {
            "server" => Survive::Server,
            "link" => Survive::Link,
            other => {
                let message = format!("survive: {other:?} is neither \"server\" nor \"link\"");
                return Err(ScenarioError::new_err(message));
            }
        });
    }
    let answer = detached(py, move || sizing.run())?;
    let mut json = Vec::new();
    let mut csv = Vec::new();
    answer.write_json(&mut json)?;
    answer.write_csv(&mut csv)?;
    Ok((answer.to_string(), json, csv, answer.warnings().to_vec()))
}
