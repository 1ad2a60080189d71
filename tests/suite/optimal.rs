//! The `optimal` scheduler, against HiGHS and against brute force.

use std::collections::{BTreeMap, BTreeSet};

use mecsim::{Event, Observer, Outcome, ServerId, Stream, Time, Version, VideoId, World};
use proptest::prelude::*;
use serde_json::json;

use crate::arbitrary::{Draft, seeded};
use crate::cases::Case;
use crate::support::{Sandbox, Within, assert_close, events_of, mean, metric};

/// The last request could have the transcoder, by a move, but not the access link.
#[test]
fn no_move_makes_room_on_an_access_link() {
    let sandbox = Sandbox::new();
    sandbox.write("requests.csv", "time,video,version\n0,a,2\n100,b,2\n200,a,1\n201,b,1\n");
    let network = "--set=network={servers: 1, storage: unlimited, transcoder: 1 streams, \
                   access: {capacity: 3 Mbps}, origin: {latency: 100 ms}}";
    let catalog = "--set=catalog={duration: 1 min, bitrates: [2 Mbps, 3 Mbps]}";
    let trace = "--set=workload.trace=requests.csv";
    let runs = sandbox.runs(&["small.yaml", network, catalog, trace, "--policy=jccp-optimal"]);
    assert_eq!(metric(&runs[0], "rejected"), 1.0);
}

#[test]
fn no_link_is_ever_overfull() {
    let limits =
        ["access", "peer", "origin"].map(|kind| format!("--set=network.{kind}.capacity=14Mbps"));
    let args = ["small.yaml", "--policy=jccp-optimal", &limits[0], &limits[1], &limits[2]];
    let [run] = Sandbox::new().runs(&args).try_into().unwrap();
    assert!(metric(&run, "rejected") > 0.0 && metric(&run, "redirects") > 0.0);
    for link in run["links"].as_array().unwrap() {
        assert!(link["peak_bps"].as_f64().unwrap() <= 14e6, "{link}");
    }
}

#[test]
fn the_backhaul_cost_is_that_of_highs() {
    for setting in Case::named("optimal").settings() {
        let runs = Sandbox::new().runs(&setting.args());
        setting
            .assert_figures(|policy, key| mean(&runs, policy, key), |_, _| Within::Relative(1e-9));
        assert_eq!(metric(&runs[1], "optimality_gap"), 0.0);
        assert!(runs[0]["metrics"]["optimality_gap"].is_null());
    }
}

/// One server that can transcode one stream. `a` holds the transcoder until 200 s, while `b`, from
/// 150 s to 250 s, plays from the origin.
#[test]
fn a_redirected_stream_is_shared_out_by_time() {
    let sandbox = Sandbox::new();
    sandbox.write("plan.csv", "server,video,version\n1,1,2\n1,2,2\n");
    sandbox.write("requests.csv", "time,video,version\n100,1,1\n150,2,1\n");
    let scenario = json!({
        "catalog": {"videos": 2, "duration": "100 s", "bitrates": ["1 Mbps", "2 Mbps"]},
        "network": {"servers": 1, "storage": "unlimited", "transcoder": "1 streams", "origin": {"latency": "80 ms"}},
        "workload": {"trace": "requests.csv"},
        "policies": [{"name": "p", "like": "jccp-optimal", "placement": {"file": "plan.csv"}}],
    });
    sandbox.write("one.yaml", scenario.to_string());
    let (run, events) = sandbox.traced(&["one.yaml"]);
    let [redirect] = events_of(&events, "redirect").collect::<Vec<_>>()[..] else {
        panic!("{events:?}")
    };
    assert_eq!((&redirect["t"], &redirect["id"]), (&json!(200.0), &json!(2)));
    assert_eq!(redirect["outcome"], "local_transcode");
    for (key, expected) in [
        ("local_transcode", 1.0),
        ("origin", 1.0),
        ("blocked", 1.0),
        ("redirects", 1.0),
        ("hit_ratio", 0.75),
        ("startup_delay_ms", 20.0),
        ("startup_delay_p95_ms", 80.0),
        ("origin_bytes", 6_250_000.0),
        ("backhaul_cost", 0.5),
    ] {
        assert_close(metric(&run, key), expected, Within::Relative(1e-12), key);
    }
}

/// A way to serve a stream, as the model defines it.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Way {
    outcome: Outcome,
    source: Option<ServerId>,
    cost: u128,
    transcode: Option<(ServerId, u64)>,
    /// In a full mesh of equal links, a path is one link: the bitrate on it, and its ends.
    moved: Option<(u64, (ServerId, Option<ServerId>))>,
}

/// Rebuilds every stream's options from the events, and tries every assignment after each change.
struct Referee {
    capacity: u64,
    held: BTreeSet<(ServerId, VideoId, Version)>,
    /// The ways of each open stream, the one that it had at the last check, and the one it has now.
    open: BTreeMap<u64, (Vec<Way>, Option<usize>, usize)>,
    checks: usize,
}

impl Referee {
    fn ways(&self, stream: &Stream, world: &World) -> Vec<Way> {
        let home = stream.request.home;
        let video = stream.video;
        let version = stream.request.version;
        let catalog = world.catalog();
        let network = world.network();
        let way = |outcome, source: Option<ServerId>, held, transcoder: Option<ServerId>| {
            let route = source
                .map_or(Some(network.origin_route(home)), |peer| network.peer_route(home, peer));
            let sent = if outcome == Outcome::HomeTranscode { held } else { version };
            let ends = source.map_or((home, None), |peer| (home.min(peer), Some(home.max(peer))));
            Way {
                outcome,
                source,
                cost: route.map_or(0, |route| {
                    u128::from(route.latency().0) * u128::from(stream.bitrate.0)
                }),
                transcode: transcoder
                    .map(|server| (server, world.transcode_cost(video, held, version))),
                moved: route.map(|_| (catalog.bitrate(video, sent).0, ends)),
            }
        };
        let mut ways = vec![way(Outcome::Origin, None, version, None)];
        for server in network.servers() {
            let holds = |held: &Version| self.held.contains(&(server, video, *held));
            let source = Some(server);
            let is_home = server == home;
            let hit = if is_home { Outcome::LocalHit } else { Outcome::PeerHit };
            ways.extend(holds(&version).then(|| way(hit, source, version, None)));
            match catalog.versions().filter(|&held| held > version).find(holds) {
                Some(held) if is_home => {
                    ways.push(way(Outcome::LocalTranscode, source, held, source))
                }
                Some(held) => ways.extend([
                    way(Outcome::PeerTranscode, source, held, source),
                    way(Outcome::HomeTranscode, source, held, Some(home)),
                ]),
                None => {}
            }
        }
        ways
    }

    fn fits(&self, taken: &[Way], world: &World) -> bool {
        let Some(last) = taken.last() else { return true };
        let budget_holds = last.transcode.is_none_or(|(server, _)| {
            let there =
                taken.iter().filter_map(|way| way.transcode).filter(|used| used.0 == server);
            world.network().server(server).budget.fits(0, there.map(|used| used.1).sum())
        });
        let link_holds = last.moved.is_none_or(|(_, ends)| {
            let there = taken.iter().filter_map(|way| way.moved).filter(|used| used.1 == ends);
            there.map(|used| used.0).sum::<u64>() <= self.capacity
        });
        budget_holds && link_holds
    }

    /// The least cost, and the fewest moves that reach it.
    fn best(
        &self,
        streams: &[(&[Way], Option<usize>)],
        taken: &mut Vec<Way>,
        world: &World,
    ) -> Option<(u128, usize)> {
        let Some(&(ways, before)) = streams.get(taken.len()) else { return Some((0, 0)) };
        let completions = ways.iter().enumerate().filter_map(|(index, &way)| {
            taken.push(way);
            let rest = self.fits(taken, world).then(|| self.best(streams, taken, world));
            taken.pop();
            let moves = usize::from(before.is_some_and(|before| before != index));
            rest.flatten().map(|rest| (rest.0 + way.cost, rest.1 + moves))
        });
        completions.min()
    }

    fn streams(&self) -> Vec<(&[Way], Option<usize>)> {
        self.open.values().map(|(ways, before, _)| (&ways[..], *before)).collect()
    }

    fn check(&mut self, world: &World) {
        let taken: Vec<Way> = self.open.values().map(|(ways, _, now)| ways[*now]).collect();
        assert!((0..=taken.len()).all(|count| self.fits(&taken[..count], world)), "{taken:?}");
        let moved = self
            .open
            .values()
            .filter(|(_, before, now)| before.is_some_and(|before| before != *now));
        let actual = (taken.iter().map(|way| way.cost).sum(), moved.count());
        assert_eq!(Some(actual), self.best(&self.streams(), &mut Vec::new(), world));
        self.open.values_mut().for_each(|(_, before, now)| *before = Some(*now));
        self.checks += 1;
    }
}

fn position(ways: &[Way], stream: &Stream) -> usize {
    let taken = (stream.delivery.outcome, stream.delivery.source);
    ways.iter().position(|way| (way.outcome, way.source) == taken).expect("it had this option")
}

/// The moves for an arrival come before its event, and those for an end after it. So the referee
/// checks when the clock moves on.
struct Clocked(Time, Referee);

impl Observer for Clocked {
    fn observe(&mut self, time: Time, event: &Event<'_>, world: &World) {
        let Self(now, referee) = self;
        if std::mem::replace(now, time) < time {
            referee.check(world);
        }
        match *event {
            Event::Request(served) => {
                let stream = served.stream;
                let ways = referee.ways(served.stream, world);
                if stream.delivery.outcome == Outcome::Rejected {
                    let with_it = [referee.streams(), vec![(&ways[..], None)]].concat();
                    assert_eq!(referee.best(&with_it, &mut Vec::new(), world), None);
                } else {
                    let way = position(&ways, stream);
                    referee.open.insert(stream.request.id, (ways, None, way));
                }
            }
            Event::Redirect(redirect) => {
                let (ways, _, now) = referee.open.get_mut(&redirect.stream.request.id).unwrap();
                *now = position(ways, redirect.stream);
            }
            Event::End(stream) => _ = referee.open.remove(&stream.request.id),
            Event::Store(copy) => _ = referee.held.insert((copy.server, copy.video, copy.version)),
            Event::Evict(copy) => _ = referee.held.remove(&(copy.server, copy.video, copy.version)),
            _ => {}
        }
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    /// Peers are nearer than the origin and than any detour, so that each path is one link.
    #[test]
    fn every_assignment_is_that_of_brute_force(
        seed in any::<u32>(),
        transcoder in prop::sample::select(&["2 Mbps", "2.3 Mbps", "1 streams", "2 cores", "none"]),
        peer in prop::sample::select(&["20 ms", "20..35 ms"]),
        megabits in prop::sample::select(&[2, 3, 1000_u64]),
    ) {
        let capacity = format!("{megabits} Mbps");
        let draft = Draft(json!({
            "seed": seed,
            "catalog": {
                "videos": 8, "duration": "20..60 s", "bitrates": ["0.9 Mbps", "1.1 Mbps", "1.34 Mbps", "2 Mbps"],
                "cores": {"decode": [0.1, 0.2, 0.3, 0.5], "encode": [0.5, 0.7, 1, 1.5]},
            },
            "network": {
                "servers": 3, "storage": "15%", "transcoder": transcoder,
                "peer": {"latency": peer, "capacity": capacity},
                "origin": {"latency": "90..120 ms", "capacity": capacity},
            },
            "workload": {"rate": "3/min", "requests": 60, "popularity": {"zipf": 0.5}},
            "policies": ["jccp-optimal"],
        }));
        let referee = Referee { capacity: megabits * 1_000_000, held: BTreeSet::new(), open: BTreeMap::new(), checks: 0 };
        let mut clocked = Clocked(Time::ZERO, referee);
        let run = draft.experiment().run_observed("jccp-optimal", &mut clocked).unwrap();
        prop_assert!(clocked.1.checks > 60);
        prop_assert_eq!(run.metrics().get("optimality_gap"), Some(0.0));
    }
}
