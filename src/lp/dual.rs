//! The bound: the program's Lagrangian dual.
//!
//! With a price on each server's storage and transcoder, the program falls apart by video. Whatever
//! the prices, the sum of the videos' least costs, less the price of all that the servers have, is
//! below the optimum. So the search for the best prices can stop anywhere.

use super::ascent::Climb;
use super::facility::{Facilities, Link};
use super::{Offer, Program};
use crate::error::Result;
use crate::model::{Bytes, ServerId, Version, VideoId};

/// The search stops when it has priced this many options in all.
const WORK: usize = 1_500_000_000;
const MOST_EVALUATIONS: usize = 3_000;
/// Of the objective with empty caches.
const TOLERANCE: f64 = 2e-5;
/// Branching on one video stops after about this many visits of an option.
const BRANCHING_WORK: usize = 20_000;

/// What no policy can get below.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Least {
    pub value: f64,
    /// False if the search stopped at its limit, so that a higher bound may exist.
    pub is_converged: bool,
}

/// Keeps its prices, which are a good start for a like program such as the next replication's.
#[derive(Default)]
pub(crate) struct Dual {
    /// For each server, of its whole storage and then of its whole transcoder, as shares of the
    /// objective with empty caches.
    prices: Vec<f64>,
}

impl Dual {
    /// `carry_on` is asked often, and can stop the search by failing.
    pub fn bound(
        &mut self,
        program: &Program<'_>,
        carry_on: &dyn Fn() -> Result<()>,
    ) -> Result<Least> {
        let servers = program.world.network().servers().len();
        let scale = program.all_from_origin();
        if scale == 0.0 {
            return Ok(Least { value: program.constant, is_converged: true });
        }
        let mut pricing = Pricing { program, scale, facilities: Facilities::default() };
        let mut evaluate = |prices: &[f64]| carry_on().map(|()| pricing.evaluate(prices));
        let most_evaluations =
            (WORK / (program.size() + 16 * servers * servers)).clamp(20, MOST_EVALUATIONS);
        let typical = 0.2 / servers as f64;
        if self.prices.len() != 2 * servers {
            // One pair of prices for all is found in a few steps, and is most of the way there.
            let climb = Climb {
                first_step: typical / 2.0,
                tolerance: 20.0 * TOLERANCE,
                most_evaluations: most_evaluations / 2,
            };
            let common = climb.from(vec![typical, typical / 4.0], |pair| {
                let (value, gradient) = evaluate(&pair.repeat(servers))?;
                let total = |kind| gradient.iter().skip(kind).step_by(2).sum();
                Ok((value, vec![total(0), total(1)]))
            })?;
            self.prices = common.point.repeat(servers);
        }
        let climb = Climb { first_step: typical / 20.0, tolerance: TOLERANCE, most_evaluations };
        let summit = climb.from(self.prices.clone(), evaluate)?;
        self.prices = summit.point;
        Ok(Least {
            value: program.constant + scale * summit.value.max(0.0),
            is_converged: summit.is_reached,
        })
    }
}

struct Pricing<'a> {
    program: &'a Program<'a>,
    scale: f64,
    facilities: Facilities,
}

impl Pricing<'_> {
    /// The bound at these prices, and its gradient: by what share each resource is overspent.
    fn evaluate(&mut self, prices: &[f64]) -> (f64, Vec<f64>) {
        let world = self.program.world;
        // What is unlimited or absent is never charged for, so it has nothing to give back.
        let limited = world.network().servers.iter().flat_map(|server| {
            [
                server.storage != Bytes::UNLIMITED && server.storage.0 > 0,
                server.budget.finite().is_some(),
            ]
        });
        let mut gradient: Vec<f64> =
            limited.map(|is_limited| -f64::from(u8::from(is_limited))).collect();
        let refund: f64 = prices.iter().zip(&gradient).map(|(price, share)| price * share).sum();
        let videos = world.catalog().videos();
        let cost: f64 = videos.map(|video| self.solve(video, prices, &mut gradient)).sum();
        (cost / self.scale + refund, gradient)
    }

    /// A lower bound on the cost of one video. Adds what its best solution takes to `used`.
    fn solve(&mut self, video: VideoId, prices: &[f64], used: &mut [f64]) -> f64 {
        let Self { program, scale, ref mut facilities } = *self;
        let clients = program.clients(video);
        let versions = program.world.catalog().version_count;
        if clients.is_empty() {
            return 0.0;
        }
        let storage_of = |server: usize, version: usize| {
            program.storage_share(ServerId::new(server), video, Version::new(version))
        };
        facilities.clear();
        for (server, price) in prices.iter().step_by(2).enumerate() {
            facilities
                .prices
                .extend((0..versions).map(|version| scale * price * storage_of(server, version)));
        }
        let link = |offer: &Offer, position: usize| Link {
            cost: offer.cost + scale * prices[2 * offer.transcoder.index() + 1] * offer.load,
            copy: (offer.source.index() * versions + offer.held.index()) as u32,
            offer: position as u32,
        };
        let mut size = 0;
        for client in clients {
            let mut links = program
                .offers(client)
                .iter()
                .zip(0..)
                .map(|(offer, at)| link(offer, at))
                .peekable();
            // A peer's copy can be transcoded in two places, and only the cheaper matters.
            let cheaper_for_each_copy = std::iter::from_fn(|| {
                let first = links.next()?;
                let second = links.next_if(|next| next.copy == first.copy);
                Some(second.filter(|second| second.cost < first.cost).unwrap_or(first))
            });
            facilities.add_client(client.from_origin, cheaper_for_each_copy);
            size += 1 + program.offers(client).len();
        }
        let bound = facilities.solve(BRANCHING_WORK / size);
        for copy in facilities.open_copies() {
            used[2 * (copy / versions)] += storage_of(copy / versions, copy % versions);
        }
        for (client, taken) in clients.iter().zip(facilities.taken()) {
            if let Some(offer) = taken.map(|position| &program.offers(client)[position]) {
                used[2 * offer.transcoder.index() + 1] += offer.load;
            }
        }
        bound
    }
}
