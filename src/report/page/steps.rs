//! Curves over time, from the steps of a run's timeline or from its intervals.

use super::events;
use super::swept::Point;
use crate::metrics::{Estimate, Measured, Metrics, Timeline};
use crate::report::chart::{Axis, Banded, Curves, Series, Spacing};
use crate::report::clock::{self, Clock};

const TIME_UNITS: [(&str, f64); 4] =
    [("s", 1.0), ("min", 60.0), ("h", 3_600.0), ("days", 86_400.0)];

/// For each step or interval, the seconds at its middle and its value.
type Values = Vec<(f64, Option<f64>)>;

pub(super) fn runs<'a>(point: &Point<'a>) -> impl Iterator<Item = &'a Measured> {
    point.styled().map(|(_, group)| &group.0[0].measured)
}

/// The length of the intervals, if they are shorter than the steps.
pub(super) fn finer_intervals(point: &Point<'_>) -> Option<f64> {
    let run = runs(point).next()?;
    let length = run.intervals.as_ref()?.first()?.length_s;
    (length <= run.timeline.step_s).then_some(length)
}

/// A curve a policy, with the `value` of each step.
pub(super) fn by_step(
    point: &Point<'_>,
    y: &Axis,
    value: impl Fn(&Timeline, usize) -> Option<f64>,
) -> Banded {
    curves(point, y, |Measured { timeline, .. }| {
        let edge =
            |step: usize| (timeline.start_s + timeline.step_s * step as f64).min(timeline.end_s);
        let steps = 0..timeline.requests.len();
        steps.map(|step| ((edge(step) + edge(step + 1)) / 2.0, value(timeline, step))).collect()
    })
}

/// A curve a policy, with the `value` of each interval.
pub(super) fn by_interval(
    point: &Point<'_>,
    y: &Axis,
    value: impl Fn(&Metrics) -> Option<f64>,
) -> Banded {
    curves(point, y, |Measured { timeline, intervals, .. }| {
        let values = intervals.iter().flatten().map(|interval| {
            let start = (interval.start_s - Clock::of(timeline).zero()).max(timeline.start_s);
            (start + interval.counted_s / 2.0, value(&interval.metrics))
        });
        values.collect()
    })
}

fn curves(point: &Point<'_>, y: &Axis, values: impl Fn(&Measured) -> Values) -> Banded {
    let end = runs(point).map(|run| run.timeline.end_s).fold(0.0, f64::max);
    let (unit, seconds) =
        TIME_UNITS.into_iter().rfind(|(_, size)| end >= 3.0 * size).unwrap_or(TIME_UNITS[0]);
    let scale = if y.unit == "%" { 100.0 } else { 1.0 };
    let series = point.styled().map(|(style, group)| {
        let points = values(&group.0[0].measured).into_iter().map(|(middle, value)| {
            (middle / seconds, Estimate::of(value.map(|value| value * scale)))
        });
        Series { name: group.policy().to_owned(), style, points: points.collect() }
    });
    let clock = runs(point).next().map(|run| Clock::of(&run.timeline));
    let spacing = match clock.filter(|it| it.epoch.is_some() || end >= clock::DAY as f64) {
        Some(clock) => Spacing::Clock(clock, seconds),
        None => Spacing::Linear,
    };
    let x = Axis { spacing, ..Axis::new("simulated time", unit) };
    let curves = Curves { x, y: y.clone(), series: series.collect(), is_stepped: false };
    Banded { curves, bands: events::bands(point, seconds) }
}
