//! Evictions pick the copy that leaves a full cache. A new one is a file here and a line in the table.

mod arc;
mod belady;
mod clock;
mod fifo;
mod gdsf;
mod keyed;
mod lfu;
mod list;
mod lru;
mod lru_k;
mod queues;
mod s3fifo;
mod sieve;
mod w_tinylfu;
mod wgdsf;

use super::priced::PricedCurator;
use super::{Algorithm, Curator, Setup, Traits};
use crate::error::Result;
use crate::model::{Bytes, Rank, Request, ServerId};
use crate::state::{CachedCopy, Slot};

/// Keeps the eviction order of one server's cache.
///
/// A copy is known from `stored` until it is `dropped` or returned by `evict`.
pub trait Eviction {
    /// `copy` was stored because of `request`.
    fn stored(&mut self, copy: CachedCopy, request: &Request);

    /// `copy` was read to serve `request`, which may have come from a peer.
    fn touched(&mut self, copy: CachedCopy, request: &Request);

    /// Something other than `evict`, such as a `keep` rule or a wipe, removed `copy`.
    fn dropped(&mut self, copy: CachedCopy);

    /// Picks a victim and forgets it. The cache is never empty here; `None`, or a slot that
    /// holds no copy, fails the run.
    fn evict(&mut self) -> Option<Slot>;

    /// A request arrived at this server. Called before anything is touched or stored for it.
    fn requested(&mut self, _request: &Request) {}

    /// Whether to store a copy of `size` for `request`, when that takes evicting at least `missing`
    /// bytes. It is asked before anything is evicted.
    fn admits(&mut self, _size: Bytes, _missing: Bytes, _request: &Request) -> bool {
        true
    }

    /// An error fails the run. See [`Scheduler::check`](crate::Scheduler::check).
    fn check(&mut self) -> Result<()> {
        Ok(())
    }

    /// The place of `slot` in the eviction order, for traces. It is asked after each store and
    /// touch. Without it, the stepper lists copies by their last use.
    fn rank(&self, _slot: Slot) -> Option<Rank> {
        None
    }
}

/// Who decides what leaves a cache.
pub(crate) enum Evicting {
    /// One for each server.
    Servers(Vec<Box<dyn Eviction>>),
    Network(Box<dyn Curator>),
}

pub(super) fn each<E: Eviction + 'static>(
    setup: &Setup<'_>,
    build: impl Fn(ServerId) -> E,
) -> Evicting {
    let boxed = |server| Box::new(build(server)) as Box<dyn Eviction>;
    Evicting::Servers(setup.world.network().servers().map(boxed).collect())
}

fn storage(setup: &Setup<'_>, server: ServerId) -> Bytes {
    setup.world.network().server(server).storage
}

const BY_USE: Traits =
    Traits { reorders_only_on_use: true, admits_all: true, ignores_requests: true, ..Traits::NONE };

pub(crate) const EVICTIONS: &[Algorithm<Evicting>] = &[
    Algorithm {
        name: "lru",
        summary: "evicts the least recently used",
        traits: BY_USE,
        build: |setup| each(setup, |_| lru::Lru::default()),
    },
    Algorithm {
        name: "lru-k",
        summary: "evicts the oldest k-th last use",
        traits: Traits { reads: &["k"], ..BY_USE },
        build: |setup| each(setup, |_| lru_k::LruK::new(setup.settings.k)),
    },
    Algorithm {
        name: "fifo",
        summary: "evicts the first stored",
        traits: BY_USE,
        build: |setup| each(setup, |_| fifo::Fifo::default()),
    },
    Algorithm {
        name: "clock",
        summary: "evicts as fifo, with a second chance for a copy that was used",
        traits: BY_USE,
        build: |setup| each(setup, |_| clock::Clock::default()),
    },
    Algorithm {
        name: "sieve",
        summary: "evicts the first unused copy that a circling hand finds",
        traits: BY_USE,
        build: |setup| each(setup, |_| sieve::Sieve::default()),
    },
    Algorithm {
        name: "s3fifo",
        summary: "evicts quickly what is used once, from a small queue",
        traits: Traits { reads: &["selective"], ..BY_USE },
        build: |setup| {
            let is_selective = setup.settings.selective;
            each(setup, |server| s3fifo::S3Fifo::new(storage(setup, server), is_selective))
        },
    },
    Algorithm {
        name: "arc",
        summary: "balances recent against frequent copies, by its past mistakes",
        traits: Traits { admits_all: false, ..BY_USE },
        build: |setup| each(setup, |server| arc::Arc::new(storage(setup, server))),
    },
    Algorithm {
        name: "w-tinylfu",
        summary: "keeps a new copy only if it is used more than the victim",
        traits: Traits { reads: &["selective"], admits_all: false, ..BY_USE },
        build: |setup| {
            let is_selective = setup.settings.selective;
            each(setup, |server| w_tinylfu::WTinyLfu::new(storage(setup, server), is_selective))
        },
    },
    Algorithm {
        name: "lfu",
        summary: "evicts the least frequently used",
        traits: BY_USE,
        build: |setup| each(setup, |_| lfu::Lfu::default()),
    },
    Algorithm {
        name: "gdsf",
        summary: "evicts the fewest uses per byte, with ageing",
        traits: Traits { reads: &["selective"], ..BY_USE },
        build: |setup| each(setup, |_| gdsf::Gdsf::new(1.0, setup.settings.selective)),
    },
    Algorithm {
        name: "gd-star",
        summary: "evicts as gdsf, with uses per byte to the power 1/beta",
        traits: Traits { reads: &["beta", "selective"], ..BY_USE },
        build: |setup| {
            each(setup, |_| gdsf::Gdsf::new(setup.settings.beta, setup.settings.selective))
        },
    },
    Algorithm {
        name: "wgdsf",
        summary: "evicts as gdsf, with fading counts and a weight for the genre",
        traits: Traits { admits_all: false, ignores_requests: false, ..BY_USE },
        build: |setup| each(setup, |_| wgdsf::Wgdsf::new(setup.world)),
    },
    Algorithm {
        name: "belady",
        summary: "looks ahead, and evicts what is asked for last",
        traits: Traits { looks_ahead: true, ..Traits::NONE },
        build: |setup| each(setup, |server| belady::Belady::new(&setup.foresight, server)),
    },
    Algorithm {
        name: "priced",
        summary: "keeps what saves the whole network most delay per byte",
        traits: Traits {
            ignores_requests: false,
            decides_versions: true,
            value_unit: Some("ms/GB"),
            ..BY_USE
        },
        build: |setup| {
            Evicting::Network(Box::new(PricedCurator::new(setup.world, setup.settings.abilities())))
        },
    },
];

/// Whether this eviction is known to change a copy's rank only when that copy is stored or touched.
pub(crate) fn reorders_only_on_use(name: &str) -> bool {
    Traits::of(EVICTIONS, name).reorders_only_on_use
}
