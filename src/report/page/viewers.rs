//! What the viewers of one point got under playback: waits, versions, and a few sessions.

use super::details::cumulative;
use super::first_of;
use super::shell::Page;
use super::swept::Point;
use crate::experiment::Group;
use crate::metrics::{Estimate, PlaybackFigures, SessionSample};
use crate::report::chart::{Axis, Chart, Curves, Panel, Playout, Series, Spacing, Stacks};

/// Each policy gets a row of sessions.
const MOST_ROWS: usize = 4;
const SESSIONS_IN_A_ROW: usize = 3;
/// From the viridis scale, which is ordered by lightness and so suits colour-blind readers.
#[rustfmt::skip]
const VERSION_COLOURS: [&str; 9] = [
    "#fde725", "#addc30", "#5ec962", "#28ae80", "#21918c", "#2c728e", "#3b528b", "#472d7b", "#440154",
];

pub(super) fn figures(page: &mut Page, point: &Point<'_>, place: &str) {
    if point.is_playback() {
        let has_stalls = point.styled().any(|(_, group)| group.total("stalls") > 0.0);
        if !has_stalls {
            page.paragraph(&format!("{place}No counted session stalled."));
        }
        join_times(page, point, place);
        if has_stalls {
            rebuffering(page, point, place);
        }
        version_shares(page, point, place);
        sessions(page, point, place);
    }
}

/// One of a run's distributions, over all replications.
fn pooled(group: Group<'_>, counts: fn(&PlaybackFigures) -> &[(f64, u64)]) -> Vec<(f64, u64)> {
    group.0.iter().flat_map(|run| &run.measured.playback).flat_map(counts).copied().collect()
}

fn join_times(page: &mut Page, point: &Point<'_>, place: &str) {
    let series = point.styled().map(|(style, group)| Series {
        name: group.policy().to_owned(),
        style,
        points: cumulative(pooled(group, |figures| &figures.join_times)),
    });
    let series: Vec<Series> = series.collect();
    let curves = Curves {
        x: axis_of_waits("join time", "s", &series),
        y: Axis::new("sessions within this time", "%"),
        series,
        is_stepped: true,
    };
    page.figure(
        &Chart::new("join-time", "Distribution of join time", [Panel::new("", curves)]),
        &format!("{place}A failed start counts with the time that it waited."),
    );
}

/// Logarithmic where a long tail would crowd most waits into a corner.
pub(super) fn axis_of_waits(name: &str, unit: &str, series: &[Series]) -> Axis {
    let waits = || series.iter().flat_map(|one| &one.points).map(|&(wait, _)| wait);
    let shortest = waits().fold(f64::INFINITY, f64::min);
    let is_log = shortest > 0.0 && waits().any(|wait| wait >= 30.0 * shortest);
    Axis { spacing: if is_log { Spacing::Log } else { Spacing::Linear }, ..Axis::new(name, unit) }
}

fn rebuffering(page: &mut Page, point: &Point<'_>, place: &str) {
    let series = point.styled().map(|(style, group)| Series {
        name: group.policy().to_owned(),
        style,
        points: exceeding(pooled(group, |figures| &figures.rebuffer_ratios)),
    });
    let curves = Curves {
        x: Axis::new("rebuffer ratio of a session", "%"),
        y: Axis::new("sessions above this ratio", "%"),
        series: series.collect(),
        is_stepped: true,
    };
    page.figure(
        &Chart::new("rebuffering", "Distribution of rebuffering", [Panel::new("", curves)]),
        &format!("{place}A curve starts at the share of sessions that stalled at all."),
    );
}

/// The percentage of sessions above each ratio. Few stall, so only those are thinned out.
fn exceeding(mut ratios: Vec<(f64, u64)>) -> Vec<(f64, Option<Estimate>)> {
    let count = |ratios: &[(f64, u64)]| ratios.iter().map(|&(_, count)| count as f64).sum::<f64>();
    let all = count(&ratios);
    ratios.retain(|&(ratio, _)| ratio > 0.0);
    let stalled = (all > 0.0).then(|| 100.0 * count(&ratios) / all);
    let above = cumulative(ratios).into_iter().map(|(ratio, within)| {
        let share = stalled.zip(within).map(|(all, within)| all * (1.0 - within.mean / 100.0));
        (100.0 * ratio, Estimate::of(share))
    });
    [(0.0, Estimate::of(stalled))].into_iter().chain(above).collect()
}

fn version_shares(page: &mut Page, point: &Point<'_>, place: &str) {
    let versions = point.styled().map(|(_, group)| group.0[0].measured.versions.len()).max();
    let Some(versions @ 2..) = versions else { return };
    let bar = |(_, group): (_, Group<'_>)| {
        let played = |index: usize| -> f64 {
            let own = group.0.iter().filter_map(|run| run.measured.versions.get(index));
            own.filter_map(|version| version.metrics.get("played_s")).sum()
        };
        let all: f64 = (0..versions).map(played).sum();
        let shares = (0..versions).map(|index| 100.0 * played(index) / all);
        (all > 0.0).then(|| (group.policy().to_owned(), shares.collect()))
    };
    let part = |index: usize| {
        let colour = VERSION_COLOURS[index * (VERSION_COLOURS.len() - 1) / (versions - 1)];
        (format!("version {}", index + 1), colour)
    };
    let stacks = Stacks {
        axis: Axis::new("share of time played", "%"),
        parts: (0..versions).map(part).collect(),
        bars: point.styled().filter_map(bar).collect(),
    };
    page.figure(
        &Chart::new("version-shares", "Time at each version", [Panel::new("", stacks)]),
        &format!("{place}Version 1 has the lowest bitrate."),
    );
}

/// Those that stalled most and then lasted longest, in the order of their arrival.
fn most_telling(group: Group<'_>) -> Vec<SessionSample> {
    let kept = group.0[0].measured.playback.iter().flat_map(|figures| &figures.samples);
    let mut samples: Vec<SessionSample> = kept.cloned().collect();
    samples.sort_by(|a, b| {
        b.stalled().total_cmp(&a.stalled()).then(b.length_s.total_cmp(&a.length_s))
    });
    samples.truncate(SESSIONS_IN_A_ROW);
    samples.sort_by_key(|sample| sample.session);
    samples
}

fn sessions(page: &mut Page, point: &Point<'_>, place: &str) {
    let panels = point.styled().take(MOST_ROWS).flat_map(|(style, group)| {
        let versions = group.0[0].measured.versions.len();
        most_telling(group).into_iter().map(move |sample| {
            let ending = if sample.abandoned { ", abandoned" } else { "" };
            let title = format!("{}, session {}{ending}", group.policy(), sample.session);
            Panel::new(title, Playout { sample, versions, style })
        })
    });
    let caption = format!(
        "{place}From the first counted sessions of the first replication, with the one of them \
         that stalled most. A version is drawn from when its segment arrives, and a long session \
         only in part. {}",
        first_of(MOST_ROWS, point.groups.len(), "policies")
    );
    page.figure(&Chart::new("sessions", "A few sessions", panels), &caption);
}
