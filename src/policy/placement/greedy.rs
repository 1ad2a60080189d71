//! The greedy placements: TCA and its baseline (Zhao et al., 2018), and TRC.

use super::delay_model::{Change, DelayModel};
use super::lazy::{Candidate, LazyGreedy, candidates};
use super::{Placement, Plan, Planning};
use crate::error::Result;
use crate::model::Version;
use crate::{interrupt, progress};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Greedy {
    /// By the fall in delay, where a higher version replaces the one held.
    Tca,
    /// By the fall in delay, as if versions were unrelated files.
    Files,
    /// By the fall in delay per byte.
    Trc,
}

struct Search<'a> {
    planning: Planning<'a>,
    model: DelayModel<'a>,
    one_version: bool,
    per_byte: bool,
}

impl Placement for Greedy {
    fn place(&mut self, planning: &Planning<'_>, plan: &mut Plan) -> Result<()> {
        let mut planning = *planning;
        planning.abilities.transcode &= *self != Self::Files;
        let one_version = *self == Self::Tca || planning.transcode();
        let mut search = Search {
            planning,
            model: DelayModel::new(planning),
            one_version,
            per_byte: *self == Self::Trc,
        };

        let world = planning.world;
        let all = candidates(world, world.catalog().videos());
        let mut queue = LazyGreedy::of(all, |candidate| search.gain(plan, candidate));
        // A peer's copy can make a request slower: it stops the offers, or it is nearer but starts later.
        let peers_can_hurt =
            planning.peers() && (planning.recommend.is_some() || world.network().has_slow_access());
        // Without transcoding, replacing a version loses it, and each new offer can soften that loss.
        // Under playback a transcode is slower than the copy that it replaces.
        let replacing_hurts =
            one_version && (!planning.transcode() || planning.transcode_speed.is_some());
        let library = world.catalog().library_size();
        let to_fill: f64 =
            world.network().servers().map(|it| plan.room(it).min(library).0 as f64).sum();
        let mut filled = 0.0;
        while let Some(copy @ (server, video, _)) =
            queue.pop(|it| search.gain(plan, it), |it| search.can_store(plan, it))
        {
            interrupt::check()?;
            filled += search.growth(plan, copy).unwrap_or(0) as f64;
            progress::tell(filled / to_fill);
            search.store(plan, copy);
            // Where gains can rise, their old values are no longer bounds.
            let may_have_risen = if search.model.offers_differ
                || (replacing_hurts && planning.recommend.is_some())
            {
                search.model.rivals(video)
            } else {
                Vec::from_iter((peers_can_hurt || replacing_hurts).then_some(video))
            };
            candidates(world, may_have_risen.into_iter())
                .filter(|other| planning.peers() || other.0 == server)
                .for_each(|candidate| queue.score(candidate, search.gain(plan, candidate)));
        }
        Ok(())
    }
}

impl Search<'_> {
    /// The version that a new copy would replace.
    fn replaced(&self, plan: &Plan, (server, video, _): Candidate) -> Option<Version> {
        self.planning
            .world
            .catalog()
            .versions()
            .filter(|_| self.one_version)
            .find(|&held| plan.holds(server, video, held))
    }

    /// The versions that the server would serve differently.
    fn changes(
        &self,
        version: Version,
        replaced: Option<Version>,
    ) -> impl Iterator<Item = (Version, Change)> + use<> {
        let transcode = self.planning.transcode();
        let lowest =
            if transcode { replaced.map_or(0, |held| held.index() + 1) } else { version.index() };
        let lower =
            (lowest..version.index()).map(|lower| (Version::new(lower), Change::Transcodes));
        let loss = match transcode {
            true => self.planning.transcode_speed.map(|_| Change::TranscodesInstead),
            false => Some(Change::Stops),
        };
        lower.chain([(version, Change::Holds)]).chain(replaced.zip(loss))
    }

    /// The bytes that a copy would add to its server. `None` if that has it, or a better one.
    fn growth(&self, plan: &Plan, copy @ (server, video, version): Candidate) -> Option<u64> {
        let size = |version| self.planning.world.catalog().size(video, version).0;
        let replaced = self.replaced(plan, copy);
        (replaced < Some(version) && !plan.holds(server, video, version))
            .then(|| size(version).saturating_sub(replaced.map_or(0, size)))
    }

    fn can_store(&self, plan: &Plan, copy: Candidate) -> bool {
        self.growth(plan, copy).is_some_and(|bytes| bytes <= plan.room(copy.0).0)
    }

    /// Zero for a copy that cannot be stored.
    fn gain(&self, plan: &Plan, copy @ (server, video, version): Candidate) -> f64 {
        if !self.can_store(plan, copy) {
            return 0.0;
        }
        let replaced = self.replaced(plan, copy);
        let size = self.planning.world.catalog().size(video, version).0;
        let changes = self
            .changes(version, replaced)
            .map(|(version, change)| ((server, video, version), change));
        let fall = self.model.fall(plan, changes);
        // A block ranks where each of its segments would.
        fall / if self.per_byte { size } else { self.planning.pieces(video) } as f64
    }

    fn store(&mut self, plan: &mut Plan, copy @ (server, video, version): Candidate) {
        let replaced = self.replaced(plan, copy);
        self.changes(version, replaced)
            .for_each(|(version, change)| self.model.apply(plan, (server, video, version), change));
        replaced.into_iter().for_each(|held| plan.remove(server, video, held));
        plan.store(server, video, version);
    }
}
