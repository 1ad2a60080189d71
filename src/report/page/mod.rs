//! `report.html` and its figures.

mod comparison;
mod details;
mod events;
mod network;
pub(crate) mod shell;
pub(super) mod sizing;
mod steps;
mod sweep;
mod swept;
mod timelines;
mod viewers;

use shell::Page;
use swept::{MOST_POLICIES, Swept};

use super::chart::Axis;
use super::measure::Measure;
use crate::experiment::{About, Results};

/// A figure has at most this many panels of servers, policies or swept values.
pub(super) const MOST_PANELS: usize = 6;

/// The path and content of `report.html` and of each file in `figures/`.
pub(crate) fn draw(results: &Results, about: &About) -> Vec<(String, String)> {
    let swept = Swept::of(results);
    let measures = Measure::headlines(results);
    let mut page = Page::new(&about.name);
    page.paragraph(&about.description);
    about.warnings.iter().chain(&results.warnings()).for_each(|warning| page.warning(warning));
    if let Some(point) = swept.middle() {
        let place = match swept.describe(point, 0) {
            values if values.is_empty() => values,
            values => format!("At {values}. "),
        };
        page.paragraph(&super::terminal::method(results));
        page.paragraph(&first_of(MOST_POLICIES, swept.policies.len(), "policies"));
        page.section("Across the sweep");
        sweep::figures(&mut page, &swept, &measures);
        page.section("Policies compared");
        comparison::bars(&mut page, point, &place, &measures);
        comparison::tables(&mut page, results, &measures);
        page.section("What viewers got");
        viewers::figures(&mut page, point, &place);
        page.section("How requests were served");
        details::outcomes(&mut page, point, &place);
        details::startup_delays(&mut page, point, &place);
        details::breakdowns(&mut page, point, &place);
        page.section("Over time");
        events::table(&mut page, point, &place);
        super::recoveries::listing(results).iter().for_each(|it| page.table(&it.sheet()));
        timelines::figures(&mut page, point, &place);
        page.section("Network");
        network::drawing(&mut page, about, !swept.keys.is_empty());
        network::loads(&mut page, point, &place);
    }
    page.provenance(about);
    page.finish()
}

fn axis_of(measure: &Measure) -> Axis {
    Axis::new(measure.label, measure.unit)
}

/// Says what a figure leaves out, if anything.
fn first_of(shown: usize, all: usize, things: &str) -> String {
    if all > shown {
        format!("The first {shown} of {all} {things} are drawn. ")
    } else {
        String::new()
    }
}
