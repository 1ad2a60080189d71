//! JSON lines: an object on each line, whose values go by dotted paths such as `request.path`.

use std::borrow::Cow;
use std::fmt;

use foldhash::fast::FixedState;
use indexmap::IndexSet;
use serde::de::{IgnoredAny, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;

use super::request_parts;
use crate::error::{Error, Result};
use crate::input::table::normalized;
use crate::input::table::split::Cells;
use crate::limits;

/// Where the parts of nginx's `"request": "GET /a HTTP/1.1"` appear.
const REQUEST_PARTS: [&str; 2] = ["request.method", "request.url"];

#[derive(Default)]
pub(in crate::input::table) struct Paths {
    known: IndexSet<String, FixedState>,
}

pub(super) fn is_object(line: &str) -> bool {
    line.trim_start().starts_with('{') && serde_json::from_str::<IgnoredAny>(line).is_ok()
}

/// Whether a file that is not JSON lines opens with a key of JSON, on the first `line` that has text.
pub(in crate::input::table) fn is_json_document(line: &str) -> bool {
    let key = line.trim_start_matches(['[', '{', ' ', '\t']).strip_prefix('"');
    key.and_then(|key| key.split_once('"'))
        .is_some_and(|(_, rest)| rest.trim_start().starts_with(':'))
}

impl Paths {
    pub fn new<'a>(lines: impl Iterator<Item = &'a str>) -> Result<Self> {
        let mut paths = Self::default();
        let mut has_request_line = false;
        for line in lines {
            // A bad line is refused when its turn comes.
            _ = walk(line, &mut String::new(), 1, &mut |path, value| {
                has_request_line |= path == "request" && value.contains(" /");
                if !paths.known.contains(path)
                    && limits::LOG_FIELDS.check(paths.known.len()).is_ok()
                {
                    paths.known.insert(path.to_owned());
                }
            });
            limits::LOG_FIELDS.check(paths.known.len())?;
        }
        if has_request_line {
            REQUEST_PARTS.into_iter().for_each(|path| _ = paths.want(path));
        }
        Ok(paths)
    }

    /// The position of `path`, which is added if the first rows lack it.
    pub fn want(&mut self, path: &str) -> usize {
        let alike = || self.known.iter().position(|known| normalized(known) == normalized(path));
        let position = self.known.get_index_of(path).or_else(alike);
        position.unwrap_or_else(|| self.known.insert_full(path.to_owned()).0)
    }

    pub fn names(&self) -> Vec<String> {
        self.known.iter().cloned().collect()
    }

    pub(super) fn split(&self, line: &str, cells: &mut Cells) -> Result<()> {
        let mut put = |path: &str, value: &str| {
            if let Some(position) = self.known.get_index_of(path).filter(|_| value != "-") {
                cells.set_copy(position, value.trim());
            }
        };
        walk(line, &mut String::new(), 1, &mut |path, value| {
            put(path, value);
            if path == "request" {
                REQUEST_PARTS
                    .into_iter()
                    .zip(request_parts(value))
                    .for_each(|(path, part)| put(path, part));
            }
        })
    }
}

/// Calls `found` with the path and the text of each value in `object` that is no object itself.
fn walk(
    object: &str,
    path: &mut String,
    depth: u64,
    found: &mut impl FnMut(&str, &str),
) -> Result<()> {
    limits::LOG_DEPTH.check(depth)?;
    let start = path.len();
    let Members(members) = serde_json::from_str(object).map_err(not_json)?;
    for (Text(key), value) in members {
        path.truncate(start);
        path.push_str(&key);
        // No field's name is this long, and each member inside would repeat it.
        if limits::NAME_BYTES.check(path.len()).is_err() {
            continue;
        }
        // Numbers stay as written, since nanoseconds have more digits than a float keeps.
        let text = value.get();
        match text.as_bytes() {
            [b'{', ..] => {
                path.push('.');
                walk(text, path, depth + 1, found)?;
            }
            // A user agent may hold half a surrogate pair, which is no reason to lose the row.
            [b'"', ..] => match serde_json::from_str(text) {
                Ok(Text(string)) => found(path, &string),
                Err(_) => found(path, &text[1..text.len() - 1]),
            },
            b"null" => found(path, ""),
            _ => found(path, text),
        }
    }
    Ok(())
}

fn not_json(cause: serde_json::Error) -> Error {
    let fault = match cause.column() {
        _ if cause.is_eof() => "it is cut off".to_owned(),
        column => format!("see character {}", column.max(1)),
    };
    Error::bad_input(format!("this line is not a JSON object: {fault}"))
        .help("write one object on each line; for nginx, add `escape=json` to `log_format`")
}

/// A string, borrowed unless it has escapes.
#[derive(Deserialize)]
struct Text<'a>(#[serde(borrow)] Cow<'a, str>);

/// The keys of an object, each with its value as written.
struct Members<'a>(Vec<(Text<'a>, &'a RawValue)>);

impl<'a> Deserialize<'a> for Members<'a> {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        deserializer.deserialize_map(Members(Vec::with_capacity(32)))
    }
}

impl<'a> Visitor<'a> for Members<'a> {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<A: MapAccess<'a>>(mut self, mut map: A) -> std::result::Result<Self, A::Error> {
        while let Some(member) = map.next_entry()? {
            self.0.push(member);
        }
        Ok(self)
    }
}
