//! The kinds of value that a key can take.

use super::node::{Node, Value};

#[derive(Clone, Copy)]
pub(super) enum Shape {
    /// A name or other text, even if it looks like a number.
    Text,
    /// A number with a unit, a range or a word, such as this example.
    Quantity(&'static str),
    Whole,
    Number,
    Flag,
    /// A flag, or this word.
    FlagOr(&'static str),
    Path,
    Choice(fn() -> Vec<&'static str>),
    List(&'static Shape),
    Map(&'static [Key]),
    /// A map whose keys the user chooses.
    Open(&'static Shape),
    /// The first of these that is of the value's kind: a scalar, a list or a map.
    Either(&'static [Shape]),
    /// Dotted keys, each with a list of values for that key.
    Sweep,
}

pub(super) struct Key {
    pub name: &'static str,
    pub shape: Shape,
    pub about: &'static str,
    /// What leaving it out means, if a value can say so.
    pub default: Option<&'static str>,
    /// Whether `check` and a saved scenario spell the default out.
    pub shows_default: bool,
    /// The keys beside it that `--set` removes in setting it, since it stands in their place.
    pub replaces: &'static [&'static str],
}

pub(super) const fn key(name: &'static str, shape: Shape, about: &'static str) -> Key {
    Key { name, shape, about, default: None, shows_default: false, replaces: &[] }
}

impl Key {
    pub const fn or(self, default: &'static str) -> Self {
        Self { default: Some(default), shows_default: true, ..self }
    }

    /// As [`Self::or`], for a key that would be refused, or only clutter, where it does not apply.
    pub const fn or_unshown(self, default: &'static str) -> Self {
        Self { default: Some(default), ..self }
    }

    pub const fn replacing(self, replaces: &'static [&'static str]) -> Self {
        Self { replaces, ..self }
    }
}

impl Shape {
    pub fn alternatives(&self) -> &[Self] {
        match self {
            Self::Either(shapes) => shapes,
            shape => std::slice::from_ref(shape),
        }
    }

    pub fn is_container(&self) -> bool {
        matches!(self, Self::List(_) | Self::Map(_) | Self::Open(_) | Self::Sweep)
    }

    /// None, unless it can be a map.
    pub fn keys(&self) -> impl Iterator<Item = &'static Key> {
        self.alternatives().iter().flat_map(|shape| match shape {
            Self::Map(keys) => *keys,
            _ => &[],
        })
    }

    pub fn key(&self, name: &str) -> Option<&'static Key> {
        self.keys().find(|key| key.name == name)
    }

    /// That of the value under `name`, if it is a map, or of an item, if it is a list.
    pub fn within(&self, name: Option<&str>) -> Self {
        let inner = self.alternatives().iter().find_map(|shape| match (shape, name) {
            (Self::Map(_), Some(name)) => shape.key(name).map(|key| key.shape),
            (Self::Open(inner), Some(_)) | (Self::List(inner), None) => Some(**inner),
            _ => None,
        });
        inner.unwrap_or(Self::Text)
    }

    /// The alternative that `node` is of.
    pub fn of(&self, node: &Node) -> Option<Self> {
        self.alternatives().iter().copied().find(|shape| match shape {
            Self::List(_) => matches!(node.value, Value::List(_)),
            Self::Map(_) | Self::Open(_) | Self::Sweep => matches!(node.value, Value::Map(_)),
            _ => matches!(node.value, Value::Text(_)),
        })
    }
}
