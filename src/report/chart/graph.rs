//! A drawing of the network: servers, their stations, their links and the origin.

use std::collections::VecDeque;
use std::f64::consts::TAU;

use super::canvas::{Canvas, INK, Spot, fitted, through, width_of};
use super::scale::Span;
use super::{Anchor, Plot, Style, WIDTH, cell, cells};

pub(super) const SERVER: &str = "#44607a";
pub(super) const STATION: &str = "#b59a5b";
const ORIGIN: &str = "#8c8c8c";
const MOST_NAMED: usize = 12;
/// Spreading servers out takes time quadratic in their number.
const MOST_SPREAD: usize = 1_000;
pub(super) const MOST_STATIONS_DRAWN: usize = 7;

pub(crate) struct Node {
    pub name: String,
    pub stations: usize,
}

/// A link from a server to a peer, or else to the origin.
pub(crate) struct Edge {
    pub from: usize,
    pub to: Option<usize>,
    pub latency_ms: f64,
}

pub(crate) struct Graph {
    pub servers: Vec<Node>,
    pub links: Vec<Edge>,
}

impl Graph {
    /// Whether there is room for the servers' names and the origin.
    pub fn is_detailed(&self) -> bool {
        self.servers.len() <= MOST_NAMED
    }

    /// The servers whose link to the origin is drawn.
    pub(super) fn gateways(&self) -> impl Iterator<Item = usize> {
        self.links
            .iter()
            .filter(|link| link.to.is_none() && self.is_detailed())
            .map(|link| link.from)
    }

    pub(super) fn peers(&self) -> impl Iterator<Item = (usize, usize)> {
        self.links.iter().filter_map(|link| Some((link.from, link.to?)))
    }

    /// The hops between every two servers. `None` unless all are connected.
    fn hops(&self) -> Option<Vec<Vec<u32>>> {
        let mut neighbours = vec![Vec::new(); self.servers.len()];
        for (a, b) in self.peers() {
            neighbours[a].push(b);
            neighbours[b].push(a);
        }
        let from = |start: usize| {
            let mut hops = vec![None; neighbours.len()];
            let mut queue = VecDeque::from([(start, 0)]);
            while let Some((server, count)) = queue.pop_front() {
                if hops[server].is_none() {
                    hops[server] = Some(count);
                    queue.extend(neighbours[server].iter().map(|&next| (next, count + 1)));
                }
            }
            hops.into_iter().collect()
        };
        (0..neighbours.len()).map(from).collect()
    }

    /// Each server's place, from -1 to 1 both ways: on a ring, or spread out if links are sparse.
    pub(super) fn layout(&self) -> Vec<Spot> {
        let count = self.servers.len();
        let angle = |index: usize| TAU * (index as f64 + 0.5) / count as f64;
        let mut spots: Vec<Spot> =
            (0..count).map(|at| (-angle(at).sin(), -angle(at).cos())).collect();
        let is_sparse =
            (MOST_NAMED + 1..=MOST_SPREAD).contains(&count) && self.peers().count() < 6 * count;
        if let Some(hops) = is_sparse.then(|| self.hops()).flatten() {
            spread(&mut spots, &hops);
        }
        spots
    }
}

/// Nudges each pair towards a distance of its hops, ever more gently (stress minimisation).
fn spread(spots: &mut [Spot], hops: &[Vec<u32>]) {
    const ROUNDS: i32 = 30;
    let longest = f64::from(hops.iter().flatten().copied().max().unwrap_or(1));
    for round in 0..ROUNDS {
        let pull =
            longest.powi(2) * (0.05 / longest.powi(2)).powf(f64::from(round) / f64::from(ROUNDS));
        for (a, b) in (0..hops.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
            let dx = spots[a].0 - spots[b].0;
            let dy = spots[a].1 - spots[b].1;
            let wanted = f64::from(hops[a][b]);
            let distance = (dx * dx + dy * dy).sqrt().max(1e-9);
            let shift = (pull / wanted.powi(2)).min(1.0) * (distance - wanted) / distance / 2.0;
            spots[a] = (spots[a].0 - shift * dx, spots[a].1 - shift * dy);
            spots[b] = (spots[b].0 + shift * dx, spots[b].1 + shift * dy);
        }
    }
    let across = Span::of(spots.iter().map(|spot| spot.0)).opened();
    let down = Span::of(spots.iter().map(|spot| spot.1)).opened();
    let within = |span: Span, value: f64| 2.0 * (value - span.low) / (span.high - span.low) - 1.0;
    spots.iter_mut().for_each(|spot| *spot = (within(across, spot.0), within(down, spot.1)));
}

impl Plot for Graph {
    fn span(&self) -> Span {
        Span::of(self.links.iter().map(|link| link.latency_ms)).with(0.0)
    }

    fn draw(&self, canvas: &mut Canvas, top: f64, _: Span) -> f64 {
        let count = self.servers.len();
        let places = self.layout();
        let is_named = self.is_detailed();
        let reach = match count {
            ..=3 => (105.0, 45.0),
            _ if is_named => (105.0, 90.0),
            _ => (155.0, 135.0),
        };
        let centre = (WIDTH / 2.0, top + reach.1 + if is_named { 55.0 } else { 16.0 });
        let spot =
            |at: usize| (centre.0 + reach.0 * places[at].0, centre.1 + reach.1 * places[at].1);
        let radius = (45.0 / (count as f64).sqrt()).clamp(1.5, 9.0);
        if is_named {
            let origin = (centre.0, top + 10.0);
            let spokes: String = self.gateways().map(|at| through([origin, spot(at)])).collect();
            canvas.stroke(&spokes, ORIGIN, "stroke-dasharray=\"5 3\"");
            canvas.rect((origin.0 - 26.0, top), (52.0, 20.0), ORIGIN);
            canvas.text_on(ORIGIN, origin, "origin");
        }
        let links: String = self.peers().map(|(a, b)| through([spot(a), spot(b)])).collect();
        let weight = (8.0 / (self.peers().count() as f64).sqrt()).clamp(0.15, 1.4);
        canvas.stroke(&links, INK, &format!("stroke-opacity=\"0.6\" stroke-width=\"{weight:.2}\""));
        for (at, server) in self.servers.iter().enumerate() {
            let (x, y) = spot(at);
            let stations = server.stations.min(MOST_STATIONS_DRAWN);
            for station in 0..stations {
                let turn = 0.5 * (station as f64 - (stations - 1) as f64 / 2.0);
                let angle = places[at].1.atan2(places[at].0) + turn;
                let end = (x + 2.0 * radius * angle.cos(), y + 2.0 * radius * angle.sin());
                canvas.stroke(&through([(x, y), end]), STATION, "");
                canvas.dot(end, 0.35 * radius, STATION);
            }
            canvas.dot((x, y), radius, SERVER);
            if is_named && width_of(&server.name) < 15.0 {
                canvas.text_on(SERVER, (x, y), &server.name);
            } else if is_named {
                let (anchor, at, room) = match places[at].0 {
                    ..-0.1 => (Anchor::End, (x - 24.0, y), x - 26.0),
                    0.1.. => (Anchor::Start, (x + 24.0, y), WIDTH - x - 26.0),
                    _ => (Anchor::Middle, (x, y + 31.0), 120.0),
                };
                canvas.text(at, anchor, &fitted(&server.name, room));
            }
        }
        centre.1 + reach.1 + if is_named { 38.0 } else { 16.0 }
    }

    fn keys(&self) -> Vec<(&str, Style)> {
        let mut keys = vec![("server", Style::Dot(SERVER)), ("station", Style::Dot(STATION))];
        keys.extend(self.peers().next().map(|_| ("peer link", Style::Rule)));
        keys.extend(self.gateways().next().map(|_| ("origin link", Style::Reference)));
        keys
    }

    fn rows(&self) -> Vec<Vec<String>> {
        let row = |link: &Edge| {
            let (kind, to) = link.to.map_or(("origin", ""), |to| ("peer", &self.servers[to].name));
            cells([kind, &self.servers[link.from].name, to, &cell(link.latency_ms)])
        };
        let headings = cells(["link", "server", "peer", "latency (ms)"]);
        [headings].into_iter().chain(self.links.iter().map(row)).collect()
    }
}
