//! The copies of one video compete for its requests, and the weakest leaves first.

use super::lanes::Lanes;
use crate::model::{ServerId, Version};

#[derive(Clone, Copy)]
pub(super) struct Held {
    pub server: ServerId,
    pub version: Version,
    pub utility: f64,
}

/// The requests of four homes for one version, and their two least delays.
#[derive(Clone, Copy, Default)]
pub(super) struct Clients {
    pub demand: Lanes,
    /// From the origin, or from a copy that is not being valued.
    pub fallback: Lanes,
    best: Lanes,
    second: Lanes,
}

impl Clients {
    #[inline(always)]
    fn choose_among(&mut self, delays: impl Iterator<Item = Lanes>) {
        (self.best, self.second) = (self.fallback, self.fallback);
        for delay in delays {
            self.second = self.second.min(self.best.max(delay));
            self.best = self.best.min(delay);
        }
    }
}

struct Candidate {
    copy: usize,
    /// It can only have risen since, as rivals left.
    utility: f64,
    is_current: bool,
}

#[derive(Default)]
pub(super) struct MarginalGains {
    /// By homes, then version.
    pub clients: Vec<Clients>,
    /// By copy, then as the clients; with the charge.
    pub delays: Vec<Lanes>,
    unsettled: Vec<Candidate>,
}

impl MarginalGains {
    /// Makes room for `clients` and `copies`, none of which serves any yet.
    #[inline]
    pub fn reset(&mut self, clients: usize, copies: usize) {
        self.clients.resize(clients, Clients::default());
        self.delays.clear();
        self.delays.resize(clients * copies, Lanes::INFINITE);
    }

    /// Sets the utility of each copy, weakest first. The rest are then judged as if it were gone, so
    /// that of two copies that could stand in for each other only one looks useless. `utility` turns
    /// the seconds that a copy saves into its utility.
    #[inline]
    pub fn run(&mut self, held: &mut [Held], utility: impl Fn(&Held, f64) -> f64) {
        let Self { clients, delays, unsettled } = self;
        let width = clients.len();
        let copies = held.len();
        let delays_of = |copy: usize| &delays[copy * width..][..width];
        let judge = |copy: usize, held: &[Held], clients: &[Clients]| Candidate {
            copy,
            utility: utility(&held[copy], saving(clients, delays_of(copy))),
            is_current: true,
        };
        for (column, clients) in clients.iter_mut().enumerate() {
            clients.choose_among((0..copies).map(|copy| delays[copy * width + column]));
        }
        unsettled.extend((0..copies).map(|copy| judge(copy, held, clients)));
        while let Some(position) = weakest(unsettled) {
            if !unsettled[position].is_current {
                unsettled[position] = judge(unsettled[position].copy, held, clients);
                continue;
            }
            let Candidate { copy, utility, .. } = unsettled.swap_remove(position);
            held[copy].utility = utility;
            unsettled.iter_mut().for_each(|entrant| entrant.is_current = false);
            for (column, (clients, delay)) in clients.iter_mut().zip(delays_of(copy)).enumerate() {
                if !delay.all_above(clients.second) {
                    let rest = unsettled.iter().map(|rival| delays[rival.copy * width + column]);
                    clients.choose_among(rest);
                }
            }
        }
    }
}

/// The seconds that a copy with these `delays` saves. Only a client's best copy is below its second.
#[inline(always)]
fn saving(clients: &[Clients], delays: &[Lanes]) -> f64 {
    let credits = (clients.iter().zip(delays))
        .map(|(clients, &delay)| clients.demand * clients.second.excess_over(delay));
    credits.fold(Lanes::ZERO, |sum, credit| sum + credit).sum().into()
}

/// The position of the first of least utility.
#[inline(always)]
fn weakest(candidates: &[Candidate]) -> Option<usize> {
    let mut least = (candidates.first()?.utility, 0);
    for (position, &Candidate { utility, .. }) in candidates.iter().enumerate().skip(1) {
        least = std::hint::select_unpredictable(utility < least.0, (utility, position), least);
    }
    Some(least.1)
}
