//! One quantity along a sweep, with every replication kept so that comparisons can be paired.

use indexmap::IndexMap;

use crate::experiment::{Group, Results, Run};
use crate::metrics::Estimate;
use crate::model::quantity::split_unit;

/// A value for each replication, where it has one.
#[derive(Clone, Debug, Default)]
pub(super) struct Sample(Vec<Option<f64>>);

impl Sample {
    pub fn estimate(&self) -> Option<Estimate> {
        Estimate::of(self.0.iter().flatten().copied())
    }

    /// NaN without values, which no claim accepts.
    pub fn mean(&self) -> f64 {
        self.estimate().map_or(f64::NAN, |estimate| estimate.mean)
    }

    pub fn minus(&self, other: &Self) -> Self {
        Self(self.0.iter().zip(&other.0).map(|(&own, &other)| Some(own? - other?)).collect())
    }

    /// Whether the 95% interval of the paired difference lies above zero.
    pub fn exceeds(&self, other: &Self) -> bool {
        let difference = self.minus(other).estimate();
        difference.is_some_and(|Estimate { mean, margin }| margin.is_some_and(|half| mean > half))
    }

    /// As [`exceeds`](Self::exceeds), but `None` where that tests nothing: the two are the same in
    /// every replication, as when a policy makes no use of what is swept, or there is no interval.
    fn tested_excess(&self, other: &Self) -> Option<bool> {
        let Estimate { mean, margin } = self.minus(other).estimate()?;
        let half = margin?;
        let rounding = 1e-12 * self.mean().abs();
        (mean.abs() > rounding || half > rounding).then_some(mean > half)
    }
}

/// Whether something happened that could have. A claim of "never" takes only these, since a tie
/// would agree with it for free.
pub(super) struct Test(bool);

impl Test {
    pub fn happened(&self) -> bool {
        self.0
    }
}

/// Reads a metric, times `scale`.
pub(super) fn metric(key: &str, scale: f64) -> impl Fn(&Run) -> Option<f64> + Copy {
    move |run| Some(run.metrics().get(key)? * scale)
}

/// The value of the last swept key, in the unit that the scenario writes it in.
pub(super) fn swept_value(run: &Run) -> f64 {
    let text = run.params().last().map(|(_, text)| text).unwrap_or_default();
    split_unit(&text).0.parse().unwrap_or(f64::NAN)
}

#[derive(Clone, Debug)]
pub(super) struct Curve {
    pub name: String,
    /// In the order of the sweep, which ascends.
    pub points: Vec<(f64, Sample)>,
}

impl Curve {
    pub fn of(results: &Results, policy: &str, value: impl Fn(&Run) -> Option<f64>) -> Self {
        let own = results.groups().filter(|group| group.policy() == policy);
        Self { name: policy.to_owned(), points: own.map(|group| point(group, &value)).collect() }
    }

    /// Of a sweep over two keys: a curve along the second for each value of the first.
    pub fn family(results: &Results, value: impl Fn(&Run) -> Option<f64>) -> Vec<Self> {
        let mut curves = IndexMap::<String, Vec<_>>::new();
        for group in results.groups() {
            let first = group.params().texts().next().map(|(_, text)| text).unwrap_or_default();
            curves.entry(first).or_default().push(point(group, &value));
        }
        curves.into_iter().map(|(name, points)| Self { name, points }).collect()
    }

    pub fn named(self, name: &str) -> Self {
        Self { name: name.to_owned(), ..self }
    }

    /// The part of it whose swept values are `wanted`.
    pub fn only(&self, wanted: impl Fn(f64) -> bool) -> Self {
        let points = self.points.iter().filter(|(x, _)| wanted(*x)).cloned().collect();
        Self { name: self.name.clone(), points }
    }

    pub fn at(&self, x: f64) -> Sample {
        self.only(|own| own == x).first()
    }

    pub fn first(&self) -> Sample {
        self.samples().next().cloned().unwrap_or_default()
    }

    pub fn last(&self) -> Sample {
        self.samples().last().cloned().unwrap_or_default()
    }

    fn samples(&self) -> impl Iterator<Item = &Sample> {
        self.points.iter().map(|(_, sample)| sample)
    }

    pub fn means(&self) -> impl Iterator<Item = f64> {
        self.samples().map(Sample::mean)
    }

    /// The greatest value over the sweep of `compare`, given its own mean and that of `other`.
    pub fn greatest(&self, other: &Self, compare: fn(f64, f64) -> f64) -> f64 {
        let values = self.means().zip(other.means()).map(|(own, other)| compare(own, other));
        values.fold(f64::NAN, f64::max)
    }

    /// At each point, whether it is significantly above `other`.
    pub fn above<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = bool> {
        self.samples().zip(other.samples()).map(|(own, other)| own.exceeds(other))
    }

    /// At each step, whether it rises significantly.
    pub fn rises(&self) -> impl Iterator<Item = bool> {
        self.points.windows(2).map(|step| step[1].1.exceeds(&step[0].1))
    }

    /// At each step, whether it falls significantly.
    pub fn falls(&self) -> impl Iterator<Item = bool> {
        self.points.windows(2).map(|step| step[0].1.exceeds(&step[1].1))
    }

    /// Whether it is significantly above `other`, at each point where it could be.
    pub fn ever_above<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = Test> {
        let pairs = self.samples().zip(other.samples());
        pairs.filter_map(|(own, other)| own.tested_excess(other)).map(Test)
    }

    /// Whether it rises significantly, at each step where it could.
    pub fn ever_rises(&self) -> impl Iterator<Item = Test> {
        self.points.windows(2).filter_map(|step| step[1].1.tested_excess(&step[0].1)).map(Test)
    }

    /// Whether it falls significantly, at each step where it could.
    pub fn ever_falls(&self) -> impl Iterator<Item = Test> {
        self.points.windows(2).filter_map(|step| step[0].1.tested_excess(&step[1].1)).map(Test)
    }

    /// Whether its highest point is significantly above both ends.
    pub fn peaks(&self) -> bool {
        let top = self.samples().max_by(|a, b| a.mean().total_cmp(&b.mean()));
        top.is_some_and(|top| top.exceeds(&self.first()) && top.exceeds(&self.last()))
    }
}

fn point(group: Group<'_>, value: &impl Fn(&Run) -> Option<f64>) -> (f64, Sample) {
    (swept_value(&group.0[0]), Sample(group.0.iter().map(value).collect()))
}

pub(super) fn percent_more(own: f64, other: f64) -> f64 {
    100.0 * (own / other - 1.0)
}

pub(super) fn percent_less(own: f64, other: f64) -> f64 {
    -percent_more(own, other)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_step_that_could_fall_is_tested() {
        let samples = [
            [Some(5.0), Some(7.0)],
            [Some(5.0), Some(7.0)], // the same
            [Some(4.0), Some(6.0)], // lower in each replication
            [Some(5.0), Some(5.0)], // the same only in the mean
            [Some(1.0), None],      // no interval
        ];
        let points = samples.map(|values| (0.0, Sample(values.into()))).into();
        let curve = Curve { name: String::new(), points };
        assert_eq!(Vec::from_iter(curve.ever_falls().map(|test| test.happened())), [true, false]);
    }
}
