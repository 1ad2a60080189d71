//! Reads JSON within stated limits, so that each value knows its line.

use std::path::Path;

use indexmap::IndexMap;
use serde::Deserialize;
use serde_json::value::RawValue;

use super::attributes::{Values, by_offset};
use crate::error::{Error, Result};
use crate::input::source;
use crate::limits;

/// What Python's `json` writes for numbers that JSON lacks.
const NOT_FINITE: [&str; 3] = ["NaN", "Infinity", "-Infinity"];

pub(super) type Object<'a> = IndexMap<String, &'a RawValue>;

pub(super) struct Json<'a> {
    pub path: &'a Path,
    text: String,
}

impl<'a> Json<'a> {
    pub fn read(path: &'a Path) -> Result<Self> {
        let text = source::read_text(path, &limits::NETWORK_BYTES)?;
        Ok(Self { path, text: standard(path, &text)? })
    }

    pub fn root(&self) -> Result<Object<'_>> {
        serde_json::from_str(&self.text).map_err(|cause| {
            Error::bad_input(format!("this is not well-formed JSON: {cause}"))
                .at_line(self.path, cause.line() as u64)
                .help("mend it there, or export the file again")
        })
    }

    pub fn offset(&self, value: &RawValue) -> usize {
        value.get().as_ptr().addr() - self.text.as_ptr().addr()
    }

    pub fn lines_in(&self, offsets: std::ops::Range<usize>) -> u64 {
        memchr::memchr_iter(b'\n', &self.text.as_bytes()[offsets]).count() as u64
    }

    pub fn locate(&self, offset: usize, error: Error) -> Error {
        by_offset(self.path, &self.text)(offset, error)
    }

    pub fn refuse(&self, value: &RawValue, message: impl Into<String>, help: &str) -> Error {
        self.locate(self.offset(value), Error::bad_input(message).help(help))
    }

    /// `what` is what `value` should be, and `example` shows one.
    pub fn parse<'v, T: Deserialize<'v>>(
        &self,
        value: &'v RawValue,
        what: &str,
        example: &str,
    ) -> Result<T> {
        parsed(value).ok_or_else(|| {
            self.refuse(value, format!("this is not {what}"), &format!("write it like `{example}`"))
        })
    }

    /// The members of `object` that hold one thing each.
    pub fn values(&self, object: &Object<'_>) -> Values {
        let mut values = Values::default();
        for (name, value) in object.iter().filter(|(_, value)| !value.get().starts_with(['[', '{']))
        {
            values.insert(name, &text(value), self.offset(value));
        }
        values
    }
}

pub(super) fn parsed<'v, T: Deserialize<'v>>(value: &'v RawValue) -> Option<T> {
    serde_json::from_str(value.get()).ok()
}

/// The object under `name`, or else an empty one.
pub(super) fn member<'v>(object: &Object<'v>, name: &str) -> Object<'v> {
    object.get(name).and_then(|value| parsed(value)).unwrap_or_default()
}

/// A string's contents, nothing for `null`, and anything else as written, without its spaces.
pub(super) fn text(value: &RawValue) -> String {
    match parsed::<Option<String>>(value) {
        Some(string) => string.unwrap_or_default(),
        None => value.get().split_whitespace().collect(),
    }
}

/// Holds `text` to the limits, and writes `null` for the numbers that are not finite.
fn standard(path: &Path, text: &str) -> Result<String> {
    let locate = by_offset(path, text);
    let mut standard = String::with_capacity(text.len());
    let mut copied = 0;
    let mut depth = 0_u64;
    let mut count = 0_u64;
    let mut is_in_string = false;
    let mut bytes = text.bytes().enumerate();
    while let Some((offset, byte)) = bytes.next() {
        match byte {
            b'"' => is_in_string = !is_in_string,
            b'\\' if is_in_string => _ = bytes.next(),
            _ if is_in_string => {}
            b'[' | b'{' | b',' => {
                depth += u64::from(byte != b',');
                count += 1;
                let bounded =
                    limits::NETWORK_DEPTH.check(depth).and(limits::NETWORK_VALUES.check(count));
                bounded.map_err(|error| locate(offset, error))?;
            }
            b']' | b'}' => depth = depth.saturating_sub(1),
            b'N' | b'I' | b'-' if offset >= copied => {
                if let Some(word) = NOT_FINITE.iter().find(|&word| text[offset..].starts_with(word))
                {
                    standard.push_str(&text[copied..offset]);
                    standard.push_str("null");
                    copied = offset + word.len();
                }
            }
            _ => {}
        }
    }
    Ok(standard + &text[copied..])
}
