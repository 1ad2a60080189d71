//! Viewers who move from station to station.

use rand::RngExt;

use super::timing::draw_gap;
use crate::model::{ServerId, Session, Station, StationId, Time};
use crate::random::{Generator, Purpose, Seed};

#[derive(Clone, Debug)]
pub(crate) struct Handover {
    /// The mean time at a station.
    pub mean: Time,
    /// By station.
    neighbours: Vec<Neighbours>,
    /// The stations of each zone: of one home, or under a full mesh of all.
    zones: Vec<Vec<StationId>>,
    /// By zone: itself and those one link away, each with the number of stations up to its end.
    around: Vec<Vec<(usize, usize)>>,
}

#[derive(Clone, Debug)]
enum Neighbours {
    Known(Vec<StationId>),
    /// The other stations around this zone.
    Around(usize),
}

/// The random sequence of one session, and when it moves next.
pub(crate) struct Moves {
    pub due: Time,
    draws: Generator,
}

impl Handover {
    /// A station without `known` neighbours has the others whose home is the same or one of `links`
    /// away. Those are `None` for a full mesh.
    pub fn new(
        mean: Time,
        known: Vec<Option<Vec<StationId>>>,
        stations: &[Station],
        links: Option<Vec<(ServerId, ServerId)>>,
    ) -> Self {
        let zone_of = |station: &Station| links.as_ref().map_or(0, |_| station.home.index());
        let mut zones = vec![Vec::new(); stations.iter().map(zone_of).max().unwrap_or(0) + 1];
        for (index, station) in stations.iter().enumerate() {
            zones[zone_of(station)].push(StationId::new(index));
        }
        let mut adjacent: Vec<Vec<usize>> = (0..zones.len()).map(|zone| vec![zone]).collect();
        for &(a, b) in links.iter().flatten().filter(|(a, b)| a.max(b).index() < zones.len()) {
            adjacent[a.index()].push(b.index());
            adjacent[b.index()].push(a.index());
        }
        let count_up = |mut adjacent: Vec<usize>| {
            adjacent.sort_unstable();
            adjacent.dedup();
            let ends = adjacent.into_iter().scan(0, |end, zone| {
                *end += zones[zone].len();
                Some((zone, *end))
            });
            ends.collect()
        };
        let around = adjacent.into_iter().map(count_up).collect();
        let neighbours = known.into_iter().zip(stations).map(|(known, station)| {
            known.map_or(Neighbours::Around(zone_of(station)), Neighbours::Known)
        });
        Self { mean, neighbours: neighbours.collect(), zones, around }
    }

    fn count(&self, neighbours: &Neighbours) -> usize {
        match neighbours {
            Neighbours::Known(stations) => stations.len(),
            &Neighbours::Around(zone) => self.around[zone].last().map_or(0, |&(_, end)| end - 1),
        }
    }

    /// How many stations have no neighbour.
    pub fn dead_ends(&self) -> usize {
        self.neighbours.iter().filter(|neighbours| self.count(neighbours) == 0).count()
    }

    /// They depend on nothing that a policy does, so every policy gets the same.
    pub fn moves(&self, session: &Session, seed: Seed) -> Moves {
        let mut draws = seed.branch(session.id).generator(Purpose::Moves);
        Moves { due: session.time + draw_gap(self.mean.0 as f64, &mut draws), draws }
    }

    /// Makes the move that is due. `None` if there is nowhere to go, and then no other is ever due.
    pub fn step(&self, from: StationId, Moves { due, draws }: &mut Moves) -> Option<StationId> {
        let neighbours = &self.neighbours[from.index()];
        let count = self.count(neighbours);
        if count == 0 {
            *due = Time::NEVER;
            return None;
        }
        *due = *due + draw_gap(self.mean.0 as f64, draws);
        let choice = draws.random_range(0..count);
        Some(match neighbours {
            Neighbours::Known(stations) => stations[choice],
            &Neighbours::Around(zone) => {
                let around = &self.around[zone];
                let station = |position: usize| {
                    let (zone, end) = around[around.partition_point(|&(_, end)| end <= position)];
                    self.zones[zone][self.zones[zone].len() + position - end]
                };
                // The choice is among all but the last, which stands in for the viewer's own.
                Some(station(choice)).filter(|&to| to != from).unwrap_or_else(|| station(count))
            }
        })
    }
}
