//! A place in the scenario: reads the value there, and blames it for what is wrong.

use std::path::PathBuf;

use super::keys::{ONE_POLICY, SCENARIO};
use super::node::{Node, Value};
use super::shape::Shape;
use crate::error::{Error, Result};
use crate::limits::{self, Limit};
use crate::model::Time;
use crate::model::quantity::{self, NumberFault};
use crate::text::{quoted, suggest};

/// The least and the greatest value of `a..b`, or one value twice.
pub(super) type Span<T> = (T, T);

#[derive(Clone)]
pub(super) struct Field<'a> {
    pub node: &'a Node,
    /// Such as `network.links.2.between`. Empty at the top.
    pub key: String,
    /// What `keys.rs` says of this place.
    shape: Shape,
}

impl<'a> Field<'a> {
    pub fn root(node: &'a Node) -> Self {
        Self { node, key: String::new(), shape: SCENARIO }
    }

    /// A policy that stands alone.
    pub fn policy(node: &'a Node) -> Self {
        Self { node, key: String::new(), shape: ONE_POLICY }
    }

    pub fn child<'b>(&self, name: &str, node: &'b Node) -> Field<'b> {
        Field {
            node,
            key: if self.key.is_empty() { name.to_owned() } else { format!("{}.{name}", self.key) },
            shape: self.shape.within(Some(name)),
        }
    }

    pub fn get(&self, name: &str) -> Option<Self> {
        self.node.get(name).map(|node| self.child(name, node))
    }

    /// `example` shows a value for the key.
    pub fn require(&self, name: &str, example: &str) -> Result<Self> {
        let missing = || {
            self.refuse(
                format!("`{name}` is missing"),
                format!("add it, such as `{name}: {example}`"),
            )
        };
        self.get(name).ok_or_else(missing)
    }

    /// What `read` makes of the value under `name`, if there is one.
    pub fn optional<T>(
        &self,
        name: &str,
        read: impl FnOnce(&Self) -> Result<T>,
    ) -> Result<Option<T>> {
        self.get(name).as_ref().map(read).transpose()
    }

    /// What `read` makes of the value under `name`, or else of that key's default in `keys.rs`.
    pub fn or_default<T>(
        &self,
        name: &str,
        read: impl FnOnce(&Field<'_>) -> Result<T>,
    ) -> Result<T> {
        if let Some(given) = self.get(name) {
            return read(&given);
        }
        let default = self.shape.key(name).and_then(|key| key.default);
        let default = self.node.with_text(default.expect("`keys.rs` gives this key a default"));
        read(&self.child(name, &default))
    }

    /// Refuses each of `others` that stands beside `name`.
    pub fn excludes(&self, name: &str, others: &[&str]) -> Result<()> {
        match others.iter().find_map(|other| self.get(name).and(self.get(other))) {
            Some(other) => {
                Err(other
                    .refuse(format!("this cannot be used with `{name}`"), "remove one of the two"))
            }
            None => Ok(()),
        }
    }

    pub fn is_list(&self) -> bool {
        matches!(self.node.value, Value::List(_))
    }

    pub fn is_map(&self) -> bool {
        matches!(self.node.value, Value::Map(_))
    }

    /// Each keyed as `--set` would reach it: by its name, or else its position from 1.
    pub fn items(&self) -> impl ExactSizeIterator<Item = Self> {
        let shape = self.shape.within(None);
        self.node.items().iter().enumerate().map(move |(index, node)| {
            let key = match node.get("name").and_then(Node::text) {
                Some(name) => self.child(&crate::text::shorten(name, 40), node).key,
                None if node.entries().is_empty() => self.key.clone(),
                None => self.child(&(index + 1).to_string(), node).key,
            };
            Self { node, key, shape }
        })
    }

    /// What `read` makes of each item. There must be at least one.
    pub fn list<T>(&self, limit: &Limit, read: impl FnMut(Self) -> Result<T>) -> Result<Vec<T>> {
        if self.node.items().is_empty() {
            return Err(self.refuse("the list is empty", "give at least one item"));
        }
        self.own(limit.check(self.node.items().len()))?;
        self.items().map(read).collect()
    }

    pub fn entries(&self) -> impl Iterator<Item = (&'a str, Self)> {
        self.node.entries().iter().map(|(name, node)| (name.as_str(), self.child(name, node)))
    }

    /// Makes `error` point here, unless it points into another file.
    pub fn blame(&self, error: Error) -> Error {
        if error.has_place() {
            return error.note(format!("read for `{}` at {}", self.key, self.node.origin.place()));
        }
        self.node.origin.blame(if self.key.is_empty() { error } else { error.key(&self.key) })
    }

    pub fn own<T>(&self, result: Result<T>) -> Result<T> {
        result.map_err(|error| self.blame(error))
    }

    pub fn refuse(&self, message: impl Into<String>, help: impl Into<String>) -> Error {
        self.blame(Error::bad_input(message).help(help))
    }

    pub fn warning(&self, message: &str) -> String {
        format!("{}: {}: {message}", self.node.origin.place(), self.key)
    }

    /// Empty unless the value is a scalar, which its shape has made sure of.
    pub fn text(&self) -> &'a str {
        self.node.text().unwrap_or_default()
    }

    pub fn name(&self) -> Result<&'a str> {
        self.own(limits::NAME_BYTES.check(self.text().len()))?;
        Some(self.text())
            .filter(|name| !name.is_empty())
            .ok_or_else(|| self.refuse("the name is empty", "give one"))
    }

    pub fn path(&self) -> PathBuf {
        self.node.origin.document.base.join(self.text())
    }

    pub fn parse<T>(&self, parse: impl FnOnce(&str) -> Result<T>) -> Result<T> {
        self.own(parse(self.text()))
    }

    pub fn flag(&self) -> Result<bool> {
        flag(self.text()).ok_or_else(|| {
            self.refuse(
                format!("{} is not true or false", quoted(self.text())),
                "write `true` or `false`",
            )
        })
    }

    /// One of `choices`, by the name that `name_of` gives.
    pub fn choice<T: Copy>(&self, choices: &[T], name_of: impl Fn(T) -> &'static str) -> Result<T> {
        let found = choices.iter().copied().find(|&choice| name_of(choice) == self.text());
        let names = || choices.iter().copied().map(&name_of);
        found.ok_or_else(|| {
            self.refuse(
                format!("unknown value {}", quoted(self.text())),
                suggest(self.text(), names()),
            )
        })
    }

    /// Zero or more.
    pub fn whole(&self) -> Result<u64> {
        self.parse(whole)
    }

    /// One or more.
    pub fn count(&self, limit: &Limit) -> Result<usize> {
        let count = self.positive(self.whole()?)?;
        self.own(limit.check(count)).map(|()| count as usize)
    }

    /// Finite, and zero or more.
    pub fn number(&self) -> Result<f64> {
        self.parse(number)
    }

    pub fn within(&self, range: std::ops::RangeInclusive<f64>) -> Result<f64> {
        Some(self.number()?).filter(|number| range.contains(number)).ok_or_else(|| {
            self.refuse(
                format!("{} is out of range", quoted(self.text())),
                format!("use a number from {} to {}", range.start(), range.end()),
            )
        })
    }

    /// A percentage such as `12.5%`, or a number such as `0.125`.
    pub fn fraction(&self) -> Result<f64> {
        share(self.text())
            .map_or_else(|| self.number(), |percent| Ok(self.own(percent)? as f64 / 1e9))
    }

    pub fn positive<T: PartialEq + Default>(&self, value: T) -> Result<T> {
        if value == T::default() {
            return Err(self.refuse(
                format!("{} comes to zero, which makes no sense here", quoted(self.text())),
                "use a larger value",
            ));
        }
        Ok(value)
    }

    pub fn time(&self) -> Result<Time> {
        self.parse(bounded_time)
    }

    /// `a..b unit`, `a unit..b unit` or a single value.
    pub fn span<T: Copy + PartialOrd>(&self, parse: impl Fn(&str) -> Result<T>) -> Result<Span<T>> {
        let Some((low, high)) = self.text().split_once("..") else {
            return self.parse(parse).map(|value| (value, value));
        };
        let unit =
            if quantity::split_unit(low).1.is_empty() { quantity::split_unit(high).1 } else { "" };
        let high = self.own(parse(high.trim()))?;
        let low = self.own(parse(format!("{} {unit}", low.trim()).trim()))?;
        if low > high || self.text().contains("...") {
            return Err(self.refuse(
                format!("{} is not a range", quoted(self.text())),
                "write the lower end, two dots and the higher end: `5..10`",
            ));
        }
        Ok((low, high))
    }
}

pub(super) fn flag(text: &str) -> Option<bool> {
    match text.to_ascii_lowercase().as_str() {
        "true" | "yes" | "on" => Some(true),
        "false" | "no" | "off" => Some(false),
        _ => None,
    }
}

pub(super) fn whole(text: &str) -> Result<u64> {
    let digits = text.replace('_', "");
    if let Ok(value) = digits.parse() {
        return Ok(value);
    }
    let value = quantity::scaled(&digits, 1).map_err(|fault| fault.error(text))?;
    if number(&digits)? != value as f64 {
        return Err(Error::bad_input(format!("{} is not a whole number", quoted(text)))
            .help("leave out the fraction"));
    }
    Ok(value)
}

pub(super) fn number(text: &str) -> Result<f64> {
    quantity::scaled(text, 1).map_err(|fault| fault.error(text))?;
    text.parse().map(f64::abs).map_err(|_| NumberFault::Malformed.error(text))
}

pub(super) fn bounded_time(text: &str) -> Result<Time> {
    let time = quantity::time(text)?;
    limits::YEARS.check(time.0.div_ceil(Time::YEAR.0)).map(|()| time)
}

/// A percentage such as `12.5%` in billionths, or `None` if `text` is something else.
pub(super) fn share(text: &str) -> Option<Result<u64>> {
    let percent = text.strip_suffix('%')?.trim();
    Some(quantity::scaled(percent, 10_000_000).map_err(|fault| fault.error(text)))
}
