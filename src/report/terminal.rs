//! Results as a terminal shows them.

use std::fmt;

use super::grid::wrapped;
use super::measure::Measure;
use super::table::fitted;
use super::{bounds, links, paired};
use crate::experiment::Results;
use crate::text::{counted, grouped};

impl fmt::Display for Results {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let title = if self.description.is_empty() {
            self.name.clone()
        } else {
            format!("{}: {}", self.name, self.description)
        };
        writeln!(f, "{}\n{}\n", wrapped(&title), wrapped(&method(self)))?;
        let measures = Measure::headlines(self);
        let rows = bounds::beside_policies(self, &measures);
        write!(f, "{}", fitted(&rows, &measures, false))?;
        bounds::reasons(self).try_for_each(|reason| writeln!(f, "\n{}", wrapped(&reason)))?;
        let (distances, bounded) = bounds::distances(self, &measures);
        if !distances.is_empty() {
            let title =
                format!("Distance from the bound, paired by replication. {}", bounds::MEANING);
            write!(f, "\n{}\n\n{}", wrapped(&title), fitted(&distances, &bounded, true))?;
        }
        let differences = paired::differences(self, &measures);
        if let Some(first) = self.groups().next().filter(|_| !differences.is_empty()) {
            let title = format!(
                "Difference from {}, paired by replication. Where ± is smaller, it is more than \
                 chance.",
                first.policy()
            );
            write!(f, "\n{}\n\n{}", wrapped(&title), fitted(&differences, &measures, true))?;
        }
        if let Some(grid) = links::fullest(self) {
            let title =
                "The link that is fullest on average, and its highest peak in any replication.";
            write!(f, "\n{title}\n\n{grid}")?;
        }
        if measures.iter().any(|measure| measure.key == "requested_hit_ratio") {
            writeln!(
                f,
                "\nHits with offers include the recommended videos that users accepted in place \
                 of their own choice."
            )?;
        }
        Ok(())
    }
}

/// What the figures are made of.
pub(super) fn method(results: &Results) -> String {
    let range = |values: Vec<u64>| match (values.iter().min(), values.iter().max()) {
        (Some(least), Some(most)) if least < most => (format!("{} to ", grouped(least)), *most),
        (_, most) => (String::new(), most.copied().unwrap_or(0)),
    };
    let (from, requests) = range(
        results
            .runs()
            .iter()
            .filter_map(|run| Some(run.metrics().get("requests")? as u64))
            .collect(),
    );
    let requests = format!("{from}{} a run", counted(requests, "counted request"));
    match range(results.groups().map(|group| group.0.len() as u64).collect()) {
        (_, 0 | 1) => format!("{requests}; one replication."),
        (from, most) => format!(
            "{requests}; means of {from}{most} replications ± their 95% confidence intervals."
        ),
    }
}
