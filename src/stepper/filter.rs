//! Filters such as `outcome=origin blocked server=2 video=31`.

use std::ops::Range;

use super::command::{Direction, number};
use super::no_sessions;
use crate::error::{Error, Result};
use crate::model::{Delivery, Disruption, Outcome, ServerId, StationId, VideoId};
use crate::text::{quoted, suggest};
use crate::trace::{Entry, EventLog, Kind, RequestRecord, Subject};

const KEYS: [&str; 12] = [
    "event",
    "id",
    "outcome",
    "server",
    "home",
    "source",
    "transcoder",
    "station",
    "video",
    "version",
    "session",
    "segment",
];
const FLAGS: [&str; 12] = [
    "blocked",
    "recommended",
    "redirected",
    "counted",
    "hit",
    "miss",
    "stalled",
    "abandoned",
    "prefetch",
    "interrupted",
    "dropped",
    "retry",
];
/// What each of [`FLAGS`] tests.
const FLAG_TESTS: [Test; 12] = [
    Test::Blocked,
    Test::Recommended,
    Test::Redirected,
    Test::Counted,
    Test::Hit(true),
    Test::Hit(false),
    Test::Stalled,
    Test::Abandoned,
    Test::Prefetch,
    Test::Interrupted,
    Test::Dropped,
    Test::Retry,
];
/// What `event=` takes beside the kinds of lines: the beginnings of a scenario's events.
const INCIDENTS: [&str; 3] = ["fail", "cut", "crowd"];

#[derive(Clone, Copy, Debug, PartialEq)]
enum Test {
    Event(Kind),
    Id(u64),
    Outcome(Outcome),
    /// The server of a copy, or any that takes part in a request.
    Server(ServerId),
    Home(ServerId),
    Source(ServerId),
    Transcoder(ServerId),
    Station(StationId),
    Video(VideoId),
    Version(u64),
    Blocked,
    Recommended,
    Redirected,
    Counted,
    Hit(bool),
    Session(u64),
    Segment(u64),
    /// A request that its viewer stalled for, or a session with a stall.
    Stalled,
    Abandoned,
    Prefetch,
    /// One of [`INCIDENTS`] begins.
    Incident(&'static str),
    Interrupted,
    Dropped,
    Retry,
}

impl Test {
    fn needs_playback(self) -> bool {
        matches!(
            self,
            Self::Session(_)
                | Self::Segment(_)
                | Self::Stalled
                | Self::Abandoned
                | Self::Prefetch
                | Self::Retry
        )
    }
}

/// All of its terms must hold. Unless one names an `event`, it matches requests alone.
#[derive(Clone, Debug)]
pub(super) struct Filter {
    /// Each with whether it must pass or fail.
    terms: Vec<(Test, bool)>,
}

pub(super) fn help() -> [String; 3] {
    [
        "A filter's terms are KEY=VALUE, KEY!=VALUE, WORD or !WORD.".to_owned(),
        format!("  keys: {}", KEYS.join(", ")),
        format!("  words: an outcome, a kind of event, {}", FLAGS.join(", ")),
    ]
}

/// Splits at the spaces that are outside double quotes.
fn words(text: &str) -> Vec<String> {
    let mut inside = false;
    let parts = text.split(|character: char| {
        inside ^= character == '"';
        !inside && character.is_whitespace()
    });
    parts.filter(|word| !word.is_empty()).map(|word| word.replace('"', "")).collect()
}

fn find<S: AsRef<str>>(
    kind: &str,
    name: &str,
    known: impl Iterator<Item = S> + Clone,
) -> Result<usize> {
    let unknown = || {
        Error::bad_input(format!("unknown {kind} {}", quoted(name)))
            .help(suggest(name, known.clone()))
    };
    known.clone().position(|other| other.as_ref() == name).ok_or_else(unknown)
}

pub(super) fn find_server(log: &EventLog, name: &str) -> Result<ServerId> {
    find("server", name, log.world.network().servers.iter().map(|server| &server.name))
        .map(ServerId::new)
}

fn test(key: &str, value: &str, log: &EventLog) -> Result<Test> {
    let never_seen = || Error::bad_input(format!("the trace never names video {}", quoted(value)));
    Ok(match KEYS[find("filter key", key, KEYS.iter())?] {
        "event" if value == Kind::Request.name() => Test::Event(log.request_kind()),
        "event" => {
            let position =
                find(key, value, Kind::ALL.iter().map(|kind| kind.name()).chain(INCIDENTS))?;
            match Kind::ALL.get(position) {
                Some(&kind) => Test::Event(kind),
                None => Test::Incident(INCIDENTS[position - Kind::ALL.len()]),
            }
        }
        "id" => Test::Id(number(value)?),
        "outcome" => {
            let outcomes = log.outcomes();
            Test::Outcome(outcomes[find(key, value, outcomes.iter().map(|it| it.name()))?])
        }
        "server" => Test::Server(find_server(log, value)?),
        "home" => Test::Home(find_server(log, value)?),
        "source" => Test::Source(find_server(log, value)?),
        "transcoder" => Test::Transcoder(find_server(log, value)?),
        "station" => Test::Station(StationId::new(find(
            key,
            value,
            log.world.network().stations.iter().map(|station| &station.name),
        )?)),
        "video" => Test::Video(
            log.world.catalog().names.find(value).map(VideoId::new).ok_or_else(never_seen)?,
        ),
        "session" => Test::Session(number(value)?),
        "segment" => Test::Segment(number(value)?),
        _ => Test::Version(number(value)?),
    })
}

/// A flag, or the value of an `outcome` or an `event` without its key.
fn word_test(word: &str, log: &EventLog) -> Result<Test> {
    let flag = find("filter", word, FLAGS.iter()).map(|position| FLAG_TESTS[position]);
    flag.or_else(|error| {
        test("outcome", word, log).or_else(|_| test("event", word, log)).map_err(|_| {
            let outcomes = log.outcomes().iter().map(|outcome| outcome.name());
            let error = error.help(suggest(word, FLAGS.into_iter().chain(outcomes)));
            error.note("other terms are KEY=VALUE, such as server=2")
        })
    })
}

impl Filter {
    pub fn parse(text: &str, log: &EventLog) -> Result<Self> {
        let term = |word: &String| match word.split_once('=') {
            Some((key, value)) => {
                Ok((test(key.trim_end_matches('!'), value, log)?, !key.ends_with('!')))
            }
            None => Ok((word_test(word.trim_start_matches('!'), log)?, !word.starts_with('!'))),
        };
        let mut terms: Vec<(Test, bool)> = words(text).iter().map(term).collect::<Result<_>>()?;
        if !log.is_playback() && terms.iter().any(|(test, _)| test.needs_playback()) {
            return Err(no_sessions());
        }
        if !terms.iter().any(|(test, _)| matches!(test, Test::Event(_) | Test::Incident(_))) {
            terms.push((Test::Event(log.request_kind()), true));
        }
        // The kind of an event is the cheapest to test.
        terms.sort_by_key(|(test, _)| !matches!(test, Test::Event(_)));
        Ok(Self { terms })
    }

    /// The nearest of `events` that matches, going in `direction`.
    pub fn find(
        &self,
        events: Range<usize>,
        direction: Direction,
        log: &EventLog,
    ) -> Option<usize> {
        if !self.terms.contains(&(Test::Event(Kind::Request), true)) {
            return direction.find(events, |&event| self.matches(&log.events[event].1, log));
        }
        // The requests are all of one kind, so that is tested once and their records directly.
        let (kinds, others): (Vec<_>, Vec<_>) =
            self.terms.iter().partition(|(test, _)| matches!(test, Test::Event(_)));
        if !(Self { terms: kinds }).matches(&Entry::Request(0), log) {
            return None;
        }
        let [start, end] = [events.start, events.end].map(|event| log.arrived(event));
        let is_match = |&index: &usize| {
            let record = &log.requests[index];
            let delivery = &record.stream.delivery;
            others
                .iter()
                .all(|&(test, wanted)| request_passes(test, record, delivery, log) == wanted)
        };
        direction.find(start..end, is_match).map(|index| log.requests[index].event as usize)
    }

    #[inline(always)]
    fn matches(&self, entry: &Entry, log: &EventLog) -> bool {
        self.terms.iter().all(|&(test, wanted)| passes(test, entry, log) == wanted)
    }
}

impl Direction {
    fn find(self, mut range: Range<usize>, wanted: impl Fn(&usize) -> bool) -> Option<usize> {
        if self == Self::Forwards { range.find(wanted) } else { range.rfind(wanted) }
    }
}

#[inline(always)]
fn passes(test: Test, entry: &Entry, log: &EventLog) -> bool {
    match (test, entry) {
        (Test::Event(kind), _) => entry.kind() == kind,
        (_, &(Entry::Disrupt(position) | Entry::Restore(position))) => {
            let disruption = log.incident(position).disruption;
            match test {
                Test::Incident(name) => entry.kind() == Kind::Disrupt && disruption.name() == name,
                Test::Server(server) => disruption.servers().any(|it| it == server),
                Test::Video(video) => disruption == Disruption::Crowd { video },
                _ => false,
            }
        }
        (Test::Dropped, &(Entry::Interrupt { position, .. } | Entry::Resume { position, .. })) => {
            log.is_dropped(log.interruption(position))
        }
        (Test::Server(server), Entry::Copy(copy)) => copy.server == server,
        (Test::Video(video), Entry::Copy(copy)) => log.whole(copy.video) == video,
        (Test::Segment(number), Entry::Copy(copy)) => is_segment(copy.video, number, log),
        (_, &(Entry::Session(number) | Entry::Leave(number))) => session_passes(test, number, log),
        (Test::Version(number), Entry::Copy(copy)) => copy.version.number() as u64 == number,
        (Test::Server(server), &Entry::Redirect { position, .. })
            if log.redirect(position).from.source == Some(server) =>
        {
            true
        }
        (_, &Entry::Simple { position, .. })
            if log
                .simple(position)
                .find_subject(|it| asks_for(test, it).then_some(()))
                .is_some() =>
        {
            true
        }
        (
            Test::Session(_) | Test::Video(_) | Test::Counted | Test::Abandoned,
            Entry::Simple { kind: Kind::Handover, .. },
        ) => log.session_of(entry).is_some_and(|number| session_passes(test, number, log)),
        // What an event does not say itself is asked of its request.
        _ => entry.request().map(|id| log.request(id)).is_some_and(|record| {
            let delivery = match *entry {
                Entry::Redirect { position, .. } => &log.redirect(position).to,
                Entry::Interrupt { position, .. } => &log.interruption(position).from,
                Entry::Resume { position, .. } => {
                    &log.rescheduled(log.interruption(position)).unwrap_or(record).stream.delivery
                }
                Entry::End(_) => log.outages.last_delivery(record, &log.redirects),
                _ => &record.stream.delivery,
            };
            request_passes(test, record, delivery, log)
        }),
    }
}

fn asks_for(test: Test, subject: Subject) -> bool {
    test == match subject {
        Subject::Request(id) => Test::Id(id.into()),
        Subject::Server(server) => Test::Server(server),
        Subject::Station(station) => Test::Station(station),
        Subject::Video(video) => Test::Video(video),
        Subject::Version(version) => Test::Version(version.number() as u64),
    }
}

#[inline(always)]
fn request_passes(test: Test, record: &RequestRecord, delivery: &Delivery, log: &EventLog) -> bool {
    let stream = &record.stream;
    let request = &record.stream.request;
    let id = request.id as u32;
    match test {
        Test::Id(number) => request.id == number,
        Test::Outcome(outcome) => delivery.outcome == outcome,
        Test::Server(server) => request.home == server || delivery.source == Some(server),
        Test::Home(server) => request.home == server,
        Test::Source(server) => delivery.source == Some(server),
        Test::Transcoder(server) => delivery.transcoder == Some(server),
        Test::Station(station) => request.station == station,
        Test::Video(video) => log.whole(request.video) == video || log.whole(stream.video) == video,
        Test::Version(number) => request.version.number() as u64 == number,
        Test::Blocked => record.blocked,
        Test::Redirected => record.is_redirected(),
        Test::Recommended => stream.is_recommended(),
        Test::Counted => request.counted,
        Test::Hit(is_hit) => delivery.outcome.is_hit() == is_hit,
        Test::Segment(number) => is_segment(request.video, number, log),
        Test::Stalled => matches!(log.wait_for(id), Some((_, false))),
        Test::Prefetch => log.segment(id).is_some_and(|segment| segment.is_prefetch),
        Test::Session(_) | Test::Abandoned => {
            log.segment(id).is_some_and(|segment| session_passes(test, segment.session, log))
        }
        Test::Interrupted => !log.setbacks(id).is_empty(),
        Test::Dropped => log.setbacks(id).into_iter().any(|it| log.is_dropped(it)),
        Test::Retry => log.segment(id).is_some_and(|segment| segment.retries.is_some()),
        Test::Event(_) | Test::Incident(_) => false,
    }
}

fn is_segment(video: VideoId, number: u64, log: &EventLog) -> bool {
    log.segment_number(video).map(u64::from) == Some(number)
}

fn session_passes(test: Test, number: u32, log: &EventLog) -> bool {
    let record = log.session(number);
    let session = &record.session;
    let viewing = record.departure.as_ref().map(|(viewing, _)| viewing);
    match test {
        Test::Session(wanted) => session.id == wanted,
        Test::Server(server) | Test::Home(server) => {
            log.world.network().station(session.station).home == server
        }
        Test::Station(station) => session.station == station,
        Test::Video(video) => session.video == video,
        Test::Counted => session.counted,
        Test::Stalled => viewing.is_some_and(|viewing| viewing.stalls > 0),
        Test::Abandoned => viewing.is_some_and(|viewing| viewing.abandoned),
        _ => false,
    }
}
