//! Carries out what a [`Curator`] decides.

use std::collections::BTreeSet;

use crate::engine::{Listener, Remark};
use crate::error::{Error, Result};
use crate::model::{Event, Placed, Rank, Request, ServerId, Stream};
use crate::policy::{Curator, Keeping};
use crate::state::{CachedCopy, State};

pub(super) struct Curating {
    pub curator: Box<dyn Curator>,
    keeping: Keeping,
    /// The curator may be wrong about what these hold, through no fault of its own.
    wiped: BTreeSet<ServerId>,
}

impl Curating {
    pub fn new(curator: Box<dyn Curator>) -> Self {
        Self { curator, keeping: Keeping::default(), wiped: BTreeSet::new() }
    }

    pub fn wiped(&mut self, server: ServerId, copy: CachedCopy) {
        self.wiped.insert(server);
        self.curator.dropped(server, copy);
    }

    #[inline(never)]
    pub fn store(
        &mut self,
        stream: Stream,
        state: &mut State,
        listener: &mut impl Listener,
    ) -> Result<()> {
        let Self { curator, keeping, wiped } = self;
        let Request { id, time, home, version, .. } = stream.request;
        if state.holds(home, stream.video, version) {
            return Ok(());
        }
        keeping.reset(listener.wants_details());
        curator.delivered(&stream, state, keeping);
        let fault = |what: &str| Error::failed(format!("at request {id}, the curator {what}"));
        if !keeping.reason.is_empty() {
            listener.remark(
                time,
                &Remark::Verdict { server: home, stores: keeping.stores, reason: &keeping.reason },
                state,
            );
        }
        // A copy may have been valued several times, and only the last counts.
        keeping.values.reverse();
        keeping.values.sort_by_key(|&(server, video, version, _)| (server, video, version));
        keeping.values.dedup_by_key(|&mut (server, video, version, _)| (server, video, version));
        let ranked = |copy: Placed| {
            let own = keeping.values.iter().find(|value| {
                (value.0, value.1, value.2) == (copy.server, copy.video, copy.version)
            });
            Placed { rank: own.map(|value| Rank { key: value.3, tie: 0 }), ..copy }
        };
        for &(server, video, version, _) in &keeping.values {
            if let Some(copy) = state.find(server, video, version) {
                listener.remark(time, &Remark::Value(ranked(copy.on(server))), state);
            }
        }
        for &(video, version) in &keeping.victims {
            let victim = match state.find(home, video, version) {
                Some(victim) => victim,
                None if wiped.contains(&home) => continue,
                None => return Err(fault("evicted a copy that the home does not hold")),
            };
            state.remove(home, victim);
            listener.on_event(time, &Event::Evict(victim.on(home)), state);
        }
        if keeping.stores {
            if stream.bytes > state.room(home) {
                let fault = fault("stored a copy without room for it").help("evict first");
                return if wiped.contains(&home) { Ok(()) } else { Err(fault) };
            }
            let copy = state.insert(home, stream.video, version);
            listener.on_event(time, &Event::Store(ranked(copy.on(home))), state);
        }
        Ok(())
    }
}
