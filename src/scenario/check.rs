//! Checks a tree against the keys and their shapes.

use super::field::Field;
use super::keys::home_of;
use super::node::Value;
use super::shape::{Key, Shape};
use crate::error::{Error, Result};
use crate::text::{quoted, suggest};

impl Key {
    /// `if_astray` follows the advice on a key that belongs elsewhere.
    pub fn find(keys: &'static [Self], name: &str, if_astray: &str) -> Result<&'static Self> {
        keys.iter().find(|key| key.name == name).ok_or_else(|| {
            let error = Error::bad_input(format!("unknown key {}", quoted(name)));
            match home_of(name) {
                _ if name.contains(':') => error.help("put a space after the colon"),
                Some(home) => error.help(format!("did you mean `{home}`?{if_astray}")),
                None => error.help(suggest(name, keys.iter().map(|key| key.name))),
            }
        })
    }
}

impl Shape {
    fn describe(&self) -> String {
        match self {
            Self::Text => "text".to_owned(),
            Self::Quantity(example) => format!("a value such as `{example}`"),
            Self::Whole => "a whole number".to_owned(),
            Self::Number => "a number".to_owned(),
            Self::Flag => "`true` or `false`".to_owned(),
            Self::FlagOr(word) => format!("`true`, `false` or `{word}`"),
            Self::Path => "a path".to_owned(),
            Self::Choice(names) => format!("a name such as `{}`", names()[0]),
            Self::List(item) => format!("a list in [brackets], each item {}", item.describe()),
            Self::Map(keys) => format!(
                "a map with keys from {{{}}}",
                keys.iter().map(|key| key.name).collect::<Vec<_>>().join(", ")
            ),
            Self::Open(_) => "a map such as `{name: value}`".to_owned(),
            Self::Sweep => {
                "a map from keys to lists, such as `network.storage: [5%, 10%]`".to_owned()
            }
            Self::Either(shapes) => {
                shapes.iter().map(Self::describe).collect::<Vec<_>>().join(", or ")
            }
        }
    }

    /// Refuses unknown keys, and lists, maps and scalars in each other's place.
    pub fn check(&self, field: &Field<'_>) -> Result<()> {
        match self.of(field.node) {
            Some(Self::List(item)) => field.items().try_for_each(|field| item.check(&field)),
            Some(Self::Open(value)) => {
                field.entries().try_for_each(|(_, field)| value.check(&field))
            }
            Some(Self::Map(keys)) => field.entries().try_for_each(|(name, field)| {
                let key = field.own(Key::find(keys, name, " Check the indentation"))?;
                if field.node.is_null() { Ok(()) } else { key.shape.check(&field) }
            }),
            Some(_) => Ok(()),
            None => {
                let found = match &field.node.value {
                    Value::Null => "nothing".to_owned(),
                    Value::Text(text) => quoted(text),
                    Value::List(_) => "a list".to_owned(),
                    Value::Map(_) => "a map".to_owned(),
                };
                Err(field.refuse(
                    format!("found {found}, which does not belong here"),
                    format!("write {}", self.describe()),
                ))
            }
        }
    }
}
