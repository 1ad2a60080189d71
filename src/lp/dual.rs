//! The bound: the program's Lagrangian dual.
//!
//! With a price on each server's storage and transcoder, the program falls apart by video. Whatever
//! the prices, the sum of the videos' least costs, less the price of all that the servers have, is
//! below the optimum. So the search for the best prices can stop anywhere.

use super::ascent::{Climb, Summit, dot};
use super::facility::{Facilities, Link};
use super::sample::Sample;
use super::{Offer, Program};
use crate::error::Result;
use crate::model::{Bytes, ServerId, Version, VideoId};

/// The search stops when it has priced this many options in all.
const WORK: usize = 1_500_000_000;
const MOST_EVALUATIONS: usize = 3_000;
/// With fewer evaluations than this for each server, the search goes by a sample of so many videos.
const LEAST_PER_SERVER: usize = 16;
const SAMPLED: usize = 200;
const ROUNDS: usize = 3;
const ROUND_EVALUATIONS: usize = 20;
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
    /// `carry_on` is often told what share of the most work is done, and can stop the search by failing.
    pub fn bound(
        &mut self,
        program: &Program<'_>,
        carry_on: &dyn Fn(f64) -> Result<()>,
    ) -> Result<Least> {
        let servers = program.world.network().servers().len();
        let scale = program.all_from_origin();
        if scale == 0.0 {
            return Ok(Least { value: program.constant, is_converged: true });
        }
        let all = Sample::of_all(program);
        let most_evaluations =
            (WORK / (all.size + 16 * servers * servers)).clamp(20, MOST_EVALUATIONS);
        let is_large =
            most_evaluations < LEAST_PER_SERVER * servers && all.videos.len() >= 4 * SAMPLED;
        let facilities = Facilities::default();
        let mut pricing = Pricing { program, scale, facilities, carry_on, work: 0, most_work: 0 };
        let summit = if is_large {
            self.climb_by_sample(&mut pricing, &all)?
        } else {
            pricing.most_work = all.size * most_evaluations * 3 / 2;
            self.start(&mut pricing, &all, most_evaluations / 2)?;
            let climb = Climb {
                first_step: typical(servers) / 20.0,
                tolerance: TOLERANCE,
                most_evaluations,
            };
            climb.from(self.prices.clone(), |prices| pricing.evaluate(&all, prices))?
        };
        self.prices = summit.point;
        Ok(Least {
            value: program.constant + scale * summit.value.max(0.0),
            is_converged: summit.is_reached,
        })
    }

    /// Without earlier prices, finds one pair for all servers. That takes a few steps, and is most
    /// of the way there.
    fn start(
        &mut self,
        pricing: &mut Pricing<'_>,
        sample: &Sample,
        most_evaluations: usize,
    ) -> Result<()> {
        let servers = pricing.program.world.network().servers().len();
        if self.prices.len() != 2 * servers {
            let typical = typical(servers);
            let climb =
                Climb { first_step: typical / 2.0, tolerance: 20.0 * TOLERANCE, most_evaluations };
            let common = climb.from(vec![typical, typical / 4.0], |pair| {
                let (value, gradient) = pricing.evaluate(sample, &pair.repeat(servers))?;
                let total = |kind| gradient.iter().skip(kind).step_by(2).sum();
                Ok((value, vec![total(0), total(1)]))
            })?;
            self.prices = common.point.repeat(servers);
        }
        Ok(())
    }

    /// For a program that can be priced only a few times. Each round prices it once, and then climbs
    /// on a sample of its videos, tilted to have the true gradient there. Only true values count.
    fn climb_by_sample(&mut self, pricing: &mut Pricing<'_>, all: &Sample) -> Result<Summit> {
        let servers = pricing.program.world.network().servers().len();
        let sample = Sample::of_some(pricing.program, SAMPLED);
        pricing.most_work = (ROUNDS + 1) * (all.size + ROUND_EVALUATIONS * sample.size);
        self.start(pricing, &sample, 2 * ROUND_EVALUATIONS)?;
        let mut point = self.prices.clone();
        let (mut value, mut gradient) = pricing.evaluate(all, &point)?;
        let mut first_step = typical(servers) / 20.0;
        for _ in 0..ROUNDS {
            let (_, of_sample) = pricing.evaluate(&sample, &point)?;
            let tilt = Vec::from_iter(gradient.iter().zip(of_sample).map(|(all, some)| all - some));
            let climb =
                Climb { first_step, tolerance: TOLERANCE, most_evaluations: ROUND_EVALUATIONS };
            let guess = climb.from(point.clone(), |prices| {
                let (value, mut gradient) = pricing.evaluate(&sample, prices)?;
                gradient.iter_mut().zip(&tilt).for_each(|(slope, tilt)| *slope += tilt);
                Ok((value + dot(&tilt, prices), gradient))
            })?;
            let mut next = guess.point;
            let mut there = pricing.evaluate(all, &next)?;
            if there.0 <= value {
                // The sample misleads less nearby.
                next.iter_mut().zip(&point).for_each(|(far, near)| *far = far.midpoint(*near));
                there = pricing.evaluate(all, &next)?;
            }
            if there.0 <= value {
                break;
            }
            (point, (value, gradient)) = (next, there);
            first_step /= 2.0;
        }
        Ok(Summit { point, value, is_reached: false })
    }
}

/// The price of a server's storage, roughly.
fn typical(servers: usize) -> f64 {
    0.2 / servers as f64
}

struct Pricing<'a> {
    program: &'a Program<'a>,
    scale: f64,
    facilities: Facilities,
    carry_on: &'a dyn Fn(f64) -> Result<()>,
    /// The options priced so far.
    work: usize,
    most_work: usize,
}

impl Pricing<'_> {
    /// The bound at these prices, and its gradient: by what share each resource is overspent.
    fn evaluate(&mut self, sample: &Sample, prices: &[f64]) -> Result<(f64, Vec<f64>)> {
        (self.carry_on)(self.work as f64 / self.most_work as f64)?;
        self.work += sample.size;
        // What is unlimited or absent is never charged for, so it has nothing to give back.
        let limited = self.program.world.network().servers.iter().flat_map(|server| {
            [
                server.storage != Bytes::UNLIMITED && server.storage.0 > 0,
                server.budget.finite().is_some(),
            ]
        });
        let mut gradient: Vec<f64> =
            limited.map(|is_limited| -f64::from(u8::from(is_limited))).collect();
        let refund = dot(prices, &gradient);
        let videos = sample.videos.iter();
        let cost: f64 = videos.map(|&video| self.solve(video, prices, &mut gradient)).sum();
        Ok((cost / self.scale + refund, gradient))
    }

    /// A lower bound on the cost of one video, times its weight. Adds what its best solution takes to `used`.
    fn solve(&mut self, (video, weight): (VideoId, f64), prices: &[f64], used: &mut [f64]) -> f64 {
        let Self { program, scale, ref mut facilities, .. } = *self;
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
            used[2 * (copy / versions)] += weight * storage_of(copy / versions, copy % versions);
        }
        for (client, taken) in clients.iter().zip(facilities.taken()) {
            if let Some(offer) = taken.map(|position| &program.offers(client)[position]) {
                used[2 * offer.transcoder.index() + 1] += weight * offer.load;
            }
        }
        weight * bound
    }
}
