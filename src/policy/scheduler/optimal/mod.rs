//! The Offline-Optimal of Tran et al. (2017): at every arrival and end, all open streams are
//! assigned anew, at the least sum of bitrate × path latency that the budgets and links allow.

mod prices;
mod search;
mod ways;

use std::collections::HashMap;
use std::rc::Rc;

use foldhash::fast::FixedState;
use indexmap::IndexMap;

use crate::model::{Delivery, Request, Stream, World};
use crate::policy::Options;
use prices::{Class, Prices};
use search::{Search, Solution};
use ways::{Resources, Way};

/// Each search may visit this many nodes, and a share of the reserve. What it leaves goes to the
/// reserve, so a small instance is solved exactly and a long run has a fixed cost for each event.
const NODES: usize = 2_000;
const RESERVE: usize = 20_000_000;
const RESERVE_SHARE: usize = 50;

/// An open stream. It goes by the id of its request.
struct Member {
    ways: Rc<[Way]>,
    deliveries: Vec<Delivery>,
    way: usize,
    /// Among the streams of its class on that way.
    position: usize,
}

pub(crate) struct Optimal {
    resources: Resources,
    prices: Prices,
    /// For each set of ways, the streams on each.
    classes: IndexMap<Rc<[Way]>, Vec<Vec<u64>>, FixedState>,
    members: HashMap<u64, Member, FixedState>,
    /// Admitted, but not yet open.
    arriving: Option<Member>,
    cost: u128,
    unproven: f64,
    /// Whether a stream has freed something since the last search.
    has_room_to_fill: bool,
    reserve: usize,
    /// Decided, but not yet taken by the engine.
    redirects: Vec<(u64, Delivery)>,
}

impl Optimal {
    pub fn new() -> Self {
        Self {
            resources: Resources::default(),
            prices: Prices::default(),
            classes: IndexMap::default(),
            members: HashMap::default(),
            arriving: None,
            cost: 0,
            unproven: 0.0,
            has_room_to_fill: false,
            reserve: RESERVE,
            redirects: Vec::new(),
        }
    }

    /// Finds the way for a request, and the redirects that make room for it.
    pub fn admit(&mut self, options: &Options<'_>) {
        let (ways, deliveries) = self.resources.ways(options);
        let Some(least) = ways.iter().map(|way| way.cost).min() else { return };
        // Adding a stream at its least cost keeps an optimum optimal.
        let unhindered = ways.iter().position(|way| way.cost == least && self.resources.fits(way));
        let way = unhindered.or_else(|| self.search(Some(&ways)));
        self.arriving = way.map(|way| Member { ways: ways.into(), deliveries, way, position: 0 });
    }

    /// `None` if no assignment has room for the request.
    pub fn admitted(&self) -> Option<Delivery> {
        self.arriving.as_ref().map(|member| member.deliveries[member.way])
    }

    /// The request last admitted became `stream`.
    pub fn opened(&mut self, stream: &Stream, world: &World) {
        let Some(mut member) = self.arriving.take() else { return };
        if stream.delivery != member.deliveries[member.way] {
            // An accepted offer has no other option, and frees what the origin would have taken.
            let played = Request { video: stream.video, ..stream.request };
            let ways = self.resources.way(world, &played, &stream.delivery).into_iter().collect();
            member = Member { ways, deliveries: vec![stream.delivery], way: 0, position: 0 };
            self.has_room_to_fill = true;
        }
        self.seat(stream.request.id, member);
    }

    pub fn ended(&mut self, id: u64) {
        if let Some(member) = self.unseat(id) {
            self.has_room_to_fill |= !member.ways[member.way].uses.is_empty();
            if self.classes[&member.ways].iter().all(Vec::is_empty) {
                self.classes.swap_remove(&member.ways);
            }
        }
    }

    /// Leaves a stream the way that it is on, and of the others those that `keeps`. That sees each
    /// delivery, and may pin it.
    pub fn narrow(&mut self, id: u64, mut keeps: impl FnMut(&mut Delivery) -> bool) {
        let Some(member) = self.members.get_mut(&id) else { return };
        let ways = member.deliveries.iter_mut().enumerate();
        let kept: Vec<usize> =
            ways.filter_map(|(way, it)| (keeps(it) || way == member.way).then_some(way)).collect();
        if kept.len() < member.deliveries.len() {
            let narrowed = Member {
                ways: kept.iter().map(|&way| member.ways[way].clone()).collect(),
                deliveries: kept.iter().map(|&way| member.deliveries[way]).collect(),
                way: kept.partition_point(|&way| way < member.way),
                position: 0,
            };
            self.ended(id);
            self.seat(id, narrowed);
        }
    }

    /// Gives what has been freed to the streams that gain most by it.
    pub fn settle(&mut self) {
        if self.has_room_to_fill {
            self.search(None);
        }
    }

    /// The streams to move, each with its new delivery.
    pub fn take_redirects(&mut self) -> Vec<(u64, Delivery)> {
        std::mem::take(&mut self.redirects)
    }

    /// How far above the optimum the cost may be, as a share of it.
    pub fn gap(&self) -> f64 {
        let arriving = self.arriving.iter().map(|member| member.ways[member.way].cost);
        let cost = (self.cost + arriving.sum::<u128>()) as f64;
        if cost > 0.0 { (self.unproven / cost).min(1.0) } else { 0.0 }
    }

    fn seat(&mut self, id: u64, mut member: Member) {
        let class = self.classes.entry(Rc::clone(&member.ways));
        let streams = &mut class.or_insert_with(|| vec![Vec::new(); member.ways.len()])[member.way];
        member.position = streams.len();
        streams.push(id);
        self.resources.take(&member.ways[member.way]);
        self.cost += member.ways[member.way].cost;
        self.members.insert(id, member);
    }

    fn unseat(&mut self, id: u64) -> Option<Member> {
        let member = self.members.remove(&id)?;
        let streams = &mut self.classes[&member.ways][member.way];
        streams.swap_remove(member.position);
        if let Some(shifted) =
            streams.get(member.position).and_then(|other| self.members.get_mut(other))
        {
            shifted.position = member.position;
        }
        self.resources.release(&member.ways[member.way]);
        self.cost -= member.ways[member.way].cost;
        Some(member)
    }

    /// Moves streams to the best assignment found, and gives the way of the `arriving` request.
    fn search(&mut self, arriving: Option<&[Way]>) -> Option<usize> {
        let Solution { newcomer, moves, unproven } = self.solve(arriving)?;
        (self.unproven, self.has_room_to_fill) = (unproven, false);
        // All leave before any sits down again, so that no stream is picked twice.
        let leave = |(class, from, to): (usize, usize, usize)| {
            let id = *self.classes[class][from].last()?;
            Some((id, Member { way: to, ..self.unseat(id)? }))
        };
        for (id, member) in moves.into_iter().filter_map(leave).collect::<Vec<_>>() {
            self.redirects.push((id, member.deliveries[member.way]));
            self.seat(id, member);
        }
        newcomer
    }

    fn solve(&mut self, arriving: Option<&[Way]>) -> Option<Solution> {
        let open = self
            .classes
            .iter()
            .map(|(ways, streams)| Class { ways, streams: streams.iter().map(Vec::len).sum() });
        let classes: Vec<Class<'_>> =
            open.chain(arriving.map(|ways| Class { ways, streams: 1 })).collect();
        let new_ways = || arriving.into_iter().flatten();
        let without_moves =
            new_ways().filter(|way| self.resources.fits(way)).map(|way| way.cost).min();
        let added = without_moves.or_else(|| new_ways().map(|way| way.cost).max());
        let ceiling = (self.cost + added.unwrap_or(0)) as f64;
        let bound = self.prices.improve(&classes, &self.resources.capacity, ceiling);
        let worth = if added == without_moves { ceiling - bound } else { f64::MAX };

        let mut search = Search::new(&mut self.resources, &self.prices, bound, self.cost as f64);
        for (class, (ways, streams)) in self.classes.iter().enumerate() {
            search.add_class(class, ways, streams.iter().map(Vec::len), worth);
        }
        let borrowed = self.reserve / RESERVE_SHARE;
        let mut nodes = NODES + borrowed;
        let solution = search.run(arriving, &mut nodes);
        self.reserve = RESERVE.min(self.reserve - borrowed + nodes);
        solution
    }
}
