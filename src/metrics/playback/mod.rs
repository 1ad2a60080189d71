//! Folds the events of playback into sums, and those into figures.

mod samples;
mod summary;
mod tally;

pub(crate) use samples::SessionSample;
pub(crate) use summary::PlaybackFigures;
pub(super) use summary::{JOIN_TIME, REBUFFER_RATIO, in_parts};
pub(super) use tally::Tally;

use self::samples::Samples;

use super::Collector;
use super::delays::Delays;
use crate::model::{
    Asked, Cause, Departure, Download, FetchStep, Fetching, Interruption, LinkId, Outcome, Retry,
    ServerId, Session, StationId, Time, Traffic, Version, World,
};

/// A running transcode's load is its cost times its speed, which a gauge keeps in these parts.
pub(super) const LOAD_SCALE: f64 = 1e6;
/// A session's rebuffer ratio is kept in these parts.
const RATIO_SCALE: f64 = 1e9;

#[derive(Clone, Debug)]
pub(super) struct PlaybackSums {
    transcode_speed: f64,
    /// By home, then version. A session's own figures stand under the first version.
    tallies: Vec<Tally>,
    genres: Vec<Tally>,
    /// By server: the cost of its running transcodes, and the stalled time that went on them.
    running: Vec<u64>,
    stalled_on: Vec<Time>,
    join_times: Delays,
    rebuffer_ratios: Delays,
    samples: Samples,
    /// So far: the stalls that have ended, and what will be played of the segments that arrived.
    pub stalled_s: f64,
    pub played_s: f64,
}

impl PlaybackSums {
    pub fn new(world: &World, transcode_speed: f64) -> Self {
        let catalog = world.catalog();
        let servers = world.network().servers.len();
        Self {
            transcode_speed,
            tallies: vec![Tally::default(); servers * catalog.version_count],
            genres: vec![Tally::default(); catalog.genres.names.len()],
            running: vec![0; servers],
            stalled_on: vec![Time::ZERO; servers],
            join_times: Delays::default(),
            rebuffer_ratios: Delays::default(),
            samples: Samples::default(),
            stalled_s: 0.0,
            played_s: 0.0,
        }
    }

    /// Calls `add` on every tally that something of `session` at `home` belongs to.
    #[inline]
    fn count(
        &mut self,
        session: &Session,
        (home, version): (ServerId, Version),
        world: &World,
        add: impl Fn(&mut Tally),
    ) {
        let catalog = world.catalog();
        add(&mut self.tallies[home.index() * catalog.version_count + version.index()]);
        for genre in catalog.genres.of(session.video) {
            add(&mut self.genres[genre.index()]);
        }
    }

    pub fn rejected(&self) -> u64 {
        self.tallies.iter().map(Tally::rejected).sum()
    }

    fn stall(&mut self, length: Time, causes: &[(Cause, Time)]) {
        self.stalled_s += length.seconds();
        for &(cause, time) in causes {
            if let Some(server) = cause.transcoder() {
                self.stalled_on[server.index()] = self.stalled_on[server.index()] + time;
            }
        }
    }
}

impl Collector {
    pub(super) fn begin_session(&mut self, time: Time, session: &Session, world: &World) {
        if session.counted && self.opened.is_none() {
            self.open(time);
        }
        self.sample_until(time);
        let home = world.network().station(session.station).home;
        self.servers[home.index()].streams.raise(time, 1);
        self.streams.now += 1;
        if let Some(sums) = self.playback.as_mut().filter(|_| session.counted) {
            sums.samples.begin(session);
            self.streams.note_peak();
        }
    }

    #[inline]
    pub(super) fn ask(&mut self, time: Time, asked: &Asked<'_>, world: &World) {
        self.sample_until(time);
        let Some(sums) = self.playback.as_mut().filter(|_| asked.session.counted) else { return };
        let stream = asked.served.stream;
        let request = &stream.request;
        sums.count(asked.session, (request.home, request.version), world, |tally| tally.ask(asked));
        if let Some(retry) = asked.retries {
            let is_dropped = stream.delivery.outcome == Outcome::Rejected;
            self.dropped += u64::from(is_dropped && matches!(retry, Retry::Interrupted(_)));
        } else if !asked.is_prefetch {
            self.misses_and_hits[usize::from(stream.delivery.outcome.is_hit())] += 1;
            if asked.served.blocked {
                self.servers[request.home.index()].blocked += 1;
            }
        }
    }

    pub(super) fn interrupt_fetch(&mut self, interruption: &Interruption<'_>, world: &World) {
        let session = interruption.session.filter(|session| session.counted);
        if let Some((sums, session)) = self.playback.as_mut().zip(session) {
            let request = &interruption.stream.request;
            let place = (request.home, request.version);
            sums.count(session, place, world, |tally| tally.interrupt(interruption));
        }
    }

    #[inline]
    pub(super) fn fetch(&mut self, time: Time, fetching: &Fetching<'_>, world: &World) {
        let delivery = &fetching.stream.delivery;
        let starts = match fetching.step {
            FetchStep::TranscodeStart => true,
            FetchStep::TranscodeEnd => false,
            FetchStep::LastByte => return self.counts_evictions = fetching.session.counted,
            FetchStep::TransferStart | FetchStep::TransferEnd => return,
        };
        self.sample_until(time);
        let (Some(sums), Some(server)) = (&mut self.playback, delivery.transcoder) else { return };
        let running = &mut sums.running[server.index()];
        let gauges = &mut self.servers[server.index()];
        if starts {
            *running += delivery.cost;
            gauges.transcodes.raise(time, 1);
            self.transcodes.now += 1;
        } else {
            *running -= delivery.cost;
            gauges.transcodes.lower(time, 1);
            self.transcodes.now -= 1;
        }
        if fetching.session.counted {
            self.transcodes.note_peak();
        }
        let budget = world.network().server(server).budget.finite().unwrap_or(0) as f64;
        let load = budget.min(*running as f64 * sums.transcode_speed);
        gauges.load.set(time, (load * LOAD_SCALE).round() as u64);
    }

    #[inline]
    pub(super) fn download(&mut self, time: Time, download: &Download<'_>, world: &World) {
        self.sample_until(time);
        let Some(sums) = self.playback.as_mut().filter(|_| download.session.counted) else {
            return;
        };
        sums.count(download.session, (download.home, download.version), world, |tally| {
            tally.download(time, download)
        });
        sums.samples.download(time, download);
        sums.played_s += download.played.seconds();
        if !download.is_first {
            sums.stall(download.waited, download.causes);
        }
        self.delays.record(download.started - download.asked);
    }

    pub(super) fn hand_over(&mut self, time: Time, stations: [StationId; 2], world: &World) {
        self.sample_until(time);
        let [from, to] = stations.map(|station| world.network().station(station).home.index());
        self.servers[from].streams.lower(time, 1);
        self.servers[to].streams.raise(time, 1);
    }

    pub(super) fn leave(&mut self, time: Time, departure: &Departure<'_>, world: &World) {
        let Departure { session, station, viewing, waited, causes } = *departure;
        self.sample_until(time);
        let home = world.network().station(session.station).home;
        self.servers[world.network().station(station).home.index()].streams.lower(time, 1);
        self.streams.now -= 1;
        let Some(sums) = self.playback.as_mut().filter(|_| session.counted) else { return };
        sums.count(session, (home, Version::default()), world, |tally| tally.leave(viewing));
        self.handovers += viewing.handovers;
        sums.samples.leave(time, departure);
        sums.join_times.record(viewing.join_time.unwrap_or(waited));
        if viewing.join_time.is_some() {
            sums.stall(waited, causes);
        }
        if let Some(ratio) = viewing.rebuffer_ratio() {
            sums.rebuffer_ratios.record(in_parts(ratio));
        }
    }

    #[inline]
    pub fn carry(&mut self, time: Time, link: LinkId, traffic: Traffic) {
        self.sample_until(time);
        let gauge = &mut self.links[link.index()];
        match traffic {
            Traffic::Rate(rate) => {
                gauge.set(time, (rate + 0.5) as u64);
                gauge.note_peak();
            }
            Traffic::Burst(bytes) => {
                gauge.add_area(u128::from(bytes.0) * 8 * u128::from(Time::SECOND.0))
            }
        }
    }
}
