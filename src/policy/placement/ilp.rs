//! The least mean delivery delay within the storage and the mean transcoder budgets, exactly.

use super::{Expected, Placement, Plan, Planning};
use crate::error::{Error, Result};
use crate::limits;
use crate::lp::{Integer, Objective, Problem, Program};

pub(super) const WAY_OUT: &str = "`mecsim bound --export FILE.lp` writes the program for \
                       HiGHS, CBC or Gurobi";

/// `copies` is videos × versions × servers.
pub(super) fn check_size(copies: usize) -> Result<()> {
    limits::EXACT_COPIES.check(copies)
}

pub(super) struct Ilp;

impl Placement for Ilp {
    fn place(&mut self, planning: &Planning<'_>, plan: &mut Plan) -> Result<()> {
        let Planning { world, demand, abilities, transcode_speed, .. } = *planning;
        // There is no export under playback.
        let with_way_out = |error: Error| {
            if transcode_speed.is_some() { error } else { error.note(WAY_OUT) }
        };
        check_size(world.catalog().entries() * world.network().servers.len())
            .map_err(with_way_out)?;
        let peers = abilities.peers;
        let transcode = abilities.transcode;
        let program = Program::new(Problem {
            world,
            demand,
            objective: Objective::Delay,
            peers,
            transcode,
            transcode_speed,
        });
        let integer = Integer::new(&program);
        let taken = integer.solve()?.ok_or_else(|| {
            with_way_out(Error::bad_input(
                "`ilp` reached the limit of its search before it proved an optimum",
            ))
            .help("use fewer videos, versions or servers")
        })?;
        let mut expected = Expected::default();
        for (share, value) in taken {
            let (server, video, version) = integer.copy_of(&share);
            plan.store(server, video, version);
            let requests = share.client.share;
            let transcoded = share.offer.is_transcode();
            expected.count_hit(value * requests, share.saving() / requests, transcoded, false);
        }
        expected.delivery_delay_s = (integer.with_empty_caches() - expected.delay_saved_s).max(0.0);
        plan.own_figures = Some(expected.capped());
        Ok(())
    }
}
