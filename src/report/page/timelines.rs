//! One replication of one point, over time.

use super::MOST_PANELS;
use super::shell::Page;
use super::swept::Point;
use crate::metrics::{Estimate, ServerTimeline, Timeline};
use crate::report::chart::{Axis, Chart, Curves, Panel, Series};
use crate::text::grouped;

const TIME_UNITS: [(&str, f64); 4] =
    [("s", 1.0), ("min", 60.0), ("h", 3_600.0), ("days", 86_400.0)];

/// A server's value in each step, if it has that quantity.
type Quantity = fn(&ServerTimeline) -> Option<&[f64]>;

pub(super) fn figures(page: &mut Page, point: &Point<'_>, place: &str) {
    let caption = format!("{place}The counted window of the first replication.");
    if point.groups.len() > 1 {
        let (arrival, _) = point.groups[0].1.0[0].arrivals();
        page.paragraph(&format!(
            "Policies meet the same {arrival}s, so their curves can coincide."
        ));
    }
    let mut by_server = |name: &str, title: &str, y: Axis, quantity: Quantity| {
        let (panels, note) = server_panels(point, &y, quantity);
        page.figure(&Chart::new(name, title, panels), &format!("{caption}{note}"));
    };
    by_server(
        "time-utilisation",
        "Transcoder utilisation by server",
        Axis::new("transcoder utilisation", "%"),
        |server| server.transcoder_utilisation.as_deref(),
    );
    let (title, streams) = match point.is_playback() {
        true => ("Viewers by server", "viewers at once"),
        false => ("Running streams by server", "running streams"),
    };
    by_server("time-streams", title, Axis::new(streams, "mean"), |server| Some(&server.streams));
    let hits = curves(point, &Axis::new("hit ratio", "%"), |timeline, step| {
        let hits = *timeline.hits.get(step)?;
        let requests = timeline.requests[step];
        (requests > 0).then(|| hits as f64 / requests as f64)
    });
    let note = match point.is_playback() {
        true => " Delayed hits count as hits, and at the start all counted viewers are new.",
        false => "",
    };
    page.figure(
        &Chart::new("time-hit-ratio", "Hit ratio", [Panel::new("", hits)]),
        &format!("{caption} A curve that is still climbing needs a longer warm-up.{note}"),
    );
}

/// A panel a server. Of many, only their mean and the busiest, with a note that says so.
fn server_panels(point: &Point<'_>, y: &Axis, quantity: Quantity) -> (Vec<Panel>, String) {
    let timelines = || point.styled().map(|(_, group)| &group.0[0].measured.timeline);
    let servers = timelines().next().map_or(&[][..], |timeline| &timeline.servers);
    let load = |at: usize| -> f64 {
        timelines().filter_map(|timeline| quantity(timeline.servers.get(at)?)).flatten().sum()
    };
    let mut loads: Vec<(usize, f64)> = (0..servers.len()).map(|at| (at, load(at))).collect();
    let mut panels = Vec::new();
    let mut note = String::new();
    if loads.iter().all(|&(_, load)| load == 0.0) {
        return (panels, note);
    }
    if point.is_playback() && loads.len() <= MOST_PANELS {
        // A parent cache has no viewers of its own.
        loads.retain(|&(_, load)| load > 0.0);
    }
    if loads.len() > MOST_PANELS {
        loads.sort_by(|a, b| b.1.total_cmp(&a.1));
        loads.truncate(MOST_PANELS - 1);
        let mean = curves(point, y, |timeline, step| {
            let values = || timeline.servers.iter().filter_map(|one| quantity(one)?.get(step));
            Some(values().sum::<f64>() / values().count() as f64).filter(|mean| mean.is_finite())
        });
        panels.push(Panel::new("mean of the servers", mean));
        note = format!(" The {} busiest of {} servers.", loads.len(), grouped(servers.len()));
    }
    panels.extend(loads.into_iter().map(|(at, _)| {
        let own =
            |timeline: &Timeline, step| quantity(timeline.servers.get(at)?)?.get(step).copied();
        Panel::new(format!("server {}", servers[at].server), curves(point, y, own))
    }));
    (panels, note)
}

/// A curve a policy, with each step's `value` at the middle of the step.
fn curves(point: &Point<'_>, y: &Axis, value: impl Fn(&Timeline, usize) -> Option<f64>) -> Curves {
    let ends = point.styled().map(|(_, group)| group.0[0].measured.timeline.end_s);
    let end = ends.fold(0.0, f64::max);
    let (unit, seconds) =
        TIME_UNITS.into_iter().rfind(|(_, size)| end >= 3.0 * size).unwrap_or(TIME_UNITS[0]);
    let scale = if y.unit == "%" { 100.0 } else { 1.0 };
    let series = point.styled().map(|(style, group)| {
        let timeline = &group.0[0].measured.timeline;
        let edge =
            |step: usize| (timeline.start_s + timeline.step_s * step as f64).min(timeline.end_s);
        let points = (0..timeline.requests.len()).map(|step| {
            let middle = (edge(step) + edge(step + 1)) / 2.0;
            (middle / seconds, Estimate::of(value(timeline, step).map(|value| value * scale)))
        });
        Series { name: group.policy().to_owned(), style, points: points.collect() }
    });
    let x = Axis::new("simulated time", unit);
    Curves { x, y: y.clone(), series: series.collect(), is_stepped: false }
}
