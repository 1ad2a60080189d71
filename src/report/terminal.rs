//! Results as a terminal shows them.

use std::fmt;

use super::grid::wrapped;
use super::measure::Measure;
use super::table::{Row, fitted};
use super::{bounds, intervals, links, paired, recoveries};
use crate::experiment::{Results, Run};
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
        let sets = Measure::by_table(self);
        let rows = |measures: &[Measure]| bounds::beside_policies(self, measures);
        write!(f, "{}", tables(&sets, rows, false))?;
        if let Some(currency) = self.runs().iter().find_map(|run| run.measured.currency.as_ref()) {
            writeln!(f, "\n{}", wrapped(&format!("Costs are in {currency}, for 30 days.")))?;
        }
        bounds::reasons(self).try_for_each(|reason| writeln!(f, "\n{}", wrapped(&reason)))?;
        for listing in
            intervals::worst_beside_mean(self).into_iter().chain(recoveries::listing(self))
        {
            write!(f, "\n{}", listing.for_terminal())?;
        }
        let (distances, bounded) = bounds::distances(self, &measures);
        if !distances.is_empty() {
            let title =
                format!("Distance from the bound, paired by replication. {}", bounds::MEANING);
            write!(f, "\n{}\n\n{}", wrapped(&title), fitted(&distances, &bounded, true))?;
        }
        let differences = tables(&sets, |measures| paired::differences(self, measures), true);
        if let Some(first) = self.groups().next().filter(|_| !differences.is_empty()) {
            let title = format!(
                "Difference from {}, paired by replication. Where ± is smaller, it is more than \
                 chance.",
                first.policy()
            );
            write!(f, "\n{}\n\n{}", wrapped(&title), differences)?;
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
        if self.runs().iter().any(Run::is_playback) {
            writeln!(
                f,
                "\nThe hit ratio includes the delayed hits: requests that waited for a fetch \
                 already under way."
            )?;
        }
        Ok(())
    }
}

/// A table for each set of measures, but for one of differences that has none.
fn tables<'a>(
    sets: &[Vec<Measure>],
    rows_of: impl Fn(&[Measure]) -> Vec<Row<'a>>,
    signed: bool,
) -> String {
    let table = |measures: &Vec<Measure>| {
        let rows = rows_of(measures);
        (!signed || !rows.is_empty()).then(|| fitted(&rows, measures, signed).to_string())
    };
    sets.iter().filter_map(table).collect::<Vec<_>>().join("\n")
}

/// What the figures are made of.
pub(super) fn method(results: &Results) -> String {
    let range = |values: Vec<u64>| match (values.iter().min(), values.iter().max()) {
        (Some(least), Some(most)) if least < most => (format!("{} to ", grouped(least)), *most),
        (_, most) => (String::new(), most.copied().unwrap_or(0)),
    };
    let count_of = |noun: &str| {
        let all = results.runs().iter().map(Run::arrivals).filter(|(own, _)| *own == noun);
        let counts: Vec<u64> = all.filter_map(|(_, count)| Some(count? as u64)).collect();
        (!counts.is_empty()).then(|| {
            let (from, most) = range(counts);
            from + &counted(most, &format!("counted {noun}"))
        })
    };
    let kinds: Vec<String> = ["session", "request"].into_iter().filter_map(count_of).collect();
    let arrivals = if kinds.is_empty() { "0 counted requests" } else { &kinds.join(" or ") };
    match range(results.groups().map(|group| group.0.len() as u64).collect()) {
        (_, 0 | 1) => format!("{arrivals} a run; one replication."),
        (from, most) => format!(
            "{arrivals} a run; means of {from}{most} replications ± their 95% confidence \
             intervals."
        ),
    }
}
