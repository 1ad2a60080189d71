//! How the requests of one point were served: outcomes, delays, versions and genres.

use indexmap::IndexMap;

use super::shell::Page;
use super::swept::Point;
use super::viewers::axis_of_waits;
use super::{MOST_PANELS, first_of};
use crate::experiment::Group;
use crate::metrics::{Estimate, Measured, Metrics};
use crate::model::Outcome;
use crate::report::chart::{Axis, Bar, Bars, Chart, Curves, Panel, Series, Spacing, Stacks};

const MOST_BARS: usize = 20;

/// From Paul Tol's colour-blind-safe schemes, and none a policy's: blue at home, green at a peer.
fn colour(outcome: Outcome) -> &'static str {
    match outcome {
        Outcome::LocalHit => "#4b40a8",
        Outcome::LocalTranscode => "#88ccee",
        Outcome::PeerHit => "#117733",
        Outcome::PeerTranscode => "#44aa99",
        Outcome::HomeTranscode => "#ddcc77",
        Outcome::Origin => "#bbbbbb",
        Outcome::Rejected => "#aa3355",
        Outcome::DelayedHit => "#999933",
    }
}

pub(super) fn outcomes(page: &mut Page, point: &Point<'_>, place: &str) {
    let groups =
        || point.styled().map(|(_, group)| group).filter(|&one| one.total("requests") > 0.0);
    let seen: Vec<Outcome> = (Outcome::OF_SEGMENTS.into_iter())
        .filter(|outcome| groups().any(|group| group.total(outcome.name()) > 0.0))
        .collect();
    let bar = |group: Group<'_>| {
        let share =
            |outcome: &Outcome| 100.0 * group.total(outcome.name()) / group.total("requests");
        (group.policy().to_owned(), seen.iter().map(share).collect())
    };
    let stacks = Stacks {
        axis: Axis::new(
            if point.is_playback() { "share of segment requests" } else { "share of requests" },
            "%",
        ),
        parts: seen.iter().map(|&one| (one.name().replace('_', " "), colour(one))).collect(),
        bars: groups().map(bar).collect(),
    };
    page.figure(&Chart::new("outcomes", "Outcome mix", [Panel::new("", stacks)]), place);
}

pub(super) fn startup_delays(page: &mut Page, point: &Point<'_>, place: &str) {
    let series = point.styled().map(|(style, group)| Series {
        name: group.policy().to_owned(),
        style,
        points: cumulative(
            group.0.iter().flat_map(|run| &run.measured.startup_delays).copied().collect(),
        ),
    });
    let series: Vec<Series> = series.collect();
    let (x, counted) = match point.is_playback() {
        true => (
            axis_of_waits("startup delay of a segment", "ms", &series),
            "From a request until its segment starts on the access link.",
        ),
        false => (Axis::new("startup delay", "ms"), "The served requests of all replications."),
    };
    let curves =
        Curves { x, y: Axis::new("requests within this delay", "%"), series, is_stepped: true };
    page.figure(
        &Chart::new("startup-delay", "Distribution of startup delay", [Panel::new("", curves)]),
        &format!("{place}{counted}"),
    );
}

/// The percentage of the counts up to each delay, without steps too small to see.
pub(super) fn cumulative(mut delays: Vec<(f64, u64)>) -> Vec<(f64, Option<Estimate>)> {
    const LEAST_STEP: f64 = 0.2;
    delays.sort_by(|a, b| a.0.total_cmp(&b.0));
    let total: f64 = delays.iter().map(|&(_, count)| count as f64).sum();
    let mut points = Vec::new();
    let mut seen = 0.0;
    let mut drawn = f64::NEG_INFINITY;
    for same in delays.chunk_by(|a, b| a.0 == b.0) {
        seen += same.iter().map(|&(_, count)| count as f64).sum::<f64>();
        let percent = 100.0 * seen / total;
        if percent - drawn >= LEAST_STEP || seen == total {
            points.push((same[0].0, Estimate::of([percent])));
            drawn = percent;
        }
    }
    points
}

pub(super) fn breakdowns(page: &mut Page, point: &Point<'_>, place: &str) {
    let place = &(place.to_owned() + point.note_on_hits());
    by_version(page, point, place);
    by_genre(page, point, place);
}

/// The hit ratio of each of the `parts` of a run that had requests, in per cent.
fn hit_ratios<'a, K: std::hash::Hash + Eq, I: Iterator<Item = (K, &'a Metrics)>>(
    group: Group<'a>,
    parts: impl Fn(&'a Measured) -> I,
) -> IndexMap<K, Vec<f64>> {
    let mut samples: IndexMap<K, Vec<f64>> = IndexMap::new();
    for (part, metrics) in group.0.iter().flat_map(|run| parts(&run.measured)) {
        samples
            .entry(part)
            .or_default()
            .extend(metrics.get("hit_ratio").map(|ratio| 100.0 * ratio));
    }
    samples
}

fn by_version(page: &mut Page, point: &Point<'_>, place: &str) {
    let series = point.styled().map(|(style, group)| {
        let ratios =
            hit_ratios(group, |run| run.versions.iter().map(|one| (one.version, &one.metrics)));
        let points = ratios.into_iter().map(|(version, all)| (version as f64, Estimate::of(all)));
        Series { name: group.policy().to_owned(), style, points: points.collect() }
    });
    let series: Vec<Series> = series.collect();
    if series.iter().any(|one| one.points.iter().filter(|point| point.1.is_some()).count() > 1) {
        let x =
            Axis { spacing: Spacing::Whole, ..Axis::new("version, from the lowest bitrate", "") };
        let curves = Curves { x, y: Axis::new("hit ratio", "%"), series, is_stepped: false };
        page.figure(
            &Chart::new("versions", "Hit ratio by version", [Panel::new("", curves)]),
            place,
        );
    }
}

fn by_genre(page: &mut Page, point: &Point<'_>, place: &str) {
    let genres =
        point.styled().map(|(_, group)| group.0[0].measured.genres.len()).max().unwrap_or(0);
    let panels = point.styled().take(MOST_PANELS).filter(|_| genres > 1).map(|(style, group)| {
        let ratios =
            hit_ratios(group, |run| run.genres.iter().map(|one| (&one.genre, &one.metrics)));
        let bars = ratios.into_iter().take(MOST_BARS).map(|(genre, all)| Bar {
            label: genre.clone(),
            style,
            value: Estimate::of(all),
            marks: Vec::new(),
        });
        let axis = Axis::new("hit ratio", "%");
        Panel::new(
            group.policy(),
            Bars { axis, decimals: 1, bars: bars.collect(), marks: Vec::new() },
        )
    });
    let caption = place.to_owned()
        + &first_of(MOST_PANELS, point.groups.len(), "policies")
        + &first_of(MOST_BARS, genres, "genres");
    page.figure(&Chart::new("genres", "Hit ratio by genre", panels), &caption);
}
