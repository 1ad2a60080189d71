//! Named figures, in a fixed order.

use std::borrow::Cow;
use std::fmt;

use indexmap::IndexMap;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::Estimate;

/// A count stays whole in the output, and a figure without a value is null.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub(crate) enum Figure {
    Count(u64),
    Real(f64),
    Null,
}

impl Figure {
    pub fn value(self) -> Option<f64> {
        match self {
            Self::Count(count) => Some(count as f64),
            Self::Real(real) => Some(real),
            Self::Null => None,
        }
    }

    /// Null when there is nothing to divide by.
    pub fn ratio(part: f64, whole: f64) -> Self {
        if whole > 0.0 { Self::Real(part / whole) } else { Self::Null }
    }

    pub fn bytes(sum: f64) -> Self {
        if sum < u64::MAX as f64 { Self::Count(sum.round() as u64) } else { Self::Real(sum) }
    }
}

impl From<Option<f64>> for Figure {
    fn from(value: Option<f64>) -> Self {
        value.map_or(Self::Null, Self::Real)
    }
}

/// As a CSV cell: every digit, and nothing for null.
impl fmt::Display for Figure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Count(count) => write!(f, "{count}"),
            Self::Real(real) => f.write_str(zmij::Buffer::new().format(*real)),
            Self::Null => Ok(()),
        }
    }
}

/// Figures by the keys of `docs/model.md`, such as `hit_ratio`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Metrics(Vec<(Cow<'static, str>, Figure)>);

impl Metrics {
    /// The figure under `key`. `None` if it has no value, or there is no such key.
    pub fn get(&self, key: &str) -> Option<f64> {
        self.figure(key).value()
    }

    /// Every key with its figure, in the order of the output.
    pub fn iter(&self) -> impl Iterator<Item = (&str, Option<f64>)> {
        self.0.iter().map(|(key, figure)| (&**key, figure.value()))
    }

    pub(crate) fn figure(&self, key: &str) -> Figure {
        self.0.iter().find(|(known, _)| known == key).map_or(Figure::Null, |&(_, figure)| figure)
    }

    /// The mean of each figure over those of `all` that have a value for it.
    pub(crate) fn mean_of(all: &[&Self]) -> Self {
        let mean = |(key, figure): &(Cow<'static, str>, Figure)| {
            let estimate = Estimate::of(all.iter().filter_map(|metrics| metrics.get(key)));
            (key.clone(), if all.len() == 1 { *figure } else { estimate.map(|it| it.mean).into() })
        };
        Self(all.iter().take(1).flat_map(|first| &first.0).map(mean).collect())
    }

    pub(crate) fn put(&mut self, key: &'static str, figure: Figure) {
        self.0.push((Cow::Borrowed(key), figure));
    }

    pub(crate) fn extend(&mut self, more: &Self) {
        self.0.reserve_exact(more.0.len());
        self.0.extend_from_slice(&more.0);
    }
}

impl Serialize for Metrics {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(key, figure)| (key, figure)))
    }
}

impl<'de> Deserialize<'de> for Metrics {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let figures = IndexMap::<String, Figure>::deserialize(deserializer)?;
        Ok(Self(figures.into_iter().map(|(key, figure)| (Cow::Owned(key), figure)).collect()))
    }
}
