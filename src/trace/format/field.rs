//! The types that a line's fields can have, each with its form in the file.

use std::borrow::Cow;
use std::ops::Deref;

use serde::{Deserialize, Deserializer, Serialize, de};
use serde_json::value::RawValue;

use super::Scan;
use crate::error::{Error, Result};
use crate::model::{
    Bitrate, Bytes, Outcome, Rank, ServerId, StationId, Time, Version, VideoId, World, quantity,
};
use crate::text::quoted;
use crate::trace::names::Names;

/// A value in a line that lives for `'a`.
pub(in crate::trace) trait Field<'a>: Sized {
    /// As the file has it, such as a server's name.
    type Raw: Scan<'a> + Deserialize<'a>;

    fn write(&self, out: &mut Vec<u8>, world: &World);

    fn resolve(raw: Self::Raw, names: &mut Names) -> Result<Self>;

    /// Whether its key is left out.
    fn is_omitted(&self) -> bool {
        false
    }

    /// What a key that is missing or null stands for, if it may be.
    fn when_missing() -> Option<Self> {
        None
    }

    fn subject(&self) -> Option<Subject> {
        None
    }
}

/// Something that an event names, and that a filter can ask for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Subject {
    Request(u32),
    Server(ServerId),
    Station(StationId),
    Video(VideoId),
    Version(Version),
}

impl Subject {
    pub fn server(self) -> Option<ServerId> {
        if let Self::Server(server) = self { Some(server) } else { None }
    }
}

#[inline]
pub(in crate::trace) fn push_json(out: &mut Vec<u8>, value: &(impl Serialize + ?Sized)) {
    // Writing to memory cannot fail.
    _ = serde_json::to_writer(out, value);
}

/// As [`push_json`], and quicker for the usual text that needs no escape.
#[inline]
fn push_text(out: &mut Vec<u8>, text: &str) {
    let needs_escape = |byte| byte < b' ' || byte == b'"' || byte == b'\\';
    // Unlike `any`, a fold looks at many bytes at once.
    if text.bytes().fold(false, |found, byte| found | needs_escape(byte)) {
        return push_json(out, text);
    }
    out.push(b'"');
    out.extend_from_slice(text.as_bytes());
    out.push(b'"');
}

/// Implements [`Field`] for a type that is one JSON value.
macro_rules! field {
    ($(
        $type:ty as $raw:ty {
            write: |$value:pat_param, $out:ident, $world:pat_param| $write:expr,
            read: |$given:pat_param, $names:pat_param| $resolve:expr,
            $(subject: $subject:expr,)?
        }
    )*) => {$(
        impl<'a> Field<'a> for $type {
            type Raw = $raw;

            #[inline]
            fn write(&self, $out: &mut Vec<u8>, $world: &World) {
                let $value = self;
                $write
            }

            #[inline]
            fn resolve($given: $raw, $names: &mut Names) -> Result<Self> {
                $resolve
            }

            $(fn subject(&self) -> Option<Subject> {
                Some($subject(*self))
            })?
        }
    )*};
}

field! {
    bool as bool {
        write: |flag, out, _| push_json(out, flag),
        read: |flag, _| Ok(flag),
    }
    u64 as u64 {
        write: |number, out, _| push_json(out, number),
        read: |number, _| Ok(number),
    }
    usize as usize {
        write: |number, out, _| push_json(out, number),
        read: |number, _| Ok(number),
    }
    f64 as f64 {
        write: |number, out, _| push_json(out, number),
        read: |number, _| Ok(number),
    }
    Text<'a> as Text<'a> {
        write: |text, out, _| push_text(out, text),
        read: |text, _| Ok(text),
    }
    Bytes as u64 {
        write: |bytes, out, _| push_json(out, &bytes.0),
        read: |bytes, _| Ok(Bytes(bytes)),
    }
    Bitrate as u64 {
        write: |bitrate, out, _| push_json(out, &bitrate.0),
        read: |bps, _| Ok(Bitrate(bps)),
    }
    Time as Seconds {
        write: |time, out, _| time.write_seconds(out),
        read: |Seconds(time), _| Ok(time),
    }
    FloatSeconds as Seconds {
        write: |time, out, _| push_json(out, &time.0.seconds()),
        read: |Seconds(time), _| Ok(FloatSeconds(time)),
    }
    Millis as f64 {
        write: |time, out, _| push_json(out, &time.0.millis()),
        read: |millis, _| Ok(Millis(from_millis(millis))),
    }
    Rank as (f64, u64) {
        write: |rank, out, _| push_json(out, &(finite(rank.key), rank.tie)),
        read: |(key, tie), _| Ok(Rank { key, tie }),
    }
    Outcome as Text<'a> {
        write: |outcome, out, _| push_text(out, outcome.name()),
        read: |name, names| outcome(&name, names),
    }
    RequestId as u64 {
        write: |id, out, _| push_json(out, &id.0),
        read: |id, names| names.request(id),
        subject: |id: RequestId| Subject::Request(id.0 as u32),
    }
    ServerId as Text<'a> {
        write: |&server, out, world| push_text(out, &world.network().server(server).name),
        read: |name, names| names.server(&name),
        subject: Subject::Server,
    }
    StationId as Text<'a> {
        write: |&station, out, world| push_text(out, &world.network().station(station).name),
        read: |name, names| names.station(&name),
        subject: Subject::Station,
    }
    VideoId as Text<'a> {
        write: |&video, out, world| push_text(out, &world.catalog().name(video)),
        read: |name, names| Ok(names.video(&name)),
        subject: Subject::Video,
    }
    Version as usize {
        write: |version, out, _| push_json(out, &version.number()),
        read: |number, names| names.version(number),
        subject: Subject::Version,
    }
}

/// JSON has neither infinity nor NaN, both of which sort past every number of their sign.
fn finite(key: f64) -> f64 {
    if key.is_finite() { key } else { f64::MAX.copysign(key) }
}

fn outcome(name: &str, names: &Names) -> Result<Outcome> {
    let possible: &[Outcome] =
        if names.is_playback { &Outcome::OF_SEGMENTS } else { &Outcome::ALL };
    let known = possible.iter().copied().find(|outcome| outcome.name() == name);
    known.ok_or_else(|| Error::bad_input(format!("unknown outcome {}", quoted(name))))
}

pub(in crate::trace) fn from_millis(millis: f64) -> Time {
    Time((millis * 1e6).round() as u64)
}

/// A time that is written as a float of milliseconds. A plain [`Time`] is exact seconds.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Millis(pub Time);

/// A time that is written as a float of seconds.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FloatSeconds(pub Time);

/// The id of a request that has arrived.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RequestId(pub u64);

impl From<u64> for RequestId {
    fn from(id: u64) -> Self {
        Self(id)
    }
}

impl From<RequestId> for u64 {
    fn from(id: RequestId) -> Self {
        id.0
    }
}

/// Text that is borrowed from the line unless it has escapes, also inside an `Option`.
#[derive(Debug, PartialEq, Deserialize)]
pub(in crate::trace) struct Text<'a>(#[serde(borrow)] Cow<'a, str>);

impl<'a> From<&'a str> for Text<'a> {
    fn from(text: &'a str) -> Self {
        Self(Cow::Borrowed(text))
    }
}

impl<'a> From<Cow<'a, str>> for Text<'a> {
    fn from(text: Cow<'a, str>) -> Self {
        Self(text)
    }
}

impl Deref for Text<'_> {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0
    }
}

/// A time that is read from its digits, as a float would lose nanoseconds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::trace) struct Seconds(pub Time);

impl<'de> Deserialize<'de> for Seconds {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        let text = <&RawValue>::deserialize(deserializer)?.get();
        quantity::scaled(text, Time::SECOND.0).map(|time| Self(Time(time))).map_err(|fault| {
            de::Error::custom(format!("{fault:?} time {}", quoted(text)).to_lowercase())
        })
    }
}
