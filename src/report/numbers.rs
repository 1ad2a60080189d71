//! Swept values as numbers, which sort and plot as text does not.

use std::collections::HashMap;

use indexmap::{IndexMap, IndexSet};
use serde::Serialize;

use crate::metrics::Figure;
use crate::model::quantity::{BITRATE, SIZE, TIME, split_unit};
use crate::scenario::Params;

/// A column for each swept key whose values have a unit.
pub(super) struct Numbers(Vec<Column>);

struct Column {
    key: String,
    /// The key and its unit: `workload.rate_per_min`.
    name: String,
    by_text: HashMap<String, f64>,
}

/// An item of JSON, followed by its swept values as numbers.
#[derive(Serialize)]
pub(super) struct Beside<'a, T> {
    #[serde(flatten)]
    item: T,
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    param_numbers: IndexMap<&'a str, Option<f64>>,
}

impl Numbers {
    pub fn of<'a>(points: impl IntoIterator<Item = &'a Params>) -> Self {
        let mut axes: IndexMap<&str, IndexSet<String>> = IndexMap::new();
        for (key, text) in points.into_iter().flat_map(Params::texts) {
            axes.entry(key).or_default().insert(text);
        }
        let column = |(key, texts): (&str, IndexSet<String>)| {
            let texts: Vec<String> = texts.into_iter().filter(|text| text != "unlimited").collect();
            let (unit, numbers) = in_one_unit(&texts).filter(|(unit, _)| is_unit(unit))?;
            let unit = unit.replace('%', "percent").replace('/', "per_").replace(' ', "");
            let name = format!("{key}_{unit}");
            Some(Column {
                key: key.to_owned(),
                name,
                by_text: texts.into_iter().zip(numbers).collect(),
            })
        };
        Self(axes.into_iter().filter_map(column).collect())
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|column| column.name.as_str())
    }

    fn at(&self, params: &Params) -> impl Iterator<Item = Option<f64>> {
        self.0.iter().map(|column| {
            let (_, text) = params.texts().find(|(key, _)| *key == column.key)?;
            column.by_text.get(&text).copied()
        })
    }

    pub fn cells(&self, params: &Params) -> impl Iterator<Item = String> {
        self.at(params).map(|number| Figure::from(number).to_string())
    }

    pub fn beside<T>(&self, item: T, params: &Params) -> Beside<'_, T> {
        Beside { item, param_numbers: self.names().zip(self.at(params)).collect() }
    }
}

/// What follows the digits of a name such as `2024-01.csv` is none.
fn is_unit(text: &str) -> bool {
    text.starts_with(|c: char| c.is_alphabetic() || c == '%' || c == '/') && !text.contains('.')
}

/// How many of `to` one `from` is, if they measure the same thing.
fn conversion(from: &str, to: &str) -> Option<f64> {
    if from == to {
        return Some(1.0);
    }
    if let Some((from, to)) = from.strip_prefix('/').zip(to.strip_prefix('/')) {
        return conversion(to.trim(), from.trim());
    }
    let known = [TIME, SIZE, BITRATE].iter().find_map(|kind| kind.scale(from).zip(kind.scale(to)));
    let is_plural = from.trim_end_matches('s') == to.trim_end_matches('s');
    known.map(|(from, to)| from as f64 / to as f64).or(is_plural.then_some(1.0))
}

/// A swept key's values as numbers, as a report's axis has them: the unit of the middle value, and
/// every value in it. `None` unless all are quantities of one kind, and one is not zero.
///
/// ```
/// let sizes = ["none", "500 GB", "2 TB"].map(String::from);
/// assert_eq!(mecsim::in_one_unit(&sizes), Some(("TB".to_owned(), vec![0.0, 0.5, 2.0])));
/// ```
pub fn in_one_unit(texts: &[String]) -> Option<(String, Vec<f64>)> {
    let mut quantities = Vec::new();
    for text in texts {
        let (number, unit) = split_unit(if text == "none" { "0" } else { text });
        quantities.push((number.parse::<f64>().ok().filter(|number| number.abs() < 1e30)?, unit));
    }
    // Zero needs no unit.
    let units: Vec<&str> = quantities.iter().filter(|one| one.0 != 0.0).map(|one| one.1).collect();
    let unit = *units.get(units.len() / 2)?;
    let convert = |&(number, own): &(f64, &str)| {
        if number == 0.0 { Some(0.0) } else { Some(number * conversion(own, unit)?) }
    };
    Some((unit.to_owned(), quantities.iter().map(convert).collect::<Option<_>>()?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_column_is_named_by_its_unit() {
        let point = |rate: &str, budget: &str, count: u8| {
            let values = serde_json::json!({"rate": rate, "budget": budget, "count": count});
            serde_json::from_value::<Params>(values).unwrap()
        };
        let points = [point("30/h", "unlimited", 1), point("2/min", "5 Mbps", 2)];
        let numbers = Numbers::of(&points);
        assert_eq!(Vec::from_iter(numbers.names()), ["rate_per_min", "budget_Mbps"]);
        assert_eq!(Vec::from_iter(numbers.at(&points[0])), [Some(0.5), None]);
    }

    #[test]
    fn quantities_of_a_kind_come_to_one_unit() {
        let read =
            |texts: &str| in_one_unit(&texts.split(',').map(str::to_owned).collect::<Vec<_>>());
        let some = |unit: &str, numbers: &[f64]| Some((unit.to_owned(), numbers.to_vec()));
        assert_eq!(read("0,500 MB,2 GB,1 TB"), some("GB", &[0.0, 0.5, 2.0, 1000.0]));
        assert_eq!(read("30/h,2/min,1/s"), some("/min", &[0.5, 2.0, 60.0]));
        assert_eq!(read("none,1 stream,8 streams"), some("streams", &[0.0, 1.0, 8.0]));
        assert_eq!(read("0.6,0.8"), some("", &[0.6, 0.8]));
        for mixed in ["5%,1 GB", "1 Mbps,unlimited", "5..10 ms,10..20 ms", "lru,lfu"] {
            assert_eq!(read(mixed), None, "{mixed}");
        }
    }
}
