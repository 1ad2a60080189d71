//! Why each option of a request was taken, passed over or out of reach.

use serde::Serialize;

use super::Arrival;
use super::charges::ChargeComparison;
use crate::model::{Bitrate, LinkId, Obstacle, Outcome, ServerId, Stream, Time, VideoId};
use crate::stepper::links::{link_name, megabits};
use crate::stepper::views::held_until;
use crate::trace::OptionRecord;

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
    #[serde(skip_serializing_if = "Option::is_none")]
    pub segment: Option<u32>,
    pub version: usize,
    /// In the budget's unit, or on a link in bits a second.
    pub holds: u64,
    /// `None` if a trace under playback is cut off before.
    pub ends: Option<f64>,
    #[serde(skip)]
    pub holds_text: String,
}

impl Arrival<'_> {
    pub(super) fn option(
        &self,
        video: VideoId,
        option: &OptionRecord,
        charge: Option<Time>,
    ) -> ExplainedOption {
        let Stream { request, delivery, .. } = &self.record.stream;
        let transcoder = option.outcome.transcoder(request.home, option.source);
        let taken = video == self.record.stream.video
            && (option.outcome, option.source) == (delivery.outcome, delivery.source);
        let comparison = charge.and_then(|charge| ChargeComparison::of(self, option, charge));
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
            (Some(_), _) if self.log.is_playback() => {
                ("slower than the origin".to_owned(), Vec::new())
            }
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
            _ if stream.delivery.outcome == Outcome::DelayedHit => {
                return "fits, but a fetch was there to join".to_owned();
            }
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
        let video = self.log.video_name(stream.video).into_owned();
        Holder {
            request: stream.request.id,
            video,
            segment: self.log.segment_number(stream.video),
            version: stream.request.version.number(),
            holds,
            holds_text,
            ends: held_until(self.log, stream, self.before.position).map(Time::seconds),
        }
    }

    fn full_transcoder(&self, server: ServerId, cost: u64) -> (String, Vec<Holder>) {
        let network = self.log.world.network();
        let unit = network.budget_unit();
        let name = self.name(server);
        let headroom = |limit: u64| {
            let headroom = self.log.header.parts.others.headroom?;
            let usable = unit.number((limit as f64 / headroom) as u64);
            Some(format!("; a headroom of {headroom} allows {usable}"))
        };
        let reason = match network.server(server).budget.finite() {
            _ if self.before.network().has_failed(server) => format!("server {name} has failed"),
            Some(limit) => format!(
                "server {name}: {} of {} in use, needs {}{}",
                unit.number(self.before.load(server)),
                unit.amount(limit),
                unit.number(cost),
                headroom(limit).unwrap_or_default()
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
        let network = self.before.network();
        let on_link = |stream: &Stream| {
            let (_, bitrate) = network
                .demands(&stream.request, stream.bitrate, &stream.delivery)
                .find(|&(other, _)| other == link)?;
            Some(self.holder(stream, bitrate.0, bitrate.to_string()))
        };
        let holders: Vec<Holder> = self.before.streams().filter_map(on_link).collect();
        let (kind, _) = network.describe_link(link);
        let needed = if kind == "access" { self.record.stream.bitrate } else { moved };
        let [used, capacity, needed] = [
            holders.iter().map(|holder| holder.holds as f64).sum(),
            network.links[link.index()].capacity.0 as f64,
            needed.0 as f64,
        ]
        .map(megabits);
        (
            format!(
                "{}: {used} of {capacity} Mbps in use, needs {needed}",
                link_name(self.log, link)
            ),
            holders,
        )
    }
}
