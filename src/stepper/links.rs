//! How full the links are, and which of them turned a request away.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::Debugger;
use super::views::Gauge;
use crate::model::{Bitrate, FetchStep, LinkId, Obstacle, Stream};
use crate::text::{counted, listed, printable, rounded};
use crate::trace::{EventLog, RequestRecord};

const MOST_NAMED: usize = 3;
pub(super) const NO_LINKS: &str = "No link has a capacity or a load.";

/// One link at the current event. All of its text is safe for a terminal.
pub(super) struct LinkView {
    pub name: String,
    pub load: Gauge,
}

/// What one link carries.
#[derive(Clone, Copy, Default)]
struct Traffic {
    streams: usize,
    bits: f64,
}

pub(super) struct LinkState {
    id: LinkId,
    carried: Traffic,
    capacity: Option<Bitrate>,
    is_cut: bool,
}

impl LinkState {
    fn share(&self) -> Option<f64> {
        self.capacity.map(|capacity| self.carried.bits / capacity.0.max(1) as f64)
    }

    pub fn view(&self, log: &EventLog) -> LinkView {
        let used = megabits(self.carried.bits);
        let noun = if log.is_playback() { "fetch" } else { "stream" };
        let streams = counted(self.carried.streams, noun);
        let label = match self.capacity {
            _ if self.is_cut => "cut".to_owned(),
            Some(capacity) => format!("{used} of {} Mbps, {streams}", megabits(capacity.0 as f64)),
            None => format!("{used} Mbps of unlimited, {streams}"),
        };
        LinkView {
            name: printable(&link_name(log, self.id)).into_owned(),
            load: Gauge { share: self.share().map(|share| share.min(1.0)), label },
        }
    }
}

pub(super) fn megabits(bits: f64) -> String {
    rounded(bits / 1e6, 4)
}

pub(super) fn link_name(log: &EventLog, link: LinkId) -> String {
    let (kind, [a, b]) = log.world.network().describe_link(link);
    format!("{kind} link {a} – {b}")
}

/// Why the request of `record` was given none of its options.
pub(super) fn rejection(log: &EventLog, record: &RequestRecord) -> String {
    let options = log.options(record);
    if options.iter().any(|option| option.obstacle.is_none()) {
        return "the scheduler took none of the options that fit".to_owned();
    }
    // The origin's way is the last option, and the one that a request should always have.
    let mut full = Vec::new();
    for option in options.iter().rev() {
        if let Some(Obstacle::Link(link)) = option.obstacle
            && !full.contains(&link)
        {
            full.push(link);
        }
    }
    let mut names = Vec::from_iter(full.iter().take(MOST_NAMED).map(|&it| link_name(log, it)));
    names.extend((full.len() > MOST_NAMED).then(|| format!("{} more", full.len() - MOST_NAMED)));
    match names.len() {
        0 if options.is_empty() => "it had no way to a copy or to the origin".to_owned(),
        0 => "it had no way to the origin, and no transcoder had room".to_owned(),
        1 => listed(names) + " was full",
        _ => listed(names) + " were full",
    }
}

impl Debugger {
    /// Those that have a capacity or a load, or are cut. The cut and the fullest come first.
    pub(super) fn links(&self) -> Vec<LinkState> {
        let network = self.now.network();
        let traffic = self.traffic();
        // The access links come first, and carry no fetches.
        let first = if self.log.is_playback() { network.stations.len() } else { 0 };
        let all =
            network.links.iter().zip((0..).map(LinkId)).skip(first).map(|(link, id)| LinkState {
                id,
                carried: traffic.get(&id).copied().unwrap_or_default(),
                capacity: Some(link.capacity).filter(|&it| it != Bitrate::UNLIMITED),
                is_cut: network.is_cut(id),
            });
        let mut links: Vec<LinkState> =
            all.filter(|it| it.is_cut || it.capacity.is_some() || it.carried.streams > 0).collect();
        // Floats that are not negative order as their bits do.
        links.sort_by_key(|it| {
            Reverse((it.is_cut, it.share().map(f64::to_bits), it.carried.bits.to_bits()))
        });
        links
    }

    /// Under playback: the bitrates of the segments that are crossing each link.
    fn traffic(&self) -> BTreeMap<LinkId, Traffic> {
        let network = self.now.network();
        let mut traffic: BTreeMap<LinkId, Traffic> = BTreeMap::new();
        for stream in self.now.streams().filter(|stream| self.is_moving(stream)) {
            for (link, bitrate) in
                network.demands(&stream.request, stream.bitrate, &stream.delivery)
            {
                let carried = traffic.entry(link).or_default();
                carried.streams += 1;
                carried.bits += bitrate.0 as f64;
            }
        }
        traffic
    }

    /// A fetch may be waiting for its first byte, or for a transcoder.
    fn is_moving(&self, stream: &Stream) -> bool {
        self.log.segment(stream.request.id as u32).is_none_or(|segment| {
            let is_past = |step| segment.time_of(step).is_some_and(|time| time <= self.now.time);
            is_past(FetchStep::TransferStart) && !is_past(FetchStep::TransferEnd)
        })
    }
}
