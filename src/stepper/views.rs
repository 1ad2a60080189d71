//! Events, servers and metrics as short text, for the screen and for plain answers alike.

use std::ops::Range;

use super::replay::{HeldCopy, Order};
use super::{Debugger, incidents, links};
use crate::model::{
    Bytes, Delivery, FetchStep, Outcome, Retry, ServerId, Stream, Time, Version, VideoId,
};
use crate::text::{counted, grouped, printable, rounded};
use crate::trace::{Entry, EventLog, RedirectRecord, RequestRecord, Simple};

/// A simulated time, to the millisecond.
pub(super) fn seconds(time: f64) -> String {
    format!("{} s", format!("{time:.3}").trim_end_matches('0').trim_end_matches('.'))
}

fn copy_name(log: &EventLog, video: VideoId, version: Version) -> String {
    let segment = log.segment_number(video).map(|number| format!(" seg {number}"));
    format!("video {}{} v{}", log.video_name(video), segment.unwrap_or_default(), version.number())
}

/// Under playback it is a fetch.
pub(super) fn stream_noun(log: &EventLog) -> &'static str {
    if log.is_playback() { "running fetch" } else { "running stream" }
}

/// When `stream`, which runs after the first `events`, lets go of its transcoder if it holds one, or
/// else ends or is interrupted. `None` if the trace is cut off before.
pub(super) fn held_until(log: &EventLog, stream: &Stream, events: usize) -> Option<Time> {
    let id = stream.request.id as u32;
    let interruption = log.interruptions_of(id).find(|it| it.event as usize >= events);
    let interrupted = interruption.map(|it| log.events[it.event as usize].0);
    match log.segment(id) {
        Some(segment) if stream.delivery.transcoder.is_some() => {
            segment.time_of(FetchStep::TranscodeEnd).or(interrupted)
        }
        Some(segment) => segment.time_of(FetchStep::LastByte).or(interrupted),
        None => interrupted.or(Some(stream.ends)),
    }
}

pub(super) fn until(time: Option<f64>) -> String {
    format!("until {}", time.map_or("the trace is cut off".to_owned(), seconds))
}

pub(super) fn value_text(value: f64, unit: Option<&str>) -> String {
    format!("worth {}{}", figure(value), unit.map(|unit| format!(" {unit}")).unwrap_or_default())
}

/// Names the source if it is not the home.
fn peer(log: &EventLog, delivery: &Delivery, home: ServerId) -> Option<String> {
    let source = delivery.source.filter(|&source| source != home)?;
    Some(format!(" from {}", log.server_name(source)))
}

/// The event at `position`, without its time.
pub(super) fn event(log: &EventLog, position: usize) -> String {
    let entry = log.events[position].1;
    let text = match entry {
        Entry::Request(id) | Entry::Segment(id) => {
            let record = log.request(id);
            let Stream { request, delivery, .. } = &record.stream;
            let marks = [
                peer(log, delivery, request.home),
                record.blocked.then(|| ", blocked".to_owned()),
                record.stream.is_recommended().then(|| ", recommended".to_owned()),
            ];
            let asked = copy_name(log, request.video, request.version);
            let segment = log.segment(id);
            let session = segment.map(|segment| format!(", session {}", grouped(segment.session)));
            let number = grouped(id);
            let name = match segment.map(|segment| (segment.is_prefetch, segment.retries)) {
                Some((_, Some(Retry::Interrupted(earlier) | Retry::Stranded(earlier)))) => {
                    format!("retry {number} of {}", grouped(earlier))
                }
                Some((true, _)) => format!("prefetch {number}"),
                _ => format!("request {number}"),
            };
            let is_rejected = delivery.outcome == Outcome::Rejected;
            let reason = is_rejected.then(|| format!("; {}", links::rejection(log, record)));
            format!(
                "{name} {}{}: {asked} at {}{}{}",
                delivery.outcome,
                marks.into_iter().flatten().collect::<String>(),
                log.server_name(request.home),
                session.unwrap_or_default(),
                reason.unwrap_or_default()
            )
        }
        Entry::Session(number) => {
            let session = &log.session(number).session;
            let station = &log.world.network().station(session.station).name;
            let video = log.world.catalog().name(session.video);
            format!("session {} begins: video {video} at station {station}", grouped(number))
        }
        Entry::Fetch { id, step } => {
            format!("fetch {}: {}", grouped(id), fetch_step(log, &log.request(id).stream, step))
        }
        Entry::Arrive(id) => arrival(log, id),
        Entry::Leave(number) => departure(log, number),
        Entry::End(id) => format!("end of request {}", grouped(id)),
        Entry::Copy(copy) => format!(
            "{} {} on {}",
            entry.kind().name(),
            copy_name(log, copy.video, copy.version),
            log.server_name(copy.server)
        ),
        Entry::Redirect { id, position } => {
            let RedirectRecord { from, to, .. } = log.redirect(position);
            let [from, to] = [from, to].map(|delivery| {
                let peer = peer(log, delivery, log.request(id).stream.request.home);
                format!("{}{}", delivery.outcome, peer.unwrap_or_default())
            });
            format!("redirect {}: {from} → {to}", grouped(id))
        }
        Entry::Disrupt(incident) => incidents::beginning(log, incident),
        Entry::Restore(incident) => incidents::ending(log, incident, position),
        Entry::Interrupt { id, position } => {
            let noun = if log.is_playback() { "fetch" } else { "request" };
            let lost = incidents::lost(log, log.interruption(position).loss);
            format!("{noun} {} is interrupted: it lost {lost}", grouped(id))
        }
        Entry::Resume { id, position } => {
            let interruption = log.interruption(position);
            match log.rescheduled(interruption).filter(|_| !log.is_dropped(interruption)) {
                Some(RequestRecord { stream: Stream { request, delivery, .. }, .. }) => {
                    let peer = peer(log, delivery, request.home).unwrap_or_default();
                    format!("request {} resumes: {}{peer}", grouped(id), delivery.outcome)
                }
                None => format!("request {} is dropped", grouped(id)),
            }
        }
        Entry::Simple { position, .. } => sentence(log.simple(position), log),
    };
    printable(&text).into_owned()
}

pub(super) fn fetch_step(log: &EventLog, stream: &Stream, step: FetchStep) -> String {
    let Stream { request, delivery, .. } = stream;
    let place = |server: Option<ServerId>| {
        server
            .map_or("the origin".to_owned(), |server| format!("server {}", log.server_name(server)))
    };
    match step {
        FetchStep::TranscodeStart => {
            format!("the transcode starts on {}", place(delivery.transcoder))
        }
        FetchStep::TranscodeEnd => format!("the transcode ends on {}", place(delivery.transcoder)),
        FetchStep::TransferStart => format!("the transfer from {} starts", place(delivery.source)),
        FetchStep::TransferEnd => format!("the transfer from {} ends", place(delivery.source)),
        FetchStep::LastByte => format!("the last byte is at {}", place(Some(request.home))),
    }
}

fn arrival(log: &EventLog, id: u32) -> String {
    let segment = &log.playback.segments[id as usize - 1];
    let effect = match log.wait_for(id) {
        Some((wait, true)) => format!("joins after {}", wait.length),
        Some((wait, false)) => format!("ends a stall of {}", wait.length),
        None => {
            let buffered = segment.download.as_ref().map_or(Time::ZERO, |it| it.buffered);
            format!("{} buffered", seconds(buffered.seconds()))
        }
    };
    format!("session {} gets seg {}: {effect}", grouped(segment.session), segment.index + 1)
}

fn departure(log: &EventLog, number: u32) -> String {
    let how =
        log.session(number).departure.as_ref().map(|(viewing, wait)| match viewing.abandoned {
            true => format!("abandons after waiting {}", wait.length),
            false => {
                format!("leaves: played {}, {}", viewing.played, counted(viewing.stalls, "stall"))
            }
        });
    format!("session {} {}", grouped(number), how.unwrap_or_default())
}

fn sentence(event: Simple, log: &EventLog) -> String {
    match event {
        Simple::Assigned { gap: 0.0 } => "assigned: proven optimal".to_owned(),
        Simple::Assigned { gap } => {
            format!("assigned: within {}% of the optimum", rounded(gap * 100.0, 2))
        }
        Simple::Handover { session, from, to } => {
            let [from, to] = [from, to].map(|station| &log.world.network().station(station).name);
            format!("session {} has moved from station {from} to {to}", grouped(session))
        }
        Simple::Period { period } => format!("period {period} begins"),
        Simple::Close {} if log.is_playback() => "the last session has begun".to_owned(),
        Simple::Close {} => "the last request has arrived".to_owned(),
    }
}

/// How full something is.
pub(super) struct Gauge {
    /// `None` without a finite limit.
    pub share: Option<f64>,
    pub label: String,
}

/// One server at the current event. All of its text is safe for a terminal.
pub(super) struct ServerView {
    pub name: String,
    pub has_failed: bool,
    pub storage: Gauge,
    pub transcoder: Gauge,
    pub copy_count: usize,
    /// How `copies` are ordered.
    pub order: &'static str,
    pub copies: Vec<String>,
    pub stream_count: usize,
    /// Those that it transcodes, then the others whose home it is.
    pub streams: Vec<String>,
}

impl Debugger {
    /// With the copies and streams at the positions `listed`.
    pub(super) fn server(&self, id: ServerId, listed: Range<usize>) -> ServerView {
        let log = &self.log;
        let network = self.log.world.network();
        let server = network.server(id);
        let unit = network.budget_unit();
        let used = self.now.used(id);
        let load = self.now.load(id);
        let copies = self.now.first_copies(id, listed.end, log);
        let at_home = self
            .now
            .streams()
            .filter(|stream| stream.request.home == id && stream.delivery.transcoder != Some(id));
        let streams: Vec<&Stream> = self.now.transcodes(id).chain(at_home).collect();
        let order = self.now.order(id, log);
        let copy_line = |copy: &&HeldCopy| {
            let value = copy.rank.and_then(|rank| match order {
                Order::Value => {
                    Some(format!(", {}", value_text(rank.key, log.header.parts.value_unit())))
                }
                _ => (rank.key != 0.0).then(|| format!(", key {}", figure(rank.key))),
            });
            format!(
                "{}, {}{}",
                copy_name(log, copy.video, copy.version),
                copy.size,
                value.unwrap_or_default()
            )
        };
        let stream_line = |stream: &&Stream| {
            let cost = (stream.delivery.transcoder == Some(id))
                .then(|| format!(", {}", unit.amount(stream.delivery.cost)));
            let copy = log
                .is_playback()
                .then(|| format!(" of {}", copy_name(log, stream.video, stream.request.version)));
            // Another server's transcode is only a part of the home's fetch.
            let transcoder = stream.delivery.transcoder.filter(|&server| server == id);
            let here = Stream { delivery: Delivery { transcoder, ..stream.delivery }, ..**stream };
            format!(
                "request {} {}{}{}, {}",
                grouped(stream.request.id),
                stream.delivery.outcome,
                copy.unwrap_or_default(),
                cost.unwrap_or_default(),
                until(held_until(log, &here, self.now.position).map(Time::seconds))
            )
        };
        let price = self.price(id).map(|price| format!(", price {price}")).unwrap_or_default();
        let safe = |text: String| printable(&text).into_owned();
        let has_failed = self.now.network().has_failed(id);
        ServerView {
            name: safe(server.name.clone()),
            has_failed,
            storage: Gauge {
                share: (server.storage != Bytes::UNLIMITED && server.storage.0 > 0)
                    .then(|| (used.0 as f64 / server.storage.0 as f64).min(1.0)),
                label: format!("{used} of {}", server.storage),
            },
            transcoder: Gauge {
                share: server.budget.finite().map(|limit| (load as f64 / limit as f64).min(1.0)),
                label: match server.budget.limit() {
                    Some(0) => "none".to_owned(),
                    Some(limit) => {
                        format!("{} of {}{price}", unit.number(load), unit.amount(limit))
                    }
                    None => format!("{} of unlimited{price}", unit.amount(load)),
                },
            },
            copy_count: self.now.copies(id).len(),
            order: match order {
                Order::Value => "lowest value first",
                Order::NextVictim => "next victim first",
                Order::LastRank => "lowest rank at its last use first",
                Order::LastUse => "by last use; the next victim is unknown",
                Order::Loaded => "as loaded; a plan evicts none",
            },
            copies: copies.iter().skip(listed.start).map(copy_line).map(safe).collect(),
            stream_count: streams.len(),
            streams: streams
                .iter()
                .take(listed.end)
                .skip(listed.start)
                .map(stream_line)
                .map(safe)
                .collect(),
        }
    }

    /// The charge for a typical transcode, as the last request found it.
    pub(super) fn price(&self, server: ServerId) -> Option<Time> {
        let last = Some(self.log.arrived(self.now.position) as u32).filter(|&id| id > 0)?;
        self.log.annotations.prices.of(last).get(server.index()).copied()
    }
}

pub(super) fn figure(value: f64) -> String {
    match value.abs() {
        0.0 => "0".to_owned(),
        size if !(1e-4..1e18).contains(&size) => format!("{value:.2e}"),
        _ if value.fract() == 0.0 && value > 0.0 => grouped(value as u64),
        _ => rounded(value, 4),
    }
}
