//! A scenario as written, and how each point of its sweep is checked and resolved into the model.

pub(crate) mod builtin;
mod check;
mod edit;
mod export;
mod field;
mod keys;
mod node;
mod ranges;
mod resolve;
mod shape;
mod sweep;
mod yaml;

use std::path::{Path, PathBuf};

pub(crate) use export::schema;
pub(crate) use resolve::{Point, Points};
pub(crate) use sweep::Params;

use crate::error::{Error, Result};
use crate::input::source;
use crate::limits;
use crate::policy::presets;
use crate::text::{quoted, suggest};
use field::Field;
use node::{Document, Node, Value};

/// The newest scenario format that this release reads.
const FORMAT_VERSION: u64 = 1;

/// A scenario as written, with any changes made to it. An [`Experiment`](crate::Experiment)
/// checks and runs it.
#[derive(Clone, Debug)]
pub struct Scenario {
    root: Node,
    /// Stands in when the scenario has no `name`.
    file_stem: String,
    /// The keys that were given a value since it was read.
    set_keys: Vec<String>,
}

impl Scenario {
    /// Reads a YAML file or, if there is no such file, the built-in scenario of that name.
    pub fn load(path_or_name: impl AsRef<Path>) -> Result<Self> {
        let path = path_or_name.as_ref();
        let name = path.to_string_lossy();
        let is_bare_name = path.extension().is_none() && path.components().count() == 1;
        if (is_bare_name && !path.exists()) || (builtin::find(&name).is_some() && !path.is_file()) {
            return Self::built_in(&name);
        }
        Self::read(path, source::open(path)?)
    }

    /// From a file that is open already.
    pub(crate) fn read(path: &Path, reader: source::Reader) -> Result<Self> {
        let text = source::text_from(path, reader, &limits::YAML_BYTES)?;
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        Self::parse(&path.to_string_lossy(), &stem, text, path.parent().unwrap_or(path).to_owned())
    }

    pub(crate) fn built_in(name: &str) -> Result<Self> {
        let text = builtin::find(name).ok_or_else(|| {
            Error::bad_input(format!("{} is neither a file nor a built-in scenario", quoted(name)))
                .help(suggest(name, builtin::names()))
        })?;
        Self::parse(&format!("built-in {name}"), name, text.to_owned(), PathBuf::new())
    }

    /// Parses YAML. Its paths are relative to the working directory.
    pub fn from_yaml(text: &str) -> Result<Self> {
        Self::parse(
            "scenario",
            "scenario",
            text.trim_start_matches('\u{feff}').to_owned(),
            PathBuf::new(),
        )
    }

    fn parse(label: &str, file_stem: &str, text: String, base: PathBuf) -> Result<Self> {
        let mut root =
            yaml::parse(Document { label: label.to_owned(), text, base, has_lines: true })?;
        if !Field::root(&root).is_map() {
            return Err(Field::root(&root).refuse(
                "this is not a scenario",
                "it needs the keys `network`, `workload` and `policies`; `mecsim new` prints \
                 one to start from",
            ));
        }
        ranges::expand(&mut root)?;
        Ok(Self { root, file_stem: file_stem.to_owned(), set_keys: Vec::new() })
    }

    /// Its `name`, or else that of its file.
    pub fn name(&self) -> &str {
        self.root.get("name").and_then(Node::text).unwrap_or(&self.file_stem)
    }

    /// Its `description`, or nothing.
    pub fn description(&self) -> &str {
        self.root.get("description").and_then(Node::text).unwrap_or_default()
    }

    /// Sets a dotted key to a value in YAML, as `--set` does. This replaces a sweep over that key.
    pub fn set(self, key: &str, value: &str) -> Result<Self> {
        self.set_from(&format!("--set {key}={value}"), key, value)
    }

    /// Sweeps a dotted key over values in YAML or ranges such as `5%..20%:5%`, as `--sweep` does.
    pub fn sweep<S: AsRef<str>>(
        self,
        key: &str,
        values: impl IntoIterator<Item = S>,
    ) -> Result<Self> {
        let values =
            values.into_iter().map(|value| value.as_ref().to_owned()).collect::<Vec<_>>().join(",");
        self.set_from(
            &format!("--sweep {key}={values}"),
            &format!("sweep.{key}"),
            &format!("[{values}]"),
        )
    }

    /// `flag` is what a message blames for the value.
    pub(crate) fn set_from(mut self, flag: &str, key: &str, text: &str) -> Result<Self> {
        let label = crate::text::shorten(flag, 100);
        let value = yaml::parse(Document {
            label,
            text: text.to_owned(),
            base: PathBuf::new(),
            has_lines: false,
        })?;
        let root = self.root.clone();
        self.drop_sweeps(|swept| match value.is_null() {
            true => edit::is_within(swept, key),
            false => edit::overwrites(&root, key, swept),
        });
        self.set_keys.retain(|set| !edit::is_within(set, key));
        self.set_keys.extend((!value.is_null()).then(|| key.to_owned()));
        edit::set_typed(&mut self.root, key, &value, text)?;
        ranges::expand(&mut self.root)?;
        Ok(self)
    }

    fn drop_sweeps(&mut self, unwanted: impl Fn(&str) -> bool) {
        if let Some(sweep) = self.root.get("sweep").filter(|sweep| !sweep.entries().is_empty()) {
            let kept = sweep.entries().iter().filter(|(key, _)| !unwanted(key));
            let kept = sweep.with_map(kept.map(|(key, values)| (key.as_str(), values.clone())));
            let kept = if kept.entries().is_empty() { kept.with(Value::Null) } else { kept };
            // The key is known, so this cannot fail.
            _ = edit::set(&mut self.root, "sweep", &kept);
        }
    }

    /// Keeps only these policies, in this order, as `--policy` does. Each is one of the
    /// scenario's or a preset.
    pub fn policies<S: AsRef<str>>(mut self, names: impl IntoIterator<Item = S>) -> Result<Self> {
        let names: Vec<String> =
            names.into_iter().map(|name| name.as_ref().trim().to_owned()).collect();
        let flag = yaml::parse(Document {
            label: format!("--policy {}", names.join(",")),
            text: "[]".to_owned(),
            base: PathBuf::new(),
            has_lines: false,
        })?;
        let mut seen = std::collections::HashSet::new();
        if let Some(name) = names.iter().find(|name| !seen.insert(*name)) {
            return Err(Field::root(&flag)
                .refuse(format!("{} is listed twice", quoted(name)), "keep one of the two"));
        }
        let own = self.own_policies();
        let pick = |name: &String| match own.iter().find(|(known, _)| known == name) {
            Some((_, node)) => Ok(node.clone()),
            None if presets::find(name).is_ok() => Ok(flag.with_text(name)),
            None => {
                let known = own
                    .iter()
                    .map(|(name, _)| name.as_str())
                    .chain(presets::all().map(|preset| preset.name));
                let known: indexmap::IndexSet<&str> = known.collect();
                Err(Field::root(&flag)
                    .refuse(format!("unknown policy {}", quoted(name)), suggest(name, known)))
            }
        };
        let picked = flag.with_list(names.iter().map(pick).collect::<Result<Vec<_>>>()?);
        let is_of = |key: &str, name: &str| edit::is_within(key, &format!("policies.{name}"));
        self.drop_sweeps(|key| {
            key == "policies"
                || (own.iter().any(|(name, _)| is_of(key, name))
                    && !names.iter().any(|name| is_of(key, name)))
        });
        edit::set(&mut self.root, "policies", &picked)?;
        Ok(self)
    }

    /// Adds those of `names` that are presets and not yet listed, so that [`set`](Self::set) can
    /// reach them.
    pub fn including(mut self, names: &[String]) -> Result<Self> {
        let own = self.own_policies();
        let missing = names.iter().filter(|name| {
            presets::find(name).is_ok() && own.iter().all(|(known, _)| known != *name)
        });
        let list = self.root.get("policies").unwrap_or(&self.root);
        let list = list.with_list(
            list.items().iter().cloned().chain(missing.map(|name| list.with_text(name))),
        );
        edit::set(&mut self.root, "policies", &list)?;
        Ok(self)
    }

    fn own_policies(&self) -> Vec<(String, Node)> {
        let items = self.root.get("policies").map_or(&[][..], Node::items);
        items.iter().filter_map(|node| Some((node.item_name()?, node.clone()))).collect()
    }
}
