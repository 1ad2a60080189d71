//! Why one request went as it did.
//!
//! The options and their obstacles are the engine's own, from the trace. Nothing here schedules.

use serde::Serialize;

use super::charges::ChargeComparison;
use super::redirects::ExplainedRedirect;
use super::replay::ReplayState;
use crate::model::{Bitrate, LinkId, Obstacle, Outcome, ServerId, Stream, Time, Version, VideoId};
use crate::text::rounded;
use crate::trace::{CopyChange, Entry, EventLog, OptionRecord, RequestRecord, StoringVerdict};

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Explanation {
    pub policy: String,
    pub request: u64,
    pub t: f64,
    pub counted: bool,
    pub station: String,
    pub home: String,
    pub video: String,
    pub version: usize,
    pub outcome: &'static str,
    pub source: Option<String>,
    pub transcoder: Option<String>,
    pub blocked: bool,
    pub rule: String,
    pub startup_delay_ms: Option<f64>,
    pub delivery_delay_s: Option<f64>,
    /// The video that the user accepted in place of their own.
    pub played: Option<String>,
    pub declined: Vec<String>,
    pub budget_unit: String,
    pub options: Vec<ExplainedOption>,
    /// The offers that did not fit, and the one accepted.
    pub offers: Vec<ExplainedOption>,
    /// The streams that were moved for it. Its options are as those moves left them.
    pub made_room: Vec<ExplainedRedirect>,
    /// The later moves of its own stream.
    pub redirects: Vec<ExplainedRedirect>,
    pub verdict: Option<StoringVerdict>,
    /// Of each `value`, if it is known.
    pub value_unit: Option<&'static str>,
    /// What was dropped, evicted and stored as a result.
    pub changes: Vec<CopyEvent>,
    /// Whether the trace ends so soon that `changes` may lack some.
    pub cut_off: bool,
    /// For a miss: the last time that a copy which could have served it left a cache.
    pub last_removal: Option<CopyEvent>,
    /// For a miss: what else is known about the copies of this video.
    pub remarks: Vec<String>,
}

/// What became of one option.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct ExplainedOption {
    /// Of an offer.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub video: Option<String>,
    pub outcome: &'static str,
    pub source: Option<String>,
    pub source_version: usize,
    pub transcoder: Option<String>,
    pub delay_ms: f64,
    pub cost: Option<u64>,
    pub charge_ms: Option<f64>,
    pub taken: bool,
    pub obstacle: Option<&'static str>,
    pub reason: String,
    /// The streams that held the budget or the link that it lacked.
    pub held_by: Vec<Holder>,
    #[serde(skip)]
    pub cost_text: Option<String>,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Holder {
    pub request: u64,
    pub video: String,
    pub version: usize,
    /// In the budget's unit, or on a link in bits a second.
    pub holds: u64,
    pub ends: f64,
    #[serde(skip)]
    pub holds_text: String,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct CopyEvent {
    pub t: f64,
    pub event: &'static str,
    pub server: String,
    pub video: String,
    pub version: usize,
    pub bytes: u64,
    /// What a curator last said that the copy is worth.
    pub value: Option<f64>,
    /// `None` when a new plan caused it.
    pub caused_by: Option<Cause>,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Cause {
    pub request: u32,
    pub video: String,
    pub version: usize,
}

/// A request, and the state that it found.
struct Arrival<'a> {
    log: &'a EventLog,
    before: &'a ReplayState,
    record: &'a RequestRecord,
}

impl Explanation {
    pub(super) fn of(log: &EventLog, before: &ReplayState, id: u32) -> Self {
        let record = log.request(id);
        let catalog = log.world.catalog();
        let arrival = Arrival { log, before, record };
        let stream = &record.stream;
        let Stream { request, delivery, .. } = stream;
        let if_served = |value: f64| (delivery.outcome != Outcome::Rejected).then_some(value);
        let is_miss = !delivery.outcome.is_hit() || stream.is_recommended();
        let later = &log.events[record.event as usize + 1..];
        let own = later.iter().map_while(|(time, entry)| match entry {
            Entry::Copy(copy) if copy.cause() == Some(id) => Some(arrival.copy_event(*time, copy)),
            _ => None,
        });
        let changes: Vec<CopyEvent> = own.collect();
        let last_removal = is_miss.then(|| arrival.last_removal()).flatten();
        let moved = |redirect| ExplainedRedirect::of(log, redirect);
        let mut redirects: Vec<ExplainedRedirect> = log.redirects_of(record).map(moved).collect();
        redirects.reverse();
        Self {
            policy: log.header.policy.clone(),
            request: request.id,
            t: request.time.seconds(),
            counted: request.counted,
            station: log.world.network().station(request.station).name.clone(),
            home: arrival.name(request.home),
            video: catalog.name(request.video).into_owned(),
            version: request.version.number(),
            outcome: delivery.outcome.name(),
            source: delivery.source.map(|server| arrival.name(server)),
            transcoder: delivery.transcoder.map(|server| arrival.name(server)),
            blocked: record.blocked,
            rule: log.rule(record).to_owned(),
            startup_delay_ms: if_served(stream.startup_delay().millis()),
            delivery_delay_s: if_served(stream.delivery_delay().seconds()),
            played: stream.is_recommended().then(|| catalog.name(stream.video).into_owned()),
            declined: log
                .declined(record)
                .iter()
                .map(|&video| catalog.name(video).into_owned())
                .collect(),
            budget_unit: log.header.network.budget_unit.clone(),
            options: log
                .charged_options(record)
                .map(|(option, charge)| arrival.option(request.video, option, charge))
                .collect(),
            offers: (log.annotations.offers.of(id).iter())
                .map(|(video, offer)| arrival.option(*video, offer, None))
                .collect(),
            made_room: log.redirects_making_room(id).map(moved).collect(),
            redirects,
            verdict: log.annotations.verdicts.of(id).first().cloned(),
            value_unit: log.header.parts.value_unit(),
            cut_off: changes.len() == later.len(),
            changes,
            remarks: if is_miss { arrival.remarks(last_removal.is_some()) } else { Vec::new() },
            last_removal,
        }
    }
}

impl Arrival<'_> {
    fn name(&self, server: ServerId) -> String {
        self.log.server_name(server).to_owned()
    }

    fn option(
        &self,
        video: VideoId,
        option: &OptionRecord,
        charge: Option<Time>,
    ) -> ExplainedOption {
        let Stream { request, delivery, .. } = &self.record.stream;
        let transcoder = option.outcome.transcoder(request.home, option.source);
        let taken = video == self.record.stream.video
            && (option.outcome, option.source) == (delivery.outcome, delivery.source);
        let comparison =
            charge.and_then(|charge| ChargeComparison::of(self.log, self.record, option, charge));
        let (reason, held_by) = match (option.obstacle, transcoder) {
            _ if taken => {
                let paid = comparison
                    .filter(ChargeComparison::pays)
                    .map(|comparison| comparison.to_string());
                let facts = [Some("taken".to_owned()), paid, self.left_afterwards(option)];
                (Vec::from_iter(facts.into_iter().flatten()).join("; "), Vec::new())
            }
            (Some(Obstacle::Transcoder), Some(server)) => self.full_transcoder(server, option.cost),
            (Some(Obstacle::Link(link)), _) => self.full_link(link, option.moved_bitrate),
            (Some(_), _) => ("slower than the origin, whose path has room".to_owned(), Vec::new()),
            (None, _) => (self.passed_over(option, comparison), Vec::new()),
        };
        ExplainedOption {
            video: (video != request.video)
                .then(|| self.log.world.catalog().name(video).into_owned()),
            outcome: option.outcome.name(),
            source: option.source.map(|server| self.name(server)),
            source_version: option.source_version.number(),
            transcoder: transcoder.map(|server| self.name(server)),
            delay_ms: option.delay.millis(),
            cost: transcoder.map(|_| option.cost),
            cost_text: transcoder
                .map(|_| self.log.world.network().budget_unit().amount(option.cost)),
            charge_ms: charge.map(Time::millis),
            taken,
            obstacle: option.obstacle.filter(|_| !taken).map(Obstacle::name),
            reason,
            held_by,
        }
    }

    fn left_afterwards(&self, option: &OptionRecord) -> Option<String> {
        let network = self.log.world.network();
        let server = option.outcome.transcoder(self.record.stream.request.home, option.source)?;
        let left = network
            .server(server)
            .budget
            .limit()?
            .checked_sub(self.before.load(server).saturating_add(option.cost))?;
        Some(format!(
            "leaves {} on server {}",
            network.budget_unit().amount(left),
            self.name(server)
        ))
    }

    fn passed_over(&self, option: &OptionRecord, comparison: Option<ChargeComparison>) -> String {
        let stream = &self.record.stream;
        let taken = stream.delivery.backhaul.delay();
        let difference = match option.delay.cmp(&taken) {
            _ if stream.is_recommended() => return "fits, but the user took an offer".to_owned(),
            _ if stream.delivery.outcome == Outcome::Rejected => {
                return "fits, but the scheduler took no option".to_owned();
            }
            std::cmp::Ordering::Greater => format!("{} slower", option.delay - taken),
            std::cmp::Ordering::Equal => "as fast".to_owned(),
            std::cmp::Ordering::Less => format!("{} faster", taken - option.delay),
        };
        let facts: Vec<String> =
            std::iter::once(difference).chain(self.left_afterwards(option)).collect();
        let lost = format!("but lost by the rule: {}", facts.join(", "));
        match comparison {
            Some(comparison) if comparison.pays() => format!("fits, and {comparison}, {lost}"),
            Some(comparison) => format!("fits, but {comparison}"),
            None => format!("fits, {lost}"),
        }
    }

    fn holder(&self, stream: &Stream, holds: u64, holds_text: String) -> Holder {
        let video = self.log.world.catalog().name(stream.video).into_owned();
        Holder {
            request: stream.request.id,
            video,
            version: stream.request.version.number(),
            holds,
            holds_text,
            ends: stream.ends.seconds(),
        }
    }

    fn full_transcoder(&self, server: ServerId, cost: u64) -> (String, Vec<Holder>) {
        let network = self.log.world.network();
        let unit = network.budget_unit();
        let name = self.name(server);
        let reason = match network.server(server).budget.finite() {
            Some(limit) => format!(
                "server {name}: {} of {} in use, needs {}",
                unit.number(self.before.load(server)),
                unit.amount(limit),
                unit.number(cost)
            ),
            None => format!("server {name} has no transcoder"),
        };
        (
            reason,
            self.before
                .transcodes(server)
                .map(|stream| {
                    self.holder(stream, stream.delivery.cost, unit.amount(stream.delivery.cost))
                })
                .collect(),
        )
    }

    fn full_link(&self, link: LinkId, moved: Bitrate) -> (String, Vec<Holder>) {
        let network = self.log.world.network();
        let on_link = |stream: &Stream| {
            let (_, bitrate) = network
                .demands(&stream.request, stream.bitrate, &stream.delivery)
                .find(|&(other, _)| other == link)?;
            Some(self.holder(stream, bitrate.0, bitrate.to_string()))
        };
        let holders: Vec<Holder> = self.before.streams().filter_map(on_link).collect();
        let (kind, [a, b]) = network.describe_link(link);
        let needed = if kind == "access" { self.record.stream.bitrate } else { moved };
        let [used, capacity, needed] = [
            holders.iter().map(|holder| holder.holds as f64).sum(),
            network.links[link.index()].capacity.0 as f64,
            needed.0 as f64,
        ]
        .map(|bits| rounded(bits / 1e6, 4));
        (
            format!("{kind} link {a} – {b}: {used} of {capacity} Mbps in use, needs {needed}"),
            holders,
        )
    }

    /// Why the policy could not serve the request from such a copy, if it could not.
    fn why_unusable(&self, server: ServerId, version: Version) -> Option<&'static str> {
        let request = &self.record.stream.request;
        let parts = &self.log.header.parts;
        match (version.cmp(&request.version), server == request.home) {
            (std::cmp::Ordering::Less, _) => Some("which is too low"),
            (std::cmp::Ordering::Greater, _) if !parts.transcode => {
                Some("but the policy does not transcode")
            }
            (_, false) if !parts.peers => Some("but the policy does not use peers"),
            (_, false) if self.log.world.network().peer_route(request.home, server).is_none() => {
                Some("but it is out of reach")
            }
            _ => None,
        }
    }

    fn last_removal(&self) -> Option<CopyEvent> {
        let video = self.record.stream.request.video;
        let is_lost = |copy: &CopyChange| {
            copy.video == video
                && !copy.change.adds()
                && self.why_unusable(copy.server, copy.version).is_none()
                && !self.before.holds(copy.server, video, copy.version)
        };
        self.log.events[..self.record.event as usize].iter().rev().find_map(|(time, entry)| {
            match entry {
                Entry::Copy(copy) if is_lost(copy) => Some(self.copy_event(*time, copy)),
                _ => None,
            }
        })
    }

    fn remarks(&self, was_removed: bool) -> Vec<String> {
        let world = &self.log.world;
        let video = self.record.stream.request.video;
        let copies = world
            .network()
            .servers()
            .flat_map(|server| world.catalog().versions().map(move |version| (server, version)));
        let held = copies.filter(|&(server, version)| self.before.holds(server, video, version));
        let useless = held.filter_map(|(server, version)| {
            Some(format!(
                "server {} holds version {}, {}",
                self.name(server),
                version.number(),
                self.why_unusable(server, version)?
            ))
        });
        let had_none = !was_removed
            && self.log.options(self.record).iter().all(|option| option.source.is_none());
        let never = if self.log.header.parts.placement.is_some() {
            "the plan has no copy that could serve it"
        } else {
            "no copy that could serve it has been stored yet"
        };
        had_none.then(|| never.to_owned()).into_iter().chain(useless).collect()
    }

    fn value(&self, copy: &CopyChange) -> Option<f64> {
        let CopyChange { server, video, version, .. } = *copy;
        if copy.change.adds() {
            return Some(self.log.rank_of(copy)?.key);
        }
        let fresh = self.log.annotations.values.of(copy.cause()?).iter().find(|valued| {
            (valued.server, valued.video, valued.version) == (server, video, version)
        });
        let earlier = || Some(self.before.find(server, video, version)?.rank?.key);
        fresh.map(|valued| valued.value).or_else(earlier)
    }

    fn copy_event(&self, time: Time, copy: &CopyChange) -> CopyEvent {
        let catalog = self.log.world.catalog();
        let cause = |request: u32| {
            let stream = &self.log.request(request).stream;
            Cause {
                request,
                video: catalog.name(stream.video).into_owned(),
                version: stream.request.version.number(),
            }
        };
        CopyEvent {
            t: time.seconds(),
            event: copy.change.name(),
            server: self.name(copy.server),
            video: catalog.name(copy.video).into_owned(),
            version: copy.version.number(),
            bytes: self.log.size_of(copy).0,
            value: self.value(copy).filter(|_| self.log.is_curated()),
            caused_by: copy.cause().map(cause),
        }
    }
}
