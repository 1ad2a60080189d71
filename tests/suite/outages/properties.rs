//! What holds under random overlapping events, for whole videos and under playback.

use std::collections::HashMap;

use mecsim::{
    Disruption, Event, FetchStep, Observer, Outcome, Retry, Run, ServerId, Stream, Time, World,
};
use proptest::collection::vec;
use proptest::option;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;
use serde_json::{Value, json};

use crate::arbitrary::{self, Draft, POLICY, seeded};
use crate::playback::properties::{self as playback, OUTCOMES};

/// Link `n` has 2ⁿ times this latency, so a delivery's latency tells which links it crosses.
const LEAST_LATENCY_MICROS: u64 = 125;

/// A server, and another or the origin.
type Ends = (usize, Option<usize>);

fn server_count(draft: &Draft) -> usize {
    draft.0["network"]["servers"].as_array().unwrap().len()
}

fn index_of(name: &Value) -> usize {
    name.as_str().unwrap()[1..].parse().unwrap()
}

fn links_of(draft: &Draft) -> Vec<Ends> {
    let network = &draft.0["network"];
    let peers = network["links"].as_array().unwrap().iter().map(|link| &link["between"]);
    let gateways =
        (0..server_count(draft)).filter(|&it| network["servers"][it]["origin"] != "none");
    let peers = peers.map(|ends| (index_of(&ends[0]), Some(index_of(&ends[1]))));
    peers.chain(gateways.map(|server| (server, None))).collect()
}

/// Lists every link, and gives each its own latency.
fn with_telling_latencies(mut draft: Draft) -> Draft {
    let count = server_count(&draft);
    let network = &mut draft.0["network"];
    if network["links"].is_null() {
        let pairs =
            (0..count).flat_map(|b| (0..b).map(move |a| [format!("s{a}"), format!("s{b}")]));
        network["links"] = pairs.map(|ends| json!({"between": ends})).collect();
    }
    network["access"]["latency"] = json!("5 ms");
    for (position, (server, other)) in links_of(&draft).into_iter().enumerate() {
        let network = &mut draft.0["network"];
        let link = match other {
            Some(_) => &mut network["links"][position],
            None => &mut network["servers"][server]["origin"],
        };
        link["latency"] = format!("{} ms", (LEAST_LATENCY_MICROS << position) as f64 / 1e3).into();
    }
    draft
}

fn whole_videos() -> impl Strategy<Value = Draft> {
    let parts = select(vec![
        json!({}),
        json!({"eviction": "s3fifo"}),
        json!({"eviction": "arc"}),
        json!({"eviction": "w-tinylfu"}),
        json!({"eviction": "belady"}),
        json!({"scheduler": "priced", "eviction": "priced"}),
        json!({"scheduler": "optimal"}),
        json!({"peers": "path", "store": "path"}),
        json!({"store": "down", "admit": 2}),
        json!({"placement": "greedy"}),
        json!({"placement": "knapsack"}),
    ]);
    (arbitrary::scenario(), parts).prop_map(|(mut draft, parts)| {
        let policy = draft.0["policies"][0].as_object_mut().unwrap();
        if parts.get("placement").is_some() {
            policy.remove("keep");
        }
        policy.extend(parts.as_object().unwrap().clone());
        draft
    })
}

fn scenario() -> impl Strategy<Value = Draft> {
    prop_oneof![whole_videos(), playback::scenario()].prop_map(with_telling_latencies)
}

fn cut((server, other): Ends) -> Value {
    json!([format!("s{server}"), other.map_or("origin".to_owned(), |other| format!("s{other}"))])
}

pub fn with_outages() -> impl Strategy<Value = Draft> {
    let length = option::weighted(0.85, select(&[1, 10, 20, 60]));
    let event = (0..12_u32, length, 0..4_u8, any::<Index>());
    (scenario(), vec(event, 1..8)).prop_map(|(draft, events)| {
        let links = links_of(&draft);
        let event = |(tens, length, kind, which): (u32, Option<u32>, u8, Index)| {
            let mut event = match kind {
                0 | 1 => json!({"fail": format!("s{}", which.index(server_count(&draft))), "wipe": kind == 0}),
                _ => json!({"cut": cut(*which.get(&links))}),
            };
            event["at"] = format!("{} s", 10 * tens).into();
            event["for"] = length.map(|seconds| format!("{seconds} s")).into();
            event
        };
        let events = events.into_iter().map(event).collect();
        draft.clone().with("events", events)
    })
}

/// Follows the outages by the events alone, and fails if anything uses what is down.
#[derive(Default)]
struct Auditor {
    links: Vec<Ends>,
    now: Time,
    failures: HashMap<usize, u32>,
    cuts: HashMap<Ends, u32>,
    /// Streams or fetches by their request, each with whether it still needs its source and links.
    open: HashMap<u64, (Stream, bool)>,
    load: HashMap<ServerId, u64>,
    /// Of counted requests.
    interrupted: u64,
    rescheduled: u64,
    dropped: u64,
    moved_bytes: f64,
}

impl Auditor {
    fn has_failed(&self, server: Option<ServerId>) -> bool {
        server.is_some_and(|server| self.failures.get(&server.index()) > Some(&0))
    }

    fn is_cut(&self, position: usize) -> bool {
        self.cuts.get(&self.links[position]) > Some(&0)
    }

    fn is_broken(&self, &(Stream { delivery, .. }, is_moving): &(Stream, bool)) -> bool {
        let crossed = delivery.backhaul.latency.0 / 1_000 / LEAST_LATENCY_MICROS;
        let is_cut = (0..self.links.len()).any(|it| crossed >> it & 1 == 1 && self.is_cut(it));
        let lacks_source =
            self.has_failed(delivery.source) && delivery.outcome != Outcome::DelayedHit;
        self.has_failed(delivery.transcoder) || is_moving && (is_cut || lacks_source)
    }

    /// By Bellman and Ford, over the links that are up. A server with its own link takes that.
    fn least_latency(&self, home: usize, source: Option<usize>) -> Option<u64> {
        let up = || {
            (0..self.links.len()).filter(|&it| !self.is_cut(it)).map(|it| (self.links[it], 1 << it))
        };
        let mut least = HashMap::from([(Some(home), 0)]);
        if source.is_none()
            && let Some((_, own)) = up().find(|&(ends, _)| ends == (home, None))
        {
            return Some(own);
        }
        for _ in 0..self.links.len() {
            for ((a, b), latency) in up() {
                for (from, to) in [(Some(a), b), (b, Some(a))] {
                    if let Some(&known) = least.get(&from).filter(|_| from.is_some()) {
                        let entry = least.entry(to).or_insert(u64::MAX);
                        *entry = (known + latency).min(*entry);
                    }
                }
            }
        }
        least.get(&source).copied()
    }

    fn begin(&mut self, stream: Stream, share: f64, world: &World) {
        let Stream { request, delivery, .. } = stream;
        if delivery.outcome == Outcome::Rejected {
            return;
        }
        assert!(!self.is_broken(&(stream, true)), "{stream:?}");
        let least = self.least_latency(request.home.index(), delivery.source.map(ServerId::index));
        assert_eq!(
            least,
            Some(delivery.backhaul.latency.0 / 1_000 / LEAST_LATENCY_MICROS),
            "{stream:?}"
        );
        self.hold(stream, share);
        if let Some(server) = delivery.transcoder {
            assert!(world.network().server(server).budget.fits(self.load[&server], 0));
        }
    }

    fn hold(&mut self, stream: Stream, share: f64) {
        assert!(self.open.insert(stream.request.id, (stream, true)).is_none());
        let transcoder = stream.delivery.transcoder.unwrap_or(stream.request.home);
        *self.load.entry(transcoder).or_default() += stream.delivery.cost;
        self.count_bytes(&stream, share * stream.delivery.moved_bytes.0 as f64);
    }

    fn release(&mut self, id: u64) {
        let (Stream { request, delivery, .. }, _) = self.open.remove(&id).expect("it is open");
        *self.load.get_mut(&delivery.transcoder.unwrap_or(request.home)).unwrap() -= delivery.cost;
    }

    fn count_bytes(&mut self, stream: &Stream, bytes: f64) {
        self.moved_bytes += if stream.request.counted { bytes } else { 0.0 };
    }

    fn reschedule(&mut self, stream: &Stream) {
        self.rescheduled += u64::from(stream.request.counted);
        self.dropped +=
            u64::from(stream.request.counted && stream.delivery.outcome == Outcome::Rejected);
    }

    fn count_outage(&mut self, disruption: Disruption, change: i32) {
        let count = match disruption {
            Disruption::Fail { server, .. } => self.failures.entry(server.index()).or_default(),
            Disruption::Cut { server, other, .. } => {
                self.cuts.entry((server.index(), other.map(ServerId::index))).or_default()
            }
            _ => return,
        };
        *count = count.strict_add_signed(change);
    }
}

impl Observer for Auditor {
    fn observe(&mut self, time: Time, event: &Event<'_>, world: &World) {
        if time > self.now {
            let broken = self.open.values().find(|open| self.is_broken(open));
            assert!(broken.is_none(), "at {}, this went on: {broken:?}", self.now);
        }
        self.now = time;
        let left = |it: &Stream| (it.ends - time).seconds() / (it.ends - it.request.time).seconds();
        match *event {
            Event::Disrupt(disruption) => self.count_outage(disruption, 1),
            Event::Restore(disruption) => self.count_outage(disruption, -1),
            Event::Request(served) => self.begin(*served.stream, 1.0, world),
            Event::Resume(served) => {
                self.reschedule(served.stream);
                self.begin(*served.stream, left(served.stream), world);
            }
            Event::Redirect(redirect) => {
                let stream = *redirect.stream;
                self.release(stream.request.id);
                self.count_bytes(&stream, -left(&stream) * redirect.from.moved_bytes.0 as f64);
                self.hold(stream, left(&stream));
            }
            Event::End(stream) => self.release(stream.request.id),
            Event::Interrupt(interruption) => {
                let stream = interruption.stream;
                let may_follow = stream.delivery.outcome == Outcome::DelayedHit;
                assert!(may_follow || self.is_broken(&self.open[&stream.request.id]), "{stream:?}");
                self.release(stream.request.id);
                self.interrupted += u64::from(stream.request.counted);
                self.count_bytes(stream, -(interruption.unmoved.0 as f64));
            }
            Event::Segment(asked) => {
                let stream = *asked.served.stream;
                if matches!(asked.retries, Some(Retry::Interrupted(_))) {
                    self.reschedule(&stream);
                }
                assert!(asked.joins.is_none_or(|fetch| self.open.contains_key(&fetch)));
                self.begin(stream, 1.0, world);
                let is_at_home = stream.delivery.source == Some(stream.request.home);
                if is_at_home && stream.delivery.transcoder.is_none() {
                    self.release(stream.request.id);
                }
            }
            Event::Fetch(fetching) => {
                let id = fetching.stream.request.id;
                let (Stream { delivery, .. }, is_moving) = self.open.get_mut(&id).unwrap();
                match (fetching.step, delivery.outcome) {
                    (FetchStep::TranscodeStart, Outcome::HomeTranscode) => *is_moving = false,
                    (FetchStep::TranscodeEnd, _) => {
                        *self.load.get_mut(&delivery.transcoder.unwrap()).unwrap() -= delivery.cost;
                        delivery.cost = 0;
                    }
                    (FetchStep::LastByte, _) => self.release(id),
                    _ => {}
                }
            }
            Event::Store(copy) | Event::Load(copy) | Event::Evict(copy) => {
                assert!(!self.has_failed(Some(copy.server)), "{event:?}");
            }
            _ => {}
        }
    }
}

fn run(draft: &Draft) -> Run {
    draft.experiment().run().unwrap().runs()[0].clone()
}

fn metrics_but<'a>(run: &'a Run, unlike: &str) -> Vec<(&'a str, Option<f64>)> {
    run.metrics().iter().filter(|(key, _)| *key != unlike).collect()
}

/// The properties below would say little about scenarios in which nothing happens.
#[test]
fn random_outages_interrupt_and_drop_in_both_modes() {
    let mut runner = TestRunner::new(seeded(1));
    let runs: Vec<Run> =
        (0..200).map(|_| run(&with_outages().new_tree(&mut runner).unwrap().current())).collect();
    for has_sessions in [false, true] {
        let of_mode =
            runs.iter().map(Run::metrics).filter(|it| it.get("sessions").is_some() == has_sessions);
        let resumed =
            of_mode.clone().filter(|it| it.get("interrupted") > it.get("dropped")).count();
        let dropped = of_mode.filter(|it| it.get("dropped") > Some(0.0)).count();
        assert!(resumed >= 5 && dropped >= 5, "{resumed} runs resume and {dropped} drop");
    }
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn nothing_uses_what_is_down_and_counts_add_up(draft in with_outages()) {
        let mut books = Auditor { links: links_of(&draft), ..Auditor::default() };
        let watched = draft.experiment().run_observed(POLICY, &mut books).unwrap();
        let metric = |key| watched.metrics().get(key).unwrap_or(0.0);
        prop_assert!(books.open.is_empty() && books.load.values().all(|&load| load == 0));
        prop_assert_eq!(OUTCOMES.map(metric).iter().sum::<f64>(), metric("requests"));
        let counts = [books.interrupted, books.rescheduled, books.dropped].map(|count| count as f64);
        prop_assert_eq!(counts, ["interrupted", "interrupted", "dropped"].map(metric));
        let moved = metric("origin_bytes") + metric("peer_bytes");
        prop_assert!((moved - books.moved_bytes).abs() <= 2.0 + counts[0], "{moved} for {}", books.moved_bytes);
        prop_assert!(metric("hit_ratio") <= 1.0 + 1e-9 && metric("byte_hit_ratio") >= -1e-9);
        for link in json!(watched)["links"].as_array().unwrap() {
            prop_assert!(link["peak_bps"].as_f64() <= link["capacity_bps"].as_f64().or(Some(f64::MAX)), "{link}");
        }
        let mut stepped = draft.experiment().simulation(POLICY, 1).unwrap();
        while stepped.advance().unwrap().is_some() {}
        prop_assert_eq!(&stepped.results(), &watched);
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn a_server_that_is_always_down_is_one_with_nothing(draft in scenario(), which: Index) {
        let server = which.index(server_count(&draft));
        let failed = draft.clone().with("events", json!([{"at": 0, "fail": format!("s{server}")}]));
        let mut bare = draft;
        bare.0["network"]["servers"][server]["storage"] = json!("0");
        bare.0["network"]["servers"][server]["transcoder"] = json!("none");
        let [failed, bare] = [failed, bare].each_ref().map(run);
        prop_assert_eq!(metrics_but(&failed, "transcoder_utilisation"), metrics_but(&bare, "transcoder_utilisation"));
    }

    #[test]
    fn a_link_that_is_always_cut_was_never_there(draft in scenario(), which: Index) {
        let links = links_of(&draft);
        let position = which.index(links.len());
        let mut without = draft.clone();
        match links[position] {
            (server, None) => without.0["network"]["servers"][server]["origin"] = json!("none"),
            _ => _ = without.0["network"]["links"].as_array_mut().unwrap().remove(position),
        }
        // A network in which a server has no way to the origin is refused.
        if mecsim::Experiment::new(&mecsim::Scenario::from_yaml(&without.yaml()).unwrap()).is_ok() {
            let severed = run(&draft.with("events", json!([{"at": 0, "cut": cut(links[position])}])));
            let without = run(&without);
            prop_assert_eq!(severed.metrics(), without.metrics());
        }
    }

    #[test]
    fn an_event_after_the_end_changes_nothing(draft in with_outages()) {
        let mut later = draft.clone();
        let events = later.0["events"].as_array_mut().unwrap();
        events.push(json!({"at": "300 day", "for": "1 h", "fail": "s0", "wipe": true}));
        prop_assert_eq!(run(&later), run(&draft));
    }
}
