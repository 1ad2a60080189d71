//! What a plan gives on average.

use serde::Serialize;

use super::{Plan, Planning};
use crate::model::{Leg, StationGroup, Version, VideoId};
use crate::policy::Related;

/// A plan's figures with unlimited transcoders and links, and the `cheapest` scheduler. Those of
/// `ilp` keep the mean load within each transcoder's budget.
///
/// Under playback they are of requests for segments, and a transcode takes its time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Expected {
    /// Accepted offers included.
    pub hit_ratio: f64,
    /// Without accepted offers.
    pub requested_hit_ratio: f64,
    /// The mean delivery delay, in seconds.
    pub delivery_delay_s: f64,
    /// How much less that is than with empty caches.
    pub delay_saved_s: f64,
    pub(crate) delay_saved_by: Savings,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub(crate) struct Savings {
    pub direct: f64,
    pub transcoded: f64,
    pub recommended: f64,
    pub both: f64,
}

impl Expected {
    /// Without the rounding that can take a sum of shares past 1.
    pub(super) fn capped(self) -> Self {
        Self {
            hit_ratio: self.hit_ratio.min(1.0),
            requested_hit_ratio: self.requested_hit_ratio.min(1.0),
            ..self
        }
    }

    /// Counts `share` of all requests as hits that each save `seconds`.
    pub(super) fn count_hit(
        &mut self,
        share: f64,
        seconds: f64,
        transcoded: bool,
        recommended: bool,
    ) {
        let Savings { direct, transcoded: by_transcode, recommended: by_offer, both } =
            &mut self.delay_saved_by;
        *match (transcoded, recommended) {
            (false, false) => direct,
            (true, false) => by_transcode,
            (false, true) => by_offer,
            (true, true) => both,
        } += share * seconds;
        self.delay_saved_s += share * seconds;
        self.hit_ratio += share;
        self.requested_hit_ratio += if recommended { 0.0 } else { share };
    }
}

impl Planning<'_> {
    /// The figures of `plan`, worked out from the demand.
    pub fn expected(&self, plan: &Plan) -> Expected {
        let catalog = self.world.catalog();
        let total = self.demand.total();
        if total == 0.0 {
            return Expected::default();
        }
        let related = self.recommend.map(|threshold| Related::new(catalog, threshold));
        let mut expected = Expected {
            delivery_delay_s: self.demand.mean_access_latency(self.world),
            ..Expected::default()
        };
        for group in self.demand.groups() {
            let entries = catalog
                .videos()
                .flat_map(|video| catalog.versions().map(move |version| (video, version)));
            for (entry, rate) in entries.zip(&group.rates).filter(|(_, rate)| **rate > 0.0) {
                self.count(plan, related.as_ref(), (group, rate / total), entry, &mut expected);
            }
        }
        expected.capped()
    }

    fn count(
        &self,
        plan: &Plan,
        related: Option<&Related>,
        (group, mut share): (&StationGroup, f64),
        (video, version): (VideoId, Version),
        expected: &mut Expected,
    ) {
        let home = group.home;
        let from_origin = self.origin_seconds(group, self.bytes(video, version));
        let mut serve = |share: f64, played: VideoId, (server, backhaul)| {
            let seconds = self.seconds(group, backhaul, self.bytes(played, version));
            expected.delivery_delay_s += share * seconds;
            expected.count_hit(
                share,
                from_origin - seconds,
                !plan.holds(server, played, version),
                played != video,
            );
        };
        if let Some(source) = self.nearest(plan, (home, video, version), None) {
            return serve(share, video, source);
        }
        let offers = related
            .iter()
            .flat_map(|related| related.to(video))
            .filter(|&(other, _)| self.serves(plan, home, other, version));
        for (other, similarity) in offers {
            serve(share * similarity, other, (home, Leg::NONE));
            share *= 1.0 - similarity;
            if share == 0.0 {
                break;
            }
        }
        expected.delivery_delay_s += share * from_origin;
    }
}
