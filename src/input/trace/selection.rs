//! What a user can say of which rows make a trace, and what was left out for it.

use std::hash::{Hash, Hasher};
use std::path::{Path, PathBuf};

use regex::{Regex, RegexBuilder};

use super::date::{self, DateFormat};
use super::sample::Sample;
use crate::error::{Error, Result};
use crate::limits;
use crate::model::{Time, quantity};
use crate::text::{grouped, quoted};

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Selection {
    /// Every file of the trace.
    pub paths: Vec<PathBuf>,
    /// Its first group finds the station in a file's name.
    pub station: Option<Pattern>,
    /// Columns, each with the values to keep. `None` leaves a log its default filter.
    pub conditions: Option<Vec<(String, Vec<String>)>>,
    /// Each is a calendar time, or else counts from the trace's time 0.
    pub from: Option<Time>,
    pub until: Option<Time>,
    pub drops_query: bool,
    pub pattern: Option<Pattern>,
    pub viewings: Option<ViewingRule>,
    pub sizes: Option<SizeRule>,
    pub skips_bad_rows: bool,
    pub sample: Option<Sample>,
}

impl Selection {
    /// Refuses the keys that only a file of text has a use for.
    pub(super) fn check_for_binary(&self, path: &Path) -> Result<()> {
        let keys = [
            ("where", self.conditions.is_some(), "columns"),
            ("query", self.drops_query, "URLs"),
            ("pattern", self.pattern.is_some(), "URLs"),
            ("viewings", self.viewings.is_some(), "clients"),
            ("bad_rows", self.skips_bad_rows, "line ends to find the next record by"),
        ];
        keys.into_iter().find(|&(_, is_set, _)| is_set).map_or(Ok(()), |(key, _, lack)| {
            Err(Error::bad_input(format!(
                "`{key}` does not apply, as a binary trace has no {lack}"
            ))
            .in_file(path)
            .help(format!("leave out `{key}`")))
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ViewingRule {
    /// A longer silence ends a viewing.
    pub gap: Time,
    /// The video in one segment.
    pub segment: Time,
    pub is_segment_assumed: bool,
}

/// Which size holds for a video that has several.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum SizeRule {
    First,
    Largest,
}

impl SizeRule {
    pub const ALL: [Self; 2] = [Self::First, Self::Largest];

    pub fn name(self) -> &'static str {
        match self {
            Self::First => "first",
            Self::Largest => "largest",
        }
    }
}

/// A regular expression, equal to any that is spelt alike.
#[derive(Clone, Debug)]
pub(crate) struct Pattern(pub Regex);

impl Pattern {
    pub const GROUPS: [&str; 3] = ["video", "version", "segment"];

    pub fn new(text: &str) -> Result<Self> {
        limits::PATTERN_BYTES.check(text.len())?;
        let mut builder = RegexBuilder::new(text);
        builder.size_limit(limits::COMPILED_PATTERN_BYTES.most as usize);
        builder.build().map(Self).map_err(|cause| match cause {
            regex::Error::CompiledTooBig(_) => limits::COMPILED_PATTERN_BYTES.exceeded(),
            cause => {
                // The lines above the last draw the pattern again.
                let cause = cause.to_string();
                let fault = cause.lines().last().unwrap_or_default().trim_start_matches("error: ");
                Error::bad_input(format!("this is not a regular expression: {fault}"))
                    .help(r"write it in single quotes, such as '/vod/(?<video>\w+)/'")
            }
        })
    }

    pub(super) fn group(&self, name: &str) -> Option<usize> {
        self.0.capture_names().position(|group| group == Some(name))
    }
}

impl PartialEq for Pattern {
    fn eq(&self, other: &Self) -> bool {
        self.0.as_str() == other.0.as_str()
    }
}

impl Eq for Pattern {}

impl Hash for Pattern {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.as_str().hash(state);
    }
}

/// A date whose order is clear, a length of time, or seconds.
pub(crate) fn moment(text: &str) -> Result<Time> {
    let dated = date::parse(text).and_then(|(date, time)| match date?.format {
        DateFormat::Clear(order) => date?.at(order, time.unwrap_or_default()),
        _ => None,
    });
    let seconds = || quantity::scaled(text, Time::SECOND.0).ok().map(Time);
    seconds().or(dated).or_else(|| quantity::time(text).ok()).ok_or_else(|| {
        Error::bad_input(format!("{} is not a time in the trace", quoted(text))).help(
            "write a date such as `2024-03-01 20:00`, Unix time in seconds, or a time since the \
             start such as `2 h`",
        )
    })
}

/// Why a row is not in the trace, in the order of the tests.
#[derive(Clone, Copy, Debug)]
pub(super) enum Reason {
    Unreadable,
    Method,
    Status,
    Where,
    Pattern,
    Sample,
    Span,
}

/// For each reason, its key in JSON and its words.
const REASONS: [(&str, &str); 7] = [
    ("unreadable", "unreadable"),
    ("method", "not GET"),
    ("status", "with a status other than 200, 206 or 304"),
    ("where", "by `where`"),
    ("pattern", "not matching `pattern`"),
    ("sample", "not in the sample"),
    ("span", "outside `from` and `until`"),
];

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct LeftOut([u64; REASONS.len()]);

impl LeftOut {
    #[inline]
    pub(super) fn count(&mut self, reason: Reason) {
        self.0[reason as usize] += 1;
    }

    pub(super) fn add(&mut self, other: Self) {
        self.0.iter_mut().zip(other.0).for_each(|(own, other)| *own += other);
    }

    pub fn is_empty(&self) -> bool {
        self.by_key().next().is_none()
    }

    pub fn by_key(self) -> impl Iterator<Item = (&'static str, u64)> {
        REASONS.into_iter().map(|(key, _)| key).zip(self.0).filter(|&(_, count)| count > 0)
    }

    /// `None` if nothing was.
    pub fn describe(self) -> Option<String> {
        let reasons = REASONS.into_iter().zip(self.0).filter(|&(_, count)| count > 0);
        let reasons: Vec<String> =
            reasons.map(|((_, words), count)| format!("{} {words}", grouped(count))).collect();
        (!reasons.is_empty()).then(|| format!("left out {}", reasons.join("; ")))
    }
}
