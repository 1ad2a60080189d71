//! The sweep as a figure sees it: each key's values, as numbers in one unit where they can be.

use std::rc::Rc;

use indexmap::IndexSet;

use crate::experiment::{Bound, Group, Results};
use crate::metrics::Estimate;
use crate::report::chart::{Axis, Spacing, Style};
use crate::report::measure::Measure;
use crate::report::{bounds, in_one_unit};

/// A figure of more policies could not be read.
pub(super) const MOST_POLICIES: usize = 24;

/// What a paper would call the keys that are swept most. Any other goes by its own name.
const TITLES: [(&str, &str); 6] = [
    ("catalog.videos", "number of videos"),
    ("network.servers", "number of servers"),
    ("network.storage", "storage per server"),
    ("network.transcoder", "transcoder per server"),
    ("workload.popularity.zipf", "Zipf exponent"),
    ("workload.rate", "arrival rate per station"),
];

/// A swept key that takes several values.
pub(super) struct Key {
    pub name: String,
    pub axis: Axis,
    /// As written, each with its place on the axis, in ascending order.
    pub values: Vec<(String, f64)>,
}

impl Key {
    /// `arrival` is what a rate counts.
    fn new(name: &str, texts: &IndexSet<String>, arrival: &str) -> Self {
        let title = TITLES.iter().find(|(key, _)| *key == name).map_or(name, |(_, title)| title);
        let texts: Vec<String> = texts.iter().cloned().collect();
        let Some((unit, numbers)) = in_one_unit(&texts) else {
            let values = texts.iter().cloned().zip((0..).map(f64::from)).collect();
            let axis = Axis { spacing: Spacing::Categories(texts), ..Axis::new(title, "") };
            return Self { name: name.to_owned(), axis, values };
        };
        let mut values: Vec<(String, f64)> = texts.into_iter().zip(numbers).collect();
        values.sort_by(|a, b| a.1.total_cmp(&b.1));
        let spacing = Spacing::suiting(&values.iter().map(|value| value.1).collect::<Vec<_>>());
        let unit = match &*unit {
            "%" if name.ends_with(".storage") => "% of the library".to_owned(),
            per if per.starts_with('/') => format!("{arrival}s{per}"),
            _ => unit,
        };
        Self { name: name.to_owned(), axis: Axis { spacing, ..Axis::new(title, &unit) }, values }
    }

    fn is_numeric(&self) -> bool {
        !matches!(self.axis.spacing, Spacing::Categories(_))
    }
}

/// One point of the sweep.
pub(super) struct Point<'a> {
    /// Which of each key's values it has.
    pub place: Vec<usize>,
    /// The policies that are drawn, each with its number.
    pub groups: Vec<(usize, Group<'a>)>,
    styles: Rc<[Style]>,
    pub bound: Option<&'a Bound>,
}

impl<'a> Point<'a> {
    pub fn styled(&self) -> impl Iterator<Item = (Style, Group<'a>)> {
        self.groups.iter().map(|&(policy, group)| (self.styles[policy], group))
    }

    pub fn is_playback(&self) -> bool {
        self.groups.iter().any(|(_, group)| group.is_playback())
    }

    /// For the caption of a hit ratio that stands alone.
    pub fn note_on_hits(&self) -> &'static str {
        if self.is_playback() { "Delayed hits count as hits. " } else { "" }
    }

    /// The bound on `measure` here, if there is one.
    pub fn best(&self, measure: &Measure) -> Option<f64> {
        Some(bounds::estimate(self.bound?, measure)?.mean)
    }

    pub fn estimate(&self, policy: usize, measure: &Measure) -> Option<Estimate> {
        measure.estimate(self.groups.iter().find(|(number, _)| *number == policy)?.1)
    }
}

pub(super) struct Swept<'a> {
    /// The first makes the best horizontal axis.
    pub keys: Vec<Key>,
    pub policies: IndexSet<&'a str>,
    /// Of the policies that are drawn.
    pub styles: Rc<[Style]>,
    pub points: Vec<Point<'a>>,
}

impl<'a> Swept<'a> {
    pub fn of(results: &'a Results) -> Self {
        let groups: Vec<Group<'a>> = results.groups().collect();
        let policies: IndexSet<&str> = groups.iter().map(|group| group.policy()).collect();
        let points: Vec<&[Group<'a>]> = groups.chunk_by(|a, b| a.params() == b.params()).collect();
        let text = |point: &[Group<'_>], name: &str| {
            let mut texts = point[0].params().texts();
            texts.find(|(key, _)| *key == name).map(|(_, text)| text).unwrap_or_default()
        };
        let arrival = results.runs().first().map_or("request", |run| run.arrivals().0);
        let mut keys: Vec<Key> = (groups.iter().take(1).flat_map(|group| group.params().0.keys()))
            .map(|name| {
                Key::new(name, &points.iter().map(|point| text(point, name)).collect(), arrival)
            })
            .filter(|key| key.values.len() > 1)
            .collect();
        keys.sort_by_key(|key| std::cmp::Reverse((key.is_numeric(), key.values.len())));
        let orders: Vec<IndexSet<&String>> =
            keys.iter().map(|key| key.values.iter().map(|(text, _)| text).collect()).collect();
        let drawn: Vec<&str> = policies.iter().copied().take(MOST_POLICIES).collect();
        let styles: Rc<[Style]> = Style::of_names(&drawn).into();
        let point = |point: &&[Group<'a>]| Point {
            styles: Rc::clone(&styles),
            place: (keys.iter().zip(&orders))
                .map(|(key, order)| order.get_index_of(&text(point, &key.name)).unwrap_or(0))
                .collect(),
            groups: (point.iter())
                .filter_map(|&group| Some((policies.get_index_of(group.policy())?, group)))
                .filter(|&(policy, _)| policy < MOST_POLICIES)
                .collect(),
            bound: results.bound_at(point[0].params()),
        };
        let mut points: Vec<Point<'a>> = points.iter().map(point).collect();
        points.sort_by(|a, b| a.place.iter().rev().cmp(b.place.iter().rev()));
        Self { keys, policies, styles, points }
    }

    /// The point that figures of a single point show.
    pub fn middle(&self) -> Option<&Point<'a>> {
        let distance = |point: &&Point<'a>| -> usize {
            self.keys
                .iter()
                .zip(&point.place)
                .map(|(key, at)| at.abs_diff(key.values.len() / 2))
                .sum()
        };
        self.points.iter().filter(|point| !point.groups.is_empty()).min_by_key(distance)
    }

    /// The points in runs along the first key.
    pub fn slices(&self) -> Vec<&[Point<'a>]> {
        self.points.chunk_by(|a, b| a.place.get(1..) == b.place.get(1..)).collect()
    }

    /// The values at `point` of all keys but the first `skipped`.
    pub fn describe(&self, point: &Point<'_>, skipped: usize) -> String {
        let pair = |(key, &at): (&Key, &usize)| format!("{} = {}", key.axis.name, key.values[at].0);
        self.keys.iter().zip(&point.place).skip(skipped).map(pair).collect::<Vec<_>>().join(", ")
    }
}
