//! The points of a sweep: every combination of its keys' values.

use std::collections::HashSet;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use serde_json::Value as Json;

use super::edit;
use super::export::Exporter;
use super::field::Field;
use super::node::Node;
use super::shape::Shape;
use crate::error::Result;
use crate::limits::{self, Limit};

/// The value of each swept key at one point.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Params(pub IndexMap<String, Json>);

impl Params {
    /// Each key with its value, as `--set` would take it.
    pub fn texts(&self) -> impl Iterator<Item = (&str, String)> {
        self.0.iter().map(|(key, value)| (key.as_str(), text(value)))
    }

    /// `network.storage=5%, workload.rate=2/min`.
    pub fn describe(&self) -> String {
        self.texts().map(|(key, value)| format!("{key}={value}")).collect::<Vec<_>>().join(", ")
    }
}

#[derive(Clone, Debug)]
pub(super) struct Sweep {
    /// The last one varies fastest.
    axes: Vec<(String, Vec<(Node, Json)>)>,
}

impl Sweep {
    /// No point may lose a value that was given for one of `set_keys`.
    pub fn read(root: &Node, set_keys: &[String], most: &Limit) -> Result<Self> {
        let mut axes = Vec::new();
        let mut points = 1_usize;
        let mut first = root.clone();
        let Some(sweep) = Field::root(root).get("sweep") else { return Ok(Self { axes }) };
        Shape::Sweep.check(&sweep)?;
        for (key, field) in sweep.entries().filter(|(_, field)| !field.node.is_null()) {
            if !field.is_list() {
                return Err(field.refuse(
                    "a swept key needs a list of values, or a range with a step",
                    "write the key with dots and the values in brackets: \
                     `network.storage: [5%, 10%]`, or `5%..20%:5%`",
                ));
            }
            if matches!(key.split('.').next(), Some("sweep" | "version" | "name" | "description")) {
                return Err(
                    field.refuse("this key cannot be swept", "sweep a key that changes the runs")
                );
            }
            let overwrites = |other: &str| other != key && edit::overwrites(&first, key, other);
            if let Some((swept, _)) =
                axes.iter().find(|(swept, _): &&(String, _)| overwrites(swept))
            {
                return Err(field.refuse(
                    format!("this would overwrite the swept `{swept}`"),
                    if edit::is_within(swept, key) {
                        "list this key first"
                    } else {
                        "sweep only one of the two"
                    },
                ));
            }
            let is_swept = |key: &str| sweep.entries().any(|(swept, _)| swept == key);
            if let Some(set) = set_keys.iter().find(|set| overwrites(set) && !is_swept(set)) {
                return Err(field.refuse(
                    format!("this would overwrite `{set}`, which `--set` gives"),
                    "leave one out, or give that value with `--sweep` after this key",
                ));
            }
            points = points.saturating_mul(field.node.items().len());
            field.own(most.check(points))?;
            // Only setting a key finds its shape, which may depend on the values around it.
            let shape = edit::set(&mut first.clone(), key, field.node)?;
            let values = values(root, shape, &field)?;
            edit::set(&mut first, key, &values[0].0)?;
            axes.push((key.to_owned(), values));
        }
        Ok(Self { axes })
    }

    pub fn points(&self) -> usize {
        self.axes.iter().map(|(_, values)| values.len()).product()
    }

    pub fn axes(&self) -> Vec<(String, Vec<String>)> {
        let texts = |values: &[(Node, Json)]| values.iter().map(|(_, value)| text(value)).collect();
        self.axes.iter().map(|(key, values)| (key.clone(), texts(values))).collect()
    }

    fn values_at(&self, point: usize) -> impl Iterator<Item = (&String, &(Node, Json))> {
        let mut stride = self.points();
        self.axes.iter().map(move |(key, values)| {
            stride /= values.len();
            (key, &values[point / stride % values.len()])
        })
    }

    pub fn params(&self, point: usize) -> Params {
        Params(
            self.values_at(point).map(|(key, (_, value))| (key.clone(), value.clone())).collect(),
        )
    }

    pub fn apply(&self, point: usize, root: &mut Node) -> Result<()> {
        self.values_at(point)
            .try_for_each(|(key, (value, _))| edit::set(root, key, value).map(drop))
    }
}

fn text(value: &Json) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

fn values(root: &Node, shape: Shape, field: &Field<'_>) -> Result<Vec<(Node, Json)>> {
    let exporter = Exporter { root, with_defaults: false, path: &|written, _| written.to_owned() };
    let mut seen = HashSet::new();
    field.list(&limits::SWEEP_POINTS, |item| {
        let value = exporter.export(item.node, shape);
        if !seen.insert(value.to_string()) {
            return Err(item.refuse(format!("{value} is listed twice"), "keep one of the two"));
        }
        Ok((item.node.clone(), value))
    })
}
