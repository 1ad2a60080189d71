//! Parses YAML into [`Node`]s.

use std::fmt;
use std::sync::Arc;

use serde::de::{self, Deserialize, Deserializer, MapAccess, SeqAccess};
use serde_saphyr::budget::BudgetBreach;
use serde_saphyr::granit_parser::ErrorKind;
use serde_saphyr::{ExternalMessageSource, Location, NonFiniteFloatPolicy, Spanned};

use super::node::{Document, Node, Origin, Value};
use crate::error::{Error, Result};
use crate::limits;
use crate::text::quoted;

pub(super) fn parse(document: Document) -> Result<Node> {
    limits::YAML_BYTES.check(document.text.len()).map_err(|error| error.place(&document.label))?;
    let document = Arc::new(document);
    let options = serde_saphyr::options! {
        strict_booleans: true,
        with_snippet: false,
        non_finite_float_policy: NonFiniteFloatPolicy::AsString,
        budget: serde_saphyr::budget! {
            max_depth: limits::YAML_DEPTH.most as usize,
            max_nodes: limits::YAML_NODES.most as usize,
            enforce_alias_anchor_ratio: false,
        },
    };
    match serde_saphyr::from_str_with_options(&document.text, options) {
        Ok(parsed) => node(parsed, None, &document),
        Err(cause) => {
            let mut error = explain(&cause);
            if let Some(at) = document.text.lines().position(|line| line.contains('\u{a0}')) {
                let line = at + 1;
                error = error
                    .note(format!("line {line} has a no-break space, which YAML reads as text"));
            }
            Err(origin(&document, cause.location()).blame(error))
        }
    }
}

fn origin(document: &Arc<Document>, location: Option<Location>) -> Origin {
    Origin {
        document: Arc::clone(document),
        line: location.map_or(1, |location| location.line().max(1)),
    }
}

fn explain(cause: &serde_saphyr::Error) -> Error {
    match (cause.without_snippet(), cause.budget_breach()) {
        (_, Some(BudgetBreach::Depth { .. })) => limits::YAML_DEPTH.exceeded(),
        (_, Some(_)) => limits::YAML_NODES.exceeded(),
        (serde_saphyr::Error::DuplicateMappingKey { key, .. }, _) => {
            duplicate(key.as_deref().unwrap_or_default())
        }
        (serde_saphyr::Error::ExternalMessage { source, .. }, _) if is_too_deep(source) => {
            limits::YAML_DEPTH.exceeded()
        }
        (serde_saphyr::Error::MultipleDocuments { .. }, _) => {
            Error::bad_input("a second YAML document starts here")
                .help("keep one scenario in each file, or remove the `---` above")
        }
        (cause, None) => {
            let message = cause.render_with_formatter(&serde_saphyr::UserMessageFormatter);
            let message =
                message.rsplit_once(" at line ").map_or(&*message, |(message, _)| message);
            Error::bad_input(format!("this is not valid YAML: {message}")).help(
                "indent with spaces, put a space after each `:`, close every bracket, and \
                     quote text that holds `: ` or ` #`",
            )
        }
    }
}

/// The scanner reads ahead of the budget, so it meets its own limit on open brackets first.
fn is_too_deep(source: &ExternalMessageSource) -> bool {
    matches!(source, ExternalMessageSource::Parser(error)
        if matches!(error.kind(), ErrorKind::RecursionLimitExceeded))
}

fn duplicate(key: &str) -> Error {
    Error::bad_input(format!("the key {} is given twice", quoted(key))).help("keep one of the two")
}

fn node(parsed: Spanned<Raw>, key_at: Option<Location>, document: &Arc<Document>) -> Result<Node> {
    let value = match parsed.value {
        Raw::Null => Value::Null,
        Raw::Text(text) => Value::Text(text.into()),
        Raw::Typed(normal) => {
            Value::Text(spelling(parsed.defined, document).unwrap_or(&normal).into())
        }
        Raw::List(items) => {
            let items = items.into_iter().map(|item| node(item, None, document));
            Value::List(Arc::new(items.collect::<Result<_>>()?))
        }
        Raw::Map(entries) => {
            let entry = |(key, value): (Spanned<String>, _)| {
                Ok((key.value, node(value, Some(key.referenced), document)?))
            };
            let entries: Vec<(String, Node)> =
                entries.into_iter().map(entry).collect::<Result<_>>()?;
            Value::Map(Arc::new(entries))
        }
    };
    Ok(Node { value, origin: origin(document, key_at.or(Some(parsed.referenced))) })
}

/// The characters of a number or a boolean as they were typed: `1.10` is not the name `1.1`.
fn spelling(location: Location, document: &Document) -> Option<&str> {
    let start = location.span().byte_offset()? as usize;
    let length = location.span().byte_len()? as usize;
    let plain = |text: &&str| {
        !text.is_empty() && text.chars().all(|c| c.is_ascii_alphanumeric() || "+-._".contains(c))
    };
    document.text.get(start..start + length).filter(plain)
}

enum Raw {
    Null,
    Text(String),
    /// A number or a boolean, in its normal form.
    Typed(String),
    List(Vec<Spanned<Raw>>),
    Map(Vec<(Spanned<String>, Spanned<Raw>)>),
}

impl<'de> Deserialize<'de> for Raw {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        deserializer.deserialize_any(AnyValue)
    }
}

struct AnyValue;

macro_rules! visit_typed {
    ($($visit:ident: $kind:ty),*) => {$(
        fn $visit<E: de::Error>(self, value: $kind) -> std::result::Result<Raw, E> {
            Ok(Raw::Typed(value.to_string()))
        }
    )*};
}

impl<'de> de::Visitor<'de> for AnyValue {
    type Value = Raw;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("text, a list or a map")
    }

    visit_typed!(visit_bool: bool, visit_i64: i64, visit_u64: u64, visit_i128: i128, visit_u128: u128, visit_f64: f64);

    fn visit_unit<E: de::Error>(self) -> std::result::Result<Raw, E> {
        Ok(Raw::Null)
    }

    fn visit_str<E: de::Error>(self, text: &str) -> std::result::Result<Raw, E> {
        Ok(Raw::Text(text.to_owned()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> std::result::Result<Raw, A::Error> {
        std::iter::from_fn(|| items.next_element().transpose())
            .collect::<std::result::Result<_, _>>()
            .map(Raw::List)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> std::result::Result<Raw, A::Error> {
        std::iter::from_fn(|| entries.next_entry().transpose())
            .collect::<std::result::Result<_, _>>()
            .map(Raw::Map)
    }
}
