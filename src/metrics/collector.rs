//! Folds a run's events into running sums. A trace's events fold the same way.

use super::delays::Delays;
use super::gauge::Gauge;
use super::intervals::{Meter, Ruler};
use super::playback::{LOAD_SCALE, PlaybackSums};
use super::summary::Window;
use super::tally::{Sums, Tally};
use super::timeline::{Sampler, Totals, followed_links};
use crate::model::{
    Bitrate, Event, LinkId, Outcome, Redirect, Request, Served, Stream, Time, World,
};

/// What is counted for each server.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct ServerSums {
    pub load: Gauge,
    pub transcodes: Gauge,
    /// Those whose home it is.
    pub streams: Gauge,
    pub blocked: u64,
    pub evictions: u64,
}

/// How many there are now, and the most that a counted request has left.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Running {
    pub now: u64,
    pub peak: u64,
}

impl Running {
    #[inline(always)]
    pub fn note_peak(&mut self) {
        if self.now > self.peak {
            std::hint::cold_path();
            self.peak = self.now;
        }
    }
}

/// The proven gap of the `optimal` scheduler, over time.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Gap {
    level: f64,
    since: Time,
    before: f64,
}

impl Gap {
    /// Level × nanoseconds since the window opened.
    pub fn integral(self, time: Time) -> f64 {
        self.before + self.level * (time - self.since).0 as f64
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Collector {
    /// As it was built, before any outage.
    pub(super) world: World,
    /// By home, then version.
    pub(super) tallies: Vec<Tally>,
    pub(super) genres: Vec<Tally>,
    pub(super) servers: Vec<ServerSums>,
    pub(super) links: Vec<Gauge>,
    pub(super) delays: Delays,
    pub(super) placement_bytes: f64,
    pub(super) streams: Running,
    pub(super) transcodes: Running,
    pub(super) redirects: u64,
    pub(super) interrupted: u64,
    pub(super) dropped: u64,
    pub(super) handovers: u64,
    pub(super) gap: Option<Gap>,
    /// Moved since the last `Assigned`.
    moved: Vec<Stream>,
    /// From the first counted request on.
    pub(super) opened: Option<(Time, Sampler)>,
    /// The figures over time, fixed when the last request has arrived.
    pub(super) closed: Option<Window>,
    pub(super) meters: Vec<Meter>,
    /// The links whose load the timeline follows.
    pub(super) followed_links: Vec<LinkId>,
    /// The last instant before the sampler or a meter must read the gauges.
    pub(super) next_sample: Time,
    pub(super) misses_and_hits: [u64; 2],
    /// Whether the request or the fetch whose evictions come next is counted.
    pub(super) counts_evictions: bool,
    pub(super) playback: Option<Box<PlaybackSums>>,
}

impl Collector {
    pub fn new(world: &World) -> Self {
        let catalog = world.catalog();
        let network = world.network();
        Self {
            world: world.clone(),
            tallies: vec![Tally::default(); network.servers.len() * catalog.version_count],
            genres: vec![Tally::default(); catalog.genres.names.len()],
            servers: vec![ServerSums::default(); network.servers.len()],
            links: vec![Gauge::default(); network.links.len()],
            delays: Delays::default(),
            placement_bytes: 0.0,
            streams: Running::default(),
            transcodes: Running::default(),
            redirects: 0,
            interrupted: 0,
            dropped: 0,
            handovers: 0,
            gap: None,
            moved: Vec::new(),
            opened: None,
            closed: None,
            meters: Vec::new(),
            followed_links: Vec::new(),
            next_sample: Time::NEVER,
            misses_and_hits: [0; 2],
            counts_evictions: false,
            playback: None,
        }
    }

    pub fn of_playback(world: &World, transcode_speed: f64) -> Self {
        Self {
            playback: Some(Box::new(PlaybackSums::new(world, transcode_speed))),
            ..Self::new(world)
        }
    }

    /// Also measures the load on links over time, and all loads in the intervals of each ruler.
    pub fn over_time(self, rulers: &[Ruler]) -> Self {
        Self {
            meters: rulers.iter().copied().map(Meter::new).collect(),
            followed_links: followed_links(self.world.network()),
            ..self
        }
    }

    #[inline(always)]
    pub fn fold(&mut self, time: Time, event: &Event<'_>, world: &World) {
        match event {
            Event::Request(served) => self.request(time, served, world),
            Event::End(stream) => self.end(time, stream, world),
            Event::Redirect(redirect) => self.redirect(time, redirect, world),
            Event::Assigned { gap } => self.assigned(time, *gap, world),
            Event::Evict(copy) => {
                self.servers[copy.server.index()].evictions += u64::from(self.counts_evictions)
            }
            Event::Load(copy) => self.placement_bytes += copy.size.0 as f64,
            Event::Close => {
                self.closed = Some(self.window(time));
                self.next_sample = Time::NEVER;
            }
            Event::Session(session) => self.begin_session(time, session, world),
            Event::Segment(asked) => self.ask(time, asked, world),
            Event::Fetch(fetching) => self.fetch(time, fetching, world),
            Event::Arrive(download) => self.download(time, download, world),
            &Event::Handover { from, to, .. } => self.hand_over(time, [from, to], world),
            Event::Leave(departure) => self.leave(time, departure, world),
            Event::Interrupt(interruption) => self.interrupt(time, interruption, world),
            Event::Resume(served) => self.resume(time, served.stream, world),
            Event::Store(_) | Event::Drop(_) | Event::Period(_) => {}
            Event::Disrupt(_) | Event::Restore(_) => {}
        }
    }

    #[inline(always)]
    pub(super) fn begin(&mut self, time: Time, stream: &Stream, world: &World) {
        self.hold(stream, world, true, |gauge, amount| gauge.raise(time, amount));
        self.streams.now += 1;
        self.transcodes.now += u64::from(stream.delivery.transcoder.is_some());
    }

    #[inline(always)]
    pub(super) fn end(&mut self, time: Time, stream: &Stream, world: &World) {
        self.sample_until(time);
        self.hold(stream, world, false, |gauge, amount| gauge.lower(time, amount));
        self.streams.now -= 1;
        self.transcodes.now -= u64::from(stream.delivery.transcoder.is_some());
    }

    #[inline(always)]
    fn request(&mut self, time: Time, served: &Served<'_>, world: &World) {
        let stream = served.stream;
        if stream.request.counted && self.opened.is_none() {
            self.open(time);
        }
        self.sample_until(time);
        let rejected = stream.delivery.outcome == Outcome::Rejected;
        if !rejected {
            self.begin(time, stream, world);
        }
        if !stream.request.counted {
            return;
        }
        self.misses_and_hits[usize::from(stream.delivery.outcome.is_hit())] += 1;
        if served.blocked {
            self.servers[stream.request.home.index()].blocked += 1;
        }
        self.count(stream, &Sums::of(stream, served.origin_delay), 1.0, world);
        if !rejected {
            self.delays.record(stream.startup_delay());
            self.streams.note_peak();
            self.transcodes.note_peak();
        }
    }

    /// Shifts the share of the stream that is still to play from its old delivery to the new.
    #[cold]
    fn redirect(&mut self, time: Time, &Redirect { stream, from }: &Redirect<'_>, world: &World) {
        let before = Stream { delivery: from, ..*stream };
        self.sample_until(time);
        self.hold(&before, world, false, |gauge, amount| gauge.lower(time, amount));
        self.hold(stream, world, false, |gauge, amount| gauge.raise(time, amount));
        self.transcodes.now += u64::from(stream.delivery.transcoder.is_some());
        self.transcodes.now -= u64::from(from.transcoder.is_some());
        self.moved.push(*stream);
        if stream.request.counted {
            let left = stream.share_left(time);
            let origin_delay = world.origin_delay(stream);
            self.count(&before, &Sums::redirected(&before, origin_delay), -left, world);
            self.count(stream, &Sums::redirected(stream, origin_delay), left, world);
            self.redirects += 1;
        }
    }

    #[cold]
    fn assigned(&mut self, time: Time, level: f64, world: &World) {
        for stream in std::mem::take(&mut self.moved) {
            self.hold(&stream, world, true, |_, _| {});
        }
        let before = self.gap.unwrap_or_default().integral(time);
        self.gap = Some(Gap { level, since: time, before });
    }

    #[inline(always)]
    pub(super) fn tally_of(&mut self, stream: &Stream, world: &World) -> &mut Tally {
        let Request { home, version, .. } = stream.request;
        &mut self.tallies[home.index() * world.catalog().version_count + version.index()]
    }

    #[inline(always)]
    pub(super) fn count(&mut self, stream: &Stream, sums: &Sums, weight: f64, world: &World) {
        self.tally_of(stream, world).sums_of(stream).add(sums, weight);
        if !self.genres.is_empty() {
            for genre in world.catalog().genres.of(stream.request.video) {
                self.genres[genre.index()].sums_of(stream).add(sums, weight);
            }
        }
    }

    /// Calls `change` on each gauge that `stream` loads, with the amount. `may_peak` is false
    /// for a fall, and for one of several changes at once.
    #[inline(always)]
    fn hold(
        &mut self,
        stream: &Stream,
        world: &World,
        may_peak: bool,
        change: impl Fn(&mut Gauge, u64),
    ) {
        // A trace without durations has such streams. They are over before they add to any sum.
        if stream.ends == stream.request.time && stream.bitrate.0 == 0 {
            return;
        }
        change(&mut self.servers[stream.request.home.index()].streams, 1);
        if let Some(server) = stream.delivery.transcoder {
            let server = &mut self.servers[server.index()];
            change(&mut server.load, stream.delivery.cost);
            change(&mut server.transcodes, 1);
        }
        let mut on_link = |link: LinkId, Bitrate(bitrate)| {
            let gauge = &mut self.links[link.index()];
            change(gauge, bitrate);
            if may_peak {
                gauge.note_peak();
            }
        };
        if stream.bitrate.0 > 0 {
            on_link(LinkId(stream.request.station.0), stream.bitrate);
        }
        let moved_bitrate = stream.delivery.moved_bitrate;
        if moved_bitrate.0 > 0 {
            world.network().for_each_link(stream.request.home, &stream.delivery, |link| {
                on_link(link, moved_bitrate)
            });
        }
    }

    #[cold]
    pub(super) fn open(&mut self, time: Time) {
        self.counts_evictions = true;
        let servers = self
            .servers
            .iter_mut()
            .flat_map(|server| [&mut server.load, &mut server.transcodes, &mut server.streams]);
        servers.chain(&mut self.links).for_each(|gauge| gauge.restart(time));
        self.gap = self.gap.map(|gap| Gap { since: time, before: 0.0, ..gap });
        let sampler = Sampler::new(time);
        self.next_sample = sampler.due().min(self.read_meters(|meter, all| meter.open(time, all)));
        self.opened = Some((time, sampler));
    }

    /// Gives when the next of them is due.
    fn read_meters(&mut self, read: impl Fn(&mut Meter, &Self)) -> Time {
        let mut meters = std::mem::take(&mut self.meters);
        meters.iter_mut().for_each(|meter| read(meter, self));
        self.meters = meters;
        self.meters.iter().map(Meter::due).min().unwrap_or(Time::NEVER)
    }

    #[inline(always)]
    pub(super) fn sample_until(&mut self, time: Time) {
        if time > self.next_sample {
            self.sample(time);
        }
    }

    #[cold]
    fn sample(&mut self, time: Time) {
        if let Some((start, mut sampler)) = self.opened.take() {
            sampler.catch_up(time, |due| self.totals(due));
            let meters_due = self.read_meters(|meter, all| meter.catch_up(time, all));
            self.next_sample = sampler.due().min(meters_due);
            self.opened = Some((start, sampler));
        }
    }

    /// For each server, those of its load, its transcodes and its streams.
    pub(super) fn integrals(&self, time: Time) -> impl Iterator<Item = [f64; 3]> {
        let load_scale = if self.playback.is_some() { LOAD_SCALE } else { 1.0 };
        self.servers.iter().map(move |server| {
            [
                server.load.integral(time) / load_scale,
                server.transcodes.integral(time),
                server.streams.integral(time),
            ]
        })
    }

    pub(super) fn totals(&self, time: Time) -> Totals {
        let [misses, hits] = self.misses_and_hits;
        let playback = self.playback.as_deref();
        let links = self.followed_links.iter().map(|link| self.links[link.index()].integral(time));
        Totals {
            requests: misses + hits,
            hits,
            rejected: playback.map_or_else(
                || self.tallies.iter().map(Tally::rejected).sum(),
                PlaybackSums::rejected,
            ),
            viewing: playback.map(|sums| [sums.stalled_s, sums.played_s]),
            integrals: self.integrals(time).collect(),
            links: links.collect(),
        }
    }
}
