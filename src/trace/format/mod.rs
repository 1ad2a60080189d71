//! How a line is spelt. [`object!`] derives its writer and its readers from one list of fields.

mod field;
mod scanner;
mod wrappers;

use std::marker::PhantomData;

use serde::{Deserialize, Deserializer};

pub(crate) use field::Subject;
pub(super) use field::{Field, FloatSeconds, Millis, RequestId, Text, from_millis, push_json};
pub(super) use scanner::{Scan, Scanner};
pub(super) use wrappers::{Derived, OrNull};

use self::field::Seconds;
use super::names::Names;
use crate::error::{Error, Result};
use crate::model::{Time, World};

/// A JSON object with fixed keys in a fixed order.
pub(super) trait Object<'a>: Field<'a> {
    /// Each with a comma before it.
    fn write_fields(&self, out: &mut Vec<u8>, world: &World);

    /// Up to the closing brace. `separator` comes before the first key.
    fn scan_fields(scanner: &mut Scanner<'a>, separator: u8) -> Option<Self::Raw>;
}

/// Declares a struct whose fields are the keys of an [`Object`]. Their types are [`Field`]s.
macro_rules! object {
    (
        $(#[doc = $about:literal])*
        $visibility:vis struct $name:ident $(<$lifetime:lifetime>)? {
            $($(#[doc = $doc:literal])* $(#[serde $serde:tt])? $field:ident: $type:ty),* $(,)?
        }
    ) => {
        $(#[doc = $about])*
        $visibility struct $name $(<$lifetime>)? {
            $($(#[doc = $doc])* $field: $type),*
        }

        #[allow(unused_imports, unused_variables, unused_mut, reason = "an object may have no fields")]
        const _: () = {
            use $crate::error::Result;
            use $crate::model::World;
            use $crate::trace::format::{Borrows, Field, Object, Scan, Scanner};
            use $crate::trace::format::{resolve_field, write_field};
            use $crate::trace::names::Names;

            #[derive(Debug, PartialEq, serde::Deserialize)]
            #[serde(bound(deserialize = "'de: 'a"), expecting = "an object")]
            $visibility struct Raw<'a> {
                $($(#[serde $serde])? $field: Option<<$type as Field<'a>>::Raw>,)*
                #[serde(skip)]
                _line: Borrows<'a>,
            }

            impl<'a> Object<'a> for $name $(<$lifetime>)? {
                #[inline]
                fn write_fields(&self, out: &mut Vec<u8>, world: &World) {
                    $(write_field(concat!(",\"", stringify!($field), "\":"), &self.$field, out, world);)*
                }

                #[inline]
                fn scan_fields(scanner: &mut Scanner<'a>, mut separator: u8) -> Option<Raw<'a>> {
                    let raw = Raw {
                        $($field: scanner.field(&mut separator, concat!("\"", stringify!($field), "\":"))?,)*
                        _line: Borrows::default(),
                    };
                    scanner.close_object(separator).map(|()| raw)
                }
            }

            impl<'a> Scan<'a> for Raw<'a> {
                #[inline]
                fn scan(scanner: &mut Scanner<'a>) -> Option<Self> {
                    <$name>::scan_fields(scanner, b'{')
                }
            }

            impl<'a> Field<'a> for $name $(<$lifetime>)? {
                type Raw = Raw<'a>;

                fn write(&self, out: &mut Vec<u8>, world: &World) {
                    let start = out.len();
                    self.write_fields(out, world);
                    out.push(b'}');
                    // In place of the first field's comma.
                    out[start] = b'{';
                }

                #[inline]
                fn resolve(raw: Raw<'a>, names: &mut Names) -> Result<Self> {
                    Ok(Self { $($field: resolve_field(stringify!($field), raw.$field, names)?),* })
                }
            }
        };
    };
}
pub(super) use object;

pub(super) type Borrows<'a> = PhantomData<&'a str>;

/// `key` has its comma, quotes and colon. Inlined, it is copied as a constant.
#[inline(always)]
pub(super) fn write_field<'a>(key: &str, value: &impl Field<'a>, out: &mut Vec<u8>, world: &World) {
    if !value.is_omitted() {
        out.extend_from_slice(key.as_bytes());
        value.write(out, world);
    }
}

/// `raw` is `None` if the key is missing or null.
#[inline(always)]
pub(super) fn resolve_field<'a, T: Field<'a>>(
    key: &str,
    raw: Option<T::Raw>,
    names: &mut Names,
) -> Result<T> {
    match raw {
        Some(raw) => T::resolve(raw, names),
        None => T::when_missing().ok_or_else(|| missing(key)),
    }
}

#[cold]
pub(super) fn missing(key: &str) -> Error {
    Error::bad_input(format!("`{key}` is missing"))
}

/// For a field that makes its line malformed if it is null, or missing without a `default`.
pub(super) fn not_null<'de, D: Deserializer<'de>, T: Deserialize<'de>>(
    deserializer: D,
) -> std::result::Result<Option<T>, D::Error> {
    T::deserialize(deserializer).map(Some)
}

/// Appends lines at one time.
pub(super) struct LineWriter<'a> {
    pub out: &'a mut Vec<u8>,
    pub time: Time,
    pub world: &'a World,
}

impl LineWriter<'_> {
    pub fn write<'a>(self, name: &str, fields: &impl Object<'a>) {
        self.out.extend_from_slice(b"{\"t\":");
        self.time.write_seconds(self.out);
        self.out.extend_from_slice(b",\"event\":\"");
        self.out.extend_from_slice(name.as_bytes());
        self.out.push(b'"');
        fields.write_fields(self.out, self.world);
        self.out.push(b'}');
    }
}

/// Why a line cannot be taken.
pub(super) enum Fault {
    /// It is no JSON of the right types, as when it is cut off.
    Malformed(serde_json::Error),
    Impossible(Error),
}

impl From<serde_json::Error> for Fault {
    fn from(cause: serde_json::Error) -> Self {
        Self::Malformed(cause)
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self::Impossible(error)
    }
}

/// What every line has.
#[derive(Deserialize)]
#[serde(bound(deserialize = "'de: 'a"), expecting = "an object")]
struct Head<'a> {
    t: Seconds,
    event: Text<'a>,
}

/// A line whose time and kind are known, and whose other fields are still to read.
pub(super) struct Line<'a> {
    pub time: Time,
    pub name: Text<'a>,
    text: &'a [u8],
    /// After the name, if the line starts as the recorder spells it.
    rest: Option<Scanner<'a>>,
}

impl<'a> Line<'a> {
    /// `text` is one line, with its end if it has one.
    pub fn open(text: &'a [u8]) -> serde_json::Result<Self> {
        let scanned = || {
            let mut scanner = Scanner::new(str::from_utf8(text).ok()?);
            let Seconds(time) = scanner.field(&mut b'{', "\"t\":")??;
            let name = scanner.field(&mut b',', "\"event\":")??;
            Some(Self { time, name, text, rest: Some(scanner) })
        };
        if let Some(line) = scanned() {
            return Ok(line);
        }
        let Head { t: Seconds(time), event: name } = serde_json::from_slice(text)?;
        Ok(Self { time, name, text, rest: None })
    }

    pub fn fields<T: Object<'a>>(&self, names: &mut Names) -> std::result::Result<T, Fault> {
        if let Some(Ok(fields)) = self.scanned::<T>().map(|raw| T::resolve(raw, names)) {
            return Ok(fields);
        }
        // Serde reads whatever the scanner does not, and has the last word on what is wrong.
        self.check_well_formed()?;
        Ok(T::resolve(serde_json::from_slice(self.text)?, names)?)
    }

    pub fn check_well_formed(&self) -> serde_json::Result<()> {
        match self.rest {
            Some(_) => serde_json::from_slice::<Head<'_>>(self.text).map(drop),
            // Serde has been through it already.
            None => Ok(()),
        }
    }

    #[inline]
    fn scanned<T: Object<'a>>(&self) -> Option<T::Raw> {
        let mut scanner = self.rest?;
        T::scan_fields(&mut scanner, b',').filter(|_| scanner.is_at_line_end())
    }

    /// What the scanner and serde each make of the line.
    #[cfg(test)]
    pub fn read_both_ways<T: Object<'a>>(&self) -> [Option<T::Raw>; 2] {
        let head = serde_json::from_slice::<Head<'_>>(self.text).ok();
        let head = head.filter(|head| head.t.0 == self.time && head.event == self.name);
        [self.scanned::<T>(), head.and_then(|_| serde_json::from_slice(self.text).ok())]
    }
}
