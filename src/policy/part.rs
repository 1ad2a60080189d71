//! How an algorithm is listed in a table, what it declares of itself, and how it is built for a run.

use std::sync::Arc;

use super::Settings;
use crate::error::{Error, Result};
use crate::model::{Foresight, World};
use crate::text::{quoted, suggest};

/// What an algorithm is built from.
pub(crate) struct Setup<'a> {
    pub world: &'a World,
    pub settings: Settings,
    /// Empty unless the policy looks ahead.
    pub foresight: Arc<Foresight>,
}

/// What the checks and the debugger must know of an algorithm. None asks for one by its name.
#[derive(Clone, Copy)]
pub(crate) struct Traits {
    /// The keys of a policy that only some algorithms read.
    pub reads: &'static [&'static str],
    /// It must know every request before the first is served.
    pub looks_ahead: bool,
    /// It moves open streams.
    pub moves_streams: bool,
    /// It asks for the workload's versions, whatever the network does.
    pub follows_workload: bool,
    /// It need not be asked whether it admits a copy, unless the policy is `selective`.
    pub admits_all: bool,
    /// It need not hear of requests, only of the copies that they touch and store.
    pub ignores_requests: bool,
    /// It decides which versions stay, in place of the `keep` rule.
    pub decides_versions: bool,
    /// It changes a copy's rank only when that copy is stored or touched.
    pub reorders_only_on_use: bool,
    /// It leaves out of a delay the part of a transfer that the access link takes anyway.
    pub weighs_added_delay: bool,
    /// It stores only what shortens the delay.
    pub stores_for_delay: bool,
    /// It can plan for blocks of segments.
    pub takes_blocks: bool,
    /// What the values that it gives copies are in.
    pub value_unit: Option<&'static str>,
    /// Refuses too many videos × versions × servers.
    pub check_size: Option<fn(usize) -> Result<()>>,
}

impl Traits {
    /// All that is known of a user's algorithm.
    pub const NONE: Self = Self {
        reads: &[],
        looks_ahead: false,
        moves_streams: false,
        follows_workload: false,
        admits_all: false,
        ignores_requests: false,
        decides_versions: false,
        reorders_only_on_use: false,
        weighs_added_delay: false,
        stores_for_delay: false,
        takes_blocks: false,
        value_unit: None,
        check_size: None,
    };

    /// Those of the algorithm that a saved file names.
    pub fn of<T>(table: &[Algorithm<T>], name: &str) -> Self {
        table.iter().find(|known| known.name == name).map_or(Self::NONE, |known| known.traits)
    }
}

/// A line in a table of built-in algorithms.
pub(crate) struct Algorithm<T> {
    pub name: &'static str,
    pub summary: &'static str,
    pub traits: Traits,
    pub build: fn(&Setup<'_>) -> T,
}

type Builder<T> = dyn Fn(&Setup<'_>) -> T + Send + Sync;

/// A built-in algorithm or a user's own, ready to be built for each run.
pub(crate) struct Part<T> {
    pub name: &'static str,
    pub traits: Traits,
    pub build: Arc<Builder<T>>,
}

impl<T: 'static> Part<T> {
    pub fn custom(build: impl Fn(&Setup<'_>) -> T + Send + Sync + 'static) -> Self {
        Self { name: "custom", traits: Traits::NONE, build: Arc::new(build) }
    }

    /// Looks `name` up in the `table` of one `kind` of algorithm.
    pub fn find(kind: &str, table: &[Algorithm<T>], name: &str) -> Result<Self> {
        let found = table.iter().find(|algorithm| algorithm.name == name).ok_or_else(|| {
            Error::bad_input(format!("unknown {kind} {}", quoted(name)))
                .help(suggest(name, table.iter().map(|algorithm| algorithm.name)))
        })?;
        Ok(Self { name: found.name, traits: found.traits, build: Arc::new(found.build) })
    }
}

impl<T> Clone for Part<T> {
    fn clone(&self) -> Self {
        Self { name: self.name, traits: self.traits, build: Arc::clone(&self.build) }
    }
}
