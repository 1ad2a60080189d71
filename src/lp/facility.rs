//! One video, once storage and transcoders have prices: uncapacitated facility location.
//!
//! Each copy has a price to open, and each client takes its cheapest open copy or the origin. The
//! method is dual ascent within branch and bound (Erlenkotter, 1978). What it returns is a lower
//! bound wherever it stops.

use std::ops::Range;

/// A gap this small, relative to serving all from the origin, is closed.
const TOLERANCE: f64 = 1e-7;

/// A client's way to one copy.
#[derive(Clone, Copy)]
pub(super) struct Link {
    pub cost: f64,
    pub copy: u32,
    /// The caller's own number for it.
    pub offer: u32,
}

struct Client {
    from_origin: f64,
    /// Cheapest first.
    links: Range<usize>,
    /// The dual variable: what it is willing to pay.
    bid: f64,
    /// The end of the links that cost no more than that.
    reached: usize,
}

#[derive(Default)]
pub(super) struct Facilities {
    /// For each copy.
    pub prices: Vec<f64>,
    clients: Vec<Client>,
    links: Vec<Link>,
    /// The part of each price that the bids do not cover.
    unpaid: Vec<f64>,
    rising: Vec<usize>,
    open: Vec<bool>,
    /// What the clients would lose if a copy closed.
    worth: Vec<f64>,
    best_open: Vec<bool>,
    best_cost: f64,
    tolerance: f64,
    nodes_left: usize,
}

impl Facilities {
    pub fn clear(&mut self) {
        self.prices.clear();
        self.clients.clear();
        self.links.clear();
    }

    #[inline]
    pub fn add_client(&mut self, from_origin: f64, links: impl Iterator<Item = Link>) {
        let first = self.links.len();
        self.links.extend(links.filter(|link| link.cost < from_origin));
        self.links[first..].sort_unstable_by_key(|link| link.cost.to_bits());
        self.clients.push(Client {
            from_origin,
            links: first..self.links.len(),
            bid: 0.0,
            reached: first,
        });
    }

    /// A lower bound on the least cost, which it equals unless the `nodes` run out.
    pub fn solve(&mut self, nodes: usize) -> f64 {
        self.best_cost = self.clients.iter().map(|client| client.from_origin).sum();
        self.best_open.clear();
        self.best_open.resize(self.prices.len(), false);
        (self.tolerance, self.nodes_left) = (TOLERANCE * self.best_cost, nodes);
        self.branch(0.0)
    }

    /// The copies of the best solution found.
    pub fn open_copies(&self) -> impl Iterator<Item = usize> {
        (0..self.best_open.len()).filter(|&copy| self.best_open[copy])
    }

    /// The offer that each client takes in that solution, or `None` for the origin.
    pub fn taken(&self) -> impl Iterator<Item = Option<usize>> {
        self.clients.iter().map(|client| {
            let mut links = self.links[client.links.clone()].iter();
            links.find(|link| self.best_open[link.copy as usize]).map(|link| link.offer as usize)
        })
    }

    /// `paid` is for the copies that are forced open, whose price is now zero.
    fn branch(&mut self, paid: f64) -> f64 {
        let bound = paid + self.raise_bids();
        if bound >= self.best_cost - self.tolerance {
            return bound;
        }
        let cost = paid + self.open_what_pays();
        if cost < self.best_cost {
            self.best_cost = cost;
            self.best_open.clone_from(&self.open);
        }
        let is_open = self.nodes_left >= 2 && bound < self.best_cost - self.tolerance;
        let Some(copy) = is_open.then(|| self.contested()).flatten() else { return bound };
        self.nodes_left -= 2;
        let price = std::mem::replace(&mut self.prices[copy], 0.0);
        let with = self.branch(paid + price);
        self.prices[copy] = f64::INFINITY;
        let without = self.branch(paid);
        self.prices[copy] = price;
        bound.max(with.min(without))
    }

    /// Raises each bid in turn to its next link, until every client meets the origin's cost or a
    /// copy that is paid for. The sum of the bids is a lower bound.
    fn raise_bids(&mut self) -> f64 {
        let Self { clients, links, unpaid, rising, prices, .. } = self;
        unpaid.clone_from(prices);
        for client in clients.iter_mut() {
            (client.bid, client.reached) = (0.0, client.links.start);
        }
        rising.clear();
        rising.extend(0..clients.len());
        while !rising.is_empty() {
            rising.retain(|&index| {
                let client = &mut clients[index];
                let (reached, beyond) =
                    links[client.links.clone()].split_at(client.reached - client.links.start);
                let next = beyond.first().map_or(client.from_origin, |link| link.cost);
                let wanted = next - client.bid;
                let rise =
                    reached.iter().map(|link| unpaid[link.copy as usize]).fold(wanted, f64::min);
                reached.iter().for_each(|link| unpaid[link.copy as usize] -= rise);
                client.bid = if rise < wanted { client.bid + rise } else { next };
                client.reached += beyond.iter().take_while(|link| link.cost <= client.bid).count();
                rise == wanted && !beyond.is_empty()
            });
        }
        clients.iter().map(|client| client.bid).sum()
    }

    /// Opens the copies that are paid for, closes those not worth their price, and gives the cost.
    fn open_what_pays(&mut self) -> f64 {
        self.open.clear();
        self.open.extend(self.unpaid.iter().map(|&unpaid| unpaid <= 0.0));
        loop {
            self.worth.clear();
            self.worth.resize(self.prices.len(), 0.0);
            let mut cost = 0.0;
            for client in &self.clients {
                let mut open = self.links[client.links.clone()]
                    .iter()
                    .filter(|link| self.open[link.copy as usize]);
                let Some(best) = open.next() else {
                    cost += client.from_origin;
                    continue;
                };
                cost += best.cost;
                self.worth[best.copy as usize] +=
                    open.next().map_or(client.from_origin, |link| link.cost) - best.cost;
            }
            let open = || (0..self.open.len()).filter(|&copy| self.open[copy]);
            let loss = |copy: usize| self.prices[copy] - self.worth[copy];
            match open().max_by(|&a, &b| loss(a).total_cmp(&loss(b))) {
                Some(copy) if loss(copy) > self.tolerance => self.open[copy] = false,
                _ => return cost + open().map(|copy| self.prices[copy]).sum::<f64>(),
            }
        }
    }

    /// A copy to branch on. The bound falls short only where a client pays towards two copies that
    /// are paid for: this is the better of the two for the client that pays most to its second.
    fn contested(&self) -> Option<usize> {
        let contests = self.clients.iter().filter_map(|client| {
            let reached = self.links[client.links.start..client.reached].iter();
            let mut paid_for = reached
                .filter(|link| self.unpaid[link.copy as usize] <= 0.0 && link.cost < client.bid);
            let first = paid_for.next()?;
            let second = paid_for.next()?;
            Some((client.bid - second.cost, first.copy as usize))
        });
        contests.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, copy)| copy)
    }
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;

    const COPIES: usize = 6;
    const FROM_ORIGIN: f64 = 8.0;

    proptest! {
        #![proptest_config(Config { rng_seed: RngSeed::Fixed(1978), failure_persistence: None, ..Config::default() })]

        #[test]
        fn the_bound_is_valid_at_once_and_exact_in_the_end(
            prices in vec(0..12_u8, COPIES),
            costs in vec(vec(0..12_u8, COPIES), 1..8),
        ) {
            let cost_of = |set: u32| {
                let open = || (0..COPIES).filter(move |copy| set >> copy & 1 == 1);
                let serve = |costs: &Vec<u8>| open().map(|copy| costs[copy].into()).fold(FROM_ORIGIN, f64::min);
                open().map(|copy| f64::from(prices[copy])).chain(costs.iter().map(serve)).sum::<f64>()
            };
            let least = (0..1 << COPIES).map(cost_of).fold(f64::MAX, f64::min);
            let mut facilities = Facilities::default();
            facilities.prices.extend(prices.iter().map(|&price| f64::from(price)));
            for costs in &costs {
                let link = |(copy, &cost): (u32, &u8)| Link { cost: cost.into(), copy, offer: copy };
                facilities.add_client(FROM_ORIGIN, (0..).zip(costs).map(link));
            }
            prop_assert!(facilities.solve(0) <= least);
            prop_assert_eq!(facilities.solve(1_000), least);
            prop_assert_eq!(cost_of(facilities.open_copies().map(|copy| 1 << copy).sum()), least);
        }
    }
}
