//! A scenario as JSON, and the JSON Schema of all scenarios.

use std::cell::RefCell;
use std::path::{Path, PathBuf};

use indexmap::IndexSet;
use serde_json::{Map, Value as Json, json};

use super::field::{self, Field};
use super::keys::SCENARIO;
use super::node::{Node, Value};
use super::shape::{Key, Shape};
use super::{Scenario, edit};
use crate::error::{Error, Result};
use crate::files;
use crate::input::{self, bandwidth, movielens};
use crate::text::printable_json;

const STATION_KEY: &str = "workload.trace.station";

impl Scenario {
    /// The scenario with its defaults, and with whatever `path` makes of each path.
    pub(crate) fn export(&self, path: &dyn Fn(&Path) -> String) -> Json {
        let mut root = self.root.clone();
        _ = edit::set(&mut root, "name", &self.root.with_text(self.name()));
        Exporter { root: &root, with_defaults: true, path: &|_, leads_to| path(leads_to) }
            .export(&root, SCENARIO)
    }

    /// The scenario with its defaults and absolute paths: it means the same wherever it is saved.
    pub(crate) fn resolved(&self) -> Json {
        self.export(&files::absolute)
    }

    pub(crate) fn to_yaml(&self) -> Result<String> {
        let resolved = self.resolved();
        let yaml = serde_saphyr::to_string(&resolved).map_err(|cause| {
            Error::failed(format!("cannot write the scenario as YAML: {cause}"))
        })?;
        // The YAML writer leaves what reorders text unescaped, even unquoted. JSON is YAML too.
        let is_safe = printable_json(&yaml) == yaml;
        Ok(if is_safe { yaml } else { printable_json(&format!("{resolved:#}\n")) })
    }

    /// Whether a trace takes its stations from the names of its files, at any point of the sweep.
    pub(crate) fn reads_file_names(&self) -> bool {
        let has_key = |node: &Node, key: &str| {
            let rest = STATION_KEY.strip_prefix(key).map(|rest| rest.split('.').skip(1));
            rest.and_then(|mut names| names.try_fold(node, Node::get)).is_some()
        };
        let axes = self.root.get("sweep").map_or(&[][..], Node::entries);
        self.root.get("workload").is_some_and(|workload| has_key(workload, "workload"))
            || axes.iter().any(|(key, values)| values.items().iter().any(|it| has_key(it, key)))
    }

    /// Each path that it names, with the files read there: itself, or those of a folder or a glob.
    pub(crate) fn inputs(&self) -> Vec<(PathBuf, Vec<PathBuf>)> {
        let paths = RefCell::new(IndexSet::new());
        self.export(&|path| {
            paths.borrow_mut().insert(path.to_owned());
            String::new()
        });
        let files = |path: &PathBuf| match movielens::files(path) {
            _ if !path.is_dir() => input::paths::expand(path).unwrap_or_default(),
            ratings if ratings.iter().all(|file| file.exists()) => ratings.to_vec(),
            _ => bandwidth::files(path),
        };
        // A sweep can replace a path at every point, and then nothing need be there.
        paths
            .into_inner()
            .iter()
            .filter(|path| path.exists() || input::paths::is_glob(path))
            .map(|path| (path.clone(), files(path)))
            .collect()
    }
}

/// Writes values with the types that their keys give them.
pub(super) struct Exporter<'a> {
    /// The whole scenario, which gives each swept key its shape.
    pub root: &'a Node,
    pub with_defaults: bool,
    /// What stands for a path, given how it was written and where it leads.
    pub path: &'a dyn Fn(&str, &Path) -> String,
}

impl Exporter<'_> {
    pub fn export(&self, node: &Node, shape: Shape) -> Json {
        match (shape.of(node).unwrap_or(Shape::Text), &node.value) {
            (_, Value::Null) => Json::Null,
            (Shape::Path, Value::Text(text)) => (self.path)(text, &Field::root(node).path()).into(),
            (shape, Value::Text(text)) => scalar(text, shape),
            (Shape::List(&shape) | shape, Value::List(items)) => {
                items.iter().map(|item| self.export(item, shape)).collect()
            }
            (Shape::Map(keys), _) => Json::Object(
                keys.iter()
                    .filter_map(|key| Some((key.name.to_owned(), self.under(node, key)?)))
                    .collect(),
            ),
            (Shape::Sweep, Value::Map(axes)) => Json::Object(
                axes.iter().map(|(key, values)| (key.clone(), self.axis(key, values))).collect(),
            ),
            (Shape::Open(&shape) | shape, Value::Map(entries)) => Json::Object(
                entries.iter().map(|(key, node)| (key.clone(), self.export(node, shape))).collect(),
            ),
        }
    }

    fn under(&self, map: &Node, key: &Key) -> Option<Json> {
        let default = key.default.filter(|_| self.with_defaults && key.shows_default);
        let default = default.map(|text| map.with_text(text));
        map.get(key.name).or(default.as_ref()).map(|node| self.export(node, key.shape))
    }

    fn axis(&self, key: &str, values: &Node) -> Json {
        let exporter = Exporter { with_defaults: false, ..*self };
        let shape = edit::set(&mut self.root.clone(), key, values).unwrap_or(Shape::Text);
        values.items().iter().map(|value| exporter.export(value, shape)).collect()
    }
}

fn scalar(text: &str, shape: Shape) -> Json {
    let text = text.trim();
    let typed = match shape {
        Shape::Flag | Shape::FlagOr(_) => field::flag(text).map(Json::from),
        Shape::Whole => field::whole(text).ok().map(Json::from),
        Shape::Number | Shape::Quantity(_) => text
            .parse::<u64>()
            .ok()
            .map(Json::from)
            .or_else(|| field::number(text).ok().map(Json::from)),
        _ => None,
    };
    typed.unwrap_or_else(|| text.into())
}

pub(crate) fn schema() -> Json {
    let mut schema = Map::new();
    schema.insert("$schema".into(), "https://json-schema.org/draft/2020-12/schema".into());
    schema.insert("title".into(), "mecsim scenario".into());
    schema.extend(schema_of(&SCENARIO));
    schema.insert("required".into(), json!(["network", "workload"]));
    schema.into()
}

fn schema_of(shape: &Shape) -> Map<String, Json> {
    let schema = match shape {
        Shape::Text => json!({"type": ["string", "number", "boolean"]}),
        Shape::Quantity(example) => json!({"type": ["string", "number"], "examples": [example]}),
        Shape::Whole => json!({"type": "integer", "minimum": 0}),
        Shape::Number => json!({"type": "number", "minimum": 0}),
        Shape::Flag => json!({"type": "boolean"}),
        Shape::FlagOr(word) => json!({"enum": [true, false, word]}),
        Shape::Path => json!({"type": "string"}),
        Shape::Choice(names) => json!({"enum": names()}),
        Shape::List(item) => json!({"type": "array", "items": schema_of(item)}),
        Shape::Open(value) => json!({"type": "object", "additionalProperties": schema_of(value)}),
        Shape::Sweep => {
            let range = json!({"type": "string", "pattern": r"^[0-9].*\.\..*:"});
            json!({"type": "object", "additionalProperties": {"anyOf": [{"type": "array", "minItems": 1}, range]}})
        }
        Shape::Either(shapes) => json!({"anyOf": shapes.iter().map(schema_of).collect::<Vec<_>>()}),
        Shape::Map(keys) => {
            let properties: Map<String, Json> =
                keys.iter().map(|key| (key.name.to_owned(), property(key).into())).collect();
            json!({"type": "object", "properties": properties, "additionalProperties": false})
        }
    };
    schema.as_object().cloned().unwrap_or_default()
}

/// A key whose value is null counts as left out.
fn or_null(mut schema: Map<String, Json>) -> Map<String, Json> {
    let nulls = [("type", json!("null")), ("enum", Json::Null), ("anyOf", json!({"type": "null"}))];
    for (keyword, null) in nulls {
        match schema.get_mut(keyword) {
            Some(Json::Array(allowed)) => allowed.push(null),
            Some(only) => *only = json!([only, null]),
            None => {}
        }
    }
    schema
}

fn property(key: &Key) -> Map<String, Json> {
    let mut property = Map::from_iter([("description".to_owned(), key.about.into())]);
    property.extend(or_null(schema_of(&key.shape)));
    property.extend(key.default.map(|default| ("default".to_owned(), scalar(default, key.shape))));
    property
}
