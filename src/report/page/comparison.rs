//! The policies side by side: bars at one point, and tables of every point.

use super::axis_of;
use super::shell::{Page, Table};
use super::swept::Point;
use crate::experiment::Results;
use crate::metrics::Estimate;
use crate::report::chart::{Axis, Bar, Bars, Chart, Panel, Style};
use crate::report::listing::Listing;
use crate::report::measure::Measure;
use crate::report::table::Row;
use crate::report::{bounds, intervals, paired};
use crate::text::{counted, grouped, shorten};

const MOST_ROWS: usize = 500;
const BOLD: &str = "In bold, the 95% interval excludes zero.";

pub(super) fn bars(page: &mut Page, point: &Point<'_>, place: &str, measures: &[Measure]) {
    let panel = |measure: &Measure| {
        let bars = point.styled().map(|(style, group)| Bar {
            label: group.policy().to_owned(),
            style,
            value: measure.estimate(group),
            marks: point.bound.iter().map(|_| point.best(measure)).collect(),
        });
        let axis = axis_of(measure);
        let decimals = measure.decimals;
        let marks = point.bound.iter().map(|_| (bounds::LABEL, Style::Reference)).collect();
        Panel::new("", Bars { axis, decimals, bars: bars.collect(), marks })
    };
    let chart = Chart::new("comparison", "Headline metrics", measures.iter().map(panel));
    page.figure(&chart.with_own_scales(), place);
}

pub(super) fn tables(page: &mut Page, results: &Results, measures: &[Measure]) {
    let rows = bounds::beside_policies(results, measures);
    let caption = format!("All results ({})", extent(rows.len()));
    page.table(&caption, &table(&rows, measures, false));
    bounds::reasons(results).for_each(|reason| page.paragraph(&reason));
    intervals::worst_beside_mean(results).iter().for_each(|worst| listing(page, worst));
    let (distances, bounded) = bounds::distances(results, measures);
    if !distances.is_empty() {
        page.paragraph(bounds::MEANING);
        let caption = format!(
            "Distance from the bound, paired by replication ({}). {BOLD}",
            extent(distances.len())
        );
        page.table(&caption, &table(&distances, &bounded, true));
    }
    let differences = paired::differences(results, measures);
    if !differences.is_empty() {
        let caption = format!(
            "Difference from {}, paired by replication ({}). {BOLD}",
            rows[0].policy,
            extent(differences.len())
        );
        page.table(&caption, &table(&differences, measures, true));
    }
}

pub(super) fn listing(page: &mut Page, listing: &Listing<'_>) {
    let swept = listing.groups.iter().take(1).flat_map(|(group, _)| group.params().0.keys());
    let mut headings: Vec<String> = swept.cloned().chain(["policy".to_owned()]).collect();
    let labels = headings.len() + listing.labels;
    headings.extend(listing.headings.iter().map(|(name, unit)| Axis::new(name, unit).title()));
    let rows =
        listing.groups.iter().flat_map(|(group, rows)| rows.iter().map(move |row| (group, row)));
    let caption =
        format!("{} ({})", listing.title.trim_end_matches('.'), extent(rows.clone().count()));
    let rows = rows.take(MOST_ROWS).map(|(group, row)| {
        let labels = group.params().texts().map(|(_, value)| value);
        let cells = labels.chain([group.policy().to_owned()]).chain(row.iter().cloned());
        cells.map(|cell| (shorten(&cell, 80), false)).collect()
    });
    page.table(&caption, &Table { labels, headings, rows: rows.collect() });
}

fn extent(rows: usize) -> String {
    match rows {
        ..=MOST_ROWS => counted(rows, "row"),
        _ => format!("the first {MOST_ROWS} of {} rows; results.csv has every run", grouped(rows)),
    }
}

fn table(rows: &[Row<'_>], measures: &[Measure], is_difference: bool) -> Table {
    let mut headings: Vec<String> = rows[0].params.0.keys().cloned().collect();
    headings.push("policy".to_owned());
    let labels = headings.len();
    headings.extend(measures.iter().map(|measure| match is_difference {
        true => format!("{} ({})", measure.label, measure.unit_of_difference()),
        false => axis_of(measure).title(),
    }));
    let figure = |(figure, measure): (&Option<Estimate>, &Measure)| {
        let Some(figure) = figure else { return ("–".to_owned(), false) };
        let size =
            format!("{:.*}", measure.decimals, Estimate { mean: figure.mean.abs(), ..*figure });
        let sign = match figure.mean * 10_f64.powi(measure.decimals as i32) {
            ..-0.5 => "−",
            0.5.. if is_difference => "+",
            _ => "",
        };
        let is_real = figure.margin.is_some_and(|margin| margin < figure.mean.abs());
        (format!("{sign}{size}"), is_difference && is_real)
    };
    let row = |row: &Row<'_>| {
        let labels = row.params.texts().map(|(_, value)| value).chain([row.policy.to_owned()]);
        let figures = row.figures.iter().zip(measures).map(figure);
        labels.map(|label| (shorten(&label, 80), false)).chain(figures).collect()
    };
    Table { labels, headings, rows: rows.iter().take(MOST_ROWS).map(row).collect() }
}
