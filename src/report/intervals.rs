//! The worst interval beside the whole run, and every interval as CSV.

use std::collections::BTreeMap;
use std::io::{self, Write};

use indexmap::IndexSet;

use super::clock::{self, Clock};
use super::data::Csv;
use super::links;
use super::listing::Listing;
use super::measure::Measure;
use crate::experiment::{Group, Results, Run};
use crate::metrics::{Estimate, Figure, Interval, Metrics};

const SHOWN: [&str; 7] = [
    "rejected",
    "abandoned",
    "rebuffer_ratio",
    "join_time_s",
    "hit_ratio",
    "startup_delay_ms",
    "transcoder_utilisation",
];

fn intervals_of(run: &Run) -> &[Interval] {
    run.measured.intervals.as_deref().unwrap_or_default()
}

fn mean(values: impl Iterator<Item = Option<f64>>) -> Option<f64> {
    Some(Estimate::of(values.flatten())?.mean)
}

/// How badly an interval went in its replications, the graver figure first.
fn harm(same: &[&Interval], is_playback: bool) -> [f64; 3] {
    let of = |figure: &dyn Fn(&Metrics) -> Option<f64>| {
        mean(same.iter().map(|it| figure(&it.metrics))).unwrap_or(0.0)
    };
    let share = |parts: &[&str], whole: &str| {
        of(&|metrics| {
            let part: f64 = parts.iter().filter_map(|key| metrics.get(key)).sum();
            Figure::ratio(part, metrics.get(whole)?).value()
        })
    };
    let plain = |key| of(&|metrics| metrics.get(key));
    match is_playback {
        true => [plain("rebuffer_ratio"), share(&["abandoned"], "sessions"), plain("join_time_s")],
        false => [
            share(&["rejected", "dropped"], "requests"),
            plain("startup_delay_ms"),
            -plain("hit_ratio"),
        ],
    }
}

/// The worst interval, in each replication that has it. A sliver at the edge of the window, or an
/// interval that few replications reach, would often be the worst by chance, so others go first.
fn worst(group: Group<'_>) -> Option<Vec<&Interval>> {
    let mut by_start: BTreeMap<u64, Vec<&Interval>> = BTreeMap::new();
    for interval in group.0.iter().flat_map(intervals_of) {
        by_start.entry(interval.start_s.to_bits()).or_default().push(interval);
    }
    let rank = |same: &[&Interval]| {
        let has_requests = same.iter().any(|it| it.metrics.get("requests") > Some(0.0));
        let counted: f64 = same.iter().map(|it| it.counted_s / it.length_s).sum();
        (has_requests, 2.0 * counted >= group.0.len() as f64, harm(same, group.is_playback()))
    };
    let ranked = by_start.into_values().map(|same| (rank(&same), same));
    ranked.reduce(|worst, next| if next.0 > worst.0 { next } else { worst }).map(|(_, same)| same)
}

/// The link that is fullest in most of `same`, and the mean share of whichever is fullest.
fn fullest_link(same: &[&Interval]) -> Option<(String, f64)> {
    let links = || same.iter().filter_map(|it| it.fullest_link.as_ref());
    let link = links().rev().max_by_key(|&link| links().filter(|&other| other == link).count())?;
    let share = mean(same.iter().map(|it| it.metrics.get("link_utilisation")))?;
    Some((links::label((&link.kind, &link.between)), share))
}

/// `None` without `interval`.
pub(super) fn worst_beside_mean(results: &Results) -> Option<Listing<'_>> {
    let worsts: Vec<_> =
        results.groups().filter_map(|group| Some((group, worst(group)?))).collect();
    let lengths: IndexSet<String> =
        worsts.iter().map(|(_, same)| clock::length(same[0].length_s)).collect();
    let headlines = Measure::headlines(results);
    let measures: Vec<&Measure> =
        SHOWN.iter().filter_map(|key| headlines.iter().find(|it| it.key == *key)).collect();
    let has_links = worsts.iter().any(|(_, same)| fullest_link(same).is_some());
    let row = |when: String, all: Vec<&Metrics>, link: Option<(String, f64)>| {
        let dash = || "-".to_owned();
        let figures = measures.iter().map(|measure| {
            let value = mean(all.iter().map(|metrics| measure.among(metrics)));
            value.map_or_else(dash, |value| format!("{value:.*}", measure.decimals))
        });
        let (name, share) =
            link.map(|(name, share)| (name, format!("{:.1}", 100.0 * share))).unzip();
        let [name, share] = [name, share].map(|it| has_links.then(|| it.unwrap_or_else(dash)));
        [when].into_iter().chain(name).chain(share).chain(figures).collect()
    };
    let rows = |(group, same): &(Group<'_>, Vec<&Interval>)| {
        let clock = Clock::of(&group.0[0].measured.timeline);
        let when = format!("from {}", clock.moment(same[0].start_s - clock.zero()));
        vec![
            row(
                "whole run".to_owned(),
                group.0.iter().map(Run::metrics).collect(),
                links::fullest_of(*group),
            ),
            row(when, same.iter().map(|it| &it.metrics).collect(), fullest_link(same)),
        ]
    };
    let by = match worsts.first()?.0.is_playback() {
        true => "that whose sessions rebuffered most, or else abandoned or waited most",
        false => "that with the largest share rejected or dropped, or else the longest delay",
    };
    let of = if lengths.len() == 1 { format!(" of {}", lengths[0]) } else { String::new() };
    let link_headings = [("fullest link", ""), ("its load", "%")].into_iter().filter(|_| has_links);
    let headings = [("when", "")].into_iter().chain(link_headings);
    Some(Listing {
        title: format!("The worst interval{of}: {by}."),
        headings: headings.chain(measures.iter().map(|it| (it.label, it.unit))).collect(),
        labels: 1 + usize::from(has_links),
        groups: worsts.iter().map(|worst| (worst.0, rows(worst))).collect(),
    })
}

pub(super) fn are_in(results: &Results) -> bool {
    results.runs().iter().any(|run| run.measured.intervals.is_some())
}

/// A row for each interval of each run.
pub(super) fn write_csv(out: &mut dyn Write, results: &Results) -> io::Result<()> {
    let runs = results.runs();
    let firsts = runs.iter().filter_map(|run| intervals_of(run).first());
    let keys: IndexSet<&str> =
        firsts.flat_map(|it| it.metrics.iter().map(|(key, _)| key)).collect();
    let swept = runs.iter().take(1).flat_map(Run::params).map(|(key, _)| key);
    let mut csv = Csv::new(out);
    let headings = ["policy", "replication"].into_iter().chain(swept);
    let headings = headings.chain(["start_s", "start", "counted_s"]);
    let numbers = results.numbers();
    csv.row(headings.chain(keys.iter().copied()).chain(["fullest_link"]).chain(numbers.names()))?;
    for run in runs {
        let clock = Clock::of(&run.measured.timeline);
        for interval in intervals_of(run) {
            let mut cells = vec![run.policy().to_owned(), run.replication().to_string()];
            cells.extend(run.params().map(|(_, value)| value));
            cells.push(Figure::Real(interval.start_s).to_string());
            cells.push(clock.moment(interval.start_s - clock.zero()));
            cells.push(Figure::Real(interval.counted_s).to_string());
            cells.extend(keys.iter().map(|key| interval.metrics.figure(key).to_string()));
            let link = interval.fullest_link.as_ref();
            cells.push(link.map(|it| links::label((&it.kind, &it.between))).unwrap_or_default());
            cells.extend(numbers.cells(&run.params));
            csv.row(cells)?;
        }
    }
    csv.finish()
}
