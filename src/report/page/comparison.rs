//! The policies side by side: bars at one point, and tables of every point.

use super::axis_of;
use super::shell::Page;
use super::swept::Point;
use crate::experiment::Results;
use crate::report::chart::{Bar, Bars, Chart, Panel, Style};
use crate::report::measure::Measure;
use crate::report::sheet::{self, Sheet};
use crate::report::{bounds, intervals};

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
    page.table(&Sheet::of("All results".to_owned(), &rows, measures, false));
    bounds::reasons(results).for_each(|reason| page.paragraph(&reason));
    intervals::worst_beside_mean(results).iter().for_each(|worst| page.table(&worst.sheet()));
    if let Some(distances) = sheet::distances(results, measures) {
        page.paragraph(bounds::MEANING);
        page.table(&distances);
    }
    sheet::differences(results, measures).iter().for_each(|differences| page.table(differences));
}
