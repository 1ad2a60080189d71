//! A table of finished cells, for a page or a paper.

use super::chart::Axis;
use super::listing::Listing;
use super::measure::Measure;
use super::table::Row;
use super::{bounds, intervals, paired, recoveries, terminal};
use crate::experiment::Results;
use crate::metrics::Estimate;

pub(super) const BOLD: &str = "In bold, the 95% interval excludes zero.";

/// Its first `labels` columns are text, and the others figures.
pub(crate) struct Sheet {
    pub caption: String,
    pub labels: usize,
    pub headings: Vec<String>,
    /// Each cell's text, and whether it stands out.
    pub rows: Vec<Vec<(String, bool)>>,
}

impl Sheet {
    /// The first of `rows` holds the headings.
    pub fn plain(
        caption: String,
        labels: usize,
        rows: impl IntoIterator<Item = Vec<String>>,
    ) -> Self {
        let mut rows = rows.into_iter();
        let headings = rows.next().unwrap_or_default();
        let cells = |row: Vec<String>| row.into_iter().map(|cell| (cell, false)).collect();
        Self { caption, labels, headings, rows: rows.map(cells).collect() }
    }

    pub(super) fn of(
        caption: String,
        rows: &[Row<'_>],
        measures: &[Measure],
        is_difference: bool,
    ) -> Self {
        let swept = rows.iter().take(1).flat_map(|row| row.params.0.keys());
        let mut headings: Vec<String> = swept.cloned().chain(["policy".to_owned()]).collect();
        let labels = headings.len();
        headings.extend(measures.iter().map(|measure| {
            let unit = if is_difference { measure.unit_of_difference() } else { measure.unit };
            Axis::new(measure.label, unit).title()
        }));
        let figure = |(figure, measure): (&Option<Estimate>, &Measure)| {
            let Some(figure) = figure else { return ("–".to_owned(), false) };
            let size = Estimate { mean: figure.mean.abs(), ..*figure };
            let sign = match figure.mean * 10_f64.powi(measure.decimals as i32) {
                ..-0.5 => "−",
                0.5.. if is_difference => "+",
                _ => "",
            };
            let is_real = figure.margin.is_some_and(|margin| margin < size.mean);
            (format!("{sign}{size:.*}", measure.decimals), is_difference && is_real)
        };
        let row = |row: &Row<'_>| {
            let labels = row.params.texts().map(|(_, value)| value).chain([row.policy.to_owned()]);
            let figures = row.figures.iter().zip(measures).map(figure);
            labels.map(|label| (label, false)).chain(figures).collect()
        };
        Self { caption, labels, headings, rows: rows.iter().map(row).collect() }
    }
}

impl Listing<'_> {
    pub fn sheet(&self) -> Sheet {
        let swept = self.groups.iter().take(1).flat_map(|(group, _)| group.params().0.keys());
        let mut headings: Vec<String> = swept.cloned().chain(["policy".to_owned()]).collect();
        let labels = headings.len() + self.labels;
        headings.extend(self.headings.iter().map(|(name, unit)| Axis::new(name, unit).title()));
        let rows = self.groups.iter().flat_map(|(group, rows)| {
            rows.iter().map(|row| {
                let values = group.params().texts().map(|(_, value)| value);
                values.chain([group.policy().to_owned()]).chain(row.iter().cloned()).collect()
            })
        });
        Sheet::plain(self.title.clone(), labels, [headings].into_iter().chain(rows))
    }
}

/// The figures of each policy, and how they differ from the bound's and the first policy's.
pub(crate) fn of_results(results: &Results) -> Vec<Sheet> {
    let sets = Measure::by_table(results);
    let caption = format!("{}: {}", results.name, terminal::method(results));
    let figures = sets.iter().map(|measures| {
        Sheet::of(caption.clone(), &bounds::beside_policies(results, measures), measures, false)
    });
    let listings = intervals::worst_beside_mean(results).into_iter();
    figures
        .chain(listings.chain(recoveries::listing(results)).map(|listing| listing.sheet()))
        .chain(distances(results, &Measure::headlines(results)))
        .chain(sets.iter().filter_map(|measures| differences(results, measures)))
        .collect()
}

pub(super) fn distances(results: &Results, measures: &[Measure]) -> Option<Sheet> {
    let (rows, bounded) = bounds::distances(results, measures);
    let caption = format!("Distance from the bound, paired by replication. {BOLD}");
    (!rows.is_empty()).then(|| Sheet::of(caption, &rows, &bounded, true))
}

pub(super) fn differences(results: &Results, measures: &[Measure]) -> Option<Sheet> {
    let rows = paired::differences(results, measures);
    let first = results.groups().next()?.policy();
    let caption = format!("Difference from {first}, paired by replication. {BOLD}");
    (!rows.is_empty()).then(|| Sheet::of(caption, &rows, measures, true))
}
