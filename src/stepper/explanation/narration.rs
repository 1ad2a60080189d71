//! An [`Explanation`] in words.

use std::fmt;

use super::Explanation;
use super::copies::CopyEvent;
use super::options::{ExplainedOption, Holder};
use super::outages::Ongoing;
use super::redirects::ExplainedRedirect;
use super::tiers::Tier;
use crate::model::{Bytes, Time};
use crate::stepper::views::{seconds, until, value_text};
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
pub(super) fn some(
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
pub(crate) fn section(heading: &str, items: Vec<String>) -> impl Iterator<Item = (Tone, String)> {
    headed(heading, some(items.into_iter(), "  ").map(|item| (Tone::Plain, item)))
}

/// The streams that stood in the way of several options are listed only under the first.
pub(super) fn option_lines(options: &[ExplainedOption]) -> impl Iterator<Item = (Tone, String)> {
    options.iter().enumerate().flat_map(|(index, option)| {
        let is_repeat = options[..index].iter().any(|earlier| {
            earlier.obstacle.is_some()
                && earlier.transcoder == option.transcoder
                && earlier.reason == option.reason
        });
        option.lines(!is_repeat)
    })
}

/// Nothing, if there are no `lines`.
fn headed(
    heading: &str,
    lines: impl IntoIterator<Item = (Tone, String)>,
) -> impl Iterator<Item = (Tone, String)> {
    let mut lines = lines.into_iter().peekable();
    lines.peek().map(|_| (Tone::Heading, heading.to_owned())).into_iter().chain(lines)
}

/// As a time, which prints in the unit that suits its size.
fn delay(millis: f64) -> Time {
    Time((millis * 1e6).round() as u64)
}

/// `video 3`, or under playback `video 3, segment 2`.
fn video_text(video: &str, segment: Option<u32>) -> String {
    let segment = segment.map(|number| format!(", segment {}", grouped(number)));
    format!("video {video}{}", segment.unwrap_or_default())
}

impl Explanation {
    /// Who asked for what, and how it went.
    fn opening(&self) -> Vec<(Tone, String)> {
        let Self { policy, station, home, version, .. } = self;
        let playback = self.playback.as_ref();
        let request = grouped(self.request);
        let warmup = if self.counted { "" } else { ", in the warm-up" };
        let video = video_text(&self.video, playback.map(|it| it.segment));
        let copy = format!("{video}, version {version}");
        let asking = match playback.map(|it| (it.prefetch, grouped(it.session))) {
            _ if let Some(earlier) = playback.and_then(|it| it.retries) => {
                format!("Server {home} tries request {} again: {copy}.", grouped(earlier))
            }
            None => format!("Station {station} asks server {home} for {copy}."),
            Some((true, session)) => {
                format!("Server {home} prefetches {copy} for session {session}.")
            }
            Some((false, session)) => format!("Session {session} asks server {home} for {copy}."),
        };
        let mut lines = vec![
            (
                Tone::Heading,
                format!("Request {request} at {} under {policy}{warmup}", seconds(self.t)),
            ),
            (Tone::Plain, asking),
            (Tone::Heading, format!("Outcome: {}{}", self.outcome, self.qualifier())),
        ];
        let mut add = |text: Option<String>| lines.extend(text.map(|text| (Tone::Plain, text)));
        add((!self.rule.is_empty() && self.rejection.is_none())
            .then(|| format!("Rule: {}", self.rule)));
        if let Some(playback) = playback {
            add(playback.joins.as_ref().map(|joined| joined.text.clone()));
            let buffered = playback.retries.is_none().then(|| seconds(playback.buffered_s));
            add(buffered.map(|buffered| format!("The player has {buffered} buffered")));
        } else if let Some((startup, delivery)) = self.startup_delay_ms.zip(self.delivery_delay_s) {
            let [startup, delivery] = [startup, delivery * 1e3].map(delay);
            add(Some(format!("Startup delay {startup}, delivery delay {delivery}")));
        }
        lines
    }

    /// Safe for a terminal, and not wrapped.
    pub fn lines(&self) -> Vec<(Tone, String)> {
        let mut lines = self.opening();
        lines.extend(section(
            "Moved to make room",
            self.made_room.iter().map(ExplainedRedirect::as_room).collect(),
        ));
        lines.extend(section(
            "Moved later",
            self.redirects.iter().map(ExplainedRedirect::as_own).collect(),
        ));
        lines.extend(headed("Events under way", Ongoing::lines(&self.events, "  ")));
        lines.extend(headed("Options", option_lines(&self.options)));
        // The accepted offer comes last, so it is the first that are left out.
        let (unlisted, offers) =
            self.offers.split_at(self.offers.len().saturating_sub(MOST_LISTED));
        lines.extend(headed("Offers", option_lines(offers)));
        lines.extend((!unlisted.is_empty()).then(|| {
            (
                Tone::Plain,
                format!("  and {} before these that did not fit", grouped(unlisted.len())),
            )
        }));
        if let Some(playback) = &self.playback {
            // Retries make them many, but the last ones tell how it ended.
            let steps = playback.step_lines(self.t).into_iter();
            lines.extend(headed("Steps", steps.map(|step| (Tone::Plain, format!("  {step}")))));
            lines.extend(
                playback
                    .wait_lines()
                    .into_iter()
                    .flat_map(|(heading, parts)| Vec::from_iter(section(&heading, parts))),
            );
        }
        let mut section = |heading: &str, items| lines.extend(section(heading, items));
        section(
            "Offers declined",
            self.declined.iter().map(|video| format!("video {video}")).collect(),
        );
        section(
            if self.playback.is_some() { "Copies of this segment" } else { "Copies of this video" },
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
        section("On the way", self.tiers.iter().map(Tier::line).collect());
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
        let interruptions = self.interruptions.iter().take(MOST_LISTED);
        lines.extend(interruptions.flat_map(|it| it.lines(self.request)));
        if let Some(more @ 1..) = self.interruptions.len().checked_sub(MOST_LISTED) {
            lines.push((Tone::Heading, format!("Interrupted {} more", counted(more, "time"))));
        }
        lines.into_iter().map(|(tone, text)| (tone, printable(&text).into_owned())).collect()
    }

    fn qualifier(&self) -> String {
        let stopped_by = |obstacle| {
            self.options
                .iter()
                .any(|option| option.transcoder.is_some() && option.obstacle == Some(obstacle))
        };
        match &self.played {
            _ if let Some(reason) = &self.rejection => format!(", since {reason}"),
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
            "request {} holds {} {} ({}, version {})",
            grouped(self.request),
            self.holds_text,
            until(self.ends),
            video_text(&self.video, self.segment),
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
            "server {} {} {}, version {} ({}{})",
            self.server,
            self.verb(),
            video_text(&self.video, self.segment),
            self.version,
            Bytes(self.bytes),
            value.unwrap_or_default()
        )
    }

    fn history(&self) -> String {
        if self.wiped {
            let Self { server, version, .. } = self;
            return format!(
                "server {server} lost version {version} in a wipe at {}",
                seconds(self.t)
            );
        }
        let cause = self.caused_by.as_ref().map_or("a new plan".to_owned(), |cause| {
            format!(
                "{}, version {} (request {})",
                video_text(&cause.video, cause.segment),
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
