//! How loaded links and transcoders look to a scheduler under playback.

use super::State;
use crate::model::{Budget, Bytes, Delivery, LinkId, ServerId, Time, Version};

#[derive(Debug)]
pub(super) struct Sharing {
    /// By link. Empty when none has a capacity.
    transfers: Vec<u32>,
    headroom: f64,
    transcode_speed: f64,
}

impl State {
    /// Switches to playback. A transcode then fits when its load × `headroom` is within the budget.
    pub(crate) fn share(&mut self, headroom: f64, transcode_speed: f64) {
        let transfers = vec![0; std::mem::take(&mut self.link_loads).len()];
        self.sharing = Some(Box::new(Sharing { transfers, headroom, transcode_speed }));
        self.admitted = self.world.network().servers().map(|it| self.admissible(it)).collect();
    }

    /// The budget of `server`, less any headroom.
    pub(super) fn admissible(&self, server: ServerId) -> Budget {
        let budget = self.world.network().server(server).budget;
        let Some((limit, sharing)) = budget.finite().zip(self.sharing.as_ref()) else {
            return budget;
        };
        // The quotient may fall just short of a whole number that it should be.
        Budget((limit as f64 / sharing.headroom * (1.0 + 4.0 * f64::EPSILON)) as u64)
    }

    #[inline]
    pub(crate) fn is_shared(&self) -> bool {
        self.sharing.is_some()
    }

    /// The most that a transcode runs faster than real time. Without playback it takes no time.
    pub(crate) fn transcode_speed(&self) -> f64 {
        self.sharing.as_ref().map_or(f64::INFINITY, |sharing| sharing.transcode_speed)
    }

    /// How many transfers share `link`, which has a capacity.
    pub(crate) fn transfers(&self, link: LinkId) -> u32 {
        self.sharing.as_ref().map_or(0, |sharing| sharing.transfers[link.index()])
    }

    /// A transfer comes onto these links, or leaves them.
    #[inline]
    pub(crate) fn count_transfer(&mut self, links: &[LinkId], change: i32) {
        let Some(sharing) = &mut self.sharing else { return };
        for link in links {
            if let Some(count) = sharing.transfers.get_mut(link.index()) {
                *count = count.wrapping_add_signed(change);
            }
        }
    }

    /// How long `bytes` would take at an equal share of the busiest link on the way.
    #[inline(never)]
    pub(crate) fn shared_transfer(
        &self,
        home: ServerId,
        source: Option<ServerId>,
        bytes: Bytes,
    ) -> Time {
        let Some(sharing) = self.sharing.as_ref().filter(|sharing| !sharing.transfers.is_empty())
        else {
            return Time::ZERO;
        };
        let network = self.world.network();
        let mut nanos_per_byte = 0.0_f64;
        let delivery = Delivery { source, ..Delivery::rejected(Version::default()) };
        network.for_each_link(home, &delivery, |link| {
            let sharers = f64::from(sharing.transfers[link.index()] + 1);
            nanos_per_byte =
                nanos_per_byte.max(sharers * network.links[link.index()].capacity.nanos_per_byte());
        });
        Time((bytes.0 as f64 * nanos_per_byte + 0.5) as u64)
    }

    /// How long `delivery` would take to transcode `length` of video beside the present load.
    pub(crate) fn transcode_time(&self, delivery: &Delivery, length: Time) -> Time {
        let (Some(sharing), Some(server)) = (&self.sharing, delivery.transcoder) else {
            return Time::ZERO;
        };
        let budget = self.world.network().server(server).budget.limit();
        let share = budget.map_or(f64::INFINITY, |budget| {
            budget as f64 / (self.load(server) + delivery.cost) as f64
        });
        Time((length.0 as f64 / sharing.transcode_speed.min(share) + 0.5) as u64)
    }
}
