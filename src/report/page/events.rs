//! The scenario's events, as a table and as bands behind the curves over time.

use super::shell::Page;
use super::swept::Point;
use crate::metrics::{Happening, Measured};
use crate::report::chart::Band;
use crate::report::clock::{self, Clock};
use crate::report::sheet::Sheet;
use crate::text::grouped;

/// More bands would hide the curves.
const MOST_EVENTS: usize = 100;

/// Policies meet the same events.
fn first_run<'a>(point: &Point<'a>) -> &'a Measured {
    &point.groups[0].1.0[0].measured
}

/// Its name in a legend, and a colour that is light on a white page and on a black one.
fn kind_of(event: &Happening) -> (&'static str, &'static str) {
    match &*event.kind {
        "fail" if event.recovery.is_some() => ("failure with a wipe", "#f0a0a0"),
        "fail" => ("failure", "#b5b5b5"),
        "cut" => ("cut link", "#c3aef0"),
        _ => ("crowd", "#e8d860"),
    }
}

/// Those in the window, on an axis whose unit is so many `seconds`.
pub(super) fn bands(point: &Point<'_>, seconds: f64) -> Vec<Band> {
    let Measured { events, timeline, .. } = first_run(point);
    let band = |event: &Happening| {
        let (name, colour) = kind_of(event);
        let from = event.start_s.max(timeline.start_s) / seconds;
        let to = event.end_s.unwrap_or(f64::INFINITY).min(timeline.end_s) / seconds;
        (from <= to).then_some(Band { name, colour, from, to })
    };
    events.iter().take(MOST_EVENTS).filter_map(band).collect()
}

pub(super) fn table(page: &mut Page, point: &Point<'_>, place: &str) {
    let Measured { events, timeline, .. } = first_run(point);
    let extent = match events.len() {
        0 => return,
        1..=MOST_EVENTS => String::new(),
        count => format!(". These are the first of {} events.", grouped(count)),
    };
    let row = |event: &Happening| {
        let noun = if event.kind == "crowd" { "video " } else { "" };
        let length = event.end_s.map(|end| clock::length(end - event.start_s));
        vec![
            kind_of(event).0.to_owned(),
            format!("{noun}{}", event.of.join("–")),
            Clock::of(timeline).moment(event.start_s),
            length.unwrap_or_else(|| "to the end".to_owned()),
        ]
    };
    let headings = ["event", "of", "at", "for"].map(str::to_owned).into();
    let rows = [headings].into_iter().chain(events.iter().take(MOST_EVENTS).map(row));
    let caption = format!("{place}What happened, as the figures below mark it{extent}");
    page.table(&Sheet::plain(caption, 4, rows));
}
