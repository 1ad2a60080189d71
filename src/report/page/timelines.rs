//! One replication of one point, over time.

use indexmap::IndexSet;

use super::MOST_PANELS;
use super::shell::Page;
use super::steps::{by_interval, by_step, finer_intervals, runs};
use super::swept::Point;
use crate::metrics::{Figure, LinkTimeline, Metrics, ServerTimeline, Timeline};
use crate::report::chart::{Axis, Chart, Panel};
use crate::report::{clock, links};
use crate::text::grouped;

/// A server's value in each step, if it has that quantity.
type Quantity = fn(&ServerTimeline) -> Option<&[f64]>;

pub(super) fn figures(page: &mut Page, point: &Point<'_>, place: &str) {
    let caption = format!("{place}The counted window of the first replication");
    if point.groups.len() > 1 {
        let (arrival, _) = point.groups[0].1.0[0].arrivals();
        page.paragraph(&format!(
            "Policies meet the same {arrival}s, so their curves can coincide."
        ));
    }
    shares(page, point, &caption);
    loads(page, point, &caption);
}

fn step_length(point: &Point<'_>) -> String {
    clock::length(runs(point).next().map_or(0.0, |run| run.timeline.step_s))
}

/// What became of the requests and the viewers.
fn shares(page: &mut Page, point: &Point<'_>, caption: &str) {
    let finer = finer_intervals(point);
    let caption = match (finer.map(clock::length), point.is_playback()) {
        (Some(length), true) => format!("{caption}, by the {length} in which a session arrived."),
        (Some(length), false) => format!("{caption}, in intervals of {length}."),
        (None, _) => format!("{caption}, in steps of {}.", step_length(point)),
    };
    let mut figure = |[name, title, note]: [&str; 3],
                      of_interval: fn(&Metrics) -> Option<f64>,
                      of_step: fn(&Timeline, usize) -> Option<f64>| {
        let y = Axis::new(&title.to_lowercase(), "%");
        let curves = match finer {
            Some(_) => by_interval(point, &y, of_interval),
            None => by_step(point, &y, of_step),
        };
        page.figure(
            &Chart::new(name, title, [Panel::new("", curves)]),
            &format!("{caption}{note}"),
        );
    };
    let has = |key: &str| runs(point).any(|run| run.metrics.get(key) > Some(0.0));
    let note = [
        (!has_changes(point), " A curve that is still climbing needs a longer warm-up."),
        (point.is_playback(), " Delayed hits count as hits."),
        (point.is_playback() && finer.is_none(), " At the start all counted viewers are new."),
    ];
    let note: String = note.into_iter().filter_map(|(holds, text)| holds.then_some(text)).collect();
    figure(
        ["time-hit-ratio", "Hit ratio", &note],
        |metrics| metrics.get("hit_ratio"),
        |timeline, step| share(*timeline.hits.get(step)? as f64, timeline.requests[step] as f64),
    );
    if has("rejected") {
        figure(
            ["time-rejected", "Rejected requests", ""],
            |metrics| share(metrics.get("rejected")?, metrics.get("requests")?),
            |timeline, step| {
                share(*timeline.rejected.get(step)? as f64, timeline.requests[step] as f64)
            },
        );
    }
    if has("stall_s") {
        figure(
            ["time-stalls", "Rebuffer ratio", " It is the share of viewers' time spent in stalls."],
            |metrics| metrics.get("rebuffer_ratio"),
            |timeline, step| {
                let stalled = *timeline.stall_s.get(step)?;
                share(stalled, stalled + timeline.played_s.get(step)?)
            },
        );
    }
}

/// Whether more than the warm-up can make the hit ratio climb.
fn has_changes(point: &Point<'_>) -> bool {
    runs(point).any(|run| !run.events.is_empty() || run.timeline.period_s.is_some())
}

fn share(part: f64, whole: f64) -> Option<f64> {
    Figure::ratio(part, whole).value()
}

/// What the links and servers carried. Intervals have that only for the network as a whole.
fn loads(page: &mut Page, point: &Point<'_>, caption: &str) {
    let finer = finer_intervals(point);
    let caption = format!("{caption}, in steps of {}", step_length(point));
    let caption = match finer.map(clock::length) {
        Some(length) => format!("{caption}; the first panel is in intervals of {length}."),
        None => format!("{caption}."),
    };
    let overall = |title: &str, y: &Axis, key: &str, parts: &[Panel]| {
        let curves = || by_interval(point, y, |metrics| metrics.get(key));
        finer.filter(|_| !parts.is_empty()).map(|_| Panel::new(title, curves()))
    };

    let y = Axis::new("load of the capacity", "%");
    let panels = link_panels(point, &y);
    let first = overall("whichever link is fullest", &y, "link_utilisation", &panels);
    let chart =
        Chart::new("time-links", "Load on the fullest links", first.into_iter().chain(panels));
    page.figure(&chart, &format!("{caption} A policy has curves for its own fullest links."));

    let y = Axis::new("transcoder utilisation", "%");
    let (panels, note) =
        server_panels(point, &y, |server| server.transcoder_utilisation.as_deref());
    let panels =
        overall("all servers", &y, "transcoder_utilisation", &panels).into_iter().chain(panels);
    let chart = Chart::new("time-utilisation", "Transcoder utilisation by server", panels);
    page.figure(&chart, &format!("{caption}{note}"));

    let (title, streams) = match point.is_playback() {
        true => ("Viewers by server", "viewers at once"),
        false => ("Running streams by server", "running streams"),
    };
    let y = Axis::new(streams, "mean");
    let (panels, note) = server_panels(point, &y, |server| Some(&server.streams));
    let first = overall("all servers together", &y, "streams_mean", &panels);
    let shares_scale = first.is_none();
    let chart = Chart::new("time-streams", title, first.into_iter().chain(panels));
    page.figure(&Chart { shares_scale, ..chart }, &format!("{caption}{note}"));
}

/// A panel for each of the links that get fullest under any policy.
fn link_panels(point: &Point<'_>, y: &Axis) -> Vec<Panel> {
    let peak = |link: &LinkTimeline| link.utilisation.iter().copied().fold(0.0, f64::max);
    let mut all: Vec<&LinkTimeline> = runs(point).flat_map(|run| &run.timeline.links).collect();
    all.sort_by(|a, b| peak(b).total_cmp(&peak(a)));
    let named: IndexSet<links::Link<'_>> = all.iter().map(|it| (&*it.kind, &it.between)).collect();
    let panel = |link: links::Link<'_>| {
        let curves = by_step(point, y, |timeline, step| {
            let own = timeline.links.iter().find(|it| (&*it.kind, &it.between) == link)?;
            own.utilisation.get(step).copied()
        });
        Panel::new(links::label(link), curves)
    };
    named.into_iter().take(MOST_PANELS - 1).map(panel).collect()
}

/// A panel a server. Of many, only their mean and the busiest, with a note that says so.
fn server_panels(point: &Point<'_>, y: &Axis, quantity: Quantity) -> (Vec<Panel>, String) {
    let timelines = || runs(point).map(|run| &run.timeline);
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
        let mean = by_step(point, y, |timeline, step| {
            let values = || timeline.servers.iter().filter_map(|one| quantity(one)?.get(step));
            Some(values().sum::<f64>() / values().count() as f64).filter(|mean| mean.is_finite())
        });
        panels.push(Panel::new("mean of the servers", mean));
        note = format!(" The {} busiest of {} servers.", loads.len(), grouped(servers.len()));
    }
    panels.extend(loads.into_iter().map(|(at, _)| {
        let own =
            |timeline: &Timeline, step| quantity(timeline.servers.get(at)?)?.get(step).copied();
        Panel::new(format!("server {}", servers[at].server), by_step(point, y, own))
    }));
    (panels, note)
}
