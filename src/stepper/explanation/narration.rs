//! An [`Explanation`] in words.

use std::fmt;

use super::Explanation;
use super::copies::CopyEvent;
use super::options::{ExplainedOption, Holder};
use super::redirects::ExplainedRedirect;
use crate::model::{Bytes, Time};
use crate::stepper::views::{seconds, value_text};
use crate::text::{counted, grouped, printable};

/// The JSON has them all.
const MOST_LISTED: usize = 12;

/// What a line is, for a screen to colour it by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tone {
    Heading,
    Plain,
    Taken,
    Refused,
    Detail,
}

/// The first few of `lines`, and how many more there are.
fn some(
    lines: impl ExactSizeIterator<Item = String>,
    indent: &str,
) -> impl Iterator<Item = String> {
    let more = lines
        .len()
        .checked_sub(MOST_LISTED)
        .filter(|&more| more > 0)
        .map(|more| format!("and {} more", grouped(more)));
    lines.take(MOST_LISTED).chain(more).map(move |line| format!("{indent}{line}"))
}

/// Nothing, if there are no `items`.
fn section(heading: &str, items: Vec<String>) -> impl Iterator<Item = (Tone, String)> {
    let heading = (!items.is_empty()).then(|| (Tone::Heading, heading.to_owned()));
    heading.into_iter().chain(some(items.into_iter(), "  ").map(|item| (Tone::Plain, item)))
}

/// The streams that stood in the way of several options are listed only under the first.
fn option_lines(heading: &str, options: &[ExplainedOption]) -> Vec<(Tone, String)> {
    let mut lines =
        Vec::from_iter((!options.is_empty()).then(|| (Tone::Heading, heading.to_owned())));
    for (index, option) in options.iter().enumerate() {
        let is_repeat = options[..index].iter().any(|earlier| {
            earlier.obstacle.is_some()
                && earlier.transcoder == option.transcoder
                && earlier.reason == option.reason
        });
        lines.extend(option.lines(!is_repeat));
    }
    lines
}

/// As a time, which prints in the unit that suits its size.
fn delay(millis: f64) -> Time {
    Time((millis * 1e6).round() as u64)
}

impl Explanation {
    /// Safe for a terminal, and not wrapped.
    pub fn lines(&self) -> Vec<(Tone, String)> {
        let Self { request, policy, station, home, video, version, .. } = self;
        let warmup = if self.counted { "" } else { ", in the warm-up" };
        let mut lines = vec![
            (
                Tone::Heading,
                format!(
                    "Request {} at {} under {policy}{warmup}",
                    grouped(request),
                    seconds(self.t)
                ),
            ),
            (
                Tone::Plain,
                format!(
                    "Station {station} asks server {home} for video {video}, version {version}."
                ),
            ),
            (Tone::Heading, format!("Outcome: {}{}", self.outcome, self.qualifier())),
        ];
        lines
            .extend((!self.rule.is_empty()).then(|| (Tone::Plain, format!("Rule: {}", self.rule))));
        if let Some((startup, delivery)) = self.startup_delay_ms.zip(self.delivery_delay_s) {
            let [startup, delivery] = [startup, delivery * 1e3].map(delay);
            lines
                .push((Tone::Plain, format!("Startup delay {startup}, delivery delay {delivery}")));
        }
        lines.extend(section(
            "Moved to make room",
            self.made_room.iter().map(ExplainedRedirect::as_room).collect(),
        ));
        lines.extend(section(
            "Moved later",
            self.redirects.iter().map(ExplainedRedirect::as_own).collect(),
        ));
        lines.extend(option_lines("Options", &self.options));
        // The accepted offer comes last, so it is the first that are left out.
        let (unlisted, offers) =
            self.offers.split_at(self.offers.len().saturating_sub(MOST_LISTED));
        lines.extend(option_lines("Offers", offers));
        lines.extend((!unlisted.is_empty()).then(|| {
            (
                Tone::Plain,
                format!("  and {} before these that did not fit", grouped(unlisted.len())),
            )
        }));
        let mut section = |heading, items| lines.extend(section(heading, items));
        section(
            "Offers declined",
            self.declined.iter().map(|video| format!("video {video}")).collect(),
        );
        section(
            "Copies of this video",
            self.last_removal
                .iter()
                .map(CopyEvent::history)
                .chain(self.remarks.iter().cloned())
                .collect(),
        );
        let verdict = self.verdict.iter().map(|verdict| {
            format!("{}: {}", if verdict.stores { "store" } else { "do not store" }, verdict.reason)
        });
        section("Verdict on storing", verdict.collect());
        let ending = match self.cut_off {
            true => Some("the trace is cut off here"),
            false => self.changes.is_empty().then_some("nothing was stored or evicted"),
        };
        section(
            "As a result",
            self.changes
                .iter()
                .map(|change| change.consequence(self.value_unit))
                .chain(ending.map(str::to_owned))
                .collect(),
        );
        lines.into_iter().map(|(tone, text)| (tone, printable(&text).into_owned())).collect()
    }

    fn qualifier(&self) -> String {
        let stopped_by = |obstacle| {
            self.options
                .iter()
                .any(|option| option.transcoder.is_some() && option.obstacle == Some(obstacle))
        };
        match &self.played {
            Some(video) => format!(" of video {video}, recommended"),
            None if self.blocked && stopped_by("transcoder") => {
                ", blocked by the transcoder".to_owned()
            }
            None if self.blocked => ", blocked by a full link".to_owned(),
            None => String::new(),
        }
    }
}

impl ExplainedOption {
    fn lines(&self, with_holders: bool) -> Vec<(Tone, String)> {
        let (tone, mark) = match (self.taken, self.obstacle) {
            (true, _) => (Tone::Taken, '>'),
            (_, Some(_)) => (Tone::Refused, 'x'),
            _ => (Tone::Plain, '-'),
        };
        let video =
            self.video.as_ref().map(|video| format!(" of video {video}")).unwrap_or_default();
        let source = self
            .source
            .as_ref()
            .map(|server| format!(" from version {} on server {server}", self.source_version))
            .unwrap_or_default();
        let cost =
            self.cost_text.as_ref().map(|cost| format!(", costs {cost}")).unwrap_or_default();
        let charge =
            self.charge_ms.map(|charge| format!(", charge {}", delay(charge))).unwrap_or_default();
        let mut lines = vec![
            (
                tone,
                format!(
                    "{mark} {}{video}{source}: {}{cost}{charge}",
                    self.outcome,
                    delay(self.delay_ms)
                ),
            ),
            (Tone::Detail, format!("    {}", self.reason)),
        ];
        if with_holders {
            lines.extend(
                some(self.held_by.iter().map(Holder::line), "      ")
                    .map(|line| (Tone::Detail, line)),
            );
        } else if !self.held_by.is_empty() {
            lines.push((
                Tone::Detail,
                format!("      held by the {} above", counted(self.held_by.len(), "stream")),
            ));
        }
        lines
    }
}

impl Holder {
    fn line(&self) -> String {
        format!(
            "request {} holds {} until {} (video {}, version {})",
            grouped(self.request),
            self.holds_text,
            seconds(self.ends),
            self.video,
            self.version
        )
    }
}

impl CopyEvent {
    fn verb(&self) -> &'static str {
        match self.event {
            "store" => "stored",
            "evict" => "evicted",
            "drop" => "dropped",
            _ => "loaded",
        }
    }

    fn consequence(&self, unit: Option<&str>) -> String {
        let value = self.value.map(|value| format!(", {}", value_text(value, unit)));
        format!(
            "server {} {} video {}, version {} ({}{})",
            self.server,
            self.verb(),
            self.video,
            self.version,
            Bytes(self.bytes),
            value.unwrap_or_default()
        )
    }

    fn history(&self) -> String {
        let cause = self.caused_by.as_ref().map_or("a new plan".to_owned(), |cause| {
            format!(
                "video {}, version {} (request {})",
                cause.video,
                cause.version,
                grouped(cause.request)
            )
        });
        format!(
            "server {} {} version {} at {}, for {cause}",
            self.server,
            self.verb(),
            self.version,
            seconds(self.t)
        )
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.lines().iter().try_for_each(|(_, line)| writeln!(f, "{line}"))
    }
}
